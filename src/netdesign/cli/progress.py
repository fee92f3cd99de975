"""Tells a waiting user what is going on."""

import sys
import threading
import time
from typing import TYPE_CHECKING, Self

from netdesign.cli.terminal import is_terminal, tell
from netdesign.runtime.run import Progress

if TYPE_CHECKING:
    from rich.console import RenderableType

_QUIET_SECONDS = 1.0
_FRAME_SECONDS = 0.1
_LONG_SECONDS = 15.0
_HOW_TO_STOP = (
    "The proof may take long. Ctrl-C stops and keeps the best design so far. "
    "`--time-limit 60` or `--epsilon 0.02` would end the search by itself."
)
_COMPILING = "Compiling the parts of the solver that this needs. `netdesign warm-up` compiles them all in advance."


class ProgressDisplay:
    """A `progress` callback. While it is entered, a terminal shows a bar from the first second on."""

    def __init__(self, on_compiling: str = _COMPILING) -> None:
        self._on_compiling = on_compiling
        self.tells_how_to_stop = False
        """Set for a solve that has no time limit. It is told once, if that proves long."""
        self._latest = Progress("reading", 0.0)
        self._start = time.perf_counter()
        self._done = threading.Event()
        self._painter = threading.Thread(target=self._paint, daemon=True)

    def __call__(self, progress: Progress) -> None:
        self._latest = progress
        if progress.phase == "compiling":
            tell(self._on_compiling)
        elif self.tells_how_to_stop and progress.value is not None and progress.seconds > _LONG_SECONDS:
            self.tells_how_to_stop = False
            tell(_HOW_TO_STOP)

    def __enter__(self) -> Self:
        if is_terminal(sys.stderr):
            self._painter.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        if self._painter.is_alive():
            self._painter.join()

    def _paint(self) -> None:
        if self._done.wait(_QUIET_SECONDS):
            return
        from rich.console import Console
        from rich.live import Live

        with Live(console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False) as live:
            live.console.show_cursor()  # It would stay hidden if the process were killed.
            while not self._done.wait(_FRAME_SECONDS):
                live.update(self._frame(), refresh=True)

    def _frame(self) -> "RenderableType":
        from rich.progress_bar import ProgressBar
        from rich.table import Table

        now = self._latest
        facts = [] if now.fraction is None else [f"{now.fraction:.0%}"]
        facts.append(f"{time.perf_counter() - self._start:.0f} s")
        if now.value is not None and now.fraction is None:
            facts.append(f"best {now.value:,.10g}, bound {now.bound:,.10g}")
        if now.gap is not None:
            facts.append(f"gap {100 * now.gap:.3g}%")
        bar = ProgressBar(None if now.fraction is None else 1, now.fraction or 0, width=30)
        frame = Table.grid(padding=(0, 1))
        frame.add_row(now.phase.capitalize(), bar, ", ".join(facts))
        return frame
