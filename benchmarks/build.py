"""The table, and building and verifying a Constantin-Rao code, beside a plain Sage loop."""

import subprocess
import sys

from sage.all import GF, VectorSpace, Zmod
from timing import timed, with_peak_memory

from sage_ad import AmplitudeDampingCode, AsymmetricCode, best_constantin_rao_code


def build_and_verify(n: int) -> int:
    return 2 * int(AmplitudeDampingCode(AsymmetricCode(best_constantin_rao_code(n))).dimension())


def plain_sage(n: int) -> int:
    """Filter the vector space, then check complements and outputs with sets: no pairwise loop."""
    group = Zmod(n + 1)
    words = {
        tuple(word)
        for word in VectorSpace(GF(2), n)
        if sum(group(i + 1) for i in word.support()) == 0
    }
    assert all(tuple(bit + 1 for bit in word) in words for word in words)
    outputs = [(*w[:i], w[i] + 1, *w[i + 1 :]) for w in words for i in range(n) if w[i]]
    assert len(words.union(outputs)) == len(words) + len(outputs)
    return len(words)


def longest() -> tuple[float, int]:
    build_and_verify(8)
    return timed(lambda: build_and_verify(24))


if __name__ == "__main__":
    (seconds, size), peak = with_peak_memory(longest)
    print(f"n = 24: {size} words in {seconds:.2f} s; peak {peak:.2f} GB, Sage included")
    command = [sys.executable, "-m", "sage_ad.cli", "table"]
    seconds, _ = timed(lambda: subprocess.run(command, check=True, capture_output=True), 2)
    print(f"sage-ad table: {seconds:.1f} s, start-up included")
    for n in (18, 20, 22, 24, 26):
        seconds, size = timed(lambda n=n: build_and_verify(n), 3)
        print(f"n = {n}: {size} words, {1e9 * seconds / size:.0f} ns a word")
    ours, size = timed(lambda: build_and_verify(16), 10)
    theirs, expected = timed(lambda: plain_sage(16), 2)
    assert size == expected
    print(f"n = 16: {1e3 * ours:.2f} ms, plain Sage {theirs:.2f} s: {theirs / ours:.0f} times")
