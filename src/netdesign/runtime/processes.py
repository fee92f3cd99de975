"""Other processes, for the layers that start workers."""

from netdesign.jit.processes import can_start_python, usable_cores

__all__ = ["can_start_python", "usable_cores"]
