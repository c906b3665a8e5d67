"""What comes back for points: columns with a value for each, and `Result`, which shows one row of them."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, make_dataclass
from itertools import chain, repeat
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, get_args

from sebsf.inputs.kinds import Choice, NumberOrOff, Real, Switch, Whole
from sebsf.inputs.point import portable
from sebsf.inputs.settings import DEFAULTS, SETTINGS
from sebsf.results.citations import bibtex_for
from sebsf.results.display import as_html, as_text

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, list[Any]]  # By name, a value for each row. None is a null.
OK = "ok"
CARD = "card"  # A table has this column only if cards were given.

RATE_COLUMNS = ("annihilation", "bound_singlet", "bound_triplet", "total")  # of ⟨σ_eff v⟩, in GeV⁻²
YIELD_COLUMNS = ("Y", "Y_eq", "Y_X", "Y_Y")  # n/s: in all, in equilibrium, of the colourless and of the coloured


class Column(NamedTuple):
    """A column's type, as Arrow names it, its unit, and the first format of stored results that has it."""

    type: str
    unit: str = ""
    since: int = 1


_TYPES = {Real: "float64", Whole: "int64", Switch: "bool", Choice: "string", NumberOrOff: "float64"}
# Programs may read columns and pass fields by position, so these keep their order, and later ones come after all.
_FIRST_SETTINGS = (
    "m_X",
    "delta",
    "delta_m",
    "lam",
    "scenario",
    "n",
    "sommerfeld",
    "prescription",
    "conversion",
    "T_end",
)
_LATER_SETTINGS = [name for name, setting in SETTINGS.items() if setting.is_recorded and setting.since > 1]
_SETTING_COLUMNS = {
    name: Column(_TYPES[type(setting.kind)], getattr(setting.kind, "unit", ""), setting.since)
    for name, setting in SETTINGS.items()
}
_PointFields: Any = make_dataclass(
    "_PointFields",
    [
        ("model", Annotated[str, Column("string")]),
        *((name, Annotated[Any, _SETTING_COLUMNS[name]]) for name in _FIRST_SETTINGS),
        ("parameters", Mapping[str, float | complex]),
        *(
            (name, Annotated[Any, _SETTING_COLUMNS[name]], field(default=DEFAULTS[name], kw_only=True))
            for name in _LATER_SETTINGS
        ),
    ],
    frozen=True,
    repr=False,
)


