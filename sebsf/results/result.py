"""Defines `Result`, which holds the results at one parameter point, and the columns of a table of many such results."""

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
    """The description of a result column: its Arrow type, its unit, and the first file-format version that has it."""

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
    """A result holds all that was computed at one point. Print it to see a summary.

    Besides the attributes below, it has each setting as it was used, such as `m_X`, `delta`, `lam` and `scenario`. A
    number that was not asked for, or that has no value at this point, is None.

    Attributes
    ----------
    model : str
        The name or the path of the model.
    parameters : dict
        The values of the model's own parameters that you set or solved for.
    omega_h2 : float or None
        The relic density Ωh². If it is null, `status` says why.
    x_f : float or None
        The m_X/T of freeze-out, at which the yield is 2.5 times that of equilibrium. It is null if X never freezes out.
    status : str
        It is "ok", or else the reason why the point has no answer.
    flags : list of str
        The names of the assumptions that may fail at this point.
    channels : dict
        Each channel's share of the effective cross section at freeze-out, with the largest first.
    omega_h2_limit : float or None
        If λ was solved for, this is the Ωh² that chemical equilibrium gives as λ → 0. It is null if it is over 1000
        times the target.
    width, c_tau : float or None
        The width Γ of the lightest mediator in GeV, and its decay length cτ in metres.
    mediator : str or None
        The name of the mediator to which `width` and `c_tau` belong.
    width_ratio : float or None
        The largest Γ/m of any mediator.
    omega_h2_freeze_in, omega_h2_super_wimp : float or None
        With `start="empty"`, these are the parts of Ωh² from freeze-in and from the decay of frozen-out mediators. They
        are null if X has reached equilibrium.
    omega_h2_low, omega_h2_high : float or None
        With `uncertainty`, these are the lowest and the highest Ωh² as the scales of α_s are varied. An end of this or
        any other band is null if one of the variations has no answer.
    omega_h2_limit_low, omega_h2_limit_high : float or None
        With `uncertainty`, this is the band of `omega_h2_limit`.
    lam_low, lam_high : float or None
        With `uncertainty`, this is the band of λ, if λ was solved for.
    delta_low, delta_high : float or None
        With `uncertainty`, this is the band of δ, if the splitting was solved for.
    m_X_low, m_X_high : float or None
        With `uncertainty`, this is the band of m_X in GeV, if m_X was solved for.
    variations : dict or None
        With `uncertainty`, this gives Ωh² for each variation, such as "binding scale × 2".
    lam_variations, delta_variations, m_X_variations : dict or None
        With `uncertainty`, the one that was solved for gives the solution for each variation.
    sigma_si_p, sigma_si_n : float or None
        With `direct_detection`, these are the spin-independent cross sections on the proton and the neutron, in cm².
    sigma_sd_p, sigma_sd_n : float or None
        With `direct_detection`, these are the spin-dependent cross sections on the proton and the neutron, in cm².
    sigma_si_xe : float or None
        With `direct_detection`, this is the spin-independent cross section per nucleon of xenon, in cm². Compare it
        with an experiment's limit.
    sigma_si_xe_low, sigma_si_xe_high : float or None
        With `direct_detection`, this is the range of `sigma_si_xe` that the neglected terms allow. It is also given
        where those terms are so large that `sigma_si_xe` is null.
    detection_status : str or None
        With `direct_detection`, this is "ok", or else the reason why a cross section on nucleons is null.
    sigma_v_continuum : float or None
        With `indirect_detection`, this is today's σv into quarks and gluons, in cm³/s. Compare it with a limit on
        annihilation into b b̄.
    sigma_v_line : float or None
        With `indirect_detection`, this is today's σv into photons with an energy near m_X, in cm³/s. Compare it with a
        limit on annihilation into γ γ.
    indirect_status : str or None
        With `indirect_detection`, this is "ok", or else the reason why one of those two rates is null.
    sigma_lhc_qcd : float or None
        With `lhc`, this is the cross section for producing a pair of coloured dark particles by QCD alone, in pb.
    sigma_lhc_pair : float or None
        With `lhc`, this is the cross section for Y Ȳ in pb, which adds the exchange of X, γ, Z and W to QCD.
    sigma_lhc_same_sign : float or None
        With `lhc`, this is the cross section for Y Y and Ȳ Ȳ, in pb.
    sigma_lhc_associated : float or None
        With `lhc`, this is the cross section for X Y and X Ȳ, in pb.
    signal_jets, signal_bottom, signal_top : float or None
        With `lhc`, these are the cross sections in pb for two mediators that both decay promptly into X and a light
        quark, a bottom quark or a top quark.
    signal_stable : float or None
        With `lhc`, this is the cross section in pb for two mediators that both leave the detector before they decay.
    signal_jets_qcd, signal_bottom_qcd, signal_top_qcd, signal_stable_qcd : float or None
        With `lhc`, these are the parts of the four signals that production by QCD alone would give.
    lhc_m_Y : float or None
        With `lhc`, this is the mass of the lightest coloured dark particle in GeV, at which you should read a limit.
    lhc_status : str or None
        With `lhc`, this is "ok", or else the reason why its cross sections or signals are null.
    card : str or None
        The cards that you gave, joined by " + ".
    model_digest : str or None
        A checksum of the model's content, by which `write_card` makes sure that the model has not changed.

    Methods
    -------
    bibtex
    write_card

    Examples
    --------
    >>> import sebsf
    >>> result = sebsf.relic_density("F3SuR", m_X=1000, delta=0.01, lam=0.01)
    >>> print(f"Ωh² = {result.omega_h2:.3f} at m_Y = {result.m_Y:g} GeV, with freeze-out at x = {result.x_f:.0f}")
    Ωh² = 0.014 at m_Y = 1010 GeV, with freeze-out at x = 30
    >>> next(iter(result.channels))
    'Yu Yu~ -> g g'
    """

    # Explain a new field in the docstring above, from which the manual's list of columns is written.
    omega_h2: Annotated[float | None, Column("float64")] = None
    x_f: Annotated[float | None, Column("float64")] = None
    target: Annotated[float | None, _SETTING_COLUMNS["target"]] = None
    omega_h2_limit: Annotated[float | None, Column("float64")] = None
    width: Annotated[float | None, Column("float64", "GeV")] = None
    c_tau: Annotated[float | None, Column("float64", "m")] = None
    status: Annotated[str, Column("string")] = OK
    flags: Annotated[list[str], Column("list<string>")] = field(default_factory=list)
    channels: dict[str, float] = field(default_factory=dict)
    omega_h2_freeze_in: Annotated[float | None, Column("float64", since=2)] = None
    omega_h2_super_wimp: Annotated[float | None, Column("float64", since=2)] = None
    omega_h2_low: Annotated[float | None, Column("float64", since=2)] = None
    omega_h2_high: Annotated[float | None, Column("float64", since=2)] = None
    lam_low: Annotated[float | None, Column("float64", since=2)] = None
    lam_high: Annotated[float | None, Column("float64", since=2)] = None
    omega_h2_limit_low: Annotated[float | None, Column("float64", since=2)] = None
    omega_h2_limit_high: Annotated[float | None, Column("float64", since=2)] = None
    sigma_si_p: Annotated[float | None, Column("float64", "cm^2", since=2)] = None
    sigma_si_n: Annotated[float | None, Column("float64", "cm^2", since=2)] = None
    sigma_sd_p: Annotated[float | None, Column("float64", "cm^2", since=2)] = None
    sigma_sd_n: Annotated[float | None, Column("float64", "cm^2", since=2)] = None
    sigma_si_xe: Annotated[float | None, Column("float64", "cm^2", since=2)] = None
    detection_status: Annotated[str | None, Column("string", since=2)] = None
    variations: dict[str, float | None] | None = None
    lam_variations: dict[str, float | None] | None = None
    card: str | None = None
    model_digest: str | None = field(default=None, compare=False)
    width_ratio: Annotated[float | None, Column("float64", since=3)] = None
    mediator: str | None = None
    delta_low: Annotated[float | None, Column("float64", since=3)] = None
    delta_high: Annotated[float | None, Column("float64", since=3)] = None
    m_X_low: Annotated[float | None, Column("float64", "GeV", since=3)] = None
    m_X_high: Annotated[float | None, Column("float64", "GeV", since=3)] = None
    delta_variations: dict[str, float | None] | None = None
    m_X_variations: dict[str, float | None] | None = None
    sigma_si_xe_low: Annotated[float | None, Column("float64", "cm^2", since=3)] = None
    sigma_si_xe_high: Annotated[float | None, Column("float64", "cm^2", since=3)] = None
    sigma_v_continuum: Annotated[float | None, Column("float64", "cm^3/s", since=3)] = None
    sigma_v_line: Annotated[float | None, Column("float64", "cm^3/s", since=3)] = None
    indirect_status: Annotated[str | None, Column("string", since=3)] = None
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
    lhc_m_Y: Annotated[float | None, Column("float64", "GeV", since=3)] = None
    lhc_status: Annotated[str | None, Column("string", since=3)] = None

    @classmethod
    def of_row(cls, columns: Columns, row: int) -> "Result":
        """Build the `Result` of one point from the row `row` of a table of results, given as its `columns`."""
        result = object.__new__(cls)  # A frozen class's own `__init__` is slow for so many fields.
        result.__dict__.update({name: columns[name][row] for name in FIELDS})
        return result

    def __repr__(self) -> str:
        return as_text(vars(self))

    def _repr_html_(self) -> str:
        return as_html(vars(self))

    def bibtex(self) -> str:
        """List the papers to cite for this result.

        Returns
        -------
        str
            The BibTeX entries of sebsf, and of the papers whose physics this result used.

        Examples
        --------
        >>> import sebsf
        >>> result = sebsf.relic_density("F3SuR", m_X=1000, delta=0.01, lam=0.01)
        >>> "Excited bound states and their role in dark matter production" in result.bibtex()
        True
        """
        return bibtex_for([vars(self)])

    def write_card(self, path: str | os.PathLike[str], format: str = "dmsimpt") -> None:
        """Write this point as a parameter card for another program, such as MadGraph or SModelS.

        Parameters
        ----------
        path : str or path
            The file to write.
        format : {"dmsimpt", "slha"}, default "dmsimpt"
            "dmsimpt" writes a param_card for the UFO model DMSimpt. "slha" writes an SLHA file for any model.

        Examples
        --------
        >>> import pathlib, sebsf
        >>> result = sebsf.relic_density("S3MuR", m_X=1000, delta=0.1, lam=1)
        >>> result.write_card("param_card.dat")
        >>> "block mass" in pathlib.Path("param_card.dat").read_text().lower()
        True
        """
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
    """Return the name of a model parameter's column in a table of results, which is normally the parameter's `name`.

    It is "parameters.<name>" if one of sebsf's own columns has that name.
    """
    is_taken = name in (*COLUMNS, *RATE_COLUMNS, *YIELD_COLUMNS, "x", "channel", "share", CARD)
    return f"parameters.{name}" if is_taken else name


