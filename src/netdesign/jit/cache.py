"""Where machine code is kept. Each file's name starts with its entry and that entry's key."""

import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from netdesign.jit.cache_key import cache_key
from netdesign.jit.kernel import AnyEntry

UNWRITABLE = "no cache folder can be written: set NUMBA_CACHE_DIR to one that can"
_PACKAGE = Path(__file__).absolute().parents[1]


def stem(entry: AnyEntry) -> str:
    return f"{entry.name}-{sys.implementation.cache_tag}-{cache_key(entry.interpreted)}"


def files(entry: AnyEntry) -> Iterator[Path]:
    """Those for the entry as it is now. A folder that is read-only may have been filled earlier."""
    for folder in _folders():
        with suppress(OSError):
            yield from (folder / name for name in os.listdir(folder) if name.startswith(stem(entry)))
        if _is_writable(folder):
            return


def writable_folder() -> Path | None:
    return next(filter(_is_writable, _folders()), None)


def remove_stale(entry: AnyEntry, folder: Path) -> None:
    """Remove the files for the entry as it used to be."""
    for path in folder.glob(f"{stem(entry).rpartition('-')[0]}-*"):
        if not path.name.startswith(stem(entry)):
            with suppress(OSError):
                path.unlink()


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        return os.access(folder, os.W_OK)
    return False


def _folders() -> list[Path]:
    """The folder that the user chose or else one in the package, and then one in the user's cache."""
    # A frozen application may unpack itself to a new place each time.
    is_frozen = getattr(sys, "frozen", False)
    installation = f"{zlib.crc32(os.fsencode(sys.executable if is_frozen else _PACKAGE)):08x}"
    variable, default = {"win32": ("LOCALAPPDATA", "~/AppData/Local"), "darwin": ("", "~/Library/Caches")}.get(
        sys.platform, ("XDG_CACHE_HOME", "~/.cache")
    )
    personal = Path(os.environ.get(variable) or os.path.expanduser(default), "netdesign", installation)
    spare = [personal] if personal.is_absolute() else []
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, f"netdesign-{installation}").absolute(), *spare]
    return spare if is_frozen else [_PACKAGE / "__pycache__" / "kernels", *spare]
