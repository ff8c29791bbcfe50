import numpy as np
import pytest
from sage.all import GF, codes

from sage_ad import StabilizerCode, paired_code
from sage_ad.kernels.gf2 import transposed
from sage_ad.quantum.paired_bch_recognition import as_bch


@pytest.fixture(scope="module")
def checks():
    return np.array(codes.BCHCode(GF(2), 127, 7).parity_check_matrix().rows(), int)


@pytest.mark.parametrize("dropped", [0, 40, 100, 126])
def test_a_bch_code_without_one_column_is_paired_by_the_rule(checks, dropped):
    shortened = np.delete(checks, dropped, axis=1)
    code = paired_code(shortened, decays=3, trials=0)
    assert (code.length(), code.dimension()) == (63, 2**42)


def test_a_shortened_code_is_right_by_its_generators_alone():
    shortened = codes.BCHCode(GF(2), 63, 5).parity_check_matrix()[:, 1:]
    code = StabilizerCode(paired_code(shortened, decays=2, trials=0).stabilizer_generators())
    assert code.knill_laflamme(2, fixed_recovery=True)


def packed_rows(matrix):
    return transposed([int("".join(map(str, column)), 2) for column in matrix.T], len(matrix))


@pytest.mark.parametrize("run", [range(30), range(50, 80), range(97, 127)])
def test_a_missing_run_is_found_and_a_changed_bit_is_not_overlooked(checks, run):
    shortened = np.delete(checks, run, axis=1)
    assert as_bch(packed_rows(shortened), 97, 3).decays == 3
    shortened[5, 60] ^= 1
    assert as_bch(packed_rows(shortened), 97, 3) is None
