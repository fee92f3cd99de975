import signal

import pytest

from tests.sweep.lab import Lab


@pytest.fixture(autouse=True, scope="module")
def _interpreted_workers(tmp_path_factory):
    """With an empty cache, workers interpret these small networks instead of each loading Numba."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NUMBA_CACHE_DIR", str(tmp_path_factory.mktemp("no_kernels")))
        yield


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    lab = Lab(tmp_path)
    yield lab
    lab.close()


@pytest.fixture(autouse=True)
def _no_hanging():
    """A sweep that waits for ever would otherwise stall the whole suite."""

    def give_up(*_):
        pytest.fail("the test hung")

    previous = signal.signal(signal.SIGALRM, give_up)
    signal.alarm(120)
    yield
    signal.alarm(0)
    signal.signal(signal.SIGALRM, previous)
