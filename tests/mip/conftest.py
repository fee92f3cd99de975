import pytest

from netdesign.engines.mip import questions


@pytest.fixture
def highs_only(monkeypatch):
    """Skip our own search, which would settle every small network before HiGHS saw it."""
    monkeypatch.setattr(questions, "approach", lambda goal: None)


@pytest.fixture
def search_only(monkeypatch):
    def refuse(goal):
        assert goal.settled

    monkeypatch.setattr(questions, "refine", refuse)


@pytest.fixture(params=["search_only", "highs_only"])
def either_solver(request):
    request.getfixturevalue(request.param)
