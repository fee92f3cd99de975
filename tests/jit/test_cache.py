"""Where code is cached, and what happens where it cannot be."""

import sys

import pytest
from click.testing import CliRunner

import netdesign as nd
from netdesign.cli.group import netdesign
from netdesign.jit import cache, loading
from tests.jit.sample import add_up, twice


def test_the_command_fills_the_cache(compiler, restart):
    first = CliRunner().invoke(netdesign, ["warm-up"])
    restart()
    second = CliRunner().invoke(netdesign, ["warm-up"])
    assert (first.exit_code, first.stderr.split()[0]) == (0, "Compiling")
    assert (second.exit_code, second.stderr) == (0, "The solver is compiled.\n")
    assert compiler == [add_up, twice]
    assert add_up.is_compiled


@pytest.mark.parametrize("blocked", ["the package", "the chosen folder"])
@pytest.mark.parametrize(("system", "variable"), [("linux", "XDG_CACHE_HOME"), ("win32", "LOCALAPPDATA")])
def test_the_user_s_cache_stands_in(blocked, system, variable, no_folder, monkeypatch, tmp_path):
    if blocked == "the package":
        monkeypatch.setattr(cache, "_PACKAGE", tmp_path / "file")
        monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setenv(variable, str(tmp_path / "user"))
    monkeypatch.setattr(sys, "platform", system)
    (path := cache.writable_folder() / cache.stem(twice)).touch()
    assert path.is_relative_to(tmp_path / "user" / "netdesign")
    assert list(cache.files(twice)) == [path]


def test_a_folder_that_was_filled_before_it_became_read_only_is_read(compiler, restart, monkeypatch):
    nd.warm_up()
    restart()
    monkeypatch.setattr(cache, "_is_writable", lambda _: False)
    assert loading.load(twice)


def test_an_empty_chosen_folder_is_an_empty_cache(fresh):
    (spare := cache._folders()[1]).mkdir(parents=True)
    (spare / cache.stem(twice)).touch()
    assert list(cache.files(twice)) == []


@pytest.mark.parametrize("setting", ["", "numba"])
def test_with_no_folder_it_compiles_and_says_so_once(setting, compiler, no_folder, monkeypatch):
    monkeypatch.setenv("NETDESIGN_JIT", setting)
    result = CliRunner().invoke(netdesign, ["warm-up"])
    assert result.exit_code == 2
    assert "NUMBA_CACHE_DIR" in result.stderr
    with pytest.warns(nd.NetDesignWarning, match="compiles for itself.*NUMBA_CACHE_DIR") as caught:
        nd.warm_up()
    nd.warm_up()
    assert (len(caught), twice.is_compiled, twice(4)) == (1, True, 8)
