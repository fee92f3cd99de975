import math

import pytest

from netdesign.model.cells import as_text


@pytest.mark.parametrize(("cell", "text"), [(7.0, "7"), (7.5, "7.5"), (" a ", "a"), (None, ""), (math.nan, "")])
def test_a_cell_reads_as_a_spreadsheet_shows_it(cell, text):
    assert as_text(cell) == text
