"""Every way in which the quick loader can fail ends on the public path, with one warning."""

import os
import platform
import sys
import warnings

import llvmlite
import pytest
from llvmlite import binding

import netdesign as nd
from netdesign.jit import cache, compilation, loading, machine_code, public, quick, tiering
from netdesign.jit.self_test import probe
from netdesign.runtime.supervision import Limits, supervise
from tests.jit.sample import twice

IN_THE_COMPILER = {
    "does not know numba 0.999.0": "import numba; numba.__version__ = '0.999.0'",
    "INTR_MATH": "import numba.core.intrinsics as module; del module.INTR_MATH",
    "self-test gave a wrong result": (
        "from netdesign.jit import wrapper; pack = wrapper._WrapperCode.pack\n"
        "wrapper._WrapperCode.pack = lambda self, value, kind: pack(self, value.type(None), kind)"
    ),
    "process ended": "import os, netdesign.jit.translation as module; module.translate = lambda _: os._exit(1)",
    "source has changed": "from netdesign.jit import cache; cache.cache_key = lambda _: 'edited'",
}


@pytest.fixture(autouse=True)
def _always_wait(object_code, fresh, monkeypatch):
    monkeypatch.setattr(tiering, "_HUGE", 0)
    monkeypatch.setattr(compilation, "ENTRIES", [twice])


def solve():
    return supervise(lambda _run: twice(21), 1, Limits())[0]


def assert_gives_way(reason, use=solve):
    with warnings.catch_warnings(record=True, action="always") as caught:
        use()
        assert solve() == 42
        nd.warm_up()
    (message,) = (str(each.message) for each in caught)
    assert reason in message
    assert "NETDESIGN_JIT=numba" in message
    assert twice.current.signatures


def failing(*_):
    raise OSError("planted")


def test_with_no_fault_there_is_no_warning_and_no_numba_dispatcher():
    assert solve() == 42
    assert twice.is_compiled
    assert not hasattr(twice.current, "signatures")


@pytest.mark.parametrize("reason", IN_THE_COMPILER)
def test_a_fault_in_the_compiler_s_process(reason, monkeypatch, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(IN_THE_COMPILER[reason])
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))
    assert_gives_way(reason)
    assert not list(cache.writable_folder().glob("*.o"))


@pytest.mark.parametrize(
    ("owner", "name", "value", "reason"),
    [
        (platform, "machine", lambda: "riscv64", "does not know the platform linux riscv64"),
        (llvmlite, "__version__", "0.500.0", "does not know llvmlite 0.500.0"),
        (sys, "executable", "/opt/application", "cannot start a second Python"),
        (machine_code, "target_machine", failing, "planted"),
        (machine_code, "WRAPPER", "other", "no function to call"),
        (machine_code, "_raise_pickled", failing, "planted"),
        (machine_code, "load", lambda _: lambda *_: (0, 0.25, False), "self-test gave a wrong result"),
    ],
)
def test_a_fault_while_loading_cached_code(owner, name, value, reason, compiler, restart, monkeypatch):
    nd.warm_up()
    restart()
    monkeypatch.setattr(owner, name, value)
    assert_gives_way(reason)


def test_the_self_test_wants_the_exception_too(compiler, monkeypatch):
    def careless(sample, _row, *others):
        return probe.interpreted(sample, 1, *others)

    monkeypatch.setattr(machine_code, "load", lambda _: careless)
    assert_gives_way("lost an exception")


def test_a_name_that_llvmlite_has_dropped(compiler, monkeypatch):
    monkeypatch.delattr(binding, "ObjectFileRef")
    assert_gives_way("ObjectFileRef", nd.warm_up)


def test_a_call_outside_a_solve_warns_too(compiler, monkeypatch):
    public.adopt(twice, b"")
    monkeypatch.setattr(quick, "cached", failing)
    with pytest.warns(nd.NetDesignWarning, match="planted"):
        assert twice(4) == 8
    assert twice.is_compiled


def test_a_frozen_application_compiles_by_itself(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr("subprocess.Popen", None)
    assert_gives_way("cannot start a second Python")


def test_if_neither_path_works_python_does_and_says_so(compiler, monkeypatch):
    monkeypatch.setattr(quick, "cached", failing)
    monkeypatch.setattr(public, "adopt", failing)
    with pytest.warns(nd.NetDesignWarning) as caught:
        assert solve() == solve() == 42
    assert ["plain Python" in str(each.message) for each in caught] == [False, True]
    assert loading.LOADED == {}
    with pytest.raises(nd.NetDesignError, match="cannot be compiled: planted"):
        nd.warm_up()
