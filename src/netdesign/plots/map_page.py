"""Draws a map with Bokeh, on a page that holds all that it needs."""

from importlib.resources import files

import numpy as np
from bokeh.embed import file_html
from bokeh.models import ColumnDataSource, HoverTool, WheelZoomTool
from bokeh.plotting import figure
from bokeh.resources import Resources

from netdesign.model.design import Design, design_headline, purchases_of, worst_failure_note
from netdesign.plots.map_layers import line_layers, mark_layers
from netdesign.plots.map_sheet import GAP, build_sheet


def map_page(design: Design) -> str:
    sheet = build_sheet(purchases_of(design))
    lines, marks = line_layers(sheet), mark_layers(sheet)
    wheel = WheelZoomTool()
    plot = figure(tools=["pan", wheel, "reset"], active_scroll=wheel, match_aspect=True, sizing_mode="stretch_both")
    plot.axis.visible = plot.grid.visible = False
    plot.toolbar.logo = None
    for layer in lines:
        x, y = np.concatenate([each for link in layer.links for each in (link.course, GAP)]).T.astype(np.float32)
        plot.line(x, y, color=layer.colour, line_width=layer.width, line_cap="round", line_join="round")
    for mark in marks:
        x, y = np.array(mark.places, np.float32).T
        plot.scatter(x, y, size=mark.sizes, marker=mark.marker, fill_color=mark.fill, line_color=mark.rim)
    shapes = [np.array([node.place] * 2) for node in sheet.nodes.values()] + [link.course for link in sheet.links]
    texts = [node.text for node in sheet.nodes.values()] + [link.text for link in sheet.links]
    source = ColumnDataSource({"xs": [s[:, 0] for s in shapes], "ys": [s[:, 1] for s in shapes], "text": texts})
    targets = plot.multi_line("xs", "ys", source=source, line_width=12, line_alpha=0)
    box = '<div style="white-space: pre-wrap">@text</div>'
    plot.add_tools(HoverTool(renderers=[targets], tooltips=box, line_policy="interp", limit=1))
    notes = [worst_failure_note(design), *sheet.notes]
    return file_html(
        plot,
        Resources("inline", log_level="warn"),
        design_headline(design),
        template=files(__package__).joinpath("map_page.html").read_text(encoding="utf-8"),
        template_variables={"lines": lines, "marks": marks, "notes": notes},
    )
