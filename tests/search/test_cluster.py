"""A real Dask scheduler and workers, in their own processes, on loopback.

They cannot import Sage. SAGE_AD_WORKER_PYTHON may name a Python that does not have it at all.
"""

import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time

import pytest
from distributed import Client, LocalCluster

from sage_ad import exact_search, search_code

SEARCH = {"steps": 5 * 10**6, "seed": 3}


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


class Cluster:
    def __init__(self, folder):
        self.folder, self.address, self.processes = folder, free_address(), []

    def start(self, *arguments, prelude=""):
        """Run a Dask command where Sage cannot be imported, after the ``prelude``."""
        script = f"import sys; sys.modules['sage'] = None\n{prelude}\n"
        script += "from dask.__main__ import main; main()"
        command = [
            os.environ.get("SAGE_AD_WORKER_PYTHON", sys.executable),
            "-c",
            script,
            *arguments,
        ]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def scheduler(self, prelude=""):
        process = self.start("scheduler", "--host", self.address, prelude=prelude)
        self.client = Client(self.address, timeout=1800, set_as_default=False)
        return process

    def workers(self, count, prelude=""):
        before = len(self.client.nthreads())
        options = "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny"
        started = [
            self.start("worker", self.address, *options, prelude=prelude) for _ in range(count)
        ]
        self.client.wait_for_workers(before + count, timeout=1800)
        return started


@pytest.fixture
def cluster(tmp_path):
    cluster = Cluster(tmp_path)
    yield cluster
    for process in cluster.processes:
        process.send_signal(signal.SIGCONT)
    cluster.client.close()
    for process in cluster.processes:
        process.kill()
        process.wait()


def failing_after(count, action):
    return f"""
import os
from sage_ad.kernels.trials import OrbitTrial
runs, honest = [], OrbitTrial._search
OrbitTrial._search = lambda trial: runs.append(1) or ({action} if runs[{count}:] else honest(trial))
"""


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


@pytest.mark.long
def test_a_cluster_gives_the_local_code_even_if_a_worker_dies(cluster):
    cluster.scheduler()
    (first, _), address, client = cluster.workers(2), cluster.address, cluster.client
    local = search_code(13, **SEARCH)
    remote = search_code(13, **SEARCH, scheduler=address)
    assert (remote.classical_code(), remote.steps) == (local.classical_code(), local.steps)
    settings = {"decays": 2, "steps": 10**5}
    assert search_code(7, **settings, scheduler=client).origin == search_code(7, **settings).origin
    assert exact_search(8, scheduler=address).is_optimal()

    done = min(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    kill_once_busy(client, first, done + 5)
    survived = search_code(13, **SEARCH, scheduler=client)
    assert first.poll() is not None
    assert (survived.classical_code(), survived.steps) == (local.classical_code(), local.steps)


def test_the_best_code_outlives_the_scheduler(cluster):
    scheduler = cluster.scheduler()
    cluster.workers(1)
    kill_once_busy(cluster.client, scheduler, 40)
    with pytest.warns(UserWarning, match="stopped early"):
        result = search_code(13, steps=10**12, scheduler=cluster.address)
    assert result.stopped_by == "lost scheduler"
    assert result.dimension() > 200


@pytest.mark.long
def test_the_best_code_outlives_a_trial_that_raises_or_kills_its_workers(cluster):
    cluster.scheduler("import dask; dask.config.set({'distributed.scheduler.allowed-failures': 0})")
    (worker,) = cluster.workers(1, failing_after(30, "1 / 0"))
    with pytest.warns(UserWarning, match="ZeroDivisionError"):
        assert search_code(13, scheduler=cluster.address).dimension() > 200
    worker.kill()
    while cluster.client.nthreads():
        time.sleep(0.02)
    cluster.workers(1)
    cluster.workers(1, failing_after(30, "os._exit(1)"))
    with pytest.warns(UserWarning, match="each worker that ran a trial died"):
        result = search_code(13, seconds=20, scheduler=cluster.address)
    assert (result.stopped_by, result.dimension() > 200) == ("failure", True)


@pytest.mark.parametrize(("budget", "patience"), [({"seconds": 6}, 100), ({"steps": 10**9}, 3)])
@pytest.mark.long
def test_a_search_says_so_when_all_workers_die(cluster, monkeypatch, budget, patience):
    monkeypatch.setattr("sage_ad.search.executors._SECONDS_WITHOUT_WORKERS", patience)
    cluster.scheduler()
    cluster.workers(1, failing_after(30, "os._exit(1)"))
    search_code(9, steps=1, scheduler=cluster.address)  # so that the kernels are loaded
    with pytest.warns(UserWarning) as caught:
        result = search_code(13, **budget, scheduler=cluster.address)
    assert (result.stopped_by, result.failure) == (
        "failure",
        "all workers of the cluster have died",
    )
    assert "no workers left" in str(caught[0].message)


@pytest.mark.long
def test_no_wait_is_for_ever(cluster, cli):
    def message():
        status, _, messages = cli(
            "search", 13, "--seconds", 1, "--scheduler", cluster.address, "--quiet"
        )
        assert (status, messages.count("\n")) == (2, 1), messages
        return messages

    def stop(worker):
        worker.kill()
        while cluster.client.nthreads():
            time.sleep(0.02)

    scheduler = cluster.scheduler()
    assert "has no workers" in message()
    (worker,) = cluster.workers(1, "sys.modules['sage_ad'] = None")
    assert "lacks sage_ad" in message()
    stop(worker)
    (worker,) = cluster.workers(1, "import sage_ad; sage_ad.__version__ = '0.0.1'")
    assert "has sage_ad 0.0.1" in message()
    stop(worker)
    cluster.workers(1, failing_after(0, "os._exit(1)"))
    assert "no trial came back" in message()
    scheduler.send_signal(signal.SIGSTOP)
    assert "no Dask scheduler answers" in message()


def test_a_scheduler_without_the_package_is_named(cluster):
    cluster.scheduler("sys.modules['sage_ad'] = None")
    with pytest.raises(ConnectionError, match="the scheduler lacks sage_ad"):
        search_code(13, scheduler=cluster.address)


@pytest.mark.parametrize("options", [(), ("--exact",)])
def test_an_unreachable_scheduler_is_named(cli, options):
    address = free_address()
    status, _, messages = cli("search", 9, *options, "--seconds", 1, "--scheduler", address)
    assert status == 2
    assert f"no Dask scheduler answers at {address}" in messages


@pytest.mark.parametrize("by_address", [False, True])
def test_a_search_leaves_no_error_in_the_logs_and_no_task(by_address, caplog, monkeypatch):
    # In this process, so that the logs of the scheduler and the workers are seen too.
    monkeypatch.setattr(logging.getLogger("distributed"), "propagate", True)
    monkeypatch.setattr("sage_ad.search.executors._PARTING_SECONDS", 1800)
    place = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    sizes = {"n_workers": 1, "threads_per_worker": 2, "processes": False, "memory_limit": None}
    with LocalCluster(**place, **sizes) as local, Client(local, set_as_default=False) as client:
        for _ in range(4):
            scheduler = local.scheduler_address if by_address else client
            assert search_code(10, steps=20000, scheduler=scheduler).dimension() == 51
        assert not any(client.processing().values())
        errors = [r.getMessage() for r in caplog.records if r.levelno >= logging.ERROR]
    assert errors == []
