"""A limit of the LHC as figures and fits use it: a bound over two masses, with two signals to compare.

The experiments simulated production by QCD. So a point is excluded if both the full signal and its part from QCD alone
pass the limit. If only the full signal does, or if the mediator is wide, the exclusion rests on the acceptance being
that of QCD production, and the point gets a lighter shade.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from sebsf.collider import searches
from sebsf.collider.limits import LhcLimit
from sebsf.errors import InputError
from sebsf.figure_specs.constraints import Limit, Signals, Values, numbers_of
from sebsf.numerics.arrays import Floats
from sebsf.results import OK, kind_of

_WIDEST = 0.1  # Beyond this Γ/m, a mediator is not the narrow particle that the experiments simulated.
_LEAST_DOUBT, _DOUBT_OF_AN_UNKNOWN_WIDTH = 1e-3, 10.0
_EXPLANATIONS = {
    searches.LIFETIME: "no mediator has a cτ that this kind of search accepts",
    searches.NO_DECAY: "none of the lightest mediators has the decay that this kind of search looks for",
    searches.OUTSIDE: "the masses are outside the limit's points, or in a hole among them",
    searches.NOT_COMPUTED: "the point was computed without `lhc`",
}


@dataclass(frozen=True, repr=False)
class SearchLimit(Limit):
    """An upper limit of the LHC. Its points have the mediator's mass in `x`, and the cross section in pb in `y`."""

    search: str = ""  # It is one of `searches.KINDS`.
    energy: float = 13.0  # TeV
    m_X: list[float] = field(default_factory=list)  # It is empty for the kind `stable`.

    @property
    def places(self) -> list[str]:
        """Name the masses that the bound is a function of."""
        return [self.against, "m_X"] if self.m_X else [self.against]

    @property
    def columns(self) -> list[str]:
        """Name the numeric columns that a table needs in order to be drawn with the limit."""
        return [*searches.SIGNALS[self.search], *self.places, *["width_ratio"] * (self.search != searches.STABLE)]

    @property
    def ratio_columns(self) -> list[str]:
        """Name the columns for the ratio of the full signal, and for that of QCD production alone."""
        return [self.ratio_column, f"{self.ratio_column}_qcd"]

    def signals(self, values: Values) -> Signals:
        """Return each row's signals. A signal of 0 means that the search does not apply, and so counts as a null."""
        full, qcd = (values[name] for name in searches.SIGNALS[self.search])
        full = np.where(full > 0, full, np.nan)
        doubt = None
        if self.search != searches.STABLE:
            doubt = np.nan_to_num(values["width_ratio"] / _WIDEST, nan=_DOUBT_OF_AN_UNKNOWN_WIDTH).clip(_LEAST_DOUBT)
        return Signals(np.minimum(full, qcd), full, "if acceptance as for QCD", doubt)

    def margin(self, places: Values) -> Floats:
        """Return the distance from the rim of the masses that the limit covers, which is negative beyond it."""
        return self._map.margin(*self._masses(places))

    def bound(self, places: Values) -> Floats:
        """Return the limit in pb. Beyond its rim it is that at the nearest covered masses."""
        return self._map.continued(*self._masses(places))

    def ratios(self, rows: Any) -> list[Floats]:
        """Return both ratios for a DataFrame. Rows of another energy, or a model without this decay, are refused."""
        columns = self._read(rows)
        self._map.check_applies(columns)
        return [self._map.ratios(columns), self._map.ratios(columns, qcd=True)]

    def _statuses(self, rows: Any) -> list[str]:
        def explained(word: str, lhc_status: Any) -> str:
            if word == OK:
                return OK
            is_quoted = isinstance(lhc_status, str) and kind_of(lhc_status) == word
            return lhc_status if is_quoted else f"{word}: {_EXPLANATIONS[word]}"

        columns = self._read(rows)
        return list(map(explained, self._map.statuses(columns), columns["lhc_status"]))

    def _read(self, rows: Any) -> dict[str, Any]:
        if missing := [name for name in ("lhc", "lhc_status") if name not in rows]:
            raise InputError(f"the table has no {missing[0]}. Compute it with `lhc: {self.energy:g}`.")
        numbers = numbers_of(rows, ["lhc", self.against, "m_X", *searches.SIGNALS[self.search]])
        return {**numbers, "lhc_status": rows["lhc_status"].to_numpy(dtype=object)}

    def _masses(self, places: Values) -> tuple[Floats, Floats]:
        m_Y = places[self.against]
        return m_Y, places["m_X"] if self.m_X else np.zeros_like(m_Y)

    @cached_property
    def _map(self) -> LhcLimit:
        return LhcLimit(self.search, self.energy, self.x, self.m_X, self.y)