def joined(parts: Sequence[Columns], names: Iterable[str]) -> Columns:
    """Concatenate several tables, each a dictionary of columns, and return the columns `names` of the whole.

    Where one of the tables lacks a column, its rows get None.
    """
    nulls: list[list[Any]] = [[None] * len(part["status"]) for part in parts]
    if len(parts) == 1:
        return {name: parts[0].get(name, nulls[0])[:] for name in names}
    given = set().union(*parts)
    return {
        name: list(chain.from_iterable(map(dict.get, parts, repeat(name), nulls) if name in given else nulls))
        for name in names
    }


class FlagList(list[str]):
    """The list of warning flags of one result. It is hashable, so that pandas' `drop_duplicates` and `groupby` work."""

    __slots__ = ()

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self))


def result_table(columns: Columns, solved_parameters: Iterable[str] = ()) -> "pd.DataFrame":
    """Convert results, given as lists by column name, into a DataFrame, adding a column for each model parameter.

    The `solved_parameters` are those that were tuned to give the target Ωh². They get a column even if no point has a
    solution. A parameter with complex values becomes a column of text, since Parquet cannot store complex numbers.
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
    """Convert a list of values into an array of the type `dtype`, for a column of a DataFrame.

    Many columns have the same value in every row. That value is then converted once and repeated, which is faster.
    """
    import numpy as np
    import pandas as pd

    if dtype == "object":
        return np.fromiter(map(FlagList, values), dtype=object, count=len(values))
    if len(values) > 1 and values[0] is values[-1] and values.count(values[0]) == len(values):
        return _as_array(values[:1], dtype).repeat(len(values))
    return pd.Series(values, dtype=dtype).array if dtype == "str" else np.array(values, dtype=dtype)
