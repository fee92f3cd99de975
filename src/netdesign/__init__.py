"""Exact network design: the cheapest links for a demand, or the most flow for a budget."""

from netdesign import _startup  # noqa: F401 (it must come before the slow imports)
from netdesign.engines.paper.gadget import expand_upgrades
from netdesign.engines.paper.parse_tree import ParseTree, decompose
from netdesign.formats import read
from netdesign.intake.network import Network
from netdesign.jit.compilation import warm_up
from netdesign.model.design import BoughtLink, Design, NodeFlow
from netdesign.model.errors import (
    InfeasibleError,
    InputError,
    LimitError,
    NetDesignError,
    NetDesignWarning,
    NotSeriesParallelError,
)
from netdesign.model.frontier import Frontier, FrontierPoint
from netdesign.output.export.function import export
from netdesign.plots.figures import plot_design, plot_frontier
from netdesign.plots.maps import write_map
from netdesign.runtime.run import Progress
from netdesign.solving.questions import frontier, max_flow, min_cost
from netdesign.sweep import sweep

__version__ = "0.4.0"

__all__ = [
    "BoughtLink",
    "Design",
    "Frontier",
    "FrontierPoint",
    "InfeasibleError",
    "InputError",
    "LimitError",
    "NetDesignError",
    "NetDesignWarning",
    "Network",
    "NodeFlow",
    "NotSeriesParallelError",
    "ParseTree",
    "Progress",
    "decompose",
    "expand_upgrades",
    "export",
    "frontier",
    "max_flow",
    "min_cost",
    "plot_design",
    "plot_frontier",
    "read",
    "sweep",
    "warm_up",
    "write_map",
]
