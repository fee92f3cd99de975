"""Everything the library raises or warns of, and the phrases that its messages share."""

import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from sys import _getframe
from typing import Any

_PACKAGE = str(Path(__file__).parents[1])


class NetDesignError(Exception):
    """The root of every error that netdesign raises."""


class InputError(NetDesignError, ValueError):
    """A network, file or argument cannot be used. The message names the place and the cause."""


class InfeasibleError(NetDesignError):
    """No design carries the demand. At most `max_flow` passes the links named in `cut`.

    `short` has the nodes with a demand behind that cut.
    """

    def __init__(
        self, message: str, max_flow: float = 0, cut: Iterable[str] = (), short: Iterable[Hashable] = ()
    ) -> None:
        super().__init__(message)
        self.max_flow = max_flow
        self.cut = list(cut)
        self.short = list(short)


class UnservableError(InfeasibleError, InputError):
    """No links at all could meet the demand, so the amounts are probably wrong."""


class NotSeriesParallelError(NetDesignError):
    """The method needs a series-parallel network, and the part on `nodes` does not reduce."""

    def __init__(self, message: str, nodes: Iterable[Hashable] = ()) -> None:
        super().__init__(message)
        self.nodes = list(nodes)


class LimitError(NetDesignError):
    """Memory ran out, or time did before there was a design.

    `design` is the best `Design` so far, with its bound, and `frontier` the `Frontier` as far as it got.
    Each is None if there is none.
    """

    def __init__(self, *args: object, design: Any = None, frontier: Any = None) -> None:
        super().__init__(*args)
        self.design = design
        self.frontier = frontier


class NetDesignWarning(UserWarning):
    """The answer stands, but something about it deserves a look."""


def warn(message: str) -> None:
    """Issue a `NetDesignWarning` that points at the caller's own line."""
    level, frame = 2, _getframe(1)
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, NetDesignWarning, stacklevel=level)


def quoted(thing: object) -> str:
    """A value as a message shows it, cut short if it is long."""
    try:
        text = repr(thing)
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return "a huge number"
    return text if len(text) <= 60 else text[:57] + "..."


def first_few(things: Sequence[Any], most: int = 5, show: Callable[[Any], str] = quoted) -> str:
    """List things in a message: `'a', 'b' and 7 more`."""
    shown = ", ".join(map(show, things[:most]))
    return f"{shown} and {len(things) - most:,} more" if len(things) > most else shown


def check_choice(keyword: str, value: object, choices: tuple[object, ...]) -> None:
    """Refuse a value that is not among the choices."""
    if getattr(value, "ndim", 0) or value not in choices:
        shown = " or ".join(repr(choice) for choice in choices if choice is not None)
        raise InputError(f"{keyword} is {quoted(value)}, but it must be {shown}")


def option(keyword: str) -> str:
    """An option as messages name it, for users of the command and of the library alike."""
    if keyword == "ends":
        return "--from and --to (ends= in Python)"
    return f"--{keyword.replace('_', '-')} ({keyword}= in Python)"


@contextmanager
def named_in_errors(name: str) -> Iterator[None]:
    """Say which input an error is in. The innermost name wins: a node table is read while the links are."""
    try:
        yield
    except InputError as error:
        if not name or hasattr(error, "_input"):
            raise
        named = InputError(f"{name}: {error}")
        named._input = name  # type: ignore[attr-defined]
        raise named from None
