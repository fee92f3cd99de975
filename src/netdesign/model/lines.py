"""The courses that links take on a map."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from netdesign.model.arrays import FloatTable, Ints, Mask


@dataclass(frozen=True)
class Lines:
    """Line i has the parts `first_part[i]:first_part[i + 1]`, and `first_point` gives each part's points likewise.

    A line without parts is one whose course is not known.
    """

    points: FloatTable
    """x, y and the height, which is NaN where there is none."""
    first_point: Ints
    first_part: Ints

    @classmethod
    def straight(cls, ends: NDArray[np.float64]) -> "Lines":
        """Between each pair of points. A pair with a point that is NaN gives no parts."""
        drawn = ~np.isnan(ends[:, :, 0]).any(axis=1)
        return cls(ends[drawn].reshape(-1, 3), 2 * np.arange(drawn.sum() + 1), starts_of(np.where(drawn, 1, 0)))

    def __add__(self, other: "Lines") -> "Lines":
        return Lines(
            np.concatenate((self.points, other.points)),
            np.append(self.first_point, self.first_point[-1] + other.first_point[1:]),
            np.append(self.first_part, self.first_part[-1] + other.first_part[1:]),
        )

    def __len__(self) -> int:
        return len(self.first_part) - 1

    @property
    def drawn(self) -> Mask:
        return np.diff(self.first_part) > 0

    def parts(self, line: int) -> list[list[list[float]]]:
        """The line as the coordinates of a MultiLineString."""
        starts = self.first_point[self.first_part[line] : self.first_part[line + 1] + 1].tolist()
        return [
            [point if point[2] == point[2] else point[:2] for point in self.points[start:end].tolist()]
            for start, end in pairwise(starts)
        ]

    def picked(self, lines: Ints) -> "Lines":
        parts, first_part = runs(self.first_part[lines], self.first_part[lines + 1])
        points, first_point = runs(self.first_point[parts], self.first_point[parts + 1])
        return Lines(self.points[points], first_point, first_part)


def well_known_text(parts: list[list[list[float]]]) -> str | None:
    """A line as WKT, with heights if every point has one."""
    if not parts:
        return None
    width = min(len(point) for part in parts for point in part)
    texts = [", ".join(" ".join(f"{each:.15g}" for each in point[:width]) for point in part) for part in parts]
    kind = "LINESTRING Z" if width > 2 else "LINESTRING"
    return f"{kind} ({texts[0]})" if len(texts) == 1 else f"MULTI{kind} (({'), ('.join(texts)}))"


def starts_of(sizes: Ints | Sequence[int]) -> Ints:
    """Where each of some runs starts if they are laid end to end, and then where the last stops."""
    return np.concatenate((np.zeros(1, np.int64), np.cumsum(sizes, dtype=np.int64)))


def runs(start: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """The ranges `start[i]:stop[i]` laid end to end, and where each starts."""
    first = starts_of(stop - start)
    return np.arange(first[-1]) + np.repeat(start - first[:-1], stop - start), first


def owners(first: Ints) -> Ints:
    """For each element of such runs, which run it is in."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))
