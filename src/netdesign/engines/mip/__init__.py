"""The engine for any network: branch and bound, first our own and then HiGHS, with every design checked exactly."""

from netdesign.engines.mip.questions import max_flow, min_cost

__all__ = ["max_flow", "min_cost"]
