"""The array types that every layer shares."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

Ints = Annotated[NDArray[np.int64], 1]
"""A contiguous vector."""

Table = Annotated[NDArray[np.int64], 2]
"""A contiguous matrix: one row for each thing, its columns named by constants."""
