"""The files of object code, and what happens when they are wrong."""

import os
import sys

import pytest
from click.testing import CliRunner

import netdesign as nd
from netdesign.cli.group import netdesign
from netdesign.engines.knapsack.point import capacities_kept, complement
from netdesign.jit import cache, machine_code
from netdesign.jit.kernel import ENTRIES
from tests.runtime.processes import python

DAMAGE = {
    "emptied": lambda content: b"",
    "cut short": lambda content: content[:-1],
    "zeroed": lambda content: bytes(len(content)),
    "one bit": lambda content: content[:500] + bytes([content[500] ^ 1]) + content[501:],
}


def files():
    return sorted(cache.writable_folder().glob("*.nbc"))


def test_a_full_cache_needs_neither_numba_nor_a_notice(compiled):
    done = python("import sys, netdesign as nd; nd.warm_up(print); print('numba' in sys.modules)")
    assert done.stdout == "False\n"


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again(damage, fresh, compiler, only):
    cache.write(complement, fresh[complement])
    (path,) = files()
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    only(complement)
    nd.warm_up((reports := []).append)
    assert (compiler, [report.phase for report in reports]) == ([complement], ["compiling"])
    assert cache.read(complement) == fresh[complement]


def test_a_file_under_another_name_is_not_trusted(fresh):
    for entry in complement, capacities_kept:
        cache.write(entry, fresh[entry])
    first, second = files()
    second.replace(first)
    assert cache.read(complement) is cache.read(capacities_kept) is None


@pytest.mark.parametrize("changed", range(4), ids=["LLVM", "system", "processor", "features"])
def test_each_platform_has_its_own_files(changed, fresh, monkeypatch):
    cache.write(complement, b"ours")
    other = tuple(fact + "x" * (i == changed) for i, fact in enumerate(machine_code.target()))
    with monkeypatch.context() as patch:
        patch.setattr(machine_code, "target", lambda: other)
        assert cache.read(complement) is None
        cache.write(complement, b"theirs")
    assert cache.read(complement) == b"ours"


def test_stale_files_are_removed(fresh, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(cache, "key", lambda _: "earlier")
        cache.write(complement, b"from earlier source")
    cache.write(capacities_kept, b"old, but in use")
    (cache.writable_folder() / "renamed-0-0.nbc").touch()
    for path in files():
        os.utime(path, (0, 0))
    cache.write(complement, b"new")
    assert [path.read_bytes()[4:] for path in files()] == [b"old, but in use", b"new"]


@pytest.mark.parametrize(("system", "variable"), [("linux", "XDG_CACHE_HOME"), ("win32", "LOCALAPPDATA")])
def test_a_read_only_package_uses_the_user_s_cache(system, variable, fresh, monkeypatch, tmp_path):
    (tmp_path / "package").touch()  # A file where the folder should be stops even the superuser.
    monkeypatch.setattr(cache, "_PACKAGE", tmp_path / "package")
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setenv(variable, str(tmp_path / "user"))
    monkeypatch.setattr(sys, "platform", system)
    cache.write(complement, b"code")
    assert cache.read(complement) == b"code"
    assert files()[0].is_relative_to(tmp_path / "user" / "netdesign")


def test_no_cache_can_be_written(compiler, only, tmp_path):
    (tmp_path / "cache").touch()
    only(complement)
    result = CliRunner().invoke(netdesign, ["warm-up"])
    assert result.exit_code == 2
    assert "NUMBA_CACHE_DIR" in result.stderr
    nd.warm_up()
    assert complement.is_compiled


def test_the_command_fills_the_cache(compiler):
    first, second = (CliRunner().invoke(netdesign, ["warm-up"]) for _ in range(2))
    assert (first.exit_code, first.stderr.split()[0]) == (0, "Compiling")
    assert (second.exit_code, second.stderr) == (0, "The solver is compiled.\n")
    assert len(files()) == len(compiler) == len(ENTRIES)
    assert all(entry.is_compiled for entry in ENTRIES)
