"""SNDlib's XML format."""

from netdesign.formats.markup import Element, elements
from netdesign.formats.sndlib import Plan, Span, links_of_plan
from netdesign.formats.source import Source
from netdesign.intake.read_settings import ReadSettings
from netdesign.model.cells import tidy
from netdesign.model.errors import InputError
from netdesign.model.links import Links
from netdesign.model.numbers import Exact, exact


def read_links(source: Source, settings: ReadSettings) -> Links:
    """The nodes and the links. Demands are skipped."""
    plan = Plan()
    for element in elements(source, "network", {"node", "link", "demand"}):
        if element.tag == "node":
            if element.parent and element.parent.attributes.get("coordinatesType", "").strip().lower() == "pixel":
                plan.axes = "pixels"
            point = element.find("coordinates")
            coordinates = [_child(point, axis).text for axis in "xy"] if point and point.children else []
            plan.add_node(tidy(element.require("id")), coordinates, element.line)
        elif element.tag == "link":
            plan.add_span(_span(element))
    return links_of_plan(plan, settings)


def _span(link: Element) -> Span:
    installed = link.find("preInstalledModule")
    return Span(
        name=tidy(link.require("id")),
        tail=tidy(_child(link, "source").text),
        head=tidy(_child(link, "target").text),
        installed=_number(installed, "capacity") if installed else 0,
        routing_cost=_number(link, "routingCost") if link.find("routingCost") else 0,
        setup_cost=_number(link, "setupCost") if link.find("setupCost") else 0,
        modules=[(_number(module, "capacity"), _number(module, "cost")) for module in link.find_all("addModule")],
        line=link.line,
    )


def _child(parent: Element, tag: str) -> Element:
    found = list(parent.find_all(tag))
    if len(found) != 1:
        raise InputError(f"line {parent.line}: the <{parent.tag}> needs exactly one <{tag}>")
    return found[0]


def _number(parent: Element, tag: str) -> Exact:
    child = _child(parent, tag)
    return exact(child.text, f"line {child.line}: the <{tag}>")
