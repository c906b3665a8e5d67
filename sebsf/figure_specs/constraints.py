"""Defines what a figure can shade: an experimental limit, and the region in which a user's condition holds.

A limit bounds one result column as a function of another, such as σ_SI against m_X. The plotting code uses only four of
its members: the `columns` that it reads, its `signals` at each row, the `ratio_of` a signal to its bound, and the
`margin` by which a point lies within its range. A new kind of limit must supply these.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sebsf.errors import InputError
from sebsf.inputs.settings import OBSERVED_OMEGA_H2
from sebsf.numerics.arrays import Floats
from sebsf.reading.expressions import Expression
from sebsf.results import COLUMNS, OK, Result, kind_of

EXCLUSION, PROJECTION = "exclusion", "projection"
ABOVE, BELOW = "above", "below"
_ROUNDING = 1e-9  # The ends of a limit belong to its range, in spite of rounding.
# Each of these settings adds the columns whose names begin so, and a status that explains their nulls.
_ADDED_BY = {
    "direct_detection": (("sigma_s",), "detection_status"),
    "indirect_detection": (("sigma_v_",), "indirect_status"),
    "lhc": (("sigma_lhc_", "signal_", "lhc_"), "lhc_status"),
}

Values = Mapping[str, Floats]  # These are columns by their names, all of one shape, with NaN for a null.


class Signals(NamedTuple):
    """The two ends of each point's range of predicted signals, for shading an experimental limit in a figure.

    `certain` is the end that is harder to exclude, and `possible` is the other. A point is shaded as excluded if even
    its `certain` signal violates the limit. It gets a lighter shade if only the `possible` one does, and `proviso` is
    the legend's text for that shade.

    `doubt` is above 1 where the limit may not apply, as for a mediator that is wider than an LHC search assumed. Such a
    point gets only the lighter shade, even if its `certain` signal violates the limit.
    """

    certain: Floats
    possible: Floats
    proviso: str = ""
    doubt: Floats | None = None


@dataclass(frozen=True, repr=False)
class Limit:
    """A limit is an experiment's bound on one column of the results. `sebsf.load_limit` reads one from a file.

    Attributes
    ----------
    label : str
        Its name in a figure.
    of : str
        The column that it bounds, such as `sigma_si_xe`.
    against : str
        The column that the bound is a function of, such as `m_X`.
    x, y : list of float
        The points of its curve. They are values of `against` and of `of`, in the units of those columns.
    excludes : str
        It is "above" for an upper limit, and "below" for a lower one.

    Methods
    -------
    ratio
    status

    Examples
    --------
    >>> import pandas as pd, sebsf
    >>> made_up = pd.DataFrame({"mass [GeV]": [10, 1000], "limit [cm^2]": [1e-46, 1e-44]})
    >>> limit = sebsf.load_limit(made_up, kind="SI")
    >>> limit.of, limit.against, limit.excludes
    ('sigma_si_xe', 'm_X', 'above')
    """

    label: str
    of: str
    x: list[float]  # These are values of `against`, which never fall.
    y: list[float]  # These are the bounds on `of`. Both lists are in the units of their columns.
    against: str = "m_X"
    excludes: str = ABOVE
    role: str = EXCLUSION
    rescale: bool = False  # Whether the signal is multiplied by X's share of the dark matter, or σv by its square.
    for_each_physics: bool = False  # Whether its edge is also drawn for the less complete kinds of physics.
    colour: str = ""

    def __repr__(self) -> str:
        return f"<the limit {self.label!r} on {self.of}, for {self.against} from {self.x[0]:g} to {self.x[-1]:g}>"

    @property
    def places(self) -> list[str]:
        """Name the quantities that an experimental limit is a function of, such as ["m_X"] for a limit on σ_SI."""
        return [self.against]

    @property
    def columns(self) -> list[str]:
        """Name the quantities that a table of results must have in order to be compared with an experimental limit.

        For a limit on σ_SI as a function of m_X, they are those two, and Ωh² if the signal is rescaled by the relic
        abundance.
        """
        return [*self.places, self.of, *["omega_h2"] * self.rescale]

    @property
    def ratio_column(self) -> str:
        """Return the name of the column in a figure's CSV file that has each point's ratio of signal to this limit.

        For a lower limit the ratio is inverted, so that a value above 1 always means that the point is excluded.
        """
        return _column_for("ratio_to", self.label)

    @property
    def ratio_columns(self) -> list[str]:
        """Name the columns with each point's ratio of signal to an experimental limit, in a figure's CSV data file."""
        return [self.ratio_column]

    def signals(self, values: Values) -> Signals:
        """Return each point's prediction for the quantity that this experimental limit bounds, such as σ_SI.

        If the limit's option `rescale` is on, the prediction is multiplied by X's share of the dark matter, min(1,
        Ωh²/0.12), or by the square of that share for indirect detection.

        The result has two arrays, `certain` and `possible`, which are usually equal. Where a point has no value but
        only a range (in the columns ending in `_low` and `_high`), `certain` is the end that is harder to exclude, and
        `possible` is the other.
        """
        value = values[self.of]
        low, high = (np.where(np.isnan(value), values.get(f"{self.of}_{end}", value), value) for end in ("low", "high"))
        certain, possible = (low, high) if self.excludes == ABOVE else (high, low)
        return Signals(certain * self._share(values), possible * self._share(values), "within the uncertainty")

    def margin(self, places: Values) -> Floats:
        """Return how far each parameter point lies inside the range, say of m_X, that an experimental limit covers.

        It is the distance from the nearer end as a fraction of the range, and is negative for a point outside.
        """
        place, ends = self._spaced(places[self.against]), self._spaced(np.array([self.x[0], self.x[-1]]))
        return np.minimum(place - ends[0], ends[1] - place) / (ends[1] - ends[0]) + _ROUNDING

    def bound(self, places: Values) -> Floats:
        """Interpolate an experimental limit's curve, such as the bound on σ_SI against m_X, to each parameter point.

        `places` maps the name of the curve's x variable, such as "m_X", to its values at the points. The interpolation
        is linear, in logarithms where the numbers are positive. Beyond its ends, the curve is taken to be constant.
        """
        place, knots = self._spaced(places[self.against]), self._spaced(np.array(self.x))
        if min(self.y) > 0:
            return np.exp(np.interp(place, knots, np.log(self.y)))
        return np.interp(place, knots, self.y)

    def ratio_of(self, signal: Floats, places: Values) -> Floats:
        """Return signal/limit for an upper limit, or limit/signal for a lower one, so that a ratio above 1 is excluded.

        `places` has each point's values of the quantities that the limit is a function of, such as m_X. Whether they
        lie in the range that the limit covers is not checked.
        """
        bound = self.bound(places)
        larger, smaller = (signal, bound) if self.excludes == ABOVE else (bound, np.maximum(signal, 0))
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(larger == smaller, 1.0, larger / smaller)

    def ratios(self, rows: Any) -> list[Floats]:
        """Compare each row of a results table with this experimental limit, and return one array of ratios in a list.

        A ratio is signal/limit, or its inverse for a lower limit, so a value above 1 means that the point is excluded.
        It is NaN where the point cannot be tested.
        """
        values = numbers_of(rows, self.columns)
        return [np.where(self.margin(values) > 0, self.ratio_of(values[self.of] * self._share(values), values), np.nan)]

    def ratio(self, result: Any, qcd: bool = False) -> Any:
        """Compare a result, or each row of a table, with the limit.

        Parameters
        ----------
        result : Result or pandas.DataFrame
            One point, or a table of points.
        qcd : bool
            For a limit of the LHC, True takes the signal of QCD production alone, in place of the full signal.

        Returns
        -------
        float, None or pandas.Series
            The value over the limit, or the inverse for a limit that excludes what is below it. So a point is excluded
            if the ratio is above 1. A point that is not tested has None, or NaN in a table, and `status` says why.

        Examples
        --------
        >>> import pandas as pd, sebsf
        >>> limit = sebsf.load_limit(pd.DataFrame({"m_X": [10, 1000], "sigma": [1e-46, 1e-44]}), kind="SI")
        >>> limit.ratio(pd.DataFrame({"m_X": [100, 5000], "sigma_si_xe": 2e-45})).round(3).tolist()
        [2.0, nan]
        """
        if qcd and len(self.ratio_columns) == 1:
            raise InputError("`qcd` is only for a limit of the LHC. Leave it out.")
        rows, which = self._rows_of(result), 1 if qcd else 0
        ratios = rows.assign(ratio=self.ratios(rows)[which])["ratio"].rename(self.ratio_columns[which])
        if isinstance(result, Result):
            return None if np.isnan(ratios.iloc[0]) else float(ratios.iloc[0])
        return ratios

    def status(self, result: Any) -> Any:
        """Say whether this experimental limit can test a result, or each row of a table, and if not, why.

        Parameters
        ----------
        result : Result or pandas.DataFrame
            One point, or a table of points.

        Returns
        -------
        str or pandas.Series
            "ok" where it can be tested. Otherwise it is "no_value" if a column that the limit reads is null, or
            "outside" if the point is beyond the limit's range, and then a colon and an explanation. A limit of the
            LHC gives the reason from the column `lhc_status` in place of "no_value", or "no_decay" if none of the
            lightest mediators has the decay that the search looks for.

        Examples
        --------
        >>> import pandas as pd, sebsf
        >>> limit = sebsf.load_limit(pd.DataFrame({"m_X": [10, 1000], "sigma": [1e-46, 1e-44]}), kind="SI")
        >>> limit.status(pd.DataFrame({"m_X": [100, 5000], "sigma_si_xe": 2e-45})).tolist()
        ['ok', 'outside: the limit covers m_X from 10 to 1000']
        """
        rows = self._rows_of(result)
        statuses = self._statuses(rows)
        return statuses[0] if isinstance(result, Result) else rows.assign(status=statuses)["status"]

    def _statuses(self, rows: Any) -> list[str]:
        values = numbers_of(rows, self.columns)
        outside = f"outside: the limit covers {self.against} from {self.x[0]:g} to {self.x[-1]:g}"
        statuses = np.where(self.margin(values) > 0, OK, outside).astype(object)
        for column in self.columns:
            is_null = np.isnan(values[column])
            statuses[is_null] = _why_null(rows[is_null], column)
        return list(statuses)

    def _share(self, values: Values) -> Any:
        power = 2 if setting_for(self.of) == "indirect_detection" else 1  # It takes two particles to annihilate.
        return np.minimum(1, values["omega_h2"] / OBSERVED_OMEGA_H2) ** power if self.rescale else 1.0

    def _spaced(self, places: Floats) -> Floats:
        return np.log(np.maximum(places, np.finfo(float).tiny)) if self.x[0] > 0 else places

    def _rows_of(self, result: Any) -> Any:
        import pandas as pd

        if isinstance(result, Result):
            parameters = {name: [value] for name, value in result.parameters.items()}
            fields = {name: [value] for name, value in vars(result).items() if name != "parameters"}
            return pd.DataFrame(
                {f"parameters.{name}": value for name, value in parameters.items()} | parameters | fields
            )
        if not isinstance(result, pd.DataFrame):
            raise InputError(f"a limit is compared with a Result or a DataFrame, not a {type(result).__name__}.")
        return result


@dataclass(frozen=True)
class Condition:
    """A user's condition on the results, such as an inequality. A figure shades the area where it is true.

    It is one entry of the figure's list `regions`.
    """

    where: str
    label: str
    colour: str = ""

    @property
    def columns(self) -> list[str]:
        """Return the names of the result columns that occur in the user's condition for shading part of a figure."""
        return Expression(self.where).names

    @property
    def truth_column(self) -> str:
        """Return the name of the column in a figure's CSV file that says which points meet the user's condition.

        The condition is an expression in the results, and the figure shades the area where it is true.
        """
        return _column_for("in", self.label)


