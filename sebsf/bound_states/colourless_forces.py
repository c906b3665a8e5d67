"""Estimates ε, the attraction of a colour-triplet mediator and its antiparticle by γ, Z, W and h, relative to gluons.

    ε = Σ_i α_i/[α₁ (1 + M_i/2κ)]

The ground state of the pair has the coupling α₁ = (4/3) α_s(κ) and the Bohr momentum κ = m α₁/2. A force counts for
less if its boson is heavy, since its range 1/M_i is then shorter than the state. The forces i are:

    hypercharge Y                           α_i = α Y²/cos²θ_W        M_i = 0
    weak isospin, for a doublet             α_i = 3α/(4 sin²θ_W)      M_i = M_W
    a scalar with the vertex −g h Y†Y       α_i = g²/(16π m²)         M_i = M_h
    a fermion with the vertex −y h ȲY       α_i = y²/4π               M_i = M_h

The force of the Higgs boson is that of Harz and Petraki (arXiv:1711.03552, arXiv:1901.10030). The measure ε was derived
for this project. No rate includes these forces: ε only decides whether a result gets the warning flag
`colourless_force`.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sebsf.amplitudes.diagrams import NOTHING, Rules
from sebsf.bound_states.levels import bohr_momenta
from sebsf.dark_sector.batch import SectorBatch
from sebsf.dark_sector.sector import DarkSector
from sebsf.dark_sector.species import dark_species
from sebsf.models.theory import FERMION, SCALAR, Monomial
from sebsf.qcd import colour

_SINGLET_STRENGTH = np.array([4 / 3])


class _HiggsTerm(NamedTuple):
    """One term of a mediator's coupling to the Higgs boson: the coupling of `vertex`, times `weight` × λ^lam_power.

    λ is the dark-matter coupling, and `vertex` is an index among the model's vertices.
    """

    vertex: int
    weight: float
    lam_power: int


class _Charges(NamedTuple):
    """A mediator's hypercharge, weak isospin and Higgs coupling, which set the forces from γ, Z, W and h exchange."""

    hypercharge: float
    is_doublet: bool
    higgs_terms: tuple[_HiggsTerm, ...]
    is_scalar: bool


def force_ratios(batch: SectorBatch, mass_points: Sequence[int], lams: Sequence[float]) -> list[float]:
    """Return ε, the ratio of the attraction by γ, Z, W and h to that by gluons, in a bound mediator pair Y Ȳ.

    Y is the lightest mediator, and the pair is in its ground state. ε is 0 unless Y is a colour triplet. If several
    mediators are equally light, the largest ε is returned. The i-th value is for the parameter point with the index
    mass_points[i] in `batch`, at the dark-matter coupling λ = lams[i].
    """
    lightest = batch.sectors[0].lightest_mediators
    if not (every_charges := _charges_of_triplets(batch.rules, tuple(lightest))):
        return [0.0] * len(lams)
    reduced_masses = batch.species_masses[:, lightest[0]] / 2
    kappa = bohr_momenta(batch.running(1.0), reduced_masses, 1, _SINGLET_STRENGTH).ravel().tolist()
    if not any(term.lam_power for charges in every_charges for term in charges.higgs_terms):
        lams = [0.0] * len(lams)  # All λ of a mass point then share their ε.
    cases = list(zip(mass_points, lams, strict=True))
    ratios = {
        (i, lam): max([_force_ratio(batch.sectors[i], charges, kappa[i], lam) for charges in every_charges])
        for i, lam in set(cases)
    }
    return [ratios[case] for case in cases]


def _force_ratio(sector: DarkSector, charges: _Charges, kappa: float, lam: float) -> float:
    theory, m = sector.theory, sector.m_Y
    masses, index, alpha = theory.masses, theory.table.index, theory.alpha_em
    # A model without a W or a Z has the photon's force alone.
    cos2_theta = (masses[index["W+"]] / masses[index["Z"]]) ** 2 if "W+" in index and "Z" in index else 1.0
    strength = alpha * charges.hypercharge**2 / cos2_theta
    if charges.is_doublet:
        strength += 3 * alpha / (4 * (1 - cos2_theta)) / (1 + masses[index["W+"]] / (2 * kappa))
    if charges.higgs_terms:
        coupling = sum(
            theory.couplings[term.vertex] * term.weight * lam**term.lam_power for term in charges.higgs_terms
        )
        yukawa = coupling / (2 * m) if charges.is_scalar else coupling  # A scalar's g/2m acts as a fermion's y.
        strength += abs(yukawa) ** 2 / (4 * math.pi) / (1 + masses[index["h"]] / (2 * kappa))
    alpha_1 = 2 * kappa / m
    return strength / alpha_1


@lru_cache(maxsize=128)
def _charges_of_triplets(rules: Rules, species: tuple[int, ...]) -> tuple[_Charges, ...]:
    """Return the electroweak charges and Higgs couplings of the colour triplets among `species`, without repeats."""
    particles = [dark_species(rules)[number].particles[0] for number in species]
    triplets = [particle for particle in particles if colour.is_triplet(rules.particles[particle].colour)]
    return tuple(dict.fromkeys(_charges(rules, particle) for particle in triplets))


def _charges(rules: Rules, mediator: int) -> _Charges:
    """Return a mediator's hypercharge, weak isospin and couplings to the Higgs boson, as read from the vertices.

    It counts as an SU(2) doublet if a W turns it into a particle of its own mass, and otherwise as a singlet.
    """
    table, particle = rules.table, rules.particles[mediator]
    bosons = [table.index[name] for name in ("W+", "W-") if {name, "Z"} <= table.index.keys()]
    partners = [each for boson in bosons for each in rules.fusions(mediator, boson)]
    twins = [each for each in partners if rules.mass_twins[each] == rules.mass_twins[mediator]]
    multiplet = [mediator, *twins[:1]]
    higgs_terms = [
        _HiggsTerm(vertex, weight, table.vertices[vertex].lam_power)
        for vertex in table.vertex_numbers(particle.antiname, particle.name, "h")
        for weight, monomial in table.vertices[vertex].lorentz
        # A pseudoscalar coupling gives no force between particles at rest.
        if monomial == Monomial() and rules.coupling_twins[vertex] != NOTHING and particle.two_spin in (SCALAR, FERMION)
    ]
    return _Charges(
        hypercharge=abs(sum(rules.particles[each].charge for each in multiplet)) / len(multiplet),
        is_doublet=bool(twins),
        higgs_terms=tuple(higgs_terms),
        is_scalar=particle.two_spin == SCALAR,
    )
