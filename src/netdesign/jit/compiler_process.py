"""A second Python that compiles entries. Pickles go to it on standard input, and come back on standard output."""

import gc
import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from typing import Any

from netdesign.jit import cache
from netdesign.jit.kernel import AnyEntry
from netdesign.runtime.processes import can_start_python

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as process; process.serve()"
_HEARTBEAT = 0.1


class CompilerProcess:
    """If the process cannot start or has gone, it simply compiles nothing."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        if can_start_python():
            with suppress(OSError):
                self._process = subprocess.Popen(
                    [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
                    # Both keep it out of reach of the terminal's Ctrl-C, which is the parent's business.
                    start_new_session=True,
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )

    def wait_until_ready(self) -> None:
        self._ask(None)

    def compile(self, entry: AnyEntry) -> bytes:
        """The object code, or nothing."""
        return self._ask((entry.name, cache.key(entry)))

    def _ask(self, request: tuple[str, str] | None) -> bytes:
        if self._process and self._process.stdin and self._process.stdout:
            try:
                pickle.dump(request, self._process.stdin)
                self._process.stdin.flush()
                while (reply := pickle.load(self._process.stdout)) is None:
                    pass
                return reply
            except Exception:  # A start-up script that prints can garble the pickles in any way.
                self.kill()
        return b""

    def kill(self) -> None:
        """Any thread may call this."""
        if self._process:
            self._process.kill()
            self._process.wait()

    def close(self) -> None:
        if self._process:
            with suppress(OSError), self._process:
                self.kill()


def serve() -> None:
    gc.disable()  # Numba makes millions of objects, and looking them over for cycles takes a tenth of its time.
    replies, writing, parent = os.fdopen(os.dup(1), "wb"), threading.Lock(), os.getppid()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    def reply(message: Any) -> None:
        with writing:
            pickle.dump(message, replies)
            replies.flush()

    def end_with_parent() -> None:
        """A blocking read would notice too, but on Windows it hangs the loading of libraries."""
        with suppress(OSError):
            while os.getppid() == parent:
                reply(None)
                time.sleep(_HEARTBEAT)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    from netdesign.jit.translation import compile_entry

    while True:
        object_code = b""
        if request := pickle.load(sys.stdin.buffer):
            module, _, name = request[0].rpartition(".")
            entry = getattr(import_module(module), name)
            if cache.key(entry) == request[1]:  # The source may have changed since the parent read it.
                object_code = compile_entry(entry)
        reply(object_code)
