import signal

import pytest

import netdesign as nd
from netdesign.jit import loading, public
from netdesign.jit.kernel import ENTRIES, Entry
from netdesign.presolve.amounts import with_balances, with_terminals
from netdesign.problem.features import AMOUNTS, BUDGET, SPARE_AMOUNTS
from netdesign.search.demands import ByDemands
from netdesign.solving.selection import ENGINES


def pytest_configure():
    """A shell starts background jobs with Ctrl-C ignored, and the tests that interrupt a solve would then never end."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def compiled(monkeypatch):
    """The public path takes minutes to compile everything, so there each entry is compiled when it is first called."""
    if loading.current_path() is public:
        monkeypatch.setattr(Entry, "current", _compile_and_call)
    else:
        nd.warm_up()


def _compile_and_call(entry, *arguments):
    if entry not in loading.LOADED:
        loading.LOADED[entry] = public.adopt(entry, b"")
    return loading.LOADED[entry](*arguments)


@pytest.fixture
def interpreted(monkeypatch):
    """Run the kernels as Python, where an index out of bounds or an overflow is an error."""
    for entry in ENTRIES:
        monkeypatch.setitem(vars(entry), "current", entry.interpreted)


@pytest.fixture(params=["interpreted", "compiled"])
def both_forms(request):
    request.getfixturevalue(request.param)
    return request.param


@pytest.fixture
def alone(monkeypatch):
    """Makes `auto` give every question to one engine, with no more presolve than that engine needs."""

    def install(engine):
        if SPARE_AMOUNTS not in engine.supports:
            engine = with_balances(engine) if AMOUNTS in engine.supports else with_terminals(engine)
        monkeypatch.setitem(ENGINES, "auto", engine if BUDGET in engine.supports else ByDemands(engine))

    return install
