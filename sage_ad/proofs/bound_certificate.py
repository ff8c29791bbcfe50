"""
The certificate of a bound on the dimension, as an argument and as data for the checker.
"""

import json
import os
from dataclasses import dataclass

from sage_ad.arguments import checked_choice, counted
from sage_ad.atomic import write_atomically
from sage_ad.certificates.argument import Argument, Step, found, known
from sage_ad.certificates.certificate import Record, is_confirmed
from sage_ad.certificates.prose import as_latex, as_plain_text
from sage_ad.progress import may_take_long

FORMATS = ("json", "latex", "text")


@dataclass(frozen=True, repr=False)
class BoundCertificate(Argument):
    r"""
    Why no code is larger than a :class:`DimensionBound` says. Its attribute is ``steps``.

    ``latex`` gives a statement and a ``proof`` environment.

    EXAMPLES::

        sage: from sage_ad import dimension_bound
        sage: dimension_bound(6, decays=2).certificate()
        A code of any form on 6 qubits that corrects 2 decays has K <= 1 (by a semidefinite
        programme)
        1. [known] Let P project on the code. ...
    """

    steps: tuple[Step, ...]
    _json: str

    def _headline(self) -> str:
        return as_plain_text(statement(json.loads(self._json)))

    def _latex_statement(self) -> str:
        return rf"\textbf{{Proposition.}} \itshape {as_latex(statement(json.loads(self._json)))}."

    @may_take_long
    def check(self) -> bool:
        """
        Return whether the stand-alone checker confirms the bound, and the steps are unedited.

        OUTPUT: a boolean

        EXAMPLES::

            sage: from sage_ad import dimension_bound
            sage: dimension_bound(8).certificate().check()
            True
        """
        record = json.loads(self._json)
        return is_confirmed(record) and self == certificate_of(record)

    def write(self, path: str | os.PathLike[str], format: str = "json") -> None:
        """
        Write the certificate to a file, atomically.

        INPUT:

        - ``path`` -- the file to write
        - ``format`` -- ``"json"``, for the script that ``sage-ad checker`` writes; ``"latex"``,
          for a paper; or ``"text"``. Only JSON holds the matrices

        OUTPUT: none; the file is written

        EXAMPLES::

            sage: import json
            sage: from sage_ad import dimension_bound
            sage: dimension_bound(8).certificate().write(path := tmp_filename())
            sage: with open(path) as file:
            ....:     json.load(file)["dimension"]
            19
        """
        texts = dict(zip(FORMATS, (self._json, self._latex_(), repr(self)), strict=True))
        write_atomically(path, texts[checked_choice(format, "the format", FORMATS)] + "\n")


def statement(record: Record) -> str:
    recovery = " with a fixed recovery" if record["fixed_recovery"] else ""
    method = "counting" if _is_counted(record) else "a semidefinite programme"
    return (
        f"A code of any form on {counted(record['length'], 'qubit')} that corrects "
        rf"{counted(record['decays'], 'decay')}{recovery} has $K \le {record['dimension']}$ "
        f"(by {method})"
    )


def _is_counted(record: Record) -> bool:
    return record["bound"]["method"] == "counting"


def certificate_of(record: Record) -> BoundCertificate:
    """Put a record that has been checked into words."""
    n, t, dimension = record["length"], record["decays"], record["dimension"]
    products = rf"$z + \max(p, q) \le {t}$"
    if record["fixed_recovery"]:
        products = rf"$p, q \le {t}$ and $p + q + 2z \le {2 * t}$"
    steps = [
        known(
            "Let $P$ project on the code. The conditions say that $PEP$ is a multiple of $P$ for "
            "each product $E$ of $p$ raising, $q$ lowering and $z$ operators $Z$ on distinct "
            f"qubits, with {products}."
        )
    ]
    if _is_counted(record):
        steps += [
            known(
                rf'By the claim "Counting bound", $K$ times the number of sets of at most ${t}$ of '
                f"the qubits is at most $2^{{{n}}}$, also for a degenerate code."
            ),
            found(f"Rounded down, the quotient is ${dimension}$."),
        ]
    else:
        steps += [
            known(
                f"A larger code would have a subcode with $K = {dimension + 1}$. For that, "
                r"$P \otimes P$, $|P\rangle\langle P|$ and "
                r"$F = P \otimes P^T - |P\rangle\langle P|/K$ are positive semidefinite, and $F$ "
                "vanishes on each such $E$."
            ),
            found(
                "The certificate gives integer matrices $A$ and $B$, by "
                f"${len(record['bound']['second'])}$ numbers each. They determine a matrix $C$ "
                r"with $\operatorname{tr}(C(P \otimes P)) + K\langle P|A|P\rangle + "
                r"K \operatorname{tr}(BF) = 0$ for every $P$. In exact arithmetic, $A$ and $C$ are "
                "positive definite, and so is $B$ on the orthogonal complement of the $E$."
            ),
            known(
                "So the first term is positive, and the others are not negative: a contradiction. "
                'The claim "Semidefinite bound" has the details.'
            ),
        ]
    steps.append(
        known(
            r"The code need not be additive or nondegenerate. One tuned to a single $\gamma$, or "
            "whose recovery may fail, need not meet the conditions, and is outside this bound."
        )
    )
    return BoundCertificate(tuple(steps), json.dumps(record, separators=(",", ":")))
