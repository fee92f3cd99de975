"""Numba's public path."""

import ast
import re
from pathlib import Path

import pytest

import netdesign as nd
from netdesign.jit import cache, public
from netdesign.jit.kernel import Entry, kernel
from tests.jit.processes import python
from tests.jit.sample import Rows, add_up, twice


@pytest.fixture(autouse=True)
def _chosen(fresh, monkeypatch):
    monkeypatch.setenv("NETDESIGN_JIT", "numba")


@pytest.mark.parametrize("module", ["public", "borrowing", "signatures"])
def test_it_names_nothing_private(module):
    for node in ast.walk(ast.parse(Path(public.__file__).with_stem(module).read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not re.search(r"llvmlite|numba\.(?!extending)", ast.unparse(node))
        if isinstance(node, ast.Attribute | ast.keyword):
            assert not re.match(r"_[a-z]|core$|no_", getattr(node, "attr", None) or node.arg or "")


def test_one_process_compiles_for_the_next_without_the_quick_loader():
    code = """
        import sys, netdesign as nd
        from netdesign.jit import compilation
        from tests.jit.sample import twice
        compilation.ENTRIES = [twice]
        nd.warm_up(lambda report: print(report.phase))
        print(twice(4), sum(twice.current.stats.cache_hits.values()), "netdesign.jit.machine_code" in sys.modules)
        """
    runs = python(code), python(code)
    assert [(done.stdout, done.stderr) for done in runs] == [("compiling\n8 1 False\n", ""), ("8 1 False\n", "")]


def test_looking_in_the_cache_never_compiles():
    (cache.writable_folder() / f"{cache.stem(twice)}.py").touch()
    assert public.cached(twice) is None


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
def test_a_file_that_is_cut_short_is_compiled_again(suffix):
    folder = Path(public.adopt(twice, b"").stats.cache_path)
    (path,) = folder.glob(f"*{suffix}")
    path.write_bytes(path.read_bytes()[:100])
    assert public.cached(twice) is None
    assert public.adopt(twice, b"")(4) == public.cached(twice)(4) == 8


@kernel
def _bulky(given: Rows, i: int) -> int:
    """Too large for LLVM to inline unasked."""
    for j in range(i):
        given.sums[j] += given.table[j, 0] * given.table[j, 1] // i
    for j in range(i):
        given.table[j, 0] += given.sums[j] % given.table[j, 1]
    for j in range(len(given.sums)):
        given.sums[j] *= i
    return given.sums[0]


@Entry
def calls_twice(given: Rows) -> int:
    return _bulky(given, 1) + _bulky(given, len(given.sums) - 1)


def test_kernels_are_inlined_and_count_no_references():
    (code,) = public.adopt(add_up, b"").inspect_llvm().values()
    (body,) = re.findall(r"^define [^\n]*@_ZN5tests[^\n]*add_up_borrowing.*?^}", code, re.MULTILINE | re.DOTALL)
    assert body.count("@NRT_incref") <= 3  # At most once for each array, and never for a row.
    (code,) = public.adopt(calls_twice, b"").inspect_llvm().values()
    assert not re.search(r"call .*_bulky", code)


def test_a_bad_setting_is_refused_even_by_a_tiny_solve(monkeypatch):
    monkeypatch.setenv("NETDESIGN_JIT", "nmuba")
    network = nd.read("examples/backbone.csv")
    for use in nd.warm_up, lambda: nd.max_flow(network, "Lisbon", "Barcelona", 2000):
        with pytest.raises(nd.InputError, match="NETDESIGN_JIT must be 'numba' or unset, not 'nmuba'"):
            use()
