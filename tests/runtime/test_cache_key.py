"""Whatever is compiled into a kernel is part of its cache key."""

import subprocess
import sys
from typing import NamedTuple

import pytest

from netdesign.engines.ladder import backtracking
from netdesign.functions import steps
from netdesign.jit.cache_key import cache_key
from netdesign.jit.kernel import ENTRIES, Entry
from netdesign.model.arrays import Table


def test_every_number_that_any_kernel_names_changes_the_key(monkeypatch):
    checked = 0
    for entry in ENTRIES:
        before = cache_key(entry.interpreted)
        for each in entry.kernels:
            names = each.__globals__
            for name in each.__code__.co_names:
                if type(names.get(name)) in (int, float):
                    with monkeypatch.context() as patch:
                        patch.setitem(names, name, 2 * names[name] + 3)
                        assert cache_key(entry.interpreted) != before, (entry.__name__, name)
                    checked += 1
        assert cache_key(entry.interpreted) == before
    assert checked > 100


def test_the_code_of_a_distant_callee_changes_the_key(monkeypatch):
    def other(f: Table, x: int) -> int:
        return 0

    before = cache_key(backtracking.backtrack.interpreted)
    monkeypatch.setattr(steps, "locate", other)
    assert cache_key(backtracking.backtrack.interpreted) != before


def test_making_an_entry_of_a_callee_changes_the_key(monkeypatch):
    before = cache_key(backtracking.backtrack.interpreted)
    monkeypatch.setattr(backtracking, "fetch", Entry(steps.fetch))
    assert cache_key(backtracking.backtrack.interpreted) != before


def test_the_keys_are_the_same_in_another_process():
    code = "from netdesign.runtime import cache; print(*map(cache.key, cache.ENTRIES))"
    keys = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert keys == [cache_key(entry.interpreted) for entry in ENTRIES]


class Pair(NamedTuple):
    first: int
    second: int


class Swapped(NamedTuple):
    second: int
    first: int


@pytest.mark.parametrize("change", ["a constant reached through its module", "the order of a group's fields"])
def test_what_is_named_indirectly_changes_the_key(change, monkeypatch):
    def function(pair: Pair) -> int:
        return pair.first + steps.INFINITE

    before = cache_key(function)
    if change.startswith("a constant"):
        monkeypatch.setattr(steps, "INFINITE", 1)
    else:
        monkeypatch.setattr(Pair, "_fields", Swapped._fields)
    assert cache_key(function) != before
