"""Compiles every entry in advance."""

from collections.abc import Callable

from netdesign.jit import loading, public
from netdesign.jit.compiler_process import CompilerProcess
from netdesign.jit.kernel import ENTRIES
from netdesign.jit.processes import usable_cores
from netdesign.jit.progress import Progress
from netdesign.model.errors import NetDesignError

_MOST_PROCESSES = 4


def warm_up(progress: Callable[[Progress], object] | None = None) -> None:
    """Load the compiled kernels now, and compile them first if this installation has never done so."""
    if loading.current_path() and (missing := [entry for entry in ENTRIES if not loading.load(entry)]):
        from concurrent.futures import ThreadPoolExecutor

        if progress:
            progress(Progress("compiling", 0.0))
        queue = iter(missing)
        compilers = [CompilerProcess() for _ in range(min(usable_cores(), _MOST_PROCESSES))]
        threads = ThreadPoolExecutor(len(compilers), "netdesign-compiler")
        try:
            list(threads.map(lambda compiler: all(loading.load(entry, compiler) for entry in queue), compilers))
        finally:
            for compiler in compilers:
                compiler.close()
            threads.shutdown(wait=False)
    if public in loading.FAILED:
        raise NetDesignError(f"the solver cannot be compiled: {loading.FAILED[public]}") from loading.FAILED[public]
    loading.give_warnings()
