"""The three kinds of physics that a user can supply in place of sebsf's own, or in addition to it.

They are the shares of the colour representations in a channel's Sommerfeld factor, a channel's cross section σ(v), and
a further term of ⟨σ_eff v⟩.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.dark_sector.radiative_channels import NOTHING, THREE_BODY, has_radiative_terms
from sebsf.errors import InputError, suggestion
from sebsf.inputs.colour_weights import checked_weights
from sebsf.inputs.settings import DEFAULTS
from sebsf.models.theory import CHARGE_TOLERANCE, Model, Particle, Table
from sebsf.numerics.arrays import Floats
from sebsf.qcd import colour

Process = tuple[int, int, int, int]  # a b → c d, as `Table.representative` gives it
_COUNTED_TWICE = (
    "X X -> q q~ g and X X -> g g are included by default, so your own term may count them twice."
    " Set radiative to false to leave ours out, or to true to keep both."
)
_ARROW = re.compile(r"\s+->\s*|\s*->\s+|\s*→\s*|->")


@dataclass(frozen=True)
class UserPoint:
    """The masses in GeV, the coupling and the parameters of a point, as passed to a user's cross-section function."""

    m_X: float | None
    delta: float | None
    delta_m: float | None
    lam: float
    parameters: Mapping[str, float | complex]
    masses: Mapping[str, float]  # by particle name
    m_Y: float | None = None


@dataclass(frozen=True)
class Extensions:
    """The physics that the user supplies: colour weights, cross sections of channels, and an extra term of ⟨σ_eff v⟩.

    `colour_weights` and `sigma` are keyed by the names of channels as results show them, such as "Yu Yu~ -> g g".
    """

    colour_weights: Mapping[str, Mapping[Any, float]] = field(default_factory=dict)
    sigma: Mapping[str, Callable[[Floats, Floats, UserPoint], Any]] = field(default_factory=dict)
    extra_sigma_v: Callable[[Floats, UserPoint], Any] | None = None

    def __post_init__(self) -> None:
        for key, example in (("colour_weights", "{1: 0.5, 8: 0.5}"), ("sigma", "function")):
            if not isinstance(getattr(self, key), Mapping):
                raise InputError(f"{key} must map channels to values, as in {{'Yu Yu~ -> g g': {example}}}.")
        for channel, function in self.sigma.items():
            if not callable(function):
                raise InputError(f"sigma: '{channel}' needs a function of (v, tree, point).")
        if self.extra_sigma_v is not None and not callable(self.extra_sigma_v):
            raise InputError("extra_sigma_v must be a function of (T, point).")

    def weights_by_process(self, table: Table) -> dict[Process, tuple[float, ...]]:
        """Return the user's weights of the colour channels for each process, checked against the model's particles.

        They weight the Sommerfeld factors of the colour representations of the initial pair.
        """
        weights = {}
        for process, name in _processes("colour_weights", self.colour_weights, table).items():
            first, second = (table.particles[leg].colour for leg in process[:2])
            weights[process] = checked_weights(name, self.colour_weights[name], first, second)
        return weights

    def replaced_processes(self, table: Table) -> dict[Process, str]:
        """Map each process whose cross section the user supplies to the user's name for it, such as "Yu Yu~ -> g g".

        A process is given by the indices of its four particles in `table`, the model's particles and vertices.
        """
        return _processes("sigma", self.sigma, table)

    def check(self, table: Table) -> None:
        """Raise `InputError` unless each process with a user's own cross section or colour weights is in the model.

        A process may be named only once, and so cannot have both.
        """
        if both := self.weights_by_process(table).keys() & self.replaced_processes(table).keys():
            name = self.replaced_processes(table)[both.pop()]
            raise InputError(f"'{name}' is under both sigma and colour_weights. sigma replaces all of it: keep one.")

    def may_count_twice(self, table: Table) -> bool:
        """Tell whether a rate that the user supplies could contain X X → q q̄ g or g g, which sebsf already includes."""
        candidates = {i for i, particle in enumerate(table.particles) if has_radiative_terms(particle)}
        ours = {(NOTHING, NOTHING), (table.index.get("g"), table.index.get("g"))}
        others = [each for each in self.replaced_processes(table) if {*each[:2]} <= candidates and each[2:] not in ours]
        return bool(candidates) and (bool(others) or self.extra_sigma_v is not None)


