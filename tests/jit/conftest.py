import sys
from collections import defaultdict
from contextlib import closing

import pytest

from netdesign.jit import cache, compilation, loading, public, quick, tiering
from netdesign.jit.compiler_process import CompilerProcess
from netdesign.jit.kernel import ENTRIES
from netdesign.jit.self_test import probe
from tests.jit.sample import add_up, twice


@pytest.fixture
def restart(monkeypatch):
    """Makes this process forget what it has loaded and learnt."""

    def forget():
        for name in "LOADED", "FAILED", "_warnings":
            monkeypatch.setattr(loading, name, {})
        monkeypatch.setattr(tiering, "_trial_seconds", 0.0)
        monkeypatch.setattr(tiering, "_interpreted", defaultdict(float))
        for entry in (*ENTRIES, add_up, twice):
            monkeypatch.setitem(vars(entry), "current", None)
            del entry.current

    return forget


@pytest.fixture
def fresh(restart, monkeypatch, tmp_path):
    """This process as if it had just started, with an empty cache. `warm_up` takes the samples for the whole solver."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    monkeypatch.delenv("NETDESIGN_JIT", raising=False)
    monkeypatch.setattr(compilation, "ENTRIES", [add_up, twice])
    monkeypatch.setattr(compilation, "usable_cores", lambda: 1)
    if numba := sys.modules.get("numba"):
        numba.config.reload_config()
    restart()


@pytest.fixture(scope="session")
def object_code(tmp_path_factory):
    """The quick loader's code for the samples. A test that asks for it is skipped where that loader does not run."""
    try:
        quick._require_known()
    except RuntimeError as reason:
        pytest.skip(str(reason))
    folder = tmp_path_factory.mktemp("samples")
    with pytest.MonkeyPatch.context() as patch, closing(CompilerProcess()) as process:
        patch.setenv("NUMBA_CACHE_DIR", str(folder))
        made = {entry: process.compile(quick, entry) for entry in (probe, add_up, twice)}
    return made


@pytest.fixture
def compiler(object_code, fresh, monkeypatch):
    """Stands in for the compiler's process, and lists the entries that the quick loader asks it for."""

    def compile_at_once(self, path, entry):
        self.is_used = True
        if path is public:
            return b""
        if entry is not probe:
            asked.append(entry)
        quick._write(entry, object_code[entry])
        return object_code[entry]

    asked = []
    monkeypatch.setattr(CompilerProcess, "compile", compile_at_once)
    return asked


@pytest.fixture
def no_folder(fresh, monkeypatch, tmp_path):
    """A file where a folder should be stops even the superuser."""
    (tmp_path / "file").touch()
    for variable in "NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA", "HOME":
        monkeypatch.setenv(variable, str(tmp_path / "file"))
    assert not cache.writable_folder()
