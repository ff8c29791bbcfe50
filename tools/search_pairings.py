"""
Search for the pairings that would improve the catalog, and store them.

    python tools/search_pairings.py SECONDS [FIRST_SEED]

SECONDS are of CPU time. Each round goes through the lengths to 1024 with a new seed, and with more
trials than the last. It leaves a number of checks after some failures in a row.
"""

import sys
import time
from collections.abc import Iterator
from itertools import count

from sage_ad import best_known_code, pairing_search

LONGEST, MOST_FAILURES = 1024, 4
# The most qubits in a hyperplane of the Goppa code. With more checks, the walk is too slow.
ODD_CHECKS = {9: 10, 11: 19, 13: 37, 15: 71, 17: 139}


def kinds() -> Iterator[tuple[int, int, int]]:
    """Yield the decays, the checks and the greatest length of each kind of pairing."""
    for degree in range(5, LONGEST.bit_length() + 1):
        yield 2, 2 * degree, 2 ** (degree - 1)
        if longest := ODD_CHECKS.get(2 * degree + 1):
            yield 2, 2 * degree + 1, longest
        if degree >= 9:  # in smaller fields, the rule has all lengths that there are
            yield from ((t, t * degree, 2 ** (degree - 1) - 1) for t in (3, 4, 5))


def is_open(n: int, decays: int, checks: int) -> bool:
    return 2 ** (n - checks) > best_known_code(n, decays=decays, fixed_recovery=True).dimension()


def main(seconds: float, first_seed: int) -> None:
    for seed in count(first_seed):
        for decays, checks, longest in kinds():
            trials, failures = 6 * 3**seed if decays == 2 else 1 + seed, 0
            for n in range(max(longest // 2, checks + 2), longest + 1):
                if time.process_time() > seconds:
                    return
                if failures < MOST_FAILURES and is_open(n, decays, checks):
                    code = pairing_search(n, decays, checks, trials=trials, seed=seed, store=True)
                    failures = 0 if code else failures + 1
                    spent = f"{time.process_time():.0f} s"
                    print(spent, f"t = {decays}, n = {n}, r = {checks}:", code, flush=True)


if __name__ == "__main__":
    main(float(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0)
