"""Whatever is compiled into a kernel is part of its cache key."""

from typing import NamedTuple

import pytest

from netdesign.jit import cache_key as module
from netdesign.jit.kernel import ENTRIES, calling
from netdesign.model.arrays import Floats
from netdesign.runtime import metering, run
from tests.jit import sample
from tests.jit.processes import python
from tests.jit.sample import add_up

cache_key = module.cache_key.__wrapped__


def reached(function):
    found = [function]
    for each in found:
        calling(each, lambda callee: callee in found or found.append(callee))
    return found


def test_every_number_that_any_kernel_names_changes_the_key(monkeypatch):
    checked = 0
    for entry in ENTRIES:
        before = cache_key(entry.interpreted)
        for each in reached(entry.interpreted):
            names = each.__globals__
            for name in each.__code__.co_names:
                if type(names.get(name)) in (int, float):
                    with monkeypatch.context() as patch:
                        patch.setitem(names, name, 2 * names[name] + 3)
                        assert cache_key(entry.interpreted) != before, (entry.__name__, name)
                    checked += 1
        assert cache_key(entry.interpreted) == before
    assert checked > 100


def test_the_keys_are_the_same_in_another_process():
    entries = [entry for entry in ENTRIES if entry.name.startswith("netdesign.")]
    code = "from netdesign.jit import cache, kernel; print(*(cache.cache_key(e.interpreted) for e in kernel.ENTRIES))"
    assert python(code).stdout.split() == [cache_key(entry.interpreted) for entry in entries]


class Pair(NamedTuple):
    first: int
    second: int


def indirect(pairs: tuple[Pair, Pair]) -> int:
    return pairs[0].first + run.COARSENINGS + add_up()


CHANGES = {
    "a constant reached through its module": lambda patch: patch.setattr(run, "COARSENINGS", 9),
    "the order of a group's fields": lambda patch: patch.setattr(Pair, "_fields", ("second", "first")),
    "the type of a field": lambda patch: patch.setitem(sample.Rows.__annotations__, "sums", Floats),
    "a distant kernel": lambda patch: patch.setattr(metering.spend, "__code__", metering.require.__code__),
    "an entry inside": lambda patch: patch.setattr(sample.twice.interpreted, "__code__", reached.__code__),
    "the compiler": lambda patch: patch.setattr(module, "_compiler_digest", lambda: 0),
    "checking bounds": lambda patch: patch.setenv("NUMBA_BOUNDSCHECK", "1"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_what_is_named_indirectly_changes_the_key(change, monkeypatch):
    before = cache_key(indirect)
    CHANGES[change](monkeypatch)
    assert cache_key(indirect) != before


@pytest.mark.parametrize("setting", ["", "numba"])
def test_an_edit_in_another_file_gives_new_code_and_removes_the_old(setting, tmp_path):
    (tmp_path / "outer.py").write_text(
        "from inner import OFFSET, scaled\n"
        "from netdesign.jit.kernel import entry\n"
        "@entry\n"
        "def outer(x: int) -> int: return scaled(x) + OFFSET\n"
    )
    inner = "from netdesign.jit.kernel import kernel\nOFFSET = {}\n@kernel\ndef scaled(x: int) -> int: return {} * x\n"
    code = f"""
        import sys; sys.path.append({str(tmp_path)!r})
        from netdesign.jit import compilation
        from outer import outer
        compilation.ENTRIES = [outer]
        compilation.warm_up()
        print(outer.is_compiled, outer(10))
        """
    environment = {"NETDESIGN_JIT": setting, "NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    files = []
    for offset, factor in (1, 2), (3, 2), (3, 4):
        (tmp_path / "inner.py").write_text(inner.format(offset, factor))
        assert python(code, **environment).stdout == f"True {10 * factor + offset}\n"
        files.append(list((tmp_path / "cache").rglob("outer.outer-*.*")))
    assert len(files[0]) == len(files[2]) > 0
