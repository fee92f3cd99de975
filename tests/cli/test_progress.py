import threading

from netdesign.cli import progress
from netdesign.jit.progress import Progress


def test_the_bar_is_gone_before_a_result_is_printed(monkeypatch):
    monkeypatch.setattr(progress, "is_terminal", lambda _: True)
    before = set(threading.enumerate())
    with progress.ProgressDisplay():
        (painter,) = set(threading.enumerate()) - before
    assert not painter.is_alive()


def test_a_long_solve_without_a_limit_says_once_how_to_stop(monkeypatch):
    told = []
    monkeypatch.setattr(progress, "tell", told.append)
    for has_no_limit in False, True:
        display = progress.ProgressDisplay()
        display.tells_how_to_stop = has_no_limit
        for seconds, value in (1, 90), (20, None), (21, 90), (22, 80):
            display(Progress("solving", seconds, None, 0.1, value, 72))
            assert len(told) == (has_no_limit and seconds > 20)
    assert "Ctrl-C" in told[0]
    assert "best 80, bound 72, gap 10%" in display._frame().columns[2]._cells[0]
