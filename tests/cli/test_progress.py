import threading

from netdesign.cli import progress


def test_the_bar_is_gone_before_a_result_is_printed(monkeypatch):
    monkeypatch.setattr(progress, "is_terminal", lambda _: True)
    before = set(threading.enumerate())
    with progress.ProgressDisplay():
        (painter,) = set(threading.enumerate()) - before
    assert not painter.is_alive()
