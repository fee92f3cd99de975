"""Reads a link's list of (capacity, cost) options."""

from collections.abc import Mapping
from typing import Any

from netdesign.model.errors import InputError, quoted


def option_pairs(options: Any, place: str, *, strict: bool = False) -> list[tuple[object, ...]]:
    """The options as pairs, whose numbers are not yet checked. A third number is a flow cost.

    An option is a mapping with the keys `capacity` and `cost`, or anything that unpacks into two or three values.
    `strict` refuses text, sets and other mappings, which in a graph's attributes unpack only by accident.
    """
    try:
        pairs = [_pair(option, strict) for option in options]
    except (TypeError, ValueError, KeyError):
        raise InputError(f"{place}: options must be (capacity, cost) pairs, not {quoted(options)}") from None
    if not pairs:
        raise InputError(f"{place}: the list of options is empty")
    return pairs


def _pair(option: Any, strict: bool) -> tuple[object, ...]:
    if isinstance(option, Mapping) and (strict or "capacity" in option):
        return option["capacity"], option["cost"], *([option["flow_cost"]] if "flow_cost" in option else [])
    if strict and isinstance(option, str | set):
        raise TypeError
    capacity, cost, *flow_cost = option
    if len(flow_cost) > 1:
        raise ValueError
    return capacity, cost, *flow_cost
