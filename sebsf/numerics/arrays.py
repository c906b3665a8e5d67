"""Type aliases for NumPy arrays, and the floating-point error settings with which sebsf computes."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]

# Boltzmann factors underflow by design. A function with this decorator allows that, whatever its caller has set.
with_numpy_defaults = np.errstate(divide="warn", over="warn", under="ignore", invalid="warn")
