"""Array types shared by the numerical code."""

import numpy as np
from numpy.typing import NDArray

Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
