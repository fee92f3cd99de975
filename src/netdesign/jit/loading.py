"""Gets an entry its machine code by the first path that works: the quick loader, or else Numba's public path.

A path is a module with three functions. `cached` loads an entry if that needs no compiling, `compile_entry` runs in the
compiler's process, and `adopt` loads the entry given that reply. A path that fails once is not used again.
"""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from types import ModuleType
from typing import Any

from netdesign.jit import cache, public, quick
from netdesign.jit.compiler_process import CompilerProcess
from netdesign.jit.kernel import AnyEntry
from netdesign.jit.self_test import probe
from netdesign.model.errors import InputError, warn

LOADED: dict[AnyEntry, Callable[..., Any]] = {}
FAILED: dict[ModuleType, Exception] = {}
"""Why a path has given way."""

_FAILURES = {
    quick: "the quick loader of compiled code cannot be used ({}), so Numba's slower one is; "
    "set NETDESIGN_JIT=numba to go straight to that",
    public: "the solver cannot be compiled ({}), so it runs as plain Python, which is much slower",
}
_warnings: dict[str, list[str]] = {}
"""Each message, with a list that holds it until it is given. So it is given once, however many threads meet it."""

_lock = threading.Lock()
if hasattr(os, "register_at_fork"):  # A child that was forked in the middle of loading would find LLVM locked for ever.
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


def current_path() -> ModuleType | None:
    """None if everything is to be interpreted."""
    chosen = os.environ.get("NETDESIGN_JIT", "").strip()
    if chosen not in ("", "numba"):
        raise InputError(f"NETDESIGN_JIT must be 'numba' or unset, not {chosen!r}")
    if os.environ.get("NUMBA_DISABLE_JIT", "").strip() not in ("", "0") or public in FAILED:
        return None
    return public if chosen or quick in FAILED else quick


def load(entry: AnyEntry, compiler: CompilerProcess | None = None) -> bool:
    """Send the entry's calls to machine code, if that is cached or the compiler makes it. Any thread may call this."""
    while entry not in LOADED:
        if not (path := current_path()):
            return False
        try:
            for each in (probe, entry) if path is quick else (entry,):
                if not _load_by(path, each, compiler):
                    return False
        except Exception as error:
            if FAILED.setdefault(path, error) is error:
                _warn_later(_FAILURES[path].format((str(error) or repr(error)).strip().partition("\n")[0]))
    entry.current = LOADED[entry]
    return True


def _load_by(path: ModuleType, entry: AnyEntry, compiler: CompilerProcess | None) -> bool:
    with _lock:
        function = LOADED.get(entry) or path.cached(entry)
    if not function:
        if not compiler:
            return False
        if not cache.writable_folder():
            _warn_later(f"each process compiles for itself, as {cache.UNWRITABLE}")
        try:
            reply = compiler.compile(path, entry)
        except (OSError, RuntimeError):
            if compiler.is_closed:
                return False
            if path is quick:
                raise
            reply = b""  # The public path can compile in this process.
        with _lock:
            function = path.adopt(entry, reply)
    LOADED.setdefault(entry, function)
    return True


def _warn_later(message: str) -> None:
    _warnings.setdefault(message, [message])


def give_warnings() -> None:
    """This is left to the user's own thread, where they may be caught or made errors."""
    for unsaid in list(_warnings.values()):
        with suppress(IndexError):
            warn(unsaid.pop())
