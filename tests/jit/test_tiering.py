"""Which form each call takes, and what that does to a time limit. The clock moves only when a test moves it."""

import random
import sys
import threading
import time
from functools import partial
from types import SimpleNamespace

import pytest

import netdesign as nd
from benchmarks import families
from benchmarks.common import as_network
from netdesign.jit import cache, loading, tiering
from netdesign.jit.compiler_process import CompilerProcess
from netdesign.runtime import run as run_module
from netdesign.runtime import supervision
from netdesign.runtime.metering import spend
from netdesign.runtime.run import Halted
from netdesign.runtime.supervision import Limits, supervise
from tests import oracle
from tests.jit.processes import python
from tests.jit.sample import add_up, rows, twice
from tests.mesh_networks import grid

MEDIUM, HUGE = 1_000, 1_000_000


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, perf_counter=lambda: clock.now)
    for module in tiering, run_module, supervision:
        monkeypatch.setattr(module, "time", clock)
    monkeypatch.setattr(supervision, "_TICK", 0.002)
    return clock


@pytest.fixture
def slowly(compiler, clock, monkeypatch):
    """Makes an entry take so many seconds when it is interpreted, and then call `then` with its arguments."""

    def slow_down(entry, seconds, then=None):
        def slow(*arguments):
            clock.now += seconds
            return (then or source)(*arguments)

        source, stems[entry] = entry.interpreted, stem(entry)
        monkeypatch.setattr(entry, "interpreted", slow)

    stems, stem = {}, cache.stem
    monkeypatch.setattr(cache, "stem", lambda entry: stems.get(entry) or stem(entry))
    return slow_down


@pytest.fixture
def slow_compiler(compiler, clock, monkeypatch):
    """Each request takes ten seconds, and lasts until the watcher has looked twice. Gives the reports of progress."""

    def slow(self, path, entry):
        reply = at_once(self, path, entry)
        clock.now += 10
        seen = len(reports)
        until(lambda: len(reports) > seen + 1)
        return reply

    reports, at_once = [], CompilerProcess.compile
    monkeypatch.setattr(CompilerProcess, "compile", slow)
    return reports


def until(condition):
    """The bound only keeps a test that fails from hanging."""
    for _ in range(30_000):
        if condition():
            return
        time.sleep(0.001)
    pytest.fail("it never happened")


def solve(work, size=MEDIUM, **limits):
    return supervise(work, size, Limits(**limits))[0]


def doubling(_run):
    return twice(4)


def adding(run):
    return add_up(rows(), 2, run.meter)


def test_small_solves_load_nothing_until_the_trial_is_over(slowly, restart, monkeypatch):
    nd.warm_up()
    restart()
    monkeypatch.setattr(tiering, "_trial_seconds", 0.05)
    slowly(twice, 0.03)
    assert [(solve(doubling, 10), twice.is_compiled) for _ in range(3)] == [(8, False), (8, False), (8, True)]


def test_a_small_solve_that_proves_long_starts_again_with_machine_code(compiler, restart, monkeypatch):
    nd.warm_up()
    restart()
    monkeypatch.setattr(tiering, "_trial_seconds", 0.05)
    monkeypatch.setattr(supervision, "_TRIAL_WORK", 1)
    assert (solve(adding, 10), add_up.is_compiled) == (11, True)


def test_only_the_entries_that_are_called_are_loaded(compiler, restart):
    nd.warm_up()
    restart()
    assert (solve(doubling), twice.is_compiled, add_up.is_compiled) == (8, True, False)


def test_short_solves_are_interpreted_until_they_have_earned_a_wait(slowly, compiler):
    slowly(twice, 0.4 * tiering._PATIENCE)
    assert [(solve(doubling), len(compiler)) for _ in range(5)] == [(8, 0)] * 3 + [(8, 1)] * 2


def test_a_huge_solve_waits_and_says_so_once(compiler, slow_compiler):
    assert solve(lambda run: adding(run) + twice(4), HUGE, progress=slow_compiler.append) == 19
    assert compiler == [add_up, twice]
    assert [report.phase for report in slow_compiler].count("compiling") == 1


def test_an_entry_that_was_slow_is_compiled_for_the_next_process(slowly, compiler, monkeypatch):
    monkeypatch.setattr(tiering.Tiers, "is_stuck", False)
    slowly(add_up, 2 * tiering._PATIENCE, lambda *_: 0)
    solve(lambda run: adding(run) + twice(4))
    assert compiler == [add_up]


def endless(*arguments):
    until(lambda: spend(arguments[-1], 0))


@pytest.mark.parametrize("time_limit", [None, 100])
def test_a_call_that_is_stuck_starts_again_with_machine_code(time_limit, slowly, compiler):
    slowly(add_up, 2 * tiering._PATIENCE, endless)
    assert (solve(adding, time_limit=time_limit), compiler) == (11, [add_up])


def test_a_slow_call_goes_on_if_more_would_have_to_be_redone(slowly, compiler, clock):
    def work(run):
        run.require_watch()
        clock.now += 10
        return adding(run)

    def linger(*arguments):
        seen = len(reports)
        until(lambda: len(reports) > seen + 1)
        spend(arguments[-1], 0)
        return "interpreted"

    reports = []
    slowly(add_up, 5, linger)
    assert (solve(work, progress=reports.append), compiler) == ("interpreted", [])


