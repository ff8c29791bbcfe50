"""The time to find the shortest codes for several decays from nothing, and their orders."""

from contextlib import suppress
from functools import partial
from itertools import product
from math import log2

from timing import timed

from sage_ad import catalog_entry, search_code

FLOORS = [(2, 7, 2), (2, 11, 4), (2, 13, 8), (2, 14, 16), (3, 13, 2)]

if __name__ == "__main__":
    search_code(7, decays=2, steps=10**6)  # compiles the kernels
    for decays, n, target in FLOORS:
        settings = {"decays": decays, "target": target, "workers": 2, "seconds": 60}
        runs = [timed(partial(search_code, n, seed=seed, **settings)) for seed in range(5)]
        reached = sum(result.dimension() >= target for _, result in runs)
        times = ", ".join(f"{seconds:.1f}" for seconds in sorted(run[0] for run in runs))
        print(f"t = {decays}, n = {n}, K = {target}: {reached} of 5 seeds, in {times} s")

    # The tests do this for the codes with few words. It should approach t + 1 as gamma falls.
    for decays, n in product((2, 3), range(7, 25)):
        with suppress(ValueError):  # there is no such code, or the engine does not reach it
            entry = catalog_entry(n, decays=decays)
            if "idle" not in entry.origin:
                high, low = (entry.code.infidelity(rate, "transpose") for rate in (0.04, 0.02))
                print(f"t = {decays}, {entry.code}: order {log2(high / low):.2f}", flush=True)
