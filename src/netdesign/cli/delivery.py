"""Sends a result where the options say: to standard output, a file and a picture."""

import os
import sys
from dataclasses import dataclass

from netdesign.cli.terminal import is_terminal, show
from netdesign.model.design import Design, design_table
from netdesign.model.errors import InputError, quoted
from netdesign.model.frontier import Frontier, frontier_table
from netdesign.model.links import Links
from netdesign.output.features import require_places
from netdesign.output.files import check_destination, whole_file
from netdesign.output.geojson import geojson_text
from netdesign.output.geopackage import gis_libraries, write_geopackage
from netdesign.output.results import json_text, write_csv
from netdesign.plots.figures import require_matplotlib, save_picture
from netdesign.plots.maps import require_bokeh, write_map

_MOST_ROWS = 200


@dataclass(frozen=True)
class Delivery:
    as_json: bool
    output: str | None
    plot: str | None
    output_kinds: str = "csv json"
    plot_kinds: str = "png svg pdf"

    def check(self, *inputs: str | None) -> None:
        """Refuse now what would otherwise fail after a long solve."""
        for flag, path, kinds in (("--output", self.output, self.output_kinds), ("--plot", self.plot, self.plot_kinds)):
            if path is None:
                continue
            if _kind(path) not in kinds.split():
                endings = " or ".join(f".{kind}" for kind in kinds.split())
                raise InputError(f"{flag} is {quoted(path)}, but the name must end in {endings}")
            check_destination(path, *inputs)
        if _kind(self.output or "") == "gpkg":
            gis_libraries()
        if self.plot:
            try:
                (require_bokeh if _kind(self.plot) == "html" else require_matplotlib)()
            except ImportError as error:
                raise InputError(str(error)) from None

    def check_network(self, network: Links) -> None:
        """Likewise, once the network is read."""
        if format := {"geojson": "GeoJSON", "gpkg": "a GeoPackage"}.get(_kind(self.output or "")):
            require_places(network, format)

    def send(self, result: Design | Frontier) -> None:
        wants_json = self.as_json or _kind(self.output or "") == "json"
        as_json = json_text(result.to_dict()) if wants_json else ""
        try:
            show(as_json if self.as_json else self._table(result))
        finally:  # Neither destination's failure should lose the other's copy.
            if self.output:
                with whole_file(self.output, binary=_kind(self.output) == "gpkg") as stream:
                    if _kind(self.output) == "json":
                        stream.write(as_json + "\n")
                    elif _kind(self.output) == "geojson" and isinstance(result, Design):
                        stream.write(geojson_text(result) + "\n")
                    elif _kind(self.output) == "gpkg" and isinstance(result, Design):
                        write_geopackage(result, stream)
                    else:
                        write_csv(result, stream)
        if self.plot and _kind(self.plot) == "html" and isinstance(result, Design):
            write_map(result, self.plot)
        elif self.plot:
            with whole_file(self.plot, binary=True) as stream:
                save_picture(result, stream, _kind(self.plot))

    def _table(self, result: Design | Frontier) -> str:
        most = _MOST_ROWS if self.output or is_terminal(sys.stdout) else None
        table = design_table(result, most) if isinstance(result, Design) else frontier_table(result, most)
        if most and table.rows > most and not self.output:
            table = table._replace(notes=["--output and --json give them all.", *table.notes])
        if most and table.below and table.below.rows > most:
            table = table._replace(below=table.below._replace(notes=["--json gives them all."]))
        return table.text()


def _kind(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()
