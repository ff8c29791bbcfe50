"""
The CSS construction (Theorem 1, with the all-ones word in the code and not in its dual).
"""

from sage.all import GF, LinearCode, matrix
from sage.coding.linear_code import AbstractLinearCode

from sage_ad.arguments import checked_integer
from sage_ad.classical.syndrome_code import BinaryLinearCode
from sage_ad.progress import may_take_long
from sage_ad.quantum.self_complementary import AmplitudeDampingCode

LONGEST_CSS = 4096
# Vectors over GF(2), as integers, that add up to zero; by their number.
_ZERO_SUMS = {0: (), 3: (1, 2, 3), 5: (1, 2, 4, 8, 15), 6: (1, 2, 3, 4, 8, 12)}


@may_take_long
def css_code(code: AbstractLinearCode) -> AmplitudeDampingCode:
    """
    Return the code of dimension `2^{k-1}` from a binary `[n, k, 3]` code with the all-ones word.

    INPUT:

    - ``code`` -- a linear code over GF(2), of Sage or galois, with distance at least 3, that holds
      the all-ones word

    OUTPUT: an :class:`AmplitudeDampingCode`

    EXAMPLES::

        sage: from sage_ad import css_code
        sage: css_code(codes.HammingCode(GF(2), 3))
        ((7, 8)) amplitude damping code
        sage: css_code(codes.HammingCode(GF(2), 3).dual_code())
        Traceback (most recent call last):
        ...
        sage_ad.classical.witnesses.InvalidCodeError: the code is not self-complementary:
        0000000 is in the code but its complement 1111111 is not
    """
    return AmplitudeDampingCode(BinaryLinearCode(code))


@may_take_long
def best_css_code(n: int) -> AmplitudeDampingCode:
    """
    Return the largest code of length ``n`` that :func:`css_code` can give.

    Its parity check matrix has `n` distinct nonzero columns that add up to zero. With `r` rows, the
    unused columns then add up to zero too, so they cannot be just one or two. In every other case
    with `n < 2^r`, such columns exist.

    INPUT:

    - ``n`` -- the length, from 3 to 4096

    OUTPUT: an :class:`AmplitudeDampingCode`

    EXAMPLES::

        sage: from sage_ad import best_css_code
        sage: [best_css_code(n).dimension() for n in range(4, 17)]
        [1, 1, 2, 8, 8, 16, 32, 64, 128, 128, 256, 1024, 1024]
    """
    n = checked_integer(n, "n", 3, LONGEST_CSS)
    if n in _ZERO_SUMS:
        columns = list(_ZERO_SUMS[n])
    else:
        # 1, ..., m add up to zero when m = 3 modulo 4.
        unused = _ZERO_SUMS[(3, 6, 5, 0)[n % 4]]
        columns = [c for c in range(1, n + len(unused) + 1) if c not in unused]
    rows = [[column >> bit & 1 for column in columns] for bit in range(columns[-1].bit_length())]
    return css_code(LinearCode(matrix(GF(2), rows).right_kernel_matrix()))
