"""The options in `--help`, under their headings."""

import re

import pytest

from netdesign.cli.group import netdesign
from netdesign.cli.options import reading_options
from tests.cli.running import run


def flags(options):
    return [max(option.opts, key=len) for option in options if option.param_type_name == "option"]


@pytest.mark.parametrize("name", ["solve", "frontier", "inspect", "export", "sweep"])
def test_each_option_is_listed_once_and_only_those_of_reading_are_under_reading(name):
    sections = re.findall(r"^(\S.*):\n((?:  .*\n)+)", run(name, "--help").stdout, re.MULTILINE)
    listed = {heading: re.findall(r"^  (?:-h, )?(--\S+)", text, re.MULTILINE) for heading, text in sections}
    expected = ["--help", *flags(netdesign.get_command(None, name).params)]
    assert sorted(flag for own in listed.values() for flag in own) == sorted(expected)
    assert listed["Reading the network"] == flags(reading_options(lambda: None).__click_params__)[::-1]
    assert "--failures" in listed["The question"]
