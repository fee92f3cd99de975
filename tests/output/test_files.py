import os

import pytest

import netdesign as nd
from netdesign.output.files import check_destination, spreadsheet_text, whole_file
from tests.common import posix_only


@pytest.mark.parametrize("text", ["=A1", "+1", "-1", "@x", "\tx", "\rx"])
def test_formulas_stay_text(text):
    assert spreadsheet_text(text) == "'" + text


@pytest.mark.parametrize("value", [-1, -2.5, "a=b", "", None])
def test_other_values_are_left_alone(value):
    assert spreadsheet_text(value) is value


@pytest.mark.parametrize(
    ("error", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space"), nd.InputError)]
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, error, raised):
    def write():
        with whole_file(file) as stream:
            stream.write("new")
            raise error

    (file := tmp_path / "out.csv").write_text("old")
    with pytest.raises(raised):
        write()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links and modes")
def test_links_and_permissions_survive(tmp_path):
    (file := tmp_path / "real.csv").touch(0o600)
    (link := tmp_path / "link.csv").symlink_to(file)
    with whole_file(link) as stream:
        stream.write("new")
    assert (link.is_symlink(), file.read_text(), file.stat().st_mode & 0o777) == (True, "new", 0o600)
    with pytest.raises(nd.InputError, match="is an input"):
        check_destination(link, file)


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(nd.InputError, match="is a folder"):
        check_destination(tmp_path)


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "out.csv")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        with whole_file(pipe) as stream:
            stream.write("new")
        assert (reader.read(), pipe.is_fifo()) == (b"new", True)
