"""The libraries of the `gis` extra. They are slow to import, so each is fetched only when it is needed."""

from importlib import import_module
from typing import Any

from netdesign.model.errors import InputError

INSTALL = "install it with: pip install 'netdesign[gis]'"


def optional(name: str) -> Any:
    """The module, or None if it is not installed."""
    try:
        return import_module(name)
    except ImportError:
        return None


def required(name: str, purpose: str) -> Any:
    if (module := optional(name)) is None:
        raise InputError(f"{purpose} needs {name}, from the gis extra; {INSTALL}")
    return module
