"""The quick loader: object code that is cached by us and loaded without Numba, which is slow to import.

It rests on private parts of Numba, so it runs only where it has been tried. Any exception here makes it give way.
A file starts with a checksum, because damaged machine code would not fail cleanly. One that does not match is ignored,
and so is compiled again and replaced.
"""

import os
import platform
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from netdesign.jit import cache, self_test
from netdesign.jit.kernel import AnyEntry
from netdesign.jit.processes import can_start_python

_KNOWN_PLATFORMS = {"linux x86_64"}
_KNOWN_VERSIONS = {"numba": {"0.68"}, "llvmlite": {"0.50"}}


def cached(entry: AnyEntry) -> Callable[..., Any] | None:
    _require_known()
    object_code = _read(entry)
    return adopt(entry, object_code) if object_code else None


def compile_entry(entry: AnyEntry) -> bytes:
    """This runs in the compiler's process, where even a crash does no harm."""
    import numba  # noqa: F401 (for its version)

    _require_known()
    from netdesign.jit.translation import translate

    if not (object_code := _read(entry)):  # Another process may have been at it.
        object_code = translate(entry)
        adopt(entry, object_code)
        _write(entry, object_code)
    return object_code


def adopt(entry: AnyEntry, object_code: bytes) -> Callable[..., Any]:
    from netdesign.jit import machine_code

    function = machine_code.load(object_code)
    if entry is self_test.probe:
        self_test.check(function)
    return function


def _require_known() -> None:
    import llvmlite  # noqa: F401 (for its version)

    if (system := f"{sys.platform} {platform.machine()}") not in _KNOWN_PLATFORMS:
        raise RuntimeError(f"it does not know the platform {system}")
    if not can_start_python():
        raise RuntimeError("this application cannot start a second Python")
    for name, known in _KNOWN_VERSIONS.items():
        # Numba is imported only to compile, and its version does not matter to code that is cached.
        if (module := sys.modules.get(name)) and ".".join(module.__version__.split(".")[:2]) not in known:
            raise RuntimeError(f"it does not know {name} {module.__version__}")


def _read(entry: AnyEntry) -> bytes | None:
    for path in cache.files(entry):  # Only if there are some is LLVM asked about the processor, which takes time.
        if path.name == _file_name(entry):
            with suppress(OSError):
                content = path.read_bytes()
                if content[:4] == _checksum(entry, content[4:]):
                    return content[4:]
    return None


def _write(entry: AnyEntry, object_code: bytes) -> None:
    """Where that cannot be done, the next process compiles for itself."""
    if folder := cache.writable_folder():
        cache.remove_stale(entry, folder)
        with suppress(OSError):
            draft = folder / f"{cache.stem(entry)}-{os.urandom(8).hex()}.draft"
            draft.write_bytes(_checksum(entry, object_code) + object_code)
            draft.replace(folder / _file_name(entry))


def _file_name(entry: AnyEntry) -> str:
    from netdesign.jit.machine_code import target

    return f"{cache.stem(entry)}-{zlib.crc32(repr(target()).encode()):08x}.o"


def _checksum(entry: AnyEntry, object_code: bytes) -> bytes:
    return zlib.crc32(_file_name(entry).encode() + object_code).to_bytes(4)
