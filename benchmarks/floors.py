"""How long a search from nothing takes to reach a given size, for five seeds on two workers."""

from timing import timed

from sage_ad import search_code

DIMENSIONS = {10: 52, 11: 98, 13: 324, 14: 625, 15: 1143}
CLASSICAL_SIZES = {10: 112, 11: 198, 12: 379}


def attempt(n: int, target: int, classical: bool, seed: int) -> str:
    settings = {"seconds": 120, "workers": 2, "progress": False}
    seconds, result = timed(
        lambda: search_code(n, target=target, classical=classical, seed=seed, **settings)
    )
    missed = result.stopped_by != "target"
    return f"missed ({result.dimension() or result.size()})" if missed else f"{seconds:.1f} s"


if __name__ == "__main__":
    search_code(12, steps=4 * 10**6, progress=False)  # loads the kernels and GAP
    for classical, targets in enumerate([DIMENSIONS, CLASSICAL_SIZES]):
        for n, target in targets.items():
            times = ", ".join(attempt(n, target, bool(classical), seed) for seed in range(5))
            print(
                f"n = {n}, {'classical size' if classical else 'K ='} {target}: {times}", flush=True
            )
