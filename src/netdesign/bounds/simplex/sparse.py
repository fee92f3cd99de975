"""A sparse matrix, stored line by line. A line is a row or a column."""

from typing import NamedTuple

import numpy as np

from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Floats, Ints, Mask


class Sparse(NamedTuple):
    """Line i has the entries `start[i]:start[i + 1]`."""

    start: Ints
    across: Ints
    """Each entry's place in its line."""
    value: Floats

    @staticmethod
    def with_room(lines: int, entries: int) -> "Sparse":
        return Sparse(np.zeros(lines + 1, np.int64), np.empty(entries, np.int64), np.empty(entries))

    def selected(self, lines: Ints) -> "Sparse":
        out = Sparse.with_room(len(lines), int((self.start[lines + 1] - self.start[lines]).sum()))
        _select(self, lines, out)
        return out

    def only_at(self, is_kept: Mask) -> "Sparse":
        """Without the entries at the other places."""
        out = Sparse.with_room(len(self.start) - 1, len(self.value))
        count = _keep_places(self, is_kept.astype(np.int64), out)
        return Sparse(out.start, out.across[:count], out.value[:count])

    def followed_by(self, other: "Sparse") -> "Sparse":
        start = np.concatenate((self.start, other.start[1:] + self.start[-1]))
        return Sparse(start, np.concatenate((self.across, other.across)), np.concatenate((self.value, other.value)))


@entry
def _select(matrix: Sparse, lines: Ints, out: Sparse) -> None:
    free = 0
    for number in range(len(lines)):
        for at in range(matrix.start[lines[number]], matrix.start[lines[number] + 1]):
            out.across[free], out.value[free] = matrix.across[at], matrix.value[at]
            free += 1
        out.start[number + 1] = free


@entry
def _keep_places(matrix: Sparse, is_kept: Ints, out: Sparse) -> int:
    free = 0
    for line in range(len(matrix.start) - 1):
        for at in range(matrix.start[line], matrix.start[line + 1]):
            out.across[free], out.value[free] = matrix.across[at], matrix.value[at]
            free += is_kept[matrix.across[at]]
        out.start[line + 1] = free
    return free


@entry
def transpose(matrix: Sparse, lines: int, width: int, out: Sparse) -> None:
    """Turn the first `lines` lines, each `width` long."""
    for place in range(width + 1):
        out.start[place] = 0
    for at in range(matrix.start[lines]):
        out.start[matrix.across[at]] += 1
    for place in range(width):
        out.start[place + 1] += out.start[place]
    for line in range(lines - 1, -1, -1):
        for at in range(matrix.start[line], matrix.start[line + 1]):
            place = out.start[matrix.across[at]] - 1
            out.start[matrix.across[at]], out.across[place], out.value[place] = place, line, matrix.value[at]


@kernel
def add_line(matrix: Sparse, line: int, factor: float, out: Floats) -> int:
    """Add a multiple of a line to a dense vector. Returns the number of entries."""
    across, value = matrix.across, matrix.value
    for at in range(np.uint64(matrix.start[line]), np.uint64(matrix.start[line + 1])):  # Unsigned: no wrapping check.
        out[np.uint64(across[at])] += factor * value[at]
    return int(matrix.start[line + 1] - matrix.start[line])


@kernel
def dot_line(matrix: Sparse, line: int, vector: Floats) -> float:
    across, value, total = matrix.across, matrix.value, 0.0
    for at in range(np.uint64(matrix.start[line]), np.uint64(matrix.start[line + 1])):
        total += value[at] * vector[np.uint64(across[at])]
    return total


@kernel
def fill(out: Floats, value: float) -> None:
    for place in range(len(out)):
        out[place] = value