@dataclass(frozen=True, repr=False)
class Result(_PointFields):
    """The relic density of one point. Where there is none, `omega_h2` is None and `status` says why.

    It also has the point's `model`, `parameters` and settings. What was solved for without success is None.
    """

    omega_h2: Annotated[float | None, Column("float64")] = None
    x_f: Annotated[float | None, Column("float64")] = None
    target: Annotated[float | None, _SETTING_COLUMNS["target"]] = None
    # Where λ was solved for, this is Ωh² in chemical equilibrium as λ → 0.
    omega_h2_limit: Annotated[float | None, Column("float64")] = None
    # These two are the lightest mediator's.
    width: Annotated[float | None, Column("float64", "GeV")] = None
    c_tau: Annotated[float | None, Column("float64", "m")] = None
    status: Annotated[str, Column("string")] = OK
    flags: Annotated[list[str], Column("list<string>")] = field(default_factory=list)
    channels: dict[str, float] = field(default_factory=dict)  # The shares of ⟨σ_eff v⟩ at x_f, largest first.
    # With the empty start, these are the two parts of Ωh², unless X has thermalised.
    omega_h2_freeze_in: Annotated[float | None, Column("float64", since=2)] = None
    omega_h2_super_wimp: Annotated[float | None, Column("float64", since=2)] = None
    # With `uncertainty`, these are the bands. A side that is open is None.
    omega_h2_low: Annotated[float | None, Column("float64", since=2)] = None
    omega_h2_high: Annotated[float | None, Column("float64", since=2)] = None
    lam_low: Annotated[float | None, Column("float64", since=2)] = None
    lam_high: Annotated[float | None, Column("float64", since=2)] = None
    omega_h2_limit_low: Annotated[float | None, Column("float64", since=2)] = None
    omega_h2_limit_high: Annotated[float | None, Column("float64", since=2)] = None
    # With `direct_detection`, these are the spin-independent and spin-dependent cross sections on the proton and the
    # neutron, and the former per nucleon of xenon. `detection_status` says why any of them is None.
    sigma_si_p: Annotated[float | None, Column("float64", "cm^2", since=2)] = None
    sigma_si_n: Annotated[float | None, Column("float64", "cm^2", since=2)] = None
    sigma_sd_p: Annotated[float | None, Column("float64", "cm^2", since=2)] = None
    sigma_sd_n: Annotated[float | None, Column("float64", "cm^2", since=2)] = None
    sigma_si_xe: Annotated[float | None, Column("float64", "cm^2", since=2)] = None
    detection_status: Annotated[str | None, Column("string", since=2)] = None
    # These are the bands' parts: by the name of each variation, its Ωh² and the λ that it solves for.
    variations: dict[str, float | None] | None = None
    lam_variations: dict[str, float | None] | None = None
    card: str | None = None  # These are the cards that were given, joined by " + ".
    model_digest: str | None = field(default=None, compare=False)  # `write_card` finds the model again with it.
    width_ratio: Annotated[float | None, Column("float64", since=3)] = None  # It is the largest Γ/m of any mediator.
    mediator: str | None = None  # `width` and `c_tau` belong to the mediator of this name.
    # With `uncertainty`, these are the band of a solved δ or m_X, and its parts.
    delta_low: Annotated[float | None, Column("float64", since=3)] = None
    delta_high: Annotated[float | None, Column("float64", since=3)] = None
    m_X_low: Annotated[float | None, Column("float64", "GeV", since=3)] = None
    m_X_high: Annotated[float | None, Column("float64", "GeV", since=3)] = None
    delta_variations: dict[str, float | None] | None = None
    m_X_variations: dict[str, float | None] | None = None
    # With `direct_detection`, this is the range that the terms left out allow for `sigma_si_xe`, even if it is None.
    sigma_si_xe_low: Annotated[float | None, Column("float64", "cm^2", since=3)] = None
    sigma_si_xe_high: Annotated[float | None, Column("float64", "cm^2", since=3)] = None
    # With `indirect_detection`, these are σv today into hadrons and into a line, as limits on each assume it.
    sigma_v_continuum: Annotated[float | None, Column("float64", "cm^3/s", since=3)] = None
    sigma_v_line: Annotated[float | None, Column("float64", "cm^3/s", since=3)] = None
    indirect_status: Annotated[str | None, Column("string", since=3)] = None
    # With `lhc`, these are the production cross sections, and what each kind of search would see of them.
    sigma_lhc_qcd: Annotated[float | None, Column("float64", "pb", since=3)] = None
    sigma_lhc_pair: Annotated[float | None, Column("float64", "pb", since=3)] = None
    sigma_lhc_same_sign: Annotated[float | None, Column("float64", "pb", since=3)] = None
    sigma_lhc_associated: Annotated[float | None, Column("float64", "pb", since=3)] = None
    signal_jets: Annotated[float | None, Column("float64", "pb", since=3)] = None
    signal_jets_qcd: Annotated[float | None, Column("float64", "pb", since=3)] = None
    signal_bottom: Annotated[float | None, Column("float64", "pb", since=3)] = None
    signal_bottom_qcd: Annotated[float | None, Column("float64", "pb", since=3)] = None
    signal_top: Annotated[float | None, Column("float64", "pb", since=3)] = None
    signal_top_qcd: Annotated[float | None, Column("float64", "pb", since=3)] = None
    signal_stable: Annotated[float | None, Column("float64", "pb", since=3)] = None
    signal_stable_qcd: Annotated[float | None, Column("float64", "pb", since=3)] = None
    # This is the mass of the lightest coloured state, at which a limit is read. In a model file it need not be m_Y.
    lhc_m_Y: Annotated[float | None, Column("float64", "GeV", since=3)] = None
    lhc_status: Annotated[str | None, Column("string", since=3)] = None

    @classmethod
    def of_row(cls, columns: Columns, row: int) -> "Result":
        """One row of the columns that the solver returned, which has one for each field."""
        result = object.__new__(cls)  # A frozen class's own `__init__` is slow for so many fields.
        result.__dict__.update({name: columns[name][row] for name in FIELDS})
        return result

    def __repr__(self) -> str:
        return as_text(vars(self))

    def _repr_html_(self) -> str:
        return as_html(vars(self))

    def bibtex(self) -> str:
        """The BibTeX entries of the physics that this result used."""
        return bibtex_for([vars(self)])

    def write_card(self, path: str | os.PathLike[str], format: str = "dmsimpt") -> None:
        """Write the point as a param_card for the UFO DMSimpt, or with format="slha" as an SLHA file for any model."""
        from sebsf.card_writing.writing import card_of, reloaded

        text = card_of(reloaded(self.model, self.card, Path(), self.model_digest), vars(self), format)
        Path(path).write_text(text, encoding="utf-8")


