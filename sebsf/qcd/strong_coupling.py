"""The running strong coupling, from RunDec (Herren and Steinhauser, arXiv:1703.03751).

α_s runs at four loops, with MS-bar matching at the flavour thresholds, and is frozen below 1 GeV.
1/α_s is tabulated in ln Q and interpolated linearly. That also bridges the small jumps at the
thresholds, so α_s is continuous and equations such as α = α_s(μα) have an exact root.
"""

import math
import warnings
from functools import lru_cache

import numpy as np

from sebsf.numerics.arrays import Floats
from sebsf.numerics.compiled import compiled

# Importing rundec warns, and that crashes the process where warnings are errors.
with warnings.catch_warnings():
    warnings.simplefilter("ignore", DeprecationWarning)
    import rundec as rundec

M_Z = 91.1876
_M_CHARM, _M_BOTTOM, _M_TOP = 1.27, 4.18, 163.0  # These are the MS-bar masses m(m), in GeV.
LOOPS = 4
FROZEN_BELOW = 1.0  # It is in GeV.
_STEP = 0.02  # The nodes are this far apart in ln Q.
# The node 0 is at 1 GeV. The table starts just below ½ GeV, for a scale that is doubled. It reaches
# 3e9 GeV, and the last interval's slope carries on from there.
_FIRST_NODE, _END_NODE = -35, 1100
_LOWEST_SCALE = math.exp(_STEP * _FIRST_NODE)


@lru_cache(maxsize=32)
def running_table(alpha_s_mz: float, scale_factor: float = 1.0) -> Floats:
    """Return a table of 1/α_s against ln Q for the given α_s(M_Z), which the function `alpha_s` interpolates.

    The entry at Q holds 1/α_s(scale_factor × Q). That factor, at most 2, serves to estimate the scale uncertainty. The
    array is cached and shared, so it must not be modified.
    """
    crd = rundec.CRunDec()

    def run(start: float, from_scale: float, to_scale: float, flavours: int) -> float:
        return crd.AlphasExact(start, from_scale, to_scale, flavours, LOOPS)

    # These are α_s beside each threshold. RunDec's matching takes the lower number of flavours.
    above_top = crd.DecAsUpMS(run(alpha_s_mz, M_Z, _M_TOP, 5), _M_TOP, _M_TOP, 5, LOOPS)
    above_bottom = run(alpha_s_mz, M_Z, _M_BOTTOM, 5)
    below_bottom = crd.DecAsDownMS(above_bottom, _M_BOTTOM, _M_BOTTOM, 4, LOOPS)
    above_charm = run(below_bottom, _M_BOTTOM, _M_CHARM, 4)
    below_charm = crd.DecAsDownMS(above_charm, _M_CHARM, _M_CHARM, 3, LOOPS)

    def exact(scale: float) -> float:
        if scale > _M_TOP:
            return run(above_top, _M_TOP, scale, flavours=6)
        if scale > _M_BOTTOM:
            return run(alpha_s_mz, M_Z, scale, flavours=5)
        if scale > _M_CHARM:
            return run(below_bottom, _M_BOTTOM, scale, flavours=4)
        return run(below_charm, _M_CHARM, scale, flavours=3)

    scales = [scale_factor * math.exp(_STEP * node) for node in range(_FIRST_NODE, _END_NODE)]
    return np.array([1 / exact(max(scale, FROZEN_BELOW)) for scale in scales])


@compiled
def alpha_s(table: Floats, scale: float) -> float:
    """Return the strong coupling α_s at `scale`, in GeV, by interpolating a table made by `running_table`."""
    position = math.log(max(scale, _LOWEST_SCALE)) / _STEP - _FIRST_NODE
    node = min(int(position), len(table) - 2)
    return 1 / (table[node] + (position - node) * (table[node + 1] - table[node]))


@compiled
def alpha_s_at_each(table: Floats, scales: Floats) -> Floats:
    """Return the strong coupling α_s at each of `scales`, in GeV, by interpolating a table made by `running_table`."""
    values = np.empty(len(scales))
    for i in range(len(scales)):
        values[i] = alpha_s(table, scales[i])
    return values
