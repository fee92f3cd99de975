"""The engine for any network: an integer programme, whose every design is checked in exact arithmetic."""

from netdesign.engines.mip.questions import max_flow, min_cost

__all__ = ["max_flow", "min_cost"]
