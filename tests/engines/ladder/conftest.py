import pytest

from tests.engines.ladder.networks import tune


@pytest.fixture
def coarse(monkeypatch):
    """Make even tiny networks coarsen, and with epsilon go straight to rounding."""
    tune(monkeypatch, first_steps=2, first_state_steps=2, round_after=0)
