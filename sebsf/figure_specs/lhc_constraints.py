"""Compares the points of a figure or a fit with an LHC search's upper limit on the cross section of mediator pairs.

The experiments derived their limits from simulated pairs that QCD produces. Pairs that are produced through the
coupling λ may have another acceptance. A point therefore counts as excluded only if both its full signal and the part
from QCD alone exceed the limit. If only the full signal does, or if the mediator's width is over 10% of its mass, the
point gets a lighter shade: it is excluded provided that the acceptance is the same as in the simulation.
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
    """An LHC search's upper limit on the cross section of mediator pairs, as a function of the masses.

    For each tabulated point, `x` holds the mediator's mass in GeV, `m_X` that of the dark matter, and `y` the limit in
    pb.
    """

    search: str = ""  # It is one of `searches.KINDS`.
    energy: float = 13.0  # TeV
    m_X: list[float] = field(default_factory=list)  # It is empty for the kind `stable`.

    @property
    def places(self) -> list[str]:
        """Return the names of the columns in sebsf's results with the masses on which an LHC search's limit depends.

        These are the mediator's mass and, if the search is for a mediator that decays, the dark-matter mass m_X.
        """
        return [self.against, "m_X"] if self.m_X else [self.against]

    @property
    def columns(self) -> list[str]:
        """List the columns of sebsf's results that are needed to test a parameter point against an LHC search's limit.

        They hold the predicted cross sections, the masses and, if the mediator decays, its ratio of width to mass.
        """
        return [*searches.SIGNALS[self.search], *self.places, *["width_ratio"] * (self.search != searches.STABLE)]

    @property
    def ratio_columns(self) -> list[str]:
        """Return the names of the two CSV columns that hold the ratio of the predicted signal to an LHC search's limit.

        The first counts all production of mediator pairs, and the second QCD production alone.
        """
        return [self.ratio_column, f"{self.ratio_column}_qcd"]

    def signals(self, values: Values) -> Signals:
        """Return the predicted cross sections, in pb, to compare with an LHC search's limit at each parameter point.

        `values` holds columns of sebsf's results, by name. In the returned tuple, the field `possible` counts all
        production of mediator pairs. The field `certain` counts QCD production alone, and is never above `possible`. A
        cross section of 0 means that the search does not apply, and becomes NaN.
        """
        full, qcd = (values[name] for name in searches.SIGNALS[self.search])
        full = np.where(full > 0, full, np.nan)
        doubt = None
        if self.search != searches.STABLE:
            doubt = np.nan_to_num(values["width_ratio"] / _WIDEST, nan=_DOUBT_OF_AN_UNKNOWN_WIDTH).clip(_LEAST_DOUBT)
        return Signals(np.minimum(full, qcd), full, "if acceptance as for QCD", doubt)

    def margin(self, places: Values) -> Floats:
        """Return how far, in GeV, each parameter point lies inside the range of masses that an LHC search covers.

        The distance is negative for a point outside that range. `places` maps the masses' column names to their values.
        """
        return self._map.margin(*self._masses(places))

    def bound(self, places: Values) -> Floats:
        """Return an LHC search's upper limit on the cross section of mediator pairs, in pb, at each parameter point.

        `places` maps column names to arrays of the mediator's mass and, if the limit depends on it, the dark-matter
        mass. Outside the masses that the search covers, the limit at the nearest covered ones is returned.
        """
        return self._map.continued(*self._masses(places))

    def ratios(self, rows: Any) -> list[Floats]:
        """Return the ratio of the predicted signal to this LHC search's limit, for each row of a DataFrame of results.

        The first array counts all production of mediator pairs, and the second QCD production alone. `InputError` is
        raised if the rows are for another collider energy, or if no mediator has the decay that the search looks for.
        """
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
