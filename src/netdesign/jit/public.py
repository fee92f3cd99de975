"""The public path: Numba compiles, caches and loads each entry, through its documented interface alone.

Numba holds cached code to be fresh while the file that defines the function is unchanged, so it would miss an edit to a
kernel or constant elsewhere. We therefore give it, as each entry's source, an empty file that is named for the key.
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from netdesign.jit import cache
from netdesign.jit.kernel import AnyEntry


def cached(entry: AnyEntry) -> Callable[..., Any] | None:
    for source in cache.files(entry):
        if source.suffix == ".py":
            # Numba cannot be told to look in its cache alone. But if it is not given the kernel, a miss fails at once.
            with suppress(Exception):
                return _compiled(entry, _dispatcher(entry, source, can_compile=False))
    return None


def compile_entry(entry: AnyEntry) -> bytes:
    """This runs in the compiler's process. The code comes back through Numba's cache, if there can be one."""
    if cache.writable_folder():
        adopt(entry, b"")
    return b""


def adopt(entry: AnyEntry, _reply: bytes) -> Callable[..., Any]:
    """Load the entry, and compile it first if the compiler's process could not leave it in the cache."""
    with suppress(Exception):  # Whatever is wrong with the cache, the entry can do without.
        if folder := cache.writable_folder():
            (source := folder / f"{cache.stem(entry)}.py").open("a").close()
            dispatcher = _dispatcher(entry, source)
            for each in folder, Path(dispatcher.stats.cache_path):
                cache.remove_stale(entry, each)
            with suppress(Exception):
                return _compiled(entry, dispatcher)
            dispatcher.recompile()  # This drops a cached file that is damaged.
            return _compiled(entry, dispatcher)
    return _compiled(entry, _dispatcher(entry, None))


def _dispatcher(entry: AnyEntry, source: Path | None, can_compile: bool = True) -> Any:
    import numba

    from netdesign.jit.borrowing import borrower

    function = borrower(entry.interpreted, str(source), can_compile)
    return numba.njit(cache=bool(source), nogil=True, error_model="numpy")(function)


def _compiled(entry: AnyEntry, dispatcher: Any) -> Callable[..., Any]:
    from netdesign.jit.signatures import signature

    dispatcher.compile(signature(entry.interpreted))
    dispatcher.disable_compile()  # Arguments of other types are an error, as they are for the quick loader.
    return dispatcher
