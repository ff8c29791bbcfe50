"""A real Dask scheduler and workers, in their own processes, on loopback."""

import socket
import subprocess
import sys
import threading
import time

import pytest
from distributed import Client

from sage_ad import search_code

SEARCH = {"steps": 5 * 10**6, "seed": 3}


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@pytest.fixture
def cluster(tmp_path):
    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        return subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)

    address = free_address()
    processes = [start("scheduler", "--host", address)]
    options = "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny"
    processes += [start("worker", address, *options) for _ in range(2)]
    try:
        with Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield address, client, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def kill_once_busy(client, victim, tasks):
    def watch():
        finished = "executed_count"
        while (
            min(client.run(lambda dask_worker: getattr(dask_worker.state, finished)).values())
            < tasks
        ):
            time.sleep(0.02)
        victim.kill()

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    return thread


def test_a_cluster_gives_the_local_code_even_if_a_worker_dies(cluster):
    address, client, (_, first, _) = cluster
    local = search_code(13, **SEARCH)
    remote = search_code(13, **SEARCH, scheduler=address)
    assert (remote.classical_code(), remote.steps) == (local.classical_code(), local.steps)
    assert not any(client.run(lambda: "sage" in sys.modules).values())

    done = min(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    kill_once_busy(client, first, done + 5)
    survived = search_code(13, **SEARCH, scheduler=client)
    assert first.poll() is not None
    assert (survived.classical_code(), survived.steps) == (local.classical_code(), local.steps)


def test_the_best_code_outlives_the_scheduler(cluster):
    address, client, (scheduler, *_) = cluster
    kill_once_busy(client, scheduler, 40)
    result = search_code(13, seconds=120, scheduler=address)
    assert result.stopped_by == "lost scheduler"
    assert result.dimension() > 200


def test_an_unreachable_scheduler_is_named(cli):
    address = free_address()
    status, _, messages = cli("search", 9, "--scheduler", address)
    assert status == 2
    assert f"no Dask scheduler answers at {address}" in messages
