"""Reads the uncertainty band of a result from a table, such as the columns `m_X_low` and `m_X_high` for m_X."""

from typing import Any

import numpy as np
import pandas as pd

from sebsf.numerics.arrays import Floats

BAND_LABEL = "uncertainty"
BAND_STYLE: dict[str, Any] = {"alpha": 0.22, "linewidth": 0}


def band_of(rows: pd.DataFrame, column: str) -> tuple[Floats, Floats] | None:
    """Return the lower and upper ends of the uncertainty band of a positive `column`, or None if no row has a band.

    An end that is missing on one side only is returned as 0 or infinity. A row without a band has NaN for both.
    """
    names = (f"{column}_low", f"{column}_high")
    if not set(names) <= set(rows):
        return None
    low, high = (rows[name].to_numpy(dtype=float) for name in names)
    has_band = ~np.isnan(low) | ~np.isnan(high)
    if not has_band.any():
        return None
    return np.where(has_band & np.isnan(low), 0.0, low), np.where(has_band & np.isnan(high), np.inf, high)
