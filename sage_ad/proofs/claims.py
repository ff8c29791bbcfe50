"""
The list of the paper's claims, each with its status, method and proof.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from sage_ad.certificates.argument import Argument, Step, known
from sage_ad.certificates.prose import as_html, as_latex, as_plain_text, escaped_for_latex
from sage_ad.progress import may_take_long, tracked
from sage_ad.proofs import (
    bosonic_claims,
    bound_claims,
    congruences,
    decay_claims,
    examples,
    first_order,
    local_cases,
    paired_claims,
    partition_claims,
    size_claims,
)
from sage_ad.proofs.steps import FalseStep

_PROVED, _CHECKED, _CORRECTED, _QUOTED = "proved for all n", "checked", "corrected", "quoted"
_ARGUED = "argued for a referee"
_SYMBOLIC = "congruences with symbolic parameters"
_LOCAL = "reduction to two symbols, then every case"
_SERIES = "Knill-Laflamme terms with symbolic gamma, n and weight"
_CHARACTERS = "character sum"
_REBUILT = "rebuilt word by word"


@dataclass(frozen=True, repr=False)
class Proof(Argument):
    """
    A ``claim`` of the paper, its true ``statement``, its ``status`` and ``method``, and ``steps``.

    The status is ``"proved for all n"``; ``"argued for a referee"``, for all `n` too, but with its
    weight in steps that the machine does not check; ``"checked"``, for the finite range that the
    method names; ``"corrected"``, where the printed claim is wrong; ``"quoted"``; or ``"failed"``,
    which alone makes the proof false. ``latex`` gives the statement and a ``proof`` environment.

    EXAMPLES::

        sage: from sage_ad import prove_claim
        sage: proof = prove_claim("Theorem 1"); proof.status, bool(proof)
        ('corrected', True)
    """

    claim: str
    statement: str
    status: str
    method: str
    steps: tuple[Step, ...]
    _source: str = ""  # of the statement; a proof that release 0.2.0 or earlier saved has none

    def __bool__(self) -> bool:
        return self.status != "failed"

    def _headline(self) -> str:
        return f"{self.claim} ({self.status}): {self.statement}"

    def _html_headline(self) -> str:
        return as_html(f"{self.claim} ({self.status}): {self._source or self.statement}")

    def _latex_statement(self) -> str:
        statement = as_latex(self._source) if self._source else escaped_for_latex(self.statement)
        name, status = escaped_for_latex(self.claim), self.status.replace("all n", "all $n$")
        return rf"\textbf{{{name}}} ({status}). \itshape {statement}"


class _Claim(NamedTuple):
    name: str
    status: str
    method: str
    steps: Callable[[], Iterable[Step]]
    statement: str

    def prove(self) -> Proof:
        steps, status = [], self.status
        for step in self.steps():
            steps.append(Step(*step))
            if isinstance(step, FalseStep):
                status = "failed"
                break
        statement = as_plain_text(self.statement)
        return Proof(self.name, statement, status, self.method, tuple(steps), self.statement)


def _quoted(name: str, source: str, statement: str) -> _Claim:
    return _Claim(name, _QUOTED, source, lambda: [known(f"Not checked here: {source}.")], statement)


# fmt: off
_CLAIMS = [
    _Claim("Theorem 1", _CORRECTED, f"for all n: {_SERIES}", first_order.theorem_1,
           "A binary $[n, k, 3]$ code that holds the all-ones word gives a code with "
           "$K = 2^{k-1}$."),
    _Claim("Theorem 2", _PROVED, _SERIES, first_order.theorem_2,
           "For $n > 2$, self-complementary states meet the first-order conditions exactly if no "
           "two of their words can be confused after at most one decay."),
    _Claim("Theorem 3", _PROVED, _SERIES, first_order.theorem_3,
           "A self-complementary 1-code of $K$ words gives a quantum code of dimension $K/2$."),
    _Claim("Theorem 4", _PROVED, _LOCAL, local_cases.theorem_4,
           "The binary image of a code that corrects one error of $T^m$ is a 1-code."),
    _Claim("Theorem 5", _PROVED, _LOCAL, local_cases.theorem_5,
           "The binary image of a code that corrects one error of $Z \\times T^m$ is a 1-code."),
    _Claim("Theorem 6", _PROVED, _SYMBOLIC, congruences.theorem_6,
           "At even $n$, $V_0$ and the largest $C_0$, and indeed every $C_g$, have ternary form."),
    _Claim("Theorem 7", _PROVED, _SYMBOLIC, congruences.theorem_7,
           "At odd $n$, every $V_g$ has generalized ternary form."),
    _Claim("Fact 1", _PROVED, _SYMBOLIC, congruences.fact_1,
           "At even $n$, $C_0$ is self-complementary over every group."),
    _Claim("Fact 2", _PROVED, _SYMBOLIC, congruences.fact_2,
           "At $n = 4k + 3$, $C_0$ over the sum of groups of prime order is self-complementary."),
    _Claim("Fact 3", _PROVED, _SYMBOLIC, congruences.fact_3,
           "At $n = 4k + 3$, $V_{(n+1)/4}$ is self-complementary, and no $V_g$ is larger."),
    _Claim("Fact 4", _PROVED, _SYMBOLIC, congruences.fact_4,
           "At $n = 4k + 1$, $V'_{(n+2-r)/2}$ is self-complementary for each odd $r$."),
    _Claim("Fact 5", _PROVED, "reduction to one symbol, then every case", local_cases.fact_5,
           "A ternary code is self-complementary exactly if its binary image is."),
    _Claim("Fact 6", _PROVED, "reduction to one symbol, then every case", local_cases.fact_6,
           "A generalized ternary code is self-complementary exactly if its binary image is."),
    _Claim("Fact 7", _PROVED, _SYMBOLIC, congruences.fact_7,
           "At $n = 4k + 3$, $V_{(n+1)/4}$ has generalized ternary form."),
    _Claim("Fact 8", _PROVED, _SYMBOLIC, congruences.fact_8,
           "At $n = 4k + 1$, $V'_{(n+2-r)/2}$ has generalized ternary form for each odd $r$."),
    _Claim("Corollary 1", _PROVED, _LOCAL, local_cases.corollary_1,
           "The binary image of a ternary $[m, k, 3]$ code is a 1-code of length $2m$."),
    _Claim("Corollary 2", _PROVED, _LOCAL, local_cases.corollary_2,
           "The binary image of a code that corrects one error of $Z^a \\times T^b$ is a 1-code."),
    _Claim("Example 1", _CHECKED, f"n = 8, {_REBUILT}", examples.example_1,
           "The code $C_0$ over $\\mathbb{Z}_3^2$ gives a nonadditive code with $K = 16$."),
    _Claim("Example 2", _CHECKED, f"n = 4, {_REBUILT}", examples.example_2,
           "The largest 1-code of length $4$ has the ternary image $\\{00\\}$."),
    _Claim("Example 3", _CORRECTED, f"n = 8, {_REBUILT}", examples.example_3,
           "The image of the $[4, 2, 3]$ code is a 1-code of $32$ words, equivalent to Example 1."),
    _Claim("Example 4", _CHECKED, f"n = 7, {_REBUILT}", examples.example_4,
           "Six generalized ternary words give a 1-code of $16$ words."),
    _Claim("Example 5", _CHECKED, f"three trits, {_REBUILT}", examples.example_5,
           "The ternary repetition code is self-complementary."),
    _Claim("Example 6", _CORRECTED, f"n = 8, {_REBUILT}", examples.example_6,
           "The ternary image of Example 1 is linear, and equivalent to the code of Example 3."),
    _Claim("Example 7", _CHECKED, f"a bit and two trits, {_REBUILT}", examples.example_7,
           "Four generalized ternary words are self-complementary."),
    _Claim("Size formula", _ARGUED, _CHARACTERS, size_claims.size_formula,
           r"With $N = n + 1$, $2N |C_g|$ is the sum of $\chi(-g) 2^{N/d}$ over the characters "
           r"$\chi$ of odd order $d$."),
    _Claim("Largest coset", _ARGUED, _CHARACTERS, size_claims.largest_coset,
           r"We have $|C_0| \ge |C_g|$, with equality exactly if the order of $g$ is a power "
           "of $2$."),
    _Claim("Best group", _ARGUED, _CHARACTERS, size_claims.best_group,
           "No Constantin-Rao code is larger than $C_0$ over the sum of groups of prime order."),
    _Claim("Typical size", _ARGUED, _CHARACTERS, size_claims.typical_size,
           r"We have $|C_0| \ge 2^n/(n + 1)$, and the ratio of any $|C_g|$ to that tends to $1$."),
    _Claim("Length 4k + 1", _PROVED, _SYMBOLIC, congruences.none_at_4k_plus_1,
           "At $n = 4k + 1$, no Constantin-Rao code is self-complementary."),
    _Claim("Larger than CSS", _CHECKED, f"n = 4..{size_claims.LONGEST_COMPARED}, exact sizes",
           size_claims.comparison_with_css,
           "The codes of Facts 1-4 are larger than the CSS codes of Theorem 1, except at "
           "$n = 2^r - 1$."),
    _Claim("Table I, Constantin-Rao", _CHECKED, f"n = 4..16, {_REBUILT}",
           examples.constantin_rao_column, "The column is that of Facts 1-4."),
    _Claim("Table I, GF(4)", _CHECKED, "n = 5..16, distance from syndromes",
           examples.additive_column,
           "Stabilizer codes of distance $3$ have the printed $K$, which Facts 1-4 beat from "
           "$n = 6$."),
    _Claim("Table I, CSS", _CORRECTED, "n = 4..16, parity check columns", examples.css_column,
           "Theorem 1 gives $K = 1, 2, 128, 256$ at $n = 5, 6, 13, 14$, and elsewhere the "
           "printed $K$."),
    _Claim("Cyclic codes", _CHECKED, f"n = 10, {_REBUILT}", examples.cyclic_codes,
           "Both cyclic codes of the last section have $K = 47$."),
    _Claim("Special case of GF(3)", _CORRECTED, "counterexample at n = 7", examples.special_case,
           "Not every Constantin-Rao code has generalized ternary form."),
    _Claim("All nonadditive", _CORRECTED, "n = 4..16, exact test", examples.additivity,
           "Some of the codes are additive."),
    _Claim("Best known 1-codes", _CORRECTED, "counterexample at n = 6",
           examples.best_classical_codes,
           "At some lengths, other 1-codes are larger than every Constantin-Rao code."),
    _Claim("Lowering operators", _ARGUED, "orthogonalization by order in gamma",
           decay_claims.lowering_operators,
           "If the Knill-Laflamme conditions hold for the products of up to $t$ lowering "
           r"operators, on states that do not depend on $\gamma$, then some recovery that is tuned "
           r"to $\gamma$ has the infidelity $O(\gamma^{t+1})$. (This is not in the paper.)"),
    _Claim("Fixed recovery", _ARGUED, "expansion by order in gamma", decay_claims.fixed_recovery,
           "If the Knill-Laflamme conditions hold for the products of $e$ lowering operators and "
           r"$s$ operators $Z$ with $e + 2s \le t$, then one recovery has the infidelity "
           r"$O(\gamma^{t+1})$ for all rates up to $\gamma$, which may differ by qubit. (This is "
           "not in the paper.)"),
    _Claim("Several decays", _CORRECTED, "argued for a referee: from 'Lowering operators'",
           decay_claims.condition_of_the_paper,
           "To correct $t$ decays, it is enough to detect each product of $p$ errors $X - iY$, "
           r"$q$ errors $X + iY$ and $z$ errors $Z$ on distinct qubits, with "
           r"$z + \max(p, q) \le t$."),
    _quoted("Table I, other columns", "Lang-Shor as printed; 'table' rebuilds GF(3)",
            "The Lang-Shor column gives the sizes of earlier codes."),
    _quoted("Optimum at n = 9", "'search 9 --exact' proves it with OR-Tools",
            "No self-complementary 1-code of length $9$ gives a $K$ above $26$."),
    _Claim("Partition codes", _ARGUED, "for all n: the two sums name the part and the bit",
           partition_claims.partition_construction,
           "Past the paper: with proper colourings, and each block's colours below the $k$ that "
           "its weight comes with, the partition construction gives a 1-code. It is "
           "self-complementary if $2g = \\sum_j m_j g_j$, and complementing negates the colours "
           "of the words whose blocks are all balanced, or those are left out."),
    _Claim("Larger than Hamming", _ARGUED, f"for all r: {_CHARACTERS}",
           partition_claims.larger_than_hamming,
           "Past the paper: for each $r \\ge 4$, a partition code of length $2^r - 1$ is larger "
           "than the CSS code of Theorem 1."),
    _Claim("Effective weight", _PROVED, "reduction to one qubit, then every case",
           paired_claims.effective_weight,
           "Past the paper: count $X$ and $Y$ as $1$, and $Z$ as $2$. Let any two Pauli errors of "
           "such a weight up to $t$ have different syndromes, or differ by a stabilizer. Then "
           r"measuring the syndrome and applying a Pauli operator has the infidelity "
           r"$O(\gamma^{t+1})$ for all rates up to $\gamma$, which may differ by qubit."),
    _Claim("Paired family", _ARGUED, "for all m and t: degrees of Boolean functions",
           paired_claims.infinite_family,
           r"Past the paper: for $m > 2 \lfloor \log_2 2t \rfloor$, a stabilizer code on "
           "$n = 2^{m-1} - 1$ qubits has at most $tm$ generators, and corrects $t$ decays with a "
           "fixed recovery."),
    _Claim("Bosonic codes", _PROVED, "for all n and q: identities with symbolic digits",
           bosonic_claims.construction,
           "Past the paper: take distinct nonzero $g_i$ in an abelian group, with "
           r"$(q - 1) \sum_i g_i = 2g$, and the words with digits below $q$ and "
           r"$\sum_i u_i g_i = g$. For each $q \ge 2$, the sums of a word and its complement meet "
           "the conditions for one lost photon."),
    _Claim("Necessary conditions", _ARGUED, "for all n: the error of any recovery",
           bound_claims.necessity,
           r"Past the paper: if states that do not depend on $\gamma$ have the infidelity "
           r"$O(\gamma^{t+1})$ under recoveries that keep the trace, they meet the conditions for "
           r"$t$ decays. If one recovery has that order for all rates $\gamma_i \le \gamma$ of the "
           "qubits, chosen independently, they meet those for a fixed recovery."),
    _Claim("Semidefinite bound", _ARGUED, "for all n: duality", bound_claims.semidefinite_bound,
           "Past the paper: if the checker accepts the certificate of a semidefinite bound, no "
           "subspace that meets the conditions is larger than it states."),
    _Claim("Counting bound", _ARGUED, "for all n: the ideal that annihilates the code",
           bound_claims.counting,
           "Past the paper: if a code corrects $t$ decays, degenerate or not, then $K$ times the "
           "number of sets of at most $t$ qubits is at most $2^n$."),
    _Claim("Two decays in six qubits", _CHECKED, "n = 6, exact certificate",
           bound_claims.fewest_qubits,
           "Past the paper: no code with $K > 1$ on six qubits or fewer meets the conditions for "
           "two decays."),
    _Claim("Most qubits in eight", _CHECKED, "n = 8, exact certificate",
           bound_claims.most_qubits_in_eight,
           "Past the paper: no code on eight qubits that meets the conditions for one decay holds "
           "more whole qubits than the $((8, 16))$ code."),
]
# fmt: on


@may_take_long
def prove_claim(claim: str) -> Proof:
    """
    Check one claim of the paper, and return its proof.

    INPUT:

    - ``claim`` -- a name such as ``"Theorem 6"``; ``sage-ad prove`` lists them

    OUTPUT: a :class:`Proof`

    EXAMPLES::

        sage: from sage_ad import prove_claim
        sage: prove_claim("Fact 4")
        Fact 4 (proved for all n): At n = 4k + 1, V'_((n+2-r)/2) is self-complementary for each
        odd r.
        ...
        3. [checked] And T - 2g is 0: -4 k - 3 + sum_(i=1)^(4 k + 2) i = (4 k + 3) * 2 k.
        4. [checked] Cross-check by brute force, groups of order up to 17: the shortened code is
        self-complementary for each odd r (15 cases).
    """
    for listed in _CLAIMS:
        if listed.name.lower() == str(claim).lower():
            return listed.prove()
    names = "; ".join(listed.name for listed in _CLAIMS)
    raise ValueError(f"there is no claim {claim!r}; the claims are: {names}")


@may_take_long
def prove_paper() -> list[Proof]:
    """
    Check the paper's numbered statements, its main remarks, and our claims that go past it.

    OUTPUT: a list of :class:`Proof` objects

    EXAMPLES::

        sage: from sage_ad import prove_paper
        sage: [proof.claim for proof in prove_paper() if proof.status == "corrected"]  # long time
        ['Theorem 1', 'Example 3', 'Example 6', 'Table I, CSS', 'Special case of GF(3)',
         'All nonadditive', 'Best known 1-codes', 'Several decays']
    """
    return [claim.prove() for claim in tracked(_CLAIMS, "claims", [1] * len(_CLAIMS))]