def numbers_of(rows: Any, columns: list[str]) -> dict[str, Floats]:
    """Return the named columns of a table of results as a dictionary of float arrays.

    Where the table has a column's uncertainty range, as `<name>_low` and `<name>_high`, these are included too.
    """
    values = {}
    for column in columns:
        name = column if column in rows else column.removeprefix("parameters.")
        if name not in rows:
            setting = setting_for(column)
            raise InputError(f"the table has no {name}. " + (f"Compute it with `{setting}`." if setting else "Add it."))
        for end in (end for end in ("", "_low", "_high") if name + end in rows):
            try:
                values[column + end] = rows[name + end].to_numpy(dtype=float, na_value=np.nan)
            except (TypeError, ValueError):
                raise InputError(f"a limit needs real numbers, and the column {name + end} has others.") from None
    return values


def setting_for(column: str) -> str | None:
    """Return the option, such as "direct_detection", that must be on for this column of the results to be computed.

    The result is None if the column needs no such option.
    """
    if column not in COLUMNS:
        return None
    for setting, (beginnings, _) in _ADDED_BY.items():
        if column.startswith(beginnings):
            return setting
    return "uncertainty" if column.endswith(("_low", "_high")) else None


def _why_null(rows: Any, column: str) -> list[str]:
    """Return, for each row of a table of results, a message that explains a missing value in `column`.

    The message quotes the reason that the row records for a failed calculation, or names the option that was off.
    """
    setting, name = setting_for(column), column.removeprefix("parameters.")
    own = _ADDED_BY[setting][1] if setting in _ADDED_BY else f"{name}_status"
    reasons = []
    for row in rows.filter(["status", own, setting]).assign(column=name).to_dict("records"):
        known = [row.get(each) for each in ("status", own)]
        causes = [status for status in known if isinstance(status, str) and kind_of(status) != OK]
        causes += [f"it is computed only with `{setting}`"] * (row.get(setting) is False)
        reasons.append(f"no_value: {name} is null" + "".join(f" ({cause})" for cause in causes[:1]))
    return reasons


def _column_for(prefix: str, label: str) -> str:
    return "_".join([prefix, *re.findall(r"[^\W_]+", label)])
