import pytest

from netdesign.engines.ladder import goal


@pytest.fixture
def blurry(monkeypatch):
    """Make even tiny networks blur, and with epsilon go straight to rounding."""
    monkeypatch.setattr(goal, "FIRST_DETAIL", 2)
    monkeypatch.setattr(goal, "FIRST_BREADTH", 2)
    monkeypatch.setattr(goal, "ROUND_AFTER", 0)
