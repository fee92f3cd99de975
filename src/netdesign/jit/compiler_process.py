"""A second Python that compiles entries. It can be ended at any moment, and its crash is not ours.

Each request is a line on its standard input, and each reply a line on its standard output.
"""

import gc
import os
import sys
import threading
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any

from netdesign.jit import cache
from netdesign.jit.kernel import AnyEntry
from netdesign.jit.processes import can_start_python

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as process; process.serve()"
_CODE, _ERROR = b"netdesign code: ", b"netdesign error: "
"""These tell a reply from whatever a start-up script prints."""


class CompilerProcess:
    """It starts at the first request. Any thread may use it or close it."""

    def __init__(self) -> None:
        self.is_used = self.is_closed = False
        self._process: Any = None
        self._turn = threading.Lock()

    def compile(self, path: ModuleType, entry: AnyEntry) -> bytes:
        """What `path.compile_entry(entry)` returns there."""
        with self._turn:
            if not self.is_closed:
                self.is_used = True
                self._process = self._process or _start()
            if not self.is_closed:  # It may have been closed while it started.
                os.write(self._process.stdin.fileno(), f"{path.__name__} {cache.stem(entry)}\n".encode())
                for line in self._process.stdout:
                    if line.startswith(_CODE) and line.endswith(b"\n"):
                        return bytes.fromhex(line.removeprefix(_CODE).decode())
                    if line.startswith(_ERROR):
                        raise RuntimeError(line.removeprefix(_ERROR).decode().strip())
            self._end()
            raise RuntimeError("the compiler's process ended")

    def close(self) -> None:
        """End the process at once. What it has finished is in the cache."""
        self.is_closed = True
        if process := self._process:
            process.kill()
        with self._turn:
            self._end()

    def _end(self) -> None:
        if self._process:
            with suppress(OSError), self._process:
                self._process.kill()
        self._process = None


def _start() -> Any:
    import subprocess

    if not can_start_python():
        raise RuntimeError("this application cannot start a second Python")
    return subprocess.Popen(
        [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
        # Both keep it out of reach of the terminal's Ctrl-C, which is the parent's business.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def serve() -> None:
    """If the parent is killed, this ends with the entry in hand, as both pipes are then closed."""
    gc.disable()  # Numba makes millions of objects, and looking them over for cycles takes a tenth of its time.
    for path, stem in map(str.split, sys.stdin):
        module, _, name = stem.partition("-")[0].rpartition(".")
        try:
            if cache.stem(entry := getattr(import_module(module), name)) != stem:
                raise RuntimeError("the source has changed since it was imported")
            reply = _CODE + import_module(path).compile_entry(entry).hex().encode()
        except Exception as error:
            reply = _ERROR + f"{name}: {' '.join(str(error).splitlines()[:2]) or repr(error)}".encode(errors="replace")
        sys.stdout.buffer.write(b"\n" + reply + b"\n")
        sys.stdout.buffer.flush()
