"""The quick loader's files of object code, and what happens when they are wrong."""

import pytest

import netdesign as nd
from netdesign.jit import cache, loading, machine_code, quick
from tests.jit.processes import python
from tests.jit.sample import add_up, twice

DAMAGE = {
    "emptied": lambda content: b"",
    "cut short": lambda content: content[:-1],
    "zeroed": lambda content: bytes(len(content)),
    "one bit": lambda content: content[:500] + bytes([content[500] ^ 1]) + content[501:],
}


def test_a_full_cache_needs_neither_numba_nor_a_notice(object_code, compiled):
    if loading.current_path() is not quick:
        pytest.skip("the public path was asked for")
    done = python("import sys, netdesign as nd; nd.warm_up(print); print('numba' in sys.modules)")
    assert (done.stdout, done.stderr) == ("False\n", "")


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again(damage, compiler, restart):
    nd.warm_up()
    (path,) = cache.files(twice)
    path.write_bytes(DAMAGE[damage](whole := path.read_bytes()))
    restart()
    nd.warm_up((reports := []).append)
    assert (compiler, [report.phase for report in reports]) == ([add_up, twice, twice], ["compiling"])
    assert path.read_bytes() == whole


def test_a_file_under_another_name_is_not_trusted(compiler):
    nd.warm_up()
    next(cache.files(add_up)).replace(next(cache.files(twice)))
    assert quick.cached(twice) is None


@pytest.mark.parametrize("changed", range(4), ids=["LLVM", "system", "processor", "features"])
def test_each_platform_has_its_own_files(changed, object_code, fresh, monkeypatch):
    quick._write(twice, b"ours")
    other = tuple(fact + "x" * (i == changed) for i, fact in enumerate(machine_code.target()))
    with monkeypatch.context() as patch:
        patch.setattr(machine_code, "target", lambda: other)
        assert quick._read(twice) is None
        quick._write(twice, b"theirs")
    assert quick._read(twice) == b"ours"
