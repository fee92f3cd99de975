"""The machine code that this process has loaded, entry by entry."""

import math
import os
import threading
import time
from typing import TYPE_CHECKING

from netdesign.jit import cache
from netdesign.jit.kernel import AnyEntry

if TYPE_CHECKING:
    from netdesign.jit.machine_code import Loaded

LOADED: dict[AnyEntry, "Loaded"] = {}
FAILED: dict[AnyEntry, Exception] = {}
"""Why an entry could not be compiled or loaded. It stays interpreted."""

_missed_at: dict[AnyEntry, float] = {}
_linking = threading.Lock()


def is_switched_off() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "").strip() not in ("", "0")


def is_pending(entry: AnyEntry) -> bool:
    """Whether the entry has no machine code yet, but may get some."""
    return entry not in LOADED and entry not in FAILED


def load_cached(entry: AnyEntry, unless_missed_within: float = 0.0) -> None:
    """Load the entry if it is in the cache. A recent miss, in seconds, saves looking again."""
    if is_pending(entry) and time.monotonic() - _missed_at.get(entry, -math.inf) >= unless_missed_within:
        if object_code := cache.read(entry):
            load(entry, object_code)
        else:
            _missed_at[entry] = time.monotonic()


def load(entry: AnyEntry, object_code: bytes) -> None:
    """Any thread may call this. Of two copies the first is kept, as it may be running."""
    with _linking:
        if entry in LOADED:
            return
        try:
            from netdesign.jit.machine_code import Loaded

            code = Loaded(object_code)
        except OSError as error:
            FAILED[entry] = error
            return
        for other, other_code in LOADED.items():
            if other in entry.inner_entries:
                code.link(other.name, other_code)
            if entry in other.inner_entries:
                other_code.link(entry.name, code)
        LOADED[entry] = code


def switch_if_complete(entry: AnyEntry) -> bool:
    """Send all later calls straight to machine code, if the entry and all that it may call have some."""
    if entry not in LOADED or not entry.inner_entries <= LOADED.keys():
        return False
    entry.current = LOADED[entry].function
    return True


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_linking.acquire, after_in_parent=_linking.release, after_in_child=_linking.release)
