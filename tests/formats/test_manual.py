import io
import re
from pathlib import Path

import pytest

from netdesign.formats.scenarios import read_scenarios
from tests.formats.samples import read_text

MANUAL = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("text", re.findall(r"```(?:csv|xml|gml|json|sndlib)\n(.*?)```", MANUAL, re.DOTALL), ids=len)
def test_every_example_file_reads(text):
    if "budget" in text:
        assert [row.problem for row in read_scenarios(io.StringIO(text))] == [None, None]
    else:
        assert len(read_text(text)) > 0
