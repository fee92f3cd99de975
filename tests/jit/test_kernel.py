"""By either path, an entry's machine code behaves as its source does."""

import sys

import numpy as np
import pytest

from netdesign.jit import public, quick
from netdesign.runtime.metering import Full
from netdesign.runtime.run import Halted, Run
from tests.jit.sample import add_up, rows

TABLE = rows().table


@pytest.fixture(scope="module", params=["quick", "public"])
def function(request, tmp_path_factory):
    if request.param == "quick":
        return quick.adopt(add_up, request.getfixturevalue("object_code")[add_up])
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NUMBA_CACHE_DIR", str(tmp_path_factory.mktemp("public")))
        return public.adopt(add_up, b"")


@pytest.fixture(autouse=True)
def _switched(function, monkeypatch):
    monkeypatch.setitem(vars(add_up), "current", function)


def test_it_gives_the_same_results_and_counts_the_same_work():
    run, given = Run(), rows()
    assert (add_up(given, 2, run.meter), given.sums.tolist(), run.work) == (11, [5, 11], 2)


def test_it_raises_the_same_exceptions():
    run = Run()
    with pytest.raises(Full):
        add_up(rows(), 3, run.meter)
    run.stop()
    with pytest.raises(Halted):
        add_up(rows(), 2, run.meter)


@pytest.mark.parametrize(
    "wrong",
    [TABLE.astype(kind) for kind in (float, np.int32, np.uint64, object)]
    + [TABLE[0], TABLE.T, np.broadcast_to(TABLE, TABLE.shape), None],
)
def test_it_refuses_other_arrays(wrong):
    with pytest.raises(TypeError):
        add_up(rows()._replace(table=wrong), 2, Run().meter)


def test_it_keeps_no_references():
    given, meter = rows(), Run().meter
    before = sys.getrefcount(given.sums), sys.getrefcount(meter)
    add_up(given, np.int64(2), meter)
    assert (sys.getrefcount(given.sums), sys.getrefcount(meter)) == before


def test_no_python_frame_comes_between():
    arguments, called = (rows(), 2, Run().meter), []
    add_up(*arguments)
    sys.setprofile(lambda frame, event, _: event == "call" and called.append(frame.f_code.co_name))
    try:
        add_up(*arguments)
    finally:
        sys.setprofile(None)
    assert called in ([], ["add_up_borrowing"])  # Numba tells a profiler of its machine code as if it were Python.
