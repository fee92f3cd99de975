"""Long runs stay under control."""

import multiprocessing
import signal
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pytest

import netdesign as nd
from benchmarks import families
from benchmarks.common import as_network
from tests import oracle
from tests.common import posix_only
from tests.engines.ladder.networks import ladder_of_bundles
from tests.jit.processes import python

pytestmark = pytest.mark.usefixtures("compiled")

ENDLESS = ladder_of_bundles(3, 40, 10**12)
DEMAND = 10**13


def test_a_time_limit_keeps_the_design_and_the_bound():
    net, reports = oracle.as_network(ENDLESS), []
    cheapest = nd.min_cost(net, "s", "t", DEMAND, time_limit=1, progress=reports.append)
    widest = nd.max_flow(net, "s", "t", 4 * DEMAND, time_limit=1)
    for design in (cheapest, widest):
        oracle.validate(design, ENDLESS, "s", "t")
        assert design.status == "time_limit"
    assert cheapest.bound < cheapest.cost
    assert cheapest.flow >= DEMAND
    assert widest.flow < widest.bound
    assert {report.phase for report in reports} == {"solving"}


def test_a_frontier_stops_short():
    frontier = nd.frontier(oracle.as_network(ENDLESS), "s", "t", time_limit=0.3)
    assert (frontier.status, frontier[0].cost) == ("time_limit", 0)


@pytest.mark.parametrize("method", ["auto", "circulation", "lattice", "mip"])
@pytest.mark.parametrize("ask", [nd.min_cost, nd.max_flow])
def test_no_time_at_all(ask, method):
    links = ladder_of_bundles(3, 20, 5)
    exact = ask(net := oracle.as_network(links), "s", "t", 80)
    try:
        design = ask(net, "s", "t", 80, method=method, time_limit=0)
    except nd.LimitError:
        assert method != "auto"
    else:
        oracle.validate(design, links, "s", "t")
        assert design.bound <= exact.cost if ask is nd.min_cost else design.bound >= exact.flow


def test_the_memory_ceiling():
    with pytest.raises(nd.LimitError, match=r"20 MB.*epsilon"):
        nd.min_cost(oracle.as_network(ladder_of_bundles(0, 30, 10**12)), "s", "t", DEMAND, memory_limit=20)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_the_default_ceiling_heeds_ulimit():
    done = python("""
        import resource, netdesign as nd
        from tests import oracle
        from tests.engines.ladder.networks import ladder_of_bundles
        nd.warm_up()
        size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (size + (300 << 20),) * 2)
        try:
            nd.min_cost(oracle.as_network(ladder_of_bundles(0, 30, 10**12)), "s", "t", 10**13)
        except nd.LimitError as error:
            print(error)
    """)
    assert "epsilon" in done.stdout
    assert done.stderr == ""


@posix_only
def test_ctrl_c_stops_the_kernels_and_keeps_the_design():
    def interrupt(report):
        if report.gap is not None:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt) as caught:
        nd.min_cost(oracle.as_network(ENDLESS), "s", "t", DEMAND, progress=interrupt)
    oracle.validate(caught.value.design, ENDLESS, "s", "t")
    for thread in threading.enumerate():
        if thread.name == "netdesign":
            thread.join(30)
            assert not thread.is_alive()


@posix_only
@pytest.mark.parametrize("start", ["threads", "fork", "spawn"])
@pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork")
def test_threads_and_workers(start):
    solve = partial(nd.max_flow, as_network(families.make("braid", 9000, 100, 0)), "s", "t")
    budgets = range(100_000, 180_000, 10_000)
    expected = [solve(budget).links for budget in budgets]
    pool = ThreadPoolExecutor(4) if start == "threads" else ProcessPoolExecutor(2, multiprocessing.get_context(start))
    with pool:
        assert [design.links for design in pool.map(solve, budgets)] == expected


def test_a_small_solve_loads_nothing_heavy_and_prints_nothing(tmp_path):
    done = python(
        """
        import sys, netdesign as nd
        nd.max_flow(nd.read("examples/backbone.csv"), "Lisbon", "Barcelona", 2000).to_dict()
        heavy = {"numba", "llvmlite", "networkx", "highspy", "matplotlib", "pandas", "dask", "rich"}
        assert not heavy & set(sys.modules)
        """,
        NUMBA_CACHE_DIR=str(tmp_path),
    )
    assert done.stdout == done.stderr == ""
