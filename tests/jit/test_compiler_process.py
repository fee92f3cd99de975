"""The second Python."""

import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from netdesign.jit import loading
from netdesign.jit.compiler_process import CompilerProcess
from tests.jit.processes import start
from tests.jit.sample import twice

THIS = sys.modules[__name__]


def compile_entry(entry):
    """This module stands for a path, whose compiler is noisy."""
    print("noise with no end of line", end="", flush=True)
    return entry.name.encode()


def test_threads_get_their_replies_whatever_else_is_printed():
    with closing(CompilerProcess()) as process, ThreadPoolExecutor(4) as threads:
        replies = set(threads.map(process.compile, [THIS] * 20, [twice] * 20))
    assert replies == {b"tests.jit.sample.twice"}


def test_closing_it_is_no_failure_of_a_path(object_code, fresh):
    (process := CompilerProcess()).close()
    assert not loading.load(twice, process)
    assert (loading.FAILED, process.is_used) == ({}, False)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_it_ends_with_its_parent(ending, tmp_path):
    code = """
        import signal, netdesign as nd
        from netdesign.jit import compilation, compiler_process as module
        signal.signal(signal.SIGINT, signal.default_int_handler)
        start, compilation.usable_cores = module._start, lambda: 1
        module._start = lambda: [process := start(), print(process.pid, flush=True)][0]
        nd.warm_up()
        """
    with start(code, NUMBA_CACHE_DIR=str(tmp_path)) as parent:
        child = int(parent.stdout.readline())
        assert is_running(child)
        parent.send_signal(getattr(signal, ending))
        parent.wait(60)
    for _ in range(1200 if ending == "SIGKILL" else 0):
        time.sleep(0.1 * is_running(child))
    assert not is_running(child)
    assert len(list(tmp_path.rglob("*.o"))) <= 2


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False
