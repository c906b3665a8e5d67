"""The vacuum decay widths of the dark species: two-body decays, and four-body decays through an off-shell top."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sebsf.amplitudes.decays import Decay, decays
from sebsf.conversion.off_shell_doublet import doublet_width
from sebsf.conversion.off_shell_top import TopDecay, singlet_width
from sebsf.dark_sector.batch import SectorBatch
from sebsf.dark_sector.couplings import chiral_coupling
from sebsf.dark_sector.sector import DarkSector
from sebsf.models.theory import FERMION, SCALAR, VECTOR
from sebsf.qcd import colour

HBAR_C = 1.973269804e-16  # GeV m
_SMALLEST_WIDTH = 1e-300  # Below it, cτ would overflow.
_SPINS = {(SCALAR, FERMION), (FERMION, SCALAR), (FERMION, VECTOR)}  # of Y and X, for which there are formulas
# Above the top's threshold, what a doublet's four-body width adds to the two-body one is a part of an electroweak
# correction. It fades out between these multiples of m_t in Δm.
_FADING_FROM, _FADED_AT = 1.15, 1.5


class TopPartner(NamedTuple):
    """A mediator Y that couples to a neutral dark particle X and one chirality of the top, with masses and coupling.

    These are the inputs of the width of Y → X b f f̄' through an off-shell top.
    """

    species: int
    top: TopDecay
    X: int  # X and the quark are those that the species' first particle decays into.
    quark: int
    m_Y: float
    m_X: float
    X_two_spin: int
    coupling2: float
    lam_power: int  # of the width
    is_doublet: bool


class Widths:
    """The partial widths of each dark species' open decays at fixed masses, as polynomials in the coupling λ.

    If the two-body widths have been computed already, they can be passed as `two_body`.
    """

    def __init__(self, sector: DarkSector, two_body: Sequence[list[Decay]] | None = None) -> None:
        self.decays = list(two_body or _two_body_decays(SectorBatch([sector]), 1.0)[0])
        self.top_partners = list(_top_partners(sector))
        for partner in self.top_partners:
            self.decays[partner.species] = _through_the_top(partner, self.decays[partner.species])


def widths_of(batch: SectorBatch, hard_scale: float) -> list[Widths]:
    """Return the partial decay widths of the dark species, as one `Widths` for each parameter point in `batch`.

    α_s is taken at `hard_scale` times the mass of the decaying particle.
    """
    return list(map(Widths, batch.sectors, _two_body_decays(batch, hard_scale)))


def _two_body_decays(batch: SectorBatch, hard_scale: float) -> list[tuple[list[Decay], ...]]:
    """Return the two-body partial widths of the dark species, as nested lists indexed by [parameter point][species].

    `batch` holds the parameter points. α_s is taken at `hard_scale` times the mass of the decaying particle.
    """
    running = batch.running(hard_scale)
    by_species = [decays(batch.rules, batch.numbers, species.particles[0], running) for species in batch.species]
    return list(zip(*by_species, strict=True))


def width_ratios_beyond_reach(sectors: Sequence[DarkSector], lams: Sequence[float]) -> list[list[float | None]]:
    """Return the two-body width over the mass, Γ/m, of each mediator that is too heavy to take part in freeze-out.

    The result is a nested list [mediator][point], with None where no decay is open. The point i has the masses of
    `sectors[i]` and the coupling `lams[i]`. All the points must have the same Feynman rules.
    """
    rules = sectors[0].rules
    if rules.in_reach is None:
        return []
    left_out = [i for i in rules.physical if rules.particles[i].dark and i not in rules.dark and i <= rules.anti[i]]
    batch, ratios = SectorBatch(list(dict.fromkeys(sectors))), []
    for mediator in (i for i in left_out if colour.is_coloured(rules.particles[i].colour)):
        partial = dict(zip(batch.sectors, decays(rules, batch.numbers, mediator, batch.running(1.0)), strict=True))
        widths = map(total_width, map(partial.__getitem__, sectors), lams)
        ratios.append(
            [width and width / sector.theory.masses[mediator] for width, sector in zip(widths, sectors, strict=True)]
        )
    return ratios


def decay_length(width: float | None) -> float | None:
    """Return the decay length cτ in metres for a width in GeV, or None for a particle that does not decay."""
    return HBAR_C / width if width and width > _SMALLEST_WIDTH else None


def total_width(partial: list[Decay], lam: float) -> float | None:
    """Return a particle's total width in GeV, the sum of its partial widths `partial` at the coupling λ = `lam`.

    The result is None if `partial` is empty.
    """
    total = 0.0
    for _, lam_power, width in partial:
        total += width * lam**lam_power
    return max(total, 0.0) if partial else None


def _through_the_top(partner: TopPartner, two_body: list[Decay]) -> list[Decay]:
    """Return a top partner's decays, with Y → X t replaced by Y → X b f f̄', in which the top may be off shell.

    For a mediator in an SU(2) doublet, the width goes over smoothly into the two-body one well above the top threshold.
    """
    top, delta_m = partner.top, partner.m_Y - partner.m_X
    on_shell = min(max((delta_m / top.m_t - _FADING_FROM) / (_FADED_AT - _FADING_FROM), 0.0), 1.0) * partner.is_doublet
    if delta_m <= top.m_b or on_shell == 1:
        return two_body
    width = (doublet_width if partner.is_doublet else singlet_width)(top, partner.m_Y, partner.m_X, partner.X_two_spin)
    products = (partner.X, partner.quark)
    replaced = [decay for decay in two_body if set(decay.products) == set(products)]
    width = (1 - on_shell) * partner.coupling2 * width + on_shell * sum(decay.width for decay in replaced)
    return [decay for decay in two_body if decay not in replaced] + [Decay(products, partner.lam_power, width)]


def _top_partners(sector: DarkSector) -> Iterator[TopPartner]:
    """Yield the mediators for which the decay through an off-shell top, Y → X b f f̄', can be computed.

    They couple either to t_R alone, or to t_L as a member of a mass-degenerate doublet. A mediator that couples to both
    chiralities has more diagrams, and keeps only its two-body decays.
    """
    theory, rules = sector.theory, sector.rules
    neutral = [i for i in rules.dark if not colour.is_coloured(rules.particles[i].colour)]
    for number in sector.mediators:
        for Y in sector.species[number].particles:
            for X in neutral:
                mediator, dark_matter = rules.particles[Y], rules.particles[X]
                coupling = chiral_coupling(theory, "t", (mediator.antiname, dark_matter.name))  # It gives Y → X t.
                if coupling is None or (mediator.two_spin, dark_matter.two_spin) not in _SPINS:
                    continue
                is_doublet = coupling.is_left_handed and _has_bottom_twin(sector, Y, X, abs(coupling.left))
                top = _top_decay(sector)
                if top is None or theory.masses[X] > theory.masses[Y] or not (is_doublet or coupling.is_right_handed):
                    continue
                quark, is_first = rules.table.index["t"], sector.species[number].particles[0] == Y
                yield TopPartner(
                    species=number,
                    top=top,
                    X=X if is_first else rules.anti[X],
                    quark=quark if is_first else rules.anti[quark],
                    m_Y=theory.masses[Y],
                    m_X=theory.masses[X],
                    X_two_spin=dark_matter.two_spin,
                    coupling2=abs(coupling.left if is_doublet else coupling.right) ** 2,
                    lam_power=2 * coupling.lam_power,
                    is_doublet=is_doublet,
                )


def _has_bottom_twin(sector: DarkSector, Y: int, X: int, size: float) -> bool:
    """Tell whether the top partner Y forms an SU(2) doublet with a bottom partner of the same mass.

    The bottom partner must couple to X and b_L with the strength `size`, which Y has with X and t_L.
    """
    theory, rules = sector.theory, sector.rules
    for twin in rules.fusions(Y, rules.table.index["W-"]) if "W-" in rules.table.index else ():
        coupling = chiral_coupling(theory, "b", (rules.particles[twin].antiname, rules.particles[X].name))
        if coupling and math.isclose(abs(coupling.left), size) and math.isclose(theory.masses[twin], theory.masses[Y]):
            return True
    return False


def _top_decay(sector: DarkSector) -> TopDecay | None:
    """Return the masses and the weak coupling in t → b W, or None if the top does not have this decay in the model."""
    theory = sector.theory
    if (coupling := chiral_coupling(theory, "b", ("t~", "W+"))) is None:
        return None
    m_t, m_b, M_W = (theory.masses[theory.table.index[name]] for name in ("t", "b", "W+"))
    return TopDecay(m_t, m_b, M_W, 2 * abs(coupling.left) ** 2) if m_t > M_W + m_b else None
