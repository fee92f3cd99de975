"""The commands `solve`, `frontier`, `inspect` and `export`."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import click

from netdesign.cli.delivery import Delivery
from netdesign.cli.interrupts import prompt_interrupts
from netdesign.cli.options import F, failures_option, reading_options, solving_options, together
from netdesign.cli.progress import ProgressDisplay
from netdesign.cli.sections import SectionedCommand
from netdesign.cli.terminal import show
from netdesign.cli.terminals import parse_terminals
from netdesign.formats.reading import read
from netdesign.intake.network import Network, links_of
from netdesign.model.errors import InfeasibleError, LimitError
from netdesign.model.terminals import Terminal
from netdesign.output.export import function
from netdesign.output.files import check_destination
from netdesign.output.results import json_text
from netdesign.runtime.run import Progress
from netdesign.runtime.supervision import Limits
from netdesign.solving import questions

_SOLVING = ("failures", "epsilon", "method", "time_limit", "memory_limit", "threads")
_FILE_HELP = (
    "FILE is a CSV, TSV, xlsx, GraphML, GML, node-link JSON, SNDlib, GeoJSON, MATPOWER or DIMACS file, "
    "or - for standard input."
)

_json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")


def _network_and_terminals(command: F) -> F:
    def terminal(name: str, help: str) -> Callable[[F], F]:
        return click.option(name, metavar="NODE[=AMOUNT]", multiple=True, help=help)

    return together(
        click.argument("file"),
        terminal("--source", "Where the flow starts. May be repeated. By default, the nodes' supplies."),
        terminal("--sink", "Where it ends. May be repeated. By default, the nodes' demands."),
        failures_option,
    )(command)


def _terminals(network: Network, source: tuple[str, ...], sink: tuple[str, ...]) -> tuple[Terminal, Terminal]:
    return parse_terminals(links_of(network), source, "source"), parse_terminals(links_of(network), sink, "sink")


def _demand_or_budget(command: F) -> F:
    return together(
        click.option(
            "--demand", metavar="D", help="Find the cheapest links that carry this flow. By default, every demand."
        ),
        click.option("--budget", metavar="B", help="Find the links that carry the most for this cost."),
    )(command)


def _check_question(demand: object, budget: object, sink: tuple[str, ...]) -> None:
    if demand is not None and budget is not None:
        raise click.UsageError("Give either --demand or --budget, not both.")
    if demand is None and budget is None and not all("=" in each for each in sink):
        raise click.UsageError("Give either --demand or --budget, or give every sink an amount: --sink NODE=AMOUNT.")


def _answer_options(command: F) -> F:
    return together(
        _json_option,
        click.option(
            "--output", metavar="FILE", help="Also write the result, as .csv or .json, or a design as .geojson."
        ),
        click.option("--plot", metavar="FILE", help="Also draw it, as .png, .svg or .pdf."),
        solving_options,
        click.option("--threads", metavar="N", help="By default one for each core, up to eight."),
    )(command)


@contextmanager
def _working_on(file: str, reading: dict[str, Any]) -> Iterator[tuple[Network, ProgressDisplay]]:
    """Read the network, with progress on show and Ctrl-C heeded until the block ends."""
    with prompt_interrupts(), ProgressDisplay() as progress:
        network = read(file, **reading)
        progress(Progress("solving", 0.0))
        yield network, progress


@click.command(cls=SectionedCommand, epilog=_FILE_HELP)
@_network_and_terminals
@_demand_or_budget
@_answer_options
@click.option("--basis", metavar="N,N,...", help="For the lattice method: the numbers that capacities are made of.")
@reading_options
def solve(
    file: str,
    source: tuple[str, ...],
    sink: tuple[str, ...],
    demand: Any,
    budget: Any,
    basis: str | None,
    as_json: bool,
    output: str | None,
    plot: str | None,
    **options: Any,
) -> None:
    """Choose the links to buy, for the nodes' demands, one demand or a budget."""
    _check_question(demand, budget, sink)
    delivery = Delivery(as_json, output, plot, "csv json geojson")
    delivery.check(file, options["nodes"], options["catalog"])
    solving = {key: options.pop(key) for key in _SOLVING}
    solving["basis"] = None if basis is None else basis.split(",")
    question, amount = (questions.min_cost, demand) if budget is None else (questions.max_flow, budget)
    try:
        with _working_on(file, options) as (network, progress):
            delivery.check_network(links_of(network))
            start = time.perf_counter()
            design = question(network, *_terminals(network, source, sink), amount, progress=progress, **solving)
    except InfeasibleError as error:
        if as_json:
            show(
                json_text({"status": "infeasible", "max_flow": error.max_flow, "cut": error.cut, "short": error.short})
            )
        raise
    except LimitError as error:
        if error.design:
            delivery.send(error.design)
        raise
    except KeyboardInterrupt as interrupt:
        if best := getattr(interrupt, "design", None):
            replace(delivery, plot=None).send(replace(best, seconds=time.perf_counter() - start))
        raise
    delivery.send(design)


@click.command(cls=SectionedCommand, epilog=_FILE_HELP)
@_network_and_terminals
@_answer_options
@reading_options
def frontier(
    file: str,
    source: tuple[str, ...],
    sink: tuple[str, ...],
    as_json: bool,
    output: str | None,
    plot: str | None,
    **options: Any,
) -> None:
    """List the least cost of every flow that can be had."""
    delivery = Delivery(as_json, output, plot)
    delivery.check(file, options["nodes"], options["catalog"])
    solving = {key: options.pop(key) for key in _SOLVING}
    try:
        with _working_on(file, options) as (network, progress):
            curve = questions.frontier(network, *_terminals(network, source, sink), progress=progress, **solving)
    except LimitError as error:
        if error.frontier:
            delivery.send(error.frontier)
        raise
    delivery.send(curve)


@click.command(cls=SectionedCommand, epilog=_FILE_HELP)
@_network_and_terminals
@_json_option
@reading_options
def inspect(
    file: str, source: tuple[str, ...], sink: tuple[str, ...], failures: Any, as_json: bool, **reading: Any
) -> None:
    """Tell a network's size, its shape and the most it could carry."""
    from netdesign.cli.overview import overview_dict, overview_text
    from netdesign.solving import inspection

    with _working_on(file, reading) as (network, progress):
        terminals = _terminals(network, source, sink)
        overview = inspection.inspect(network, *terminals, Limits(progress=progress), failures=failures)
    show(json_text(overview_dict(overview)) if as_json else overview_text(overview, links_of(network)))


@click.command(cls=SectionedCommand, epilog=_FILE_HELP)
@_network_and_terminals
@_demand_or_budget
@click.option("--output", metavar="FILE", required=True, help="Where to write the model, as .lp or .mps.")
@reading_options
def export(
    file: str,
    source: tuple[str, ...],
    sink: tuple[str, ...],
    demand: Any,
    budget: Any,
    failures: Any,
    output: str,
    **reading: Any,
) -> None:
    """Write the question as a MILP, for another solver."""
    _check_question(demand, budget, sink)
    check_destination(output, *filter(None, (file, reading["nodes"], reading["catalog"])))
    with _working_on(file, reading) as (network, _):
        terminals = _terminals(network, source, sink)
        function.export(output, network, *terminals, demand=demand, budget=budget, failures=failures)
