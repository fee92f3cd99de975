"""Keeps each entry's object code on disk, in a file named for the entry, its source and the processor.

A file starts with a checksum, because damaged machine code would not fail cleanly. One that does not match is ignored,
and so is compiled again and replaced.
"""

import os
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from netdesign.jit.cache_key import cache_key
from netdesign.jit.kernel import ENTRIES, AnyEntry

_PACKAGE = Path(__file__).absolute().parents[1]
_SUFFIX = ".nbc"
_KEPT_SECONDS = 30 * 24 * 3600
"""For files that this process has no use for. Another machine that shares the folder may have."""


def read(entry: AnyEntry) -> bytes | None:
    for folder in _folders():
        # Asking LLVM about the processor takes time, which an empty cache need not cost.
        with suppress(OSError):
            if any(name.startswith(f"{entry.name}-{key(entry)}-") for name in os.listdir(folder)):
                content = (folder / _file_name(entry)).read_bytes()
                if content[4:] and content[:4] == _checksum(entry, content[4:]):
                    return content[4:]
    return None


def write(entry: AnyEntry, object_code: bytes) -> None:
    """Where that cannot be done, the next process compiles for itself."""
    if folder := writable_folder():
        draft = folder / f"draft-{os.urandom(8).hex()}{_SUFFIX}"
        try:
            draft.write_bytes(_checksum(entry, object_code) + object_code)
            draft.replace(folder / _file_name(entry))
        except OSError:
            _remove(draft)
        else:
            _remove_stale(folder, entry)


@contextmanager
def lock(entry: AnyEntry) -> Iterator[bool]:
    """The right to compile an entry. False means that another process has it. The system lifts it even after a kill."""
    with ExitStack() as stack:
        is_ours = True
        with suppress(OSError):
            if folder := writable_folder():
                is_ours = _try_lock(stack.enter_context(open(folder / f"{entry.name}.lock", "ab")).fileno())
        yield is_ours


def _try_lock(file: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)  # A forked child would inherit a lock from `flock`.
    except (BlockingIOError, PermissionError):
        return False
    return True


def writable_folder() -> Path | None:
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


def _folders() -> list[Path]:
    """The folder that the user chose, or else one in the package and one in the user's cache."""
    # A frozen application may unpack itself to a new place each time.
    is_frozen = getattr(sys, "frozen", False)
    installation = f"{zlib.crc32(os.fsencode(sys.executable if is_frozen else _PACKAGE)):08x}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, f"netdesign-{installation}")]
    variable, default = {"win32": ("LOCALAPPDATA", "~/AppData/Local"), "darwin": ("", "~/Library/Caches")}.get(
        sys.platform, ("XDG_CACHE_HOME", "~/.cache")
    )
    personal = Path(os.environ.get(variable) or os.path.expanduser(default), "netdesign", installation)
    return ([] if is_frozen else [_PACKAGE / "__pycache__" / "kernels"]) + [personal] * personal.is_absolute()


@cache
def key(entry: AnyEntry) -> str:
    return cache_key(entry.interpreted)


def _file_name(entry: AnyEntry) -> str:
    return f"{entry.name}-{key(entry)}-{_platform()}{_SUFFIX}"


def _platform() -> str:
    from netdesign.jit.machine_code import target

    facts = sys.implementation.cache_tag, os.environ.get("NUMBA_BOUNDSCHECK"), target()
    return f"{zlib.crc32(repr(facts).encode()):08x}"


def _checksum(entry: AnyEntry, object_code: bytes) -> bytes:
    return zlib.crc32(_file_name(entry).encode() + object_code).to_bytes(4)


def _remove_stale(folder: Path, written: AnyEntry) -> None:
    known, ours = {each.name for each in ENTRIES}, f"-{_platform()}{_SUFFIX}"
    for path in folder.glob(f"*{_SUFFIX}"):
        name = path.name.split("-")[0]
        with suppress(OSError):
            if name in known and path.name.endswith(ours):
                if name == written.name and path.name != _file_name(written):
                    path.unlink()
            elif path.stat().st_mtime < time.time() - _KEPT_SECONDS:
                path.unlink()
    if folder.is_relative_to(_PACKAGE):  # Version 0.1 left Numba's own files beside the sources.
        for path in _PACKAGE.glob("**/__pycache__/*.nb[ci]"):
            _remove(path)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
