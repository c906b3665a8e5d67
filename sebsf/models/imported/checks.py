"""Check that the masses, widths and couplings of a CalcHEP or UFO model are physical at one parameter point."""

import math
from collections.abc import Sequence
from typing import Any

from sebsf.errors import InputError
from sebsf.models.theory import SAME_MASS, Particle
from sebsf.qcd.colour import is_coloured

_LARGEST_MASS = 1e15  # It is in GeV.
_LARGEST_COUPLING = 1e40  # With it, |M|² cannot overflow.


def check_mass_and_width(particle: Particle, mass: Any, width: Any, where: str) -> None:
    """Raise `InputError` if a particle's mass or width is complex, huge or NaN, or if its width is negative."""
    if isinstance(mass + width, complex) or not abs(mass) + width < _LARGEST_MASS or width < 0:
        raise InputError(f"{where}: {particle.name} has the mass {mass:g} and the width {width:g} at this point.")


def check_couplings(couplings: Sequence[complex], places: Sequence[str]) -> None:
    """Raise `InputError` if a coupling is huge or NaN. `places` has the file and line that define each one."""
    if sum(map(abs, couplings)) < _LARGEST_COUPLING:
        return
    for coupling, where in zip(couplings, places, strict=True):
        if not abs(coupling) < _LARGEST_COUPLING / len(couplings):
            raise InputError(
                f"{where}: the coupling of this vertex has no finite value at this point. Check its constraints."
            )


def checked_dark_matter(particles: Sequence[Particle], masses: Sequence[float], mass_names: Sequence[str]) -> int:
    """Return the index of the lightest dark particle. Raise `InputError` if it is charged, coloured or massless."""
    dark = [i for i, particle in enumerate(particles) if particle.dark and particle.role == "physical"]
    lightest = min(dark, key=lambda i: (masses[i], is_coloured(particles[i].colour), bool(particles[i].charge)))
    particle, mass = particles[lightest], masses[lightest]
    if is_coloured(particle.colour) or particle.charge:
        raise InputError(
            f"{particle.name} ({mass:g} GeV) is lighter than every neutral dark particle. Raise {mass_names[lightest]}."
        )
    if not mass:
        raise InputError(f"the dark particle {particle.name} has no mass. Set {mass_names[lightest]}.")
    return lightest


def check_ties(
    particles: Sequence[Particle],
    masses: Sequence[float],
    mass_names: Sequence[str],
    m_X: float | None,
    m_Y: float | None,
    follows_delta: Sequence[bool],
) -> None:
    """Raise `InputError` if the inputs m_X and m_Y = m_X (1 + δ) disagree with the masses in a CalcHEP or UFO model.

    The lightest dark particle must have the mass m_X. Its partners, the other dark particles, may not be lighter than
    m_Y, unless the model computes their mass from δ (`follows_delta` says so for each particle). If any coloured
    partner's mass is computed from δ, only coloured partners are checked. `m_X` or `m_Y` is None if the model does not
    take it as an input.
    """
    X = checked_dark_matter(particles, masses, mass_names)
    if m_X is not None and not math.isclose(masses[X], m_X, rel_tol=SAME_MASS):
        raise InputError(
            f"the lightest dark particle, {particles[X].name}, has {masses[X]:g} GeV, but m_X = {m_X:g}."
            f" Under `parameters` in the model file, write {mass_names[X]}: m_X, or raise {mass_names[X]}."
        )
    partners = [
        i
        for i, particle in enumerate(particles)
        if particle.dark and particle.role == "physical" and particles[X].name not in (particle.name, particle.antiname)
    ]
    coloured = [i for i in partners if is_coloured(particles[i].colour)]
    for i in coloured if any(follows_delta[i] for i in coloured) else partners:
        if m_Y is not None and not follows_delta[i] and masses[i] < m_Y * (1 - SAME_MASS):
            raise InputError(
                f"{particles[i].name} has {masses[i]:g} GeV, but delta says that the lightest partner has"
                f" m_Y = {m_Y:g}. Under `parameters` in the model file, write {mass_names[i]}: m_Y, or raise it."
            )