def test_a_solve_with_no_design_outlasts_its_limit_until_it_has_one(slow_compiler):
    def work(run):
        total = adding(run)
        run.check()
        run.report(total, 0)
        with pytest.raises(Halted):
            run.check()
        return total

    with pytest.warns(nd.NetDesignWarning, match="time limit.*netdesign warm-up"):
        assert supervise(work, HUGE, Limits(5, progress=slow_compiler.append)) == (11, 20)


def test_it_does_not_if_compiling_is_not_the_only_reason(slow_compiler, clock):
    def work(run):
        adding(run)
        clock.now += 6
        run.check()

    with pytest.raises(nd.LimitError, match="time limit of 5 s"):
        solve(work, HUGE, time_limit=5, progress=slow_compiler.append)


def test_a_budget_s_empty_design_does_not_count_as_one(slow_compiler):
    def work(run):
        run.report(0, 100)
        return adding(run)

    with pytest.warns(nd.NetDesignWarning, match="warm-up"):
        assert solve(work, HUGE, time_limit=5, progress=slow_compiler.append) == 11


def test_there_is_no_warning_if_the_solve_ends_in_time(slow_compiler):
    assert solve(adding, HUGE, time_limit=50, progress=slow_compiler.append) == 11


@pytest.fixture
def hung_compiler(compiler, clock, monkeypatch):
    def hang(self, *_):
        self.is_used = True
        clock.now += 10
        until(lambda: self.is_closed)
        raise RuntimeError("the compiler's process ended")

    monkeypatch.setattr(CompilerProcess, "compile", hang)


def test_with_a_design_the_limit_ends_a_wait_and_the_rest_is_interpreted(hung_compiler):
    def work(run):
        run.report(2, 1)
        return twice(4), run.stopped

    with pytest.warns(nd.NetDesignWarning, match="warm-up"):
        assert solve(work, HUGE, time_limit=5) == (8, True)


@pytest.mark.parametrize(("later_cost", "expected"), [(None, 5), (6, 5), (4, 4)])
def test_starting_again_loses_no_design_to_the_time_limit(later_cost, expected, slowly, hung_compiler):
    """As an engine may, the work reports its design only as it is halted."""

    def work(run):
        run.require_watch()
        cost = costs.pop(0)
        with pytest.raises(Halted):
            adding(run)
        if cost is None:
            raise Halted
        run.report(cost, 1)
        return cost

    costs = [5, later_cost]
    slowly(add_up, 2 * tiering._PATIENCE, endless)
    with pytest.warns(nd.NetDesignWarning, match="warm-up"):
        assert (solve(work, time_limit=5), costs) == (expected, [])


def test_ctrl_c_ends_a_wait(hung_compiler, monkeypatch):
    def interrupt(report):
        if report.phase == "compiling":
            raise KeyboardInterrupt

    monkeypatch.setattr(supervision, "_WIND_DOWN", 30)
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(doubling, HUGE, progress=interrupt)
    assert (caught.value.best, loading.FAILED) == (8, {})


@pytest.mark.parametrize("size", [MEDIUM, HUGE])
def test_the_work_is_called_with_no_frame_to_spare(size):
    caller = solve(lambda _: sys._getframe(1).f_code.co_name, size)
    assert caller == ("supervise" if size == MEDIUM else "worker")
    until(lambda: not any(thread.name == "netdesign" for thread in threading.enumerate()))


SOLVES = {
    "bundle": partial(nd.min_cost, as_network(families.make("knapsack", 40, 100, 0)), "s", "t", 900),
    "braid": partial(nd.max_flow, as_network(families.make("braid", 200, 100, 0)), "s", "t", 3000),
    "mesh": partial(nd.min_cost, oracle.as_network(grid(random.Random(0), 4)), "s", "t", 40),
}


@pytest.mark.parametrize("name", SOLVES)
def test_the_design_is_the_same_with_any_part_compiled(name, compiled, request, restart):
    expected, machine_code = SOLVES[name]().to_records(), dict(loading.LOADED)
    request.getfixturevalue("fresh")
    assert SOLVES[name]().to_records() == expected
    used = [entry for entry, _ in tiering._interpreted.items() if entry in machine_code]
    assert len(used) > 3
    for order in used, used[::-1]:
        restart()
        for entry in order:
            entry.current = loading.LOADED[entry] = machine_code[entry]
            assert SOLVES[name]().to_records() == expected, entry.name


def test_numba_disable_jit(compiled):
    done = python(
        """
        import sys, netdesign as nd
        from benchmarks import common, families
        nd.warm_up(print)
        network = common.as_network(families.make("corridor", 2000, 100, 0))
        print(nd.min_cost(network, "s", "t", 600).status, "llvmlite" in sys.modules)
        network = common.as_network(families.make("braid", 2000, 10**9, 0))
        print(nd.max_flow(network, "s", "t", 10**9, time_limit=0).status)
        """,
        NUMBA_DISABLE_JIT="1",
    )
    assert (done.stdout.split(), done.stderr) == (["optimal", "False", "time_limit"], "")
