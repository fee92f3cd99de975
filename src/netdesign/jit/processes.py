"""Whether other Python processes can be started, and how many cores there are for them."""

import os
import sys


def can_start_python() -> bool:
    """Not in a frozen application or one that embeds Python, where `sys.executable` would start the application."""
    name = os.path.basename(sys.executable or "").lower()
    return "python" in name and not getattr(sys, "frozen", False)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
