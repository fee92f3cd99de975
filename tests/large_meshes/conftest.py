import pytest

from netdesign.search.demands import ByDemands
from netdesign.solving.selection import ENGINES


@pytest.fixture
def alone(monkeypatch):
    """Makes `auto` give the whole of every question to one engine for demands."""
    return lambda engine: monkeypatch.setitem(ENGINES, "auto", (ByDemands(engine),))
