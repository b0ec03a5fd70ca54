"""Arrays of doubles, and their limits."""

import sys

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]

ROUNDOFF = 2.0**-53
SMALLEST = 2.0**-1022  # Excel turns anything smaller into 0.
LARGEST = sys.float_info.max
