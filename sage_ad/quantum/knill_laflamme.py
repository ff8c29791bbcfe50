"""
The Knill-Laflamme conditions to first order in the damping rate, from state vectors.

Nothing here uses the classical test, or assumes a form for the states.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations_with_replacement
from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from sage.all import QQ, QQbar

from sage_ad.classical.words import checked_symbols, packed_word

_TOLERANCE = 1e-9
_MOST_PRODUCTS = 2 * 10**7
_State = dict[int, Any]  # the nonzero amplitudes, by word
_Sparse = dict[tuple[int, int], Any]


class Violation(NamedTuple):
    """
    A pair of ``states`` and of ``errors`` at which the conditions fail.

    An error is the qubit that decays, from 0, or ``None`` for no decay. In the matrix element
    of the two errors, the coefficient of `\\gamma^{power}` is ``value``; to agree with that of
    state 0 with itself, it would have to be ``expected``. Both are for normalized states.

    EXAMPLES::

        sage: from sage_ad import knill_laflamme
        sage: knill_laflamme([{"000": 1}, {"111": 1}]).witness
        Violation(states=(1, 1), errors=(None, None), power=1, value=-3, expected=0)
    """

    states: tuple[int, int]
    errors: tuple[int | None, int | None]
    power: Any
    value: Any
    expected: Any

    def __str__(self) -> str:
        first, second = ("no decay" if q is None else f"decay of qubit {q}" for q in self.errors)
        return (
            f"between state {self.states[0]} after {first} and state {self.states[1]} after "
            f"{second}, the term in gamma^{self.power} is {self.value}, not {self.expected}"
        )


@dataclass(frozen=True)
class KnillLaflammeResult:
    """
    Whether the conditions hold (its truth value), and if not, the ``witness``.

    ``exact`` says that all amplitudes were exact; otherwise the tolerance was `10^{-9}`.

    EXAMPLES::

        sage: from sage_ad import knill_laflamme
        sage: knill_laflamme([[1.0, 0, 0, 1.0]]).exact
        False
    """

    witness: Violation | None
    exact: bool

    def __bool__(self) -> bool:
        return self.witness is None

    def __repr__(self) -> str:
        if self.witness is not None:
            return f"The first-order Knill-Laflamme conditions fail: {self.witness}"
        how = "exactly" if self.exact else f"to within {_TOLERANCE}"
        return f"The first-order Knill-Laflamme conditions hold {how}"


def knill_laflamme(states: Iterable[Any]) -> KnillLaflammeResult:
    r"""
    Test whether the span of ``states`` corrects one decay.

    For `E` and `F` among no decay and the single decays, `\langle i | E^* F | j \rangle` must
    be `c_{EF} \langle i | j \rangle` in its terms of order `1`, `\sqrt\gamma` and `\gamma`.

    INPUT:

    - ``states`` -- vectors of `2^n` amplitudes (qubit 0 most significant), or dictionaries from
      words to amplitudes; they need be neither normalized nor orthogonal

    The work is the number of products of amplitudes, and at most `2 \cdot 10^7`. That allows
    16 dense states on 8 qubits, or this package's codes on 20.

    EXAMPLES::

        sage: from sage_ad import knill_laflamme
        sage: knill_laflamme([{"0000": 1, "1111": 1}, {"0011": 1, "1100": 1}])
        The first-order Knill-Laflamme conditions hold exactly
        sage: knill_laflamme([{"000": 1}, {"111": 1}])
        The first-order Knill-Laflamme conditions fail: between state 1 after no decay and
        state 1 after no decay, the term in gamma^1 is -3, not 0
    """
    qubits, given = _read_states(states)
    exact, vectors = _in_one_field(given)
    damaged = _damaged_states(vectors, qubits)

    gram: _Sparse = defaultdict(int)
    elements: dict[tuple[int, int], _Sparse] = defaultdict(lambda: defaultdict(int))
    for word, terms in damaged.items():
        for error, i, left in terms:
            for other, j, right in terms:
                if error <= other:
                    term = left.conjugate() * right
                    if other < 0:
                        # Without a decay, the word is damped by (1 - gamma)^(its weight).
                        gram[i, j] += term
                        term *= -word.bit_count()
                    elements[error, other][i, j] += term

    tolerance = 0 if exact else _TOLERANCE * _least_eigenvalue(gram, len(vectors))
    for errors in combinations_with_replacement(range(-1, qubits), 2):
        matrix = elements[errors]
        constant = matrix.get((0, 0), 0) / gram[0, 0]
        for i, j in sorted(matrix.keys() | (gram.keys() if constant != 0 else set())):
            value, expected = matrix.get((i, j), 0), constant * gram.get((i, j), 0)
            if value != expected and (exact or abs(value - expected) > tolerance):
                norm = QQbar(gram[i, i] * gram[j, j]).sqrt() if exact else 1
                first, second = (None if error < 0 else error for error in errors)
                power = QQ(1) / 2 if first is None and second is not None else 1
                witness = Violation((i, j), (first, second), power, value / norm, expected / norm)
                return KnillLaflammeResult(witness, exact)
    return KnillLaflammeResult(None, exact)


def _least_eigenvalue(gram: _Sparse, count: int) -> float:
    """Nearly parallel states shrink a violation by this factor, and the tolerance with it."""
    if all(i == j for i, j in gram):
        return 1.0
    dense = np.zeros((count, count), dtype=complex)
    for place, value in gram.items():
        dense[place] = value
    if (least := float(np.linalg.eigvalsh(dense)[0])) < 1e-4:
        raise ValueError("the states are nearly dependent; give an orthogonal or an exact basis")
    return least


def _read_states(states: Iterable[Any]) -> tuple[int, list[_State]]:
    if isinstance(states, Mapping | str) or not isinstance(states, Iterable):
        raise TypeError(f"the states must be given as a list, not {states!r}")
    lengths, vectors = set(), []
    for number, state in enumerate(states):
        if isinstance(state, Mapping):
            qubits = len(checked_symbols(next(iter(state), "0"), 2))
            amplitudes: Any = {packed_word(word, qubits): value for word, value in state.items()}
        else:
            entries = state if hasattr(state, "dict") else np.asarray(state, dtype=object).ravel()
            qubits = len(entries).bit_length() - 1
            if qubits < 1 or len(entries) != 2**qubits:
                raise ValueError(f"state {number} must have 2^n amplitudes, not {len(entries)}")
            amplitudes = entries.dict() if hasattr(entries, "dict") else dict(enumerate(entries))
        vectors.append({int(word): value for word, value in amplitudes.items() if value})
        if not vectors[-1]:
            raise ValueError(f"state {number} is zero")
        lengths.add(qubits)
    if len(lengths) != 1:
        raise ValueError(
            f"there must be states, all on one number of qubits, not {sorted(lengths)}"
        )
    return lengths.pop(), vectors


def _in_one_field(states: list[_State]) -> tuple[bool, list[_State]]:
    """Return exact states if every amplitude is exact, and otherwise normalized complex ones."""
    if all(_is_exact(value) for state in states for value in state.values()):
        for field in (QQ, QQbar):
            try:
                return True, [{word: field(x) for word, x in state.items()} for state in states]
            except (TypeError, ValueError, NotImplementedError):
                continue
    inexact = [{word: complex(x) for word, x in state.items()} for state in states]
    norms = [sqrt(sum(abs(x) ** 2 for x in state.values())) for state in inexact]
    if not np.isfinite(norms).all():
        raise ValueError("the amplitudes must be finite")
    pairs = zip(inexact, norms, strict=True)
    return False, [{word: x / norm for word, x in state.items()} for state, norm in pairs]


def _is_exact(value: Any) -> bool:
    if hasattr(value, "is_exact"):  # a symbolic expression
        return bool(value.is_exact())
    if hasattr(value, "parent"):
        return bool(value.parent().is_exact())
    return not isinstance(value, float | complex | np.inexact)


def _damaged_states(states: list[_State], qubits: int) -> dict[int, list[tuple[int, int, Any]]]:
    """For each word, list each (decayed qubit or -1, state, amplitude) that reaches it."""
    damaged = defaultdict(list)
    products = 0
    for number, state in enumerate(states):
        for word, amplitude in state.items():
            for qubit in range(-1, qubits):
                bit = 0 if qubit < 0 else 1 << (qubits - 1 - qubit)
                if word & bit == bit:
                    damaged[word ^ bit].append((qubit, number, amplitude))
                    products += len(damaged[word ^ bit])
            if products > _MOST_PRODUCTS:
                raise ValueError(f"these states need more than {_MOST_PRODUCTS} products to test")
    return damaged
