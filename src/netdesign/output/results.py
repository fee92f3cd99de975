"""Results as JSON and CSV, for other programs."""

import csv
import json
import math
import re
from collections.abc import Mapping
from typing import IO, Any

import numpy as np

from netdesign.model.design import Design, Purchases, purchases_of
from netdesign.model.frontier import Frontier, frontier_table
from netdesign.model.kept_columns import kept_at
from netdesign.output.files import spreadsheet_text

_NAMES, _NUMBERS = ("link", "from", "to", "size"), ("capacity", "cost", "flow")
_NEGATIVE = re.compile(r"-\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?")
_encode = json.JSONEncoder(allow_nan=False, check_circular=False, default=str).encode


def json_text(result: Mapping[str, Any]) -> str:
    """Strict JSON in ASCII, with a line for each key and for each record. Infinity is the string "inf"."""
    return "{\n" + ",\n".join(f'  "{key}": {_json_value(value)}' for key, value in result.items()) + "\n}"


def _json_value(value: Any) -> str:
    try:
        text = _encode(value)
    except ValueError:
        text = _encode(_spelt_out(value))
    if not text.startswith("[{"):
        return text
    # Python's own `indent` is ten times slower. Quotes in a string are escaped, so this only matches between records.
    opening = text[1 : text.index(":")]
    return "[\n    " + text[1:-1].replace("}, " + opening, "},\n    " + opening) + "\n  ]"


def _spelt_out(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _spelt_out(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_spelt_out, value))
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def cell_text(cell: Any) -> Any:
    """A cell for a table, which cannot nest."""
    return json.dumps(cell, ensure_ascii=False) if isinstance(cell, list | dict) else cell


def write_csv(result: Design | Frontier, stream: IO[str]) -> None:
    """The result's records, under a header even if there are none."""
    columns = _with_sites(purchases_of(result)) if isinstance(result, Design) else frontier_table(result).columns
    cells = (
        column if key in _NUMBERS else map(spreadsheet_text if key in _NAMES else _kept_text, column)
        for key, column in columns.items()
    )
    writer = csv.writer(stream)
    writer.writerow(map(spreadsheet_text, columns))
    writer.writerows(zip(*cells, strict=True))


def _kept_text(cell: Any) -> Any:
    """Every cell of a CSV input is text, its negative numbers too."""
    return cell if isinstance(cell, str) and _NEGATIVE.fullmatch(cell) else spreadsheet_text(cell_text(cell))


def _with_sites(bought: Purchases) -> dict[str, list[Any]]:
    """The file has no rows for nodes, so an attached site's columns go beside its link."""
    columns, network = bought.all_columns(), bought.network
    if network.attached is not None:
        ends = np.column_stack((network.tail, network.head))
        is_tip = np.bincount(ends.ravel())[ends[bought.link]] == 1
        sites = np.where(is_tip, ends[bought.link], -1).max(axis=1).tolist()
        taken = [key[5:] for key in columns if key.startswith("site_")]
        columns |= {f"site_{key}": cells for key, cells in kept_at(network.node_columns, sites, taken).items()}
    return columns
