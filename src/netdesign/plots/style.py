"""What the pictures have in common."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The colours stay distinct to colour-blind readers, and in grey.
BOUGHT, EXISTING, UNUSED, CUT = "#1769c4", "#5b6470", "#c3c8cf", "#ffc46b"
SOURCE, SINK, INK = "#12805c", "#b3261e", "#1c2128"
SPARE, SERVED, UNSERVED = "#d9f0e6", "#5b2a86", "#ffd9d4"
FAILURE = "#d7191c"

LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Keywords that make matplotlib draw text as it is."""


def set_title(ax: "Axes", title: str) -> None:
    ax.set_title(title, loc="left", fontsize=11, fontweight="bold", color=INK, **LITERAL)


def short(number: float) -> str:
    """A number in few characters.

    >>> short(400), short(2.5), short(155_000_000), short(12_346), short(1e20)
    ('400', '2.5', '155M', '12.35k', '1e+20')
    """
    number = float(f"{number:.4g}")
    if 10_000 <= number < 1e15:
        size, letter = next(pair for pair in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")) if number >= pair[0])
        return f"{number / size:.4g}{letter}"
    return f"{number:,.4g}".replace("inf", "∞")
