"""The array types that every layer shares. Their annotations give a kernel its compiled signature."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

Ints = Annotated[NDArray[np.int64], 1, "int64"]
"""A contiguous vector."""

Table = Annotated[NDArray[np.int64], 2, "int64"]
"""A contiguous matrix: one row for each thing, its columns named by constants."""

Floats = Annotated[NDArray[np.float64], 1, "float64"]
FloatTable = Annotated[NDArray[np.float64], 2, "float64"]

Mask = NDArray[np.bool_]
"""Which of some things are meant. No kernel takes one."""
