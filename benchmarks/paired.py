"""Every length to 1024 for two to five decays, beside the counting bound; and the cost at 1023."""

import sys
from collections import Counter
from functools import partial
from math import comb
from random import Random
from statistics import median

import galois
import numpy as np
from timing import timed, with_peak_memory

from sage_ad import best_known_code

LONGEST = 1024
# By decays: from which length, how far below the bound a code may be, and how far we aim to be.
FLOORS = {2: [(25, 5)], 3: [(25, 12), (129, 8)], 4: [(129, 13)], 5: []}
AIMS = {2: 3, 3: 6}


def bound(n: int, decays: int) -> int:
    return (2**n // sum(comb(n, j) for j in range(decays + 1))).bit_length() - 1


def verified_qubits(n: int, decays: int) -> int:
    try:
        code = best_known_code(n, decays=decays, fixed_recovery=True)
    except ValueError:
        return 0
    assert code.length() == n and code.knill_laflamme(decays, fixed_recovery=True)
    return int(code.dimension()).bit_length() - 1


def meets_the_floors(decays: int) -> bool:
    lengths = range(25, LONGEST + 1)
    seconds, sizes = timed(lambda: [verified_qubits(n, decays) for n in lengths])
    gaps = {n: bound(n, decays) - k for n, k in zip(lengths, sizes, strict=True)}
    print(
        f"t = {decays}, in {seconds:.0f} s: lengths by gap {sorted(Counter(gaps.values()).items())}"
    )
    print(f"  the greatest gap from n = 129 is {max(gaps[n] for n in range(129, LONGEST + 1))}")
    if aim := AIMS.get(decays):
        print(f"  {sum(gap <= aim for gap in gaps.values())} of {len(gaps)} are within {aim}")
    missed = [n for first, most in FLOORS[decays] for n in gaps if n >= first and gaps[n] > most]
    if missed or sizes != sorted(sizes):
        print(f"  FLOOR MISSED, at {missed or 'a size that falls'}")
    return not missed and sizes == sorted(sizes)


def build_and_check() -> float:
    def work() -> bool:
        code = best_known_code(1023, decays=3)
        return bool(code.knill_laflamme(3, fixed_recovery=True))

    seconds, is_valid = timed(work)
    assert is_valid
    return seconds


def compare_decoders(count: int = 50) -> None:
    """The peer is galois's decoder of the classical code, which has the same work."""
    code, peer, rng = best_known_code(1023, decays=3), galois.BCH(2047, d=7), Random(0)
    columns = code.syndrome_columns().columns()
    errors = [rng.sample(range(len(columns)), 3) for _ in range(count)]
    syndromes = [sum(columns[i] for i in error) for error in errors]
    words = [galois.GF2(np.isin(np.arange(2047), error).astype(int)) for error in errors]
    first, _ = timed(partial(code.correction, syndromes[0]))
    assert None not in map(code.correction, syndromes)
    # Medians leave out the call that compiles the peer.
    ours = median(timed(partial(code.correction, syndrome))[0] for syndrome in syndromes)
    theirs = median(timed(partial(peer.decode, word, output="codeword"))[0] for word in words)
    print(
        f"a correction takes {1000 * ours:.1f} ms ({1000 * first:.0f} ms for the first), "
        f"and galois {1000 * theirs:.1f} ms: a ratio of {theirs / ours:.1f}"
    )


if __name__ == "__main__":
    seconds, gigabytes = with_peak_memory(build_and_check)
    print(f"n = 1023, t = 3: built and verified in {seconds:.1f} s and {gigabytes:.2f} GB")
    compare_decoders()
    verdicts = list(map(meets_the_floors, FLOORS))
    sys.exit(not all(verdicts))
