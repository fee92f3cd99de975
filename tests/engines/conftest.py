import pytest

from netdesign.engines.branch_and_bound.engine import BranchAndBound
from netdesign.engines.milp.engine import Milp
from netdesign.presolve.amounts import with_terminals
from netdesign.search.demands import ByDemands
from netdesign.solving.portfolio import Reductions
from netdesign.solving.selection import ENGINES


@pytest.fixture(params=["interpreted", "compiled", "HiGHS"])
def engine(request):
    """The branch and bound in both its forms, and then the MILP."""
    request.getfixturevalue("interpreted" if request.param == "interpreted" else "compiled")
    return Milp() if request.param == "HiGHS" else ByDemands(BranchAndBound())


@pytest.fixture(params=[ByDemands(BranchAndBound()), Milp()], ids=["branch and bound", "HiGHS"])
def compiled_engine(request, compiled):
    """For networks that would take minutes interpreted."""
    return request.param


@pytest.fixture
def either_solver(compiled_engine, monkeypatch):
    """Makes `auto` give its meshes to one engine alone."""
    monkeypatch.setitem(ENGINES, "auto", Reductions(with_terminals(compiled_engine)))
