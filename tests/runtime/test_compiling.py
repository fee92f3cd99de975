"""The real compiler, on small entries: its process, and the machine code that it makes."""

import signal
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import netdesign as nd
from netdesign.engines.knapsack.point import capacities_kept, complement
from netdesign.functions.convolution import convolve
from netdesign.jit import cache, compilation, loading
from netdesign.jit.compiler_process import CompilerProcess
from netdesign.runtime.metering import Full
from netdesign.runtime.run import Halted, Run
from tests.runtime.processes import python, start

STAIRS = np.array([[0, 0], [2, 3], [5, 4]])


def test_another_process_compiles_only_the_source_that_we_have(fresh, monkeypatch):
    with closing(CompilerProcess()) as process:
        loading.load(capacities_kept, process.compile(capacities_kept))
        assert loading.switch_if_complete(capacities_kept)
        monkeypatch.setattr(cache, "key", lambda _: "edited")
        assert process.compile(capacities_kept) == b""


def test_a_frozen_application_compiles_by_itself_and_can_still_use_numba(tmp_path):
    done = python(
        """
        import subprocess, sys, numba, numpy as np
        from netdesign.engines.knapsack.point import complement
        from netdesign.functions.steps import Ragged
        from netdesign.jit import compilation
        sys.frozen, subprocess.Popen.__init__, compilation.ENTRIES = True, None, [complement]
        compilation.warm_up()
        members, out = (Ragged(np.array([[0, 0], [2, 3]]), np.array([[0, 2]])) for _ in range(2))
        print(complement.is_compiled, *complement(members, out), numba.njit(lambda a, b: min(a, b))(4, 5))
        """,
        NUMBA_CACHE_DIR=str(tmp_path),
    )
    assert done.stdout.split() == ["True", "2", "3", "4"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_the_compiler_ends_with_its_parent(ending, tmp_path):
    code = """
        import signal, netdesign as nd
        from netdesign.jit import compilation
        from netdesign.runtime import compiler_process as c
        signal.signal(signal.SIGINT, signal.default_int_handler)
        compile, compilation.usable_cores = c.CompilerProcess.compile, lambda: 1
        c.CompilerProcess.compile = lambda self, entry: print(self._process.pid, flush=True) or compile(self, entry)
        nd.warm_up()
        """
    with start(code, NUMBA_CACHE_DIR=str(tmp_path)) as parent:
        child = int(parent.stdout.readline())
        assert is_running(child)
        parent.send_signal(getattr(signal, ending))
        parent.wait(60)
    for _ in range(600 if ending == "SIGKILL" else 0):
        time.sleep(0.1 * is_running(child))
    assert not is_running(child)


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def test_an_entry_that_another_process_is_compiling_is_left_to_it(fresh, compiler):
    code = """
        import time
        from netdesign.engines.knapsack.point import complement
        from netdesign.jit import cache
        with cache.lock(complement) as is_ours:
            print(is_ours, flush=True)
            time.sleep(300)
        """
    with start(code) as other, closing(compilation.Compiler()) as ours:
        try:
            assert other.stdout.readline() == "True\n"
            ours.want([complement, capacities_kept], 1)
            while loading.is_pending(capacities_kept):
                time.sleep(0.01)
            cache.write(complement, fresh[complement])
        finally:
            other.kill()
        while loading.is_pending(complement):
            time.sleep(0.01)
    assert compiler == [capacities_kept]
    assert complement in loading.LOADED


def test_machine_code_raises_what_the_source_does(compiled):
    run = Run()
    with pytest.raises(Full):
        convolve(STAIRS, STAIRS, 10, 10, np.empty((1, 2), np.int64), run.meter)
    run.stop()
    with pytest.raises(Halted):
        convolve(STAIRS, STAIRS, 10, 10, np.empty((99, 2), np.int64), run.meter)


@pytest.mark.parametrize(
    "wrong",
    [STAIRS.astype(kind) for kind in (float, np.int32, np.uint64, object, ">i8")]
    + [STAIRS[0], STAIRS[::2], np.broadcast_to(STAIRS, STAIRS.shape), STAIRS.tolist(), None],
)
def test_machine_code_refuses_other_arrays(wrong, compiled):
    with pytest.raises(TypeError, match="convolve is not as annotated"):
        convolve(STAIRS, wrong, 10, 10, np.empty((99, 2), np.int64), Run().meter)


@pytest.mark.parametrize(("top", "error"), [(2**63, OverflowError), (1.5, TypeError)])
def test_machine_code_refuses_other_numbers(top, error, compiled):
    with pytest.raises(error):
        convolve(STAIRS, STAIRS, top, 10, np.empty((99, 2), np.int64), Run().meter)


def test_machine_code_keeps_no_references():
    nd.warm_up()
    out, meter = np.empty((99, 2), np.int64), Run().meter
    before = sys.getrefcount(out), sys.getrefcount(meter)
    convolve(STAIRS, STAIRS, np.int64(10), 10, out, meter)
    assert (sys.getrefcount(out), sys.getrefcount(meter)) == before
