r"""
Post-selection for states with few words each, without listing the errors.

Let `P` project on the code, let `N` be the noise, and let the recovery have the operators `R_r`,
with `\Pi = \sum_r R_r^* R_r`. The acceptance `a` and the fidelity `F` of what is kept are given by

.. MATH::

    K a = \mathrm{tr}(\Pi N(P)), \qquad K^2 a F = \sum_{r, E} |\mathrm{tr}(V R_r E)|^2.

Split each matrix by the difference `d` of its row and its column, into the vectors
`M_d(x) = M(x, x + d)`. Both sums are then bilinear forms of Kronecker products, one for each two
differences, and each takes `n 2^n` steps. A self-complementary code has two differences.
"""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
import scipy

from sage_ad.fidelity.blocks import TooLargeError
from sage_ad.fidelity.error_amplitudes import ErrorAmplitudes
from sage_ad.fidelity.matrices import places_by_label
from sage_ad.fidelity.qubit_channels import Channel
from sage_ad.progress import tracked

LONGEST_BY_DIFFERENCES = 22
_MOST_ENTRIES = 2**24
_MOST_PAIRS = 10**5
_MOST_STEPS = 2 * 10**10
_Split = dict[int, tuple[np.ndarray, np.ndarray]]  # for each difference, the rows and the values
_Form = tuple[tuple[np.ndarray, np.ndarray], list[np.ndarray], tuple[np.ndarray, np.ndarray]]


def kept_and_lost(
    code: ErrorAmplitudes, recovery: ErrorAmplitudes, dimension: int, channels: Sequence[Channel]
) -> tuple[float, float]:
    """Return `a` and `a (1 - F)`. The second is a difference, with an error of about 1e-15."""
    length, chois = len(channels), [channel.choi() for channel in channels]
    if length > LONGEST_BY_DIFFERENCES:
        raise TooLargeError(f"its length is over {LONGEST_BY_DIFFERENCES}")
    keys = recovery.errors * dimension + recovery.states
    encoder, adjoints = _matrix(code, code.states, length), _matrix(recovery, keys, length)
    kept = _forms(
        _split(adjoints, adjoints),
        _split(encoder, encoder),
        chois,
        lambda choi, y, x, d, e: choi[y, x, y ^ d, x ^ e],
    )
    right = []
    for chosen in places_by_label(recovery.errors):
        operator = recovery.at(chosen)
        adjoint = _matrix(operator, operator.states, length, dimension)
        split = _split(encoder, adjoint)
        right += _forms(split, split, chois, lambda choi, y, x, d, e: choi[x ^ e, x, y ^ d, y])
        if (len(kept) + len(right)) * length << length > _MOST_STEPS:
            raise TooLargeError("its states have too many words each")
    acceptance = _total(kept, length) / dimension
    return acceptance, max(acceptance - _total(right, length) / dimension**2, 0.0)


def _matrix(
    entries: ErrorAmplitudes, columns: np.ndarray, length: int, width: int | None = None
) -> "scipy.sparse.csc_matrix":
    values = entries.values if entries.values.imag.any() else entries.values.real
    shape = 2**length, width or columns.max() + 1
    return scipy.sparse.csc_matrix((values, (entries.outputs, columns)), shape)


def _split(left: "scipy.sparse.csc_matrix", right: "scipy.sparse.csc_matrix") -> _Split:
    """Return ``left`` times the adjoint of ``right``, by differences."""
    if np.diff(left.indptr).astype(float) @ np.diff(right.indptr) > _MOST_ENTRIES:
        raise TooLargeError("its states have too many words each")
    matrix = (left @ right.conj().T).tocoo()
    differences = matrix.row ^ matrix.col
    return {
        int(differences[chosen[0]]): (matrix.row[chosen], matrix.data[chosen])
        for chosen in places_by_label(differences)
    }


def _forms(
    left: _Split, right: _Split, chois: list[np.ndarray], entry: Callable[..., complex]
) -> list[_Form]:
    """Return the forms that are not 0. ``entry`` takes a qubit's bits of both sides."""
    if len(left) * len(right) > _MOST_PAIRS:
        raise TooLargeError("its states have too many words each")
    tables = [
        np.array([entry(choi, y, x, d, e) for d, e, y, x in product((0, 1), repeat=4)])
        for choi in chois
    ]
    shifts, forms = range(len(chois) - 1, -1, -1), []
    for d, e in product(left, right):
        factors = [
            table.reshape(2, 2, 2, 2)[d >> shift & 1, e >> shift & 1]
            for table, shift in zip(tables, shifts, strict=True)
        ]
        if all(factor.any() for factor in factors):
            forms.append((left[d], factors, right[e]))
    return forms


def _total(forms: list[_Form], length: int) -> float:
    total = 0.0
    for (rows, left), factors, (columns, right) in tracked(forms, "the sums", [1] * len(forms)):
        vector = np.zeros(2**length, right.dtype)
        vector[columns] = right
        for factor in factors:  # each step brings the next qubit to the front
            vector = vector.reshape(2, -1).T @ factor.T
        total += np.sum(left.conj() * vector.ravel()[rows]).real
    return float(total)
