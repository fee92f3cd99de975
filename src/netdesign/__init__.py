"""Exact network design: the cheapest links for a demand, or the most flow for a budget."""

from netdesign.model.design import BoughtLink, Design
from netdesign.model.errors import (
    InfeasibleError,
    InputError,
    LimitError,
    NetDesignError,
    NetDesignWarning,
    NotSeriesParallelError,
)
from netdesign.model.frontier import Frontier, FrontierPoint
from netdesign.model.network import Network
from netdesign.runtime.run import Progress

__version__ = "0.1.0"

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
    "NotSeriesParallelError",
    "Progress",
]
