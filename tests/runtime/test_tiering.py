"""Which form each call takes. The compiler is a stand-in that answers at once, with real machine code."""

import math
import random
import threading
import time
from functools import partial

import pytest

import netdesign as nd
from benchmarks import families
from benchmarks.common import as_network
from netdesign.engines.knapsack.core import cheapest_cover
from netdesign.engines.ladder.scan import scan_ladders
from netdesign.engines.ladder.staircases import build_staircases
from netdesign.jit import cache, compiler_process, loading, tiering, translation
from netdesign.jit.kernel import ENTRIES
from netdesign.runtime import supervision
from netdesign.runtime.metering import spend
from tests import oracle
from tests.meshes import networks
from tests.runtime.processes import python

CORRIDOR = partial(nd.min_cost, as_network(families.make("corridor", 200, 100, 0)), "s", "t", 600)
BUNDLE = partial(nd.min_cost, as_network(families.make("knapsack", 40, 100, 0)), "s", "t", 900)
BRAID = partial(nd.max_flow, as_network(families.make("braid", 200, 100, 0)), "s", "t", 3000)
MESH = partial(nd.min_cost, oracle.as_network(networks.grid(random.Random(0), 4)), "s", "t", 40)


@pytest.fixture(autouse=True)
def _quick_ticks(monkeypatch):
    monkeypatch.setattr(supervision, "_TICK", 0.01)


@pytest.fixture
def huge(monkeypatch):
    monkeypatch.setattr(tiering, "_HUGE", 0)


@pytest.fixture
def stuck_scan(compiler, monkeypatch):
    """Interpreted, a scan goes on until it is halted."""

    def endless(*arguments):
        while True:
            spend(arguments[-1], 0)
            time.sleep(0.001)

    _ = scan_ladders.kernels, scan_ladders.inner_entries, cache.key(scan_ladders)
    monkeypatch.setattr(scan_ladders, "interpreted", endless)
    monkeypatch.setattr(tiering, "_COMPILE_AFTER", 0.2)


def phases(solve, **options):
    reports = []
    assert solve(progress=reports.append, **options).status == "optimal"
    return [report.phase for report in reports]


def test_a_short_solve_is_interpreted_in_silence(compiler, monkeypatch):
    monkeypatch.setattr(tiering, "_COMPILE_AFTER", 100)
    assert "compiling" not in phases(CORRIDOR)
    assert (compiler, loading.LOADED) == ([], {})


def test_only_the_entries_that_are_called_are_loaded(fresh):
    for entry in ENTRIES:
        cache.write(entry, fresh[entry])
    assert "compiling" not in phases(BUNDLE)
    assert cheapest_cover in loading.LOADED
    assert not any(word in entry.name for entry in loading.LOADED for word in ("scan", "piecewise", "branch"))


def test_a_huge_solve_waits_for_what_it_needs_and_says_so_once(compiler, huge):
    assert phases(CORRIDOR).count("compiling") == 1
    assert {scan_ladders, build_staircases} <= set(compiler)
    assert len(set(compiler)) == len(compiler)
    assert not any(word in entry.name for entry in compiler for word in ("knapsack", "piecewise", "branch"))
    assert not any(thread.name == "netdesign compiler" for thread in threading.enumerate())


def test_many_short_solves_earn_a_wait(compiler, monkeypatch):
    monkeypatch.setattr(tiering, "seconds_to_compile", lambda _: 0.0)
    monkeypatch.setattr(tiering, "_COMPILE_AFTER", 100)
    assert ["compiling" in phases(CORRIDOR) for _ in range(3)] == [False, True, False]


def test_a_long_call_gives_way_to_machine_code_and_its_time_does_not_count(stuck_scan, compiler):
    design = CORRIDOR(time_limit=0.15)
    assert design.status == "optimal"
    assert scan_ladders in compiler


def test_ctrl_c_ends_a_wait(compiler, huge, monkeypatch):
    def interrupt(report):
        if report.phase == "compiling":
            raise KeyboardInterrupt

    monkeypatch.setattr(tiering.Compiler, "want", lambda *_: None)
    with pytest.raises(KeyboardInterrupt) as caught:
        CORRIDOR(progress=interrupt)
    assert caught.value.design is None
    for thread in threading.enumerate():
        if thread.name == "netdesign":
            thread.join(30)
            assert not thread.is_alive()


@pytest.mark.parametrize("solve", [BUNDLE, BRAID, MESH], ids=["bundle", "braid", "mesh"])
def test_the_design_is_the_same_with_any_part_compiled(solve, fresh, monkeypatch):
    """In either order, so that machine code meets entries that have none, and the other way round."""
    monkeypatch.setattr(tiering, "_COMPILE_AFTER", math.inf)
    monkeypatch.setattr(tiering, "seconds_to_compile", lambda _: math.inf)
    expected = solve().to_records()
    used = [entry for entry in ENTRIES if entry in tiering._in_earlier_solves]
    for order in used, used[::-1]:
        loading.LOADED.clear()
        for entry in used:
            entry.reset()
        for entry in order:
            loading.load(entry, fresh[entry])
            assert solve().to_records() == expected, entry.name


def test_a_failure_to_compile_is_a_warning(compiler, huge, monkeypatch):
    def fail(entry):
        raise RuntimeError("no compiler")

    monkeypatch.setattr(compiler_process.CompilerProcess, "compile", lambda *_: b"")
    monkeypatch.setattr(translation, "compile_entry", fail)
    with pytest.warns(nd.NetDesignWarning, match="plain Python.*no compiler"):
        assert CORRIDOR().status == "optimal"
    with pytest.raises(RuntimeError, match="no compiler"):
        nd.warm_up()


def test_numba_disable_jit(compiled):
    done = python(
        """
        import sys, netdesign as nd
        from benchmarks import common, families
        nd.warm_up(print)
        network = common.as_network(families.make("corridor", 2000, 100, 0))
        print(nd.min_cost(network, "s", "t", 600).status, "llvmlite" in sys.modules)
        network = common.as_network(families.make("braid", 2000, 10**9, 0))
        print(nd.max_flow(network, "s", "t", 10**9, time_limit=0.2).status)
        """,
        NUMBA_DISABLE_JIT="1",
    )
    assert done.stdout.split() == ["optimal", "False", "time_limit"]
