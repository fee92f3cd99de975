import signal

import pytest

import netdesign as nd
from netdesign.jit.kernel import ENTRIES


def pytest_configure():
    """A shell starts background jobs with Ctrl-C ignored, and the tests that interrupt a solve would then never end."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def compiled():
    nd.warm_up()


@pytest.fixture
def interpreted(monkeypatch):
    """Run the kernels as Python, where an index out of bounds or an overflow is an error."""
    for entry in ENTRIES:
        monkeypatch.setattr(entry, "current", entry.interpreted)


@pytest.fixture(params=["interpreted", "compiled"])
def both_forms(request):
    request.getfixturevalue(request.param)
    return request.param
