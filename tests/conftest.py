import gc
from pathlib import Path

import pytest
import sage.all  # noqa: F401 (Sage's modules cannot be imported before this one)
from hypothesis import settings

from sage_ad.cli.__main__ import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    # Sage and Qiskit leave a million objects, which each full collection would go through again.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def no_catalog_of_the_user(monkeypatch):
    monkeypatch.delenv("SAGE_AD_CATALOG", raising=False)


@pytest.fixture(autouse=True)
def no_default_limit_on_time(monkeypatch):
    """A search for a target must reach it on a busy machine too."""
    monkeypatch.setattr("sage_ad.search.symmetric_search.DEFAULT_SECONDS", None)


@pytest.fixture
def shared_data():
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the outside test data is not here")
    return folder


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run sage-ad in this process; return its status, output and messages."""
    monkeypatch.setenv("TQDM_DISABLE", "1")  # so that the messages do not depend on the clock

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return status, captured.out, captured.err

    return run