def user_values(key: str, function: Callable[..., Any], arrays: list[Floats], point: UserPoint) -> Floats:
    """Call a user's cross-section function on `arrays`, and return its values after checking that they are valid.

    If the function cannot take arrays, it is called for one value at a time. `InputError` is raised, naming the option
    `key`, unless all values are finite and not negative.
    """
    with np.errstate(all="ignore"):
        try:
            returned = function(*(array.copy() for array in arrays), point)
        except (TypeError, ValueError):
            returned = [function(*values, point) for values in zip(*(a.tolist() for a in arrays), strict=True)]
    argument, values = arrays[0], np.asarray(returned)
    if values.dtype.kind not in "fiu" or values.shape not in ((), argument.shape):
        raise InputError(f"{key}: the function must return one real number for each value of its first argument.")
    values = np.broadcast_to(values, argument.shape).astype(float)
    if (is_bad := ~(np.isfinite(values) & (values >= 0))).any():
        where = f"{values[is_bad][0]:g} at {argument[is_bad][0]:g}"
        raise InputError(f"{key}: the function returned {where}. It must be finite and not negative.")
    return values


def _processes(key: str, channels: Mapping[str, Any], table: Table) -> dict[Process, str]:
    """Parse the user's channel names, such as "Yu Yu~ -> g g", and return a mapping from each process to its name.

    A process stands for its charge conjugate too, so naming both raises `InputError`.
    """
    found: dict[Process, str] = {}
    for channel in channels:
        process = _process(key, channel, table)
        if process in found:
            raise InputError(f"{key}: '{channel}' and '{found[process]}' are one channel or conjugates. Keep one.")
        found[process] = channel
    return found


def _process(key: str, channel: str, table: Table) -> Process:
    """Parse a channel's name, such as "Yu Yu~ -> g g", into the indices of its four particles in the model.

    For the only three-body final state, "q q~ g", the last two indices are the placeholder `NOTHING`. If a particle is
    unknown or the process is forbidden, `InputError` is raised. Its message names `key`, the option in which the user
    wrote the channel.
    """
    sides = [side.split() for side in _ARROW.split(str(channel))]
    is_three_body = key == "sigma" and len(sides) == 2 and sorted(sides[1]) == sorted(THREE_BODY.split())
    if [len(side) for side in sides] != [2, 2 + is_three_body]:
        raise InputError(f"{key}: '{channel}' is no channel. Write two particles a side, as in 'Yu Yu~ -> g g'.")
    initial = [_particle(key, channel, name, "dark", table) for name in sides[0]]
    final = [] if is_three_body else [_particle(key, channel, name, "visible", table) for name in sides[1]]
    if not _is_conserved(initial, final):
        raise InputError(f"{key}: '{channel}' does not conserve charge, colour or spin.")
    legs = [table.index[particle.name] for particle in initial + final]
    if is_three_body:
        return *min((min(legs), max(legs)), table.conjugate_pair(legs)), NOTHING, NOTHING
    return table.representative(legs)


def _particle(key: str, channel: str, name: str, kind: str, table: Table) -> Particle:
    known = [each.name for each in table.particles if each.dark == (kind == "dark") and each.role == "physical"]
    if name not in known:
        raise InputError(f"{key}: in '{channel}', '{name}' is no {kind} particle. {suggestion(name, known)}")
    return table.particles[table.index[name]]


def _is_conserved(initial: list[Particle], final: list[Particle]) -> bool:
    incoming = initial + [particle.conjugate() for particle in final]
    charge = sum(particle.charge for particle in incoming)
    triality = sum(colour.triality(particle.colour) for particle in incoming)
    two_spins = sum(particle.two_spin for particle in incoming)
    return abs(charge) <= CHARGE_TOLERANCE and triality % 3 == 0 and two_spins % 2 == 0


def doubts(extensions: Extensions, models: Iterable[Model], axes: Mapping[str, Collection[Any]]) -> list[str]:
    """Return a list with a warning if the user's own rates might double-count X X → q q̄ g and g g, or an empty list.

    sebsf can add these two processes itself, which the option `radiative` switches on or off. There is no warning if
    the user has set that option explicitly. `axes` maps each option's name to the values that it takes in the run.
    """
    prescriptions = axes.get("prescription", [DEFAULTS["prescription"]])
    is_default = None in axes.get("radiative", [None]) and any(PRESCRIPTIONS[name].radiative for name in prescriptions)
    if is_default and any(model.describes_conversion and extensions.may_count_twice(model.table) for model in models):
        return [_COUNTED_TWICE]
    return []
