"""The rate Γ'_a at which a mediator a decays into dark matter X and a quark q while it is part of a bound state.

    Γ'_a = Γ_{a→X} (1 − E₁/Δ_a)⁴    if Δ_a > E₁,    and otherwise Γ'_a = 0

Γ_{a→X} is the width of the free mediator, whose decay releases the energy Δ_a = m_a − m_X − m_q. In a ground state with
the binding energy E₁ and the reduced mass μ, a mediator of momentum p has E₁ + p²/2μ less to release. The fourth power
was fitted, for this project, to the width averaged over the ground state's momenta.
"""

from collections.abc import Collection

from sebsf.conversion.widths import Widths
from sebsf.dark_sector.sector import DarkSector

_POWER = 4


def bound_and_free_widths(
    sector: DarkSector, widths: Widths, species: int, dark_matter: Collection[int], lam: float, binding_energy: float
) -> tuple[float, float]:
    """Return a mediator's decay width into dark matter in GeV, first inside a bound state and then as a free particle.

    Binding multiplies each partial width by (1 − binding_energy/Δ)⁴, where Δ is the energy that the free decay
    releases. The decay is closed if Δ is below the binding energy.
    """
    masses = sector.theory.masses
    X_particles = {particle for number in dark_matter for particle in sector.species[number].particles}
    # A top partner decays through an off-shell top, down to the mass of the bottom quark.
    lightest_masses = {each.quark: each.top.m_b for each in widths.top_partners if each.species == species}
    bound = free = 0.0
    for decay in widths.decays[species]:
        if not X_particles.isdisjoint(decay.products):
            set_free = sector.masses[species] - sum(lightest_masses.get(each, masses[each]) for each in decay.products)
            width = decay.width * lam**decay.lam_power
            free += width
            bound += width * (1 - binding_energy / set_free) ** _POWER if set_free > binding_energy else 0.0
    return bound, free
