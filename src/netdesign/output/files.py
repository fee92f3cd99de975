"""Writes files safely: whole or not at all, never over an input, and with no cell that a spreadsheet would run."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, TypeVar

from netdesign.model.errors import InputError

T = TypeVar("T")
Path = str | os.PathLike[str]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def spreadsheet_text(value: T) -> T | str:
    """A value for a CSV cell. Text that a spreadsheet would take for a formula gets a leading apostrophe.

    >>> spreadsheet_text("=A1"), spreadsheet_text("Oslo"), spreadsheet_text(-5)
    ("'=A1", 'Oslo', -5)
    """
    return "'" + value if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def check_destination(path: Path, *inputs: object) -> None:
    """Raise `InputError` now if `whole_file` could not write here later, or would replace one of the `inputs`.

    Only those count that are paths, or `-` for standard input.
    """
    files = ["/dev/stdin" if each == "-" else each for each in inputs if isinstance(each, str | os.PathLike)]
    with reporting_write_errors(path):
        target = resolved(path)
        if os.path.exists(target):
            for each in map(resolved, files):
                if os.path.exists(each) and os.path.samefile(each, target):
                    raise OSError("it is an input of this command")
            if os.path.isdir(target):
                raise OSError("it is a folder")
            if not os.access(target, os.W_OK):
                raise OSError("it is read-only")
        if not os.path.isdir(os.path.dirname(target)):
            raise OSError("its folder does not exist")
        if not _is_stream(target):
            draft = _draft_name(target)
            open(draft, "xb").close()
            os.remove(draft)


@contextmanager
def whole_file(path: Path, binary: bool = False) -> Iterator[IO[Any]]:
    """A stream whose contents replace the file only when the block ends without an error.

    Text is UTF-8, with line endings as written. A failure to write is an `InputError` that names the file.
    """
    kind = "b" if binary else "t"
    text: dict[str, Any] = {} if binary else {"encoding": "utf-8", "errors": "backslashreplace", "newline": ""}
    with reporting_write_errors(path):
        target = resolved(path)
        if _is_stream(target):
            with open(target, "w" + kind, **text) as stream:
                yield stream
            return
        draft = _draft_name(target)
        try:
            with open(draft, "x" + kind, **text) as stream:
                with suppress(OSError):  # Usually there is no earlier file whose permissions could be kept.
                    os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(draft, target)
        except BaseException:
            with suppress(OSError):
                os.remove(draft)
            raise


@contextmanager
def reporting_write_errors(path: str | Path) -> Iterator[None]:
    """Turn a failure to write into an error that names the file."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot be written: {error.strerror or error}") from None


def lock(file: IO[bytes]) -> bool:
    """Take a lock, which the system lifts when the file is closed, even by a kill.

    False means that another holds it. Where the system has no such locks, nobody does.
    """
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return not isinstance(error, BlockingIOError)
    return True


def resolved(path: Path) -> str:
    """Follows symbolic links, so that the file is replaced and not the link."""
    return os.path.realpath(os.path.expanduser(path))


def _is_stream(target: str) -> bool:
    """A pipe or a device is written to, never replaced."""
    return os.path.exists(target) and not os.path.isfile(target)


def _draft_name(target: str) -> str:
    return os.path.join(os.path.dirname(target), f".netdesign-{os.urandom(6).hex()}.part")
