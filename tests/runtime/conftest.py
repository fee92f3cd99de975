from collections import defaultdict

import pytest

from netdesign.jit import cache, compilation, compiler_process, loading, tiering
from netdesign.jit.kernel import ENTRIES


@pytest.fixture
def fresh(compiled, monkeypatch, tmp_path):
    """This process as if it had just started, with an empty cache. Gives each entry's object code."""
    object_code = {entry: cache.read(entry) for entry in ENTRIES}
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    for name in "LOADED", "FAILED", "_missed_at":
        monkeypatch.setattr(loading, name, {})
    monkeypatch.setattr(tiering, "_trial_left", 0.0)
    monkeypatch.setattr(tiering, "_in_earlier_solves", defaultdict(float))
    for entry in ENTRIES:
        monkeypatch.setattr(entry, "current", entry.current)
        entry.reset()
    return object_code


@pytest.fixture
def compiler(fresh, monkeypatch):
    """Stands in for the compiler's processes, and lists the entries that they are asked for."""

    class Instant:
        wait_until_ready = kill = close = lambda self: None

        def compile(self, entry):
            asked.append(entry)
            return fresh[entry]

    asked = []
    monkeypatch.setattr(compiler_process, "CompilerProcess", Instant)
    return asked


@pytest.fixture
def only(monkeypatch):
    """Limits `warm_up` to some entries."""
    return lambda *entries: monkeypatch.setattr(compilation, "ENTRIES", entries)
