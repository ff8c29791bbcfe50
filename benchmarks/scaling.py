"""The same step-budgeted search on one worker and on two: as threads, and under Dask."""

import logging

from distributed import Client, LocalCluster
from timing import timed

from sage_ad import search_code


def search(**where: object) -> list[str]:
    return search_code(16, steps=10**8, progress=False, **where).classical_code().words()


def on_cluster(workers: int) -> tuple[float, list[str]]:
    settings = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    settings["silence_logs"] = logging.ERROR
    with LocalCluster(n_workers=workers, **settings) as cluster, Client(cluster) as client:
        search_code(12, steps=4 * 10**6, scheduler=client, progress=False)  # loads the kernels
        return timed(lambda: search(scheduler=client))


if __name__ == "__main__":
    expected = search()  # also fills GAP's cache, for all alike
    runs = {"threads": lambda workers: timed(lambda: search(workers=workers)), "Dask": on_cluster}
    for name, run in runs.items():
        (one, first), (two, second) = run(1), run(2)
        assert first == second == expected
        print(f"{name}: one worker {one:.1f} s, two {two:.1f} s: {one / two:.2f} times")
