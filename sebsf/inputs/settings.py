"""Declares every setting of a calculation, such as `m_X` or `sommerfeld`, as a field of the class `Point`.

Everything else about a setting is generated from this one declaration: its validation, its keyword in Python, its key
in scan files, its command-line option, its column in the results, and its help text.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, get_args

from sebsf.collider.searches import ENERGIES
from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.inputs.kinds import Choice, Kind, NumberOrOff, Real, Switch, Whole

OBSERVED_OMEGA_H2 = 0.120
PERTURBATIVE_LIMIT = math.sqrt(4 * math.pi)  # of λ
RELIC = "relic"  # In place of a value, this asks to solve for it.
SCENARIOS = ("none", "no_transition", "efficient_transition", "ionization_equilibrium", "full")
EMPTY = "empty"  # This start has no X. It alone allows the lightest m_X and the largest δ.
_TOO_LIGHT = "makes the mediator lighter than X"


@dataclass(frozen=True)
class Setting:
    """The description of one setting, such as `m_X`: its type and range, its help text, and its names in scan files."""

    kind: Kind
    help: str
    symbol: str = ""  # In figures, as mathtext.
    key: str = ""  # Its spelling in a scan file, if that is not its name.
    aliases: tuple[str, ...] = ()  # Further spellings in scan files and point lists.
    solves_for: str = ""  # The unknown that `relic` in its place stands for, where m_X is given.
    shares_work: bool = False  # Whether points that differ only in such settings share their masses and amplitudes.
    is_recorded: bool = True  # Whether it is a column of the tables, and so can be an axis of a scan.
    since: int = 1  # The first format of stored results that has it.


class Point(NamedTuple):
    """One parameter point: the masses, the coupling and all settings that, together with a model, determine a result.

    Two of `m_X`, `delta`, `delta_m` and `m_Y` are given, and the others are None. If a quantity is to be tuned to give
    the observed Ωh², `unknown` names it and its own field is None. So is any of m_X, δ and λ that the model does not
    take as an input. In a grid of points, the first field varies most slowly and the last fastest.
    """

    parameters: tuple[tuple[str, float | complex], ...] = ()  # The model's other parameters, sorted by name.
    unknown: str | None = None  # What to solve for.
    between: tuple[float, float] | None = None  # This is the range of the search, if the user gave one.
    unknown_is_a_parameter: bool = False  # Whether it is the model's own, which may have the name of a setting.
    prescription: Annotated[
        str,
        Setting(Choice(tuple(PRESCRIPTIONS)), "A named set of physics choices."),
    ] = "standard"
    radiative: Annotated[
        bool | None,
        Setting(Switch(), "Whether to include X X → q q̄ g and g g. By default, only `standard` does.", since=2),
    ] = None
    T_end: Annotated[
        float,
        Setting(Real(1e-9, 1e8, "GeV"), "The temperature at which the yield is read.", r"$T_\mathrm{end}$"),
    ] = 1e-3
    start: Annotated[
        str,
        Setting(
            Choice(("equilibrium", EMPTY)),
            "Whether X starts in equilibrium, or is absent at T_R, as in freeze-in. The latter implies conversion.",
            since=2,
        ),
    ] = "equilibrium"
    T_R: Annotated[
        float | None,
        Setting(
            Real(1e-3, 1e16, "GeV"),
            "The reheating temperature of the empty start, 100 m_Y by default.",
            "$T_R$",
            since=2,
        ),
    ] = None
    refine: Annotated[
        int,
        Setting(Whole(1, 8), "Multiplies the density of every numerical grid.", is_recorded=False),
    ] = 1
    m_X: Annotated[
        float | None,
        Setting(Real(1e-6, 1e7, "GeV"), "The dark-matter mass.", "$m_X$", solves_for="m_X"),
    ] = None
    delta: Annotated[
        float | None,
        Setting(
            Real(0.0, 1e13, takes_percent=True, if_negative=_TOO_LIGHT),
            "The relative splitting, m_Y/m_X − 1.",
            r"$\delta$",
            aliases=("δ",),
            solves_for="delta",
        ),
    ] = None
    delta_m: Annotated[
        float | None,
        Setting(
            Real(0.0, 1e11, "GeV", if_negative=_TOO_LIGHT),
            "The splitting m_Y − m_X, in place of delta or m_X.",
            r"$\Delta m$",
            aliases=("Δm", "δm"),
            solves_for="delta",
        ),
    ] = None
    m_Y: Annotated[
        float | None,
        Setting(
            Real(1.0, 1e11, "GeV"),
            "The mediator's mass, in place of delta or m_X.",
            "$m_Y$",
            solves_for="delta",
            since=2,
        ),
    ] = None
    sommerfeld: Annotated[
        bool,
        Setting(Switch(), "Whether to include the Sommerfeld effect.", shares_work=True),
    ] = True
    conversion: Annotated[
        bool,
        Setting(Switch(), "Whether to drop the assumption of chemical equilibrium.", shares_work=True),
    ] = False
    scenario: Annotated[
        str,
        Setting(Choice(SCENARIOS, is_numbered=True), "The scheme for bound states.", shares_work=True),
    ] = "full"
    n: Annotated[
        int,
        Setting(Whole(0, 100), "The highest principal number of the bound levels.", "$n$", shares_work=True),
    ] = 5
    uncertainty: Annotated[
        bool,
        Setting(Switch(), "Whether to add a band, from varying the scales of α_s.", shares_work=True, since=2),
    ] = False
    direct_detection: Annotated[
        bool,
        Setting(Switch(), "Whether to add the cross sections of X on nucleons.", shares_work=True, since=2),
    ] = False
    indirect_detection: Annotated[
        bool,
        Setting(Switch(), "Whether to add σv today, into hadrons and into a photon line.", shares_work=True, since=3),
    ] = False
    lhc: Annotated[
        float | None,
        Setting(
            NumberOrOff(ENERGIES, "TeV"),
            "13 or 13.6 adds the cross sections and signals at the LHC, at that energy in TeV.",
            r"$\sqrt{s}$",
            shares_work=True,
            since=3,
        ),
    ] = None
    lambda_max: Annotated[
        float,
        Setting(
            Real(1e-10, 100.0),
            "The largest λ that is tried in solving for it, √(4π) by default.",
            r"$\lambda_\mathrm{max}$",
            aliases=("lam_max", "λ_max"),
            shares_work=True,
            since=3,
        ),
    ] = PERTURBATIVE_LIMIT
    target: Annotated[
        float,
        Setting(Real(1e-12, 1e12), "The Ωh² that is solved for.", r"$\Omega h^2$", shares_work=True),
    ] = OBSERVED_OMEGA_H2
    lam: Annotated[
        float | None,
        Setting(
            Real(0.0, 100.0),
            "The coupling λ.",
            r"$\lambda$",
            key="lambda",
            aliases=("λ", "lam"),
            solves_for="lam",
            shares_work=True,
        ),
    ] = None

    @property
    def is_radiative(self) -> bool:
        """Tell whether the annihilations X X → q q̄ g and X X → g g are included at this point.

        The option `radiative` decides. If it is not set, `prescription` does, which names a set of default physics
        choices.
        """
        return PRESCRIPTIONS[self.prescription].radiative if self.radiative is None else self.radiative

    @property
    def solves_for_lam(self) -> bool:
        """Tell whether the quantity that is tuned to give the observed Ωh² is the Yukawa coupling λ.

        A model's own parameter that happens to be named "lam" does not count.
        """
        return self.unknown == "lam" and not self.unknown_is_a_parameter

    @property
    def is_coupled(self) -> bool:
        """Tell whether the dark species get coupled Boltzmann equations, instead of being in chemical equilibrium."""
        return self.conversion or self.start == EMPTY


SETTINGS: dict[str, Setting] = {
    name: detail
    for name, annotation in Point.__annotations__.items()
    for detail in get_args(annotation)
    if isinstance(detail, Setting)
}
DEFAULTS: dict[str, Any] = {name: Point._field_defaults[name] for name in SETTINGS}
# What only some functions take. A scan treats x as one more axis, the fastest.
ARGUMENTS = {
    "x": Setting(Real(1e-2, 1e12), "Values of m_X/T for the effective cross section.", "$x$", shares_work=True),
    "p_cm": Setting(Real(1e-9, 1e12, "GeV"), "The momentum in the centre-of-mass frame."),
    "alpha_s": Setting(Real(0.0, 10.0), "The strong coupling."),
    "workers": Setting(Whole(1, 1024), "The number of processes that share a grid."),
}
AXES = SETTINGS | {"x": ARGUMENTS["x"]}
AXIS_ORDER = tuple(AXES)
SHARING_WORK = tuple(name for name, setting in AXES.items() if setting.shares_work)
SOLVABLE = tuple(name for name, setting in SETTINGS.items() if setting.solves_for)
SPLITTINGS = tuple(name for name, setting in SETTINGS.items() if setting.solves_for == "delta")
# In the order in which help and messages list them: first what has to be given.
LISTED = (*SOLVABLE, *(name for name in reversed(SETTINGS) if name not in SOLVABLE))


def described(name: str) -> str:
    """Return the help text of the user's option `name`, followed by its unit, its range or the words it accepts."""
    kind, text = AXES[name].kind, AXES[name].help
    if isinstance(kind, Choice):
        numbers = f"; or 0 to {len(kind.choices) - 1}" if kind.is_numbered else ""
        return f"{text} One of {', '.join(kind.choices)}{numbers}."
    if isinstance(kind, Whole):
        return f"{text} From {kind.low} to {kind.high}."
    return f"{text} In {kind.unit}." if isinstance(kind, Real) and kind.unit else text