FIELDS = tuple(each.name for each in fields(Result))
_DECLARED = [(each.name, detail) for each in fields(Result) for detail in get_args(each.type) if type(detail) is Column]
# The columns of a table of results. The model's parameters that the points set follow them.
COLUMNS: dict[str, Column] = dict(sorted(_DECLARED, key=lambda named: named[1].since))
# Those of them that say which point a row belongs to.
POINT_COLUMNS = {name: column for name, column in COLUMNS.items() if name == "model" or name in SETTINGS}


def parameter_column(name: str) -> str:
    """A parameter's column has its name, unless a fixed column has that already."""
    is_taken = name in (*COLUMNS, *RATE_COLUMNS, *YIELD_COLUMNS, "x", "channel", "share", CARD)
    return f"parameters.{name}" if is_taken else name


def joined(parts: Sequence[Columns], names: Iterable[str]) -> Columns:
    """The named columns of several parts, one after the other. Where a part lacks a column, that has nulls."""
    nulls: list[list[Any]] = [[None] * len(part["status"]) for part in parts]
    if len(parts) == 1:
        return {name: parts[0].get(name, nulls[0])[:] for name in names}
    given = set().union(*parts)
    return {
        name: list(chain.from_iterable(map(dict.get, parts, repeat(name), nulls) if name in given else nulls))
        for name in names
    }


class FlagList(list[str]):
    """The flags of one row. Unlike a plain list it has a hash, which `DataFrame.drop_duplicates` and `groupby` need."""

    __slots__ = ()

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self))


def result_table(columns: Columns, solved_parameters: Iterable[str] = ()) -> "pd.DataFrame":
    """The solver's columns as a table. A parameter with complex values is a column of text, which Parquet can hold.

    Each of the `solved_parameters` has a column, even if no row has a solution.
    """
    import pandas as pd

    dtypes = {"string": "str", "list<string>": "object"}
    table: dict[str, Any] = {
        name: _as_array(columns[name], dtypes.get(column.type, column.type)) for name, column in COLUMNS.items()
    }
    if any(columns.get(CARD, ())):
        table[CARD] = pd.Series(columns[CARD], dtype="str")
    for name in sorted(set(solved_parameters).union(*columns["parameters"])):
        values = [parameters.get(name) for parameters in columns["parameters"]]
        if any(isinstance(value, complex) for value in values):
            table[parameter_column(name)] = [value if value is None else str(portable(value)) for value in values]
        else:
            table[parameter_column(name)] = pd.Series(values, dtype="float64")
    return pd.DataFrame(table)


def _as_array(values: list[Any], dtype: Any) -> Any:
    """Most columns hold one value throughout, which is then converted only once."""
    import numpy as np
    import pandas as pd

    if dtype == "object":
        return np.fromiter(map(FlagList, values), dtype=object, count=len(values))
    if len(values) > 1 and values[0] is values[-1] and values.count(values[0]) == len(values):
        return _as_array(values[:1], dtype).repeat(len(values))
    return pd.Series(values, dtype=dtype).array if dtype == "str" else np.array(values, dtype=dtype)
