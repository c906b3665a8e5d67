"""Computes the LHC results: the summed production cross sections, and the signal that each kind of search sees.

    signal = Σ_AB σ(A B) f_A f_B        signal_qcd = Σ_Y K σ_LO(Y Ȳ, QCD alone) f_Y²

A and B are coloured, and within 1% of the lightest one's mass. In a search for prompt decays, f is the branching ratio
into X and the quarks of that search, if cτ ≤ 0.1 mm. In one for stable particles it is exp(−12 m/cτ), if cτ ≥ 10 m.
"""

import math
from typing import Any

from sebsf.collider import searches
from sebsf.collider.production import PairKind, Produced, produced_pairs
from sebsf.conversion.widths import Widths, decay_length, total_width
from sebsf.dark_sector.sector import DarkSector
from sebsf.dark_sector.species import species_numbers
from sebsf.errors import NoAnswerError

_AS_LIGHT = 1.01 + 1e-12  # Mediators count up to this multiple of the lightest one's mass.
_SUMS = {
    "sigma_lhc_pair": PairKind.OPPOSITE_SIGN,
    "sigma_lhc_same_sign": PairKind.SAME_SIGN,
    "sigma_lhc_associated": PairKind.ASSOCIATED,
}
_LIFETIME_UNKNOWN = f"{searches.LIFETIME_UNKNOWN}: the lightest coloured state has no decay that sebsf computes"
_LIFETIME = f"{searches.LIFETIME}: cτ is between 0.1 mm and 10 m, where none of the four kinds of search applies"
Factors = dict[int, float]  # This is f for the number of each species that counts.


class LhcSignals:
    """Computes the LHC cross sections of dark particles with fixed masses, for any value of the dark-matter coupling λ.

    They are the production cross sections, and the part of them that each type of LHC search can see (its signal).
    """

    def __init__(self, sector: DarkSector, energy_in_tev: float) -> None:
        self._sector, decays = sector, Widths(sector).decays
        counted = [number for number in sector.mediators if sector.masses[number] <= _AS_LIGHT * sector.m_Y]
        self._decays = {number: decays[number] for number in counted}
        self.why_no_lifetime = "" if all(self._decays.values()) else _LIFETIME_UNKNOWN
        self.why_no_production = ""
        self.produced: list[Produced] = []
        try:
            self.produced = produced_pairs(sector, round(1000 * energy_in_tev))
        except NoAnswerError as refusal:
            self.why_no_production = str(refusal)

    def at(self, lam: float) -> tuple[dict[str, Any], str]:
        """Return the LHC cross sections and search signals in pb at the coupling λ = `lam`, and a note on missing ones.

        The values are in a dictionary, under the names of their columns in the table of results. The note is a text
        that says why some are missing, for example because no search covers the mediator's decay length cτ.
        """
        if self.why_no_production:
            return {}, "; ".join(filter(None, (self.why_no_lifetime, self.why_no_production)))
        sigmas = [(each, each.sigma(lam)) for each in self.produced]
        cells = {
            name: math.fsum([sigma for each, sigma in sigmas if each.kind == kind]) for name, kind in _SUMS.items()
        }
        cells["sigma_lhc_qcd"] = math.fsum([each.qcd for each in self.produced])
        cells["lhc_m_Y"] = self._sector.m_Y
        if self.why_no_lifetime:
            return cells, self.why_no_lifetime
        species = species_numbers(self._sector.rules)
        widths = {number: total_width(decays, lam) or 0.0 for number, decays in self._decays.items()}
        lengths = {number: decay_length(width) or math.inf for number, width in widths.items()}
        for kind, columns in searches.SIGNALS.items():
            factors = _survival(lengths) if kind == searches.STABLE else self._branching(kind, lam, widths, lengths)
            if factors is not None:
                both = [math.prod([factors.get(species[member], 0.0) for member in each.pair]) for each, _ in sigmas]
                cells[columns.full] = math.fsum([f * sigma for f, (_, sigma) in zip(both, sigmas, strict=True)])
                cells[columns.qcd] = math.fsum([f * each.qcd for f, (each, _) in zip(both, sigmas, strict=True)])
        is_displaced = all(searches.LONGEST_PROMPT < c_tau < searches.SHORTEST_STABLE for c_tau in lengths.values())
        return cells, _LIFETIME if is_displaced else ""

    def _branching(self, kind: str, lam: float, widths: dict[int, float], lengths: dict[int, float]) -> Factors | None:
        """Map each promptly decaying mediator to its branching ratio into dark matter and a quark of given flavours.

        `kind` names the LHC search, which selects the flavours: "jets" (u, d, s and c), "bottom" or "top". Prompt means
        cτ ≤ 0.1 mm. The result is None if some mediators have this decay, but none of them is prompt.
        """
        particles, X = self._sector.rules.particles, self._sector.species[self._sector.lightest].particles
        factors, has_the_decay = {}, False
        for number, decays in self._decays.items():
            wanted = [
                decay
                for decay in decays
                if any(product in X for product in decay.products)
                and any(
                    particles[product].name.removesuffix("~") in searches.PROMPT[kind] for product in decay.products
                )
            ]
            has_the_decay |= bool(wanted)
            if wanted and lengths[number] <= searches.LONGEST_PROMPT:
                factors[number] = (total_width(wanted, lam) or 0.0) / widths[number]
        return None if has_the_decay and not factors else factors


def _survival(lengths: dict[int, float]) -> Factors | None:
    """Map each mediator with cτ ≥ 10 m to the probability exp(−12 m/cτ) that it leaves the detector before decaying.

    `lengths` has each mediator's cτ in metres. The result is None if none lives that long.
    """
    long_lived = {number: c_tau for number, c_tau in lengths.items() if c_tau >= searches.SHORTEST_STABLE}
    return {number: math.exp(-searches.DETECTOR_LENGTH / c_tau) for number, c_tau in long_lived.items()} or None
