"""The plasma, the equilibrium yields and the rates of a batch of mass points, at each step as the universe cools."""

from collections.abc import Sequence

import numpy as np

from sebsf.bound_states.sampling import Sampling
from sebsf.conversion.chemistry import by_decays
from sebsf.conversion.widths import Widths, widths_of
from sebsf.cosmology.boltzmann import freeze_out_times, relaxation
from sebsf.cosmology.populations import log_pair_weights
from sebsf.cosmology.timeline import Timeline, Timelines
from sebsf.errors import NoAnswerError
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.remembered import remembered
from sebsf.solver.effects import Effects
from sebsf.solver.mass_point import MassPoint
from sebsf.solver.pair_rates import PairRates


class ThermalHistory:
    """All that the Boltzmann equations of a batch need, for any λ and any effects. Arrays are [mass point, …, step]."""

    def __init__(self, mass_points: Sequence[MassPoint], timelines: Sequence[Timeline], n_max: int) -> None:
        self.mass_points, self.timelines = mass_points, Timelines(timelines)
        self.rates = PairRates(mass_points, [each.T for each in timelines], self.timelines.T[:, 0].copy(), n_max)
        self.populations = self.rates.populations
        self.log_weights = log_pair_weights(self.populations.log_fractions)
        self.log_Y_eq = self.populations.log_total - np.log(self.timelines.entropy)
        self.Y_eq = np.exp(self.log_Y_eq)
        # This turns ⟨σv⟩ into a rate per step and per yield.
        self.exposure = self.timelines.entropy * self.timelines.duration

    @remembered
    def widths(self, hard_scale: float) -> list[Widths]:
        """Return the decays of the dark species at each mass point."""
        return widths_of(self.rates.batch, hard_scale)

    @remembered
    def decay_rates(self, hard_scale: float) -> Floats:
        """Return the conversion by decays, as [mass point, link, power of λ, step]."""
        return by_decays(self.rates.batch, self.widths(hard_scale), self.timelines.T, self.populations)

    def without_relic(self, effects: Effects) -> dict[int, NoAnswerError]:
        """Find the mass points at which the scheme for bound states leaves no relic, and give the reason for each."""
        if effects.scenario != "ionization_equilibrium":
            return {}
        return self.rates.bound_states(sampling_for(effects)).endless_annihilation(effects.variation.binding)

    def freeze_out(self, yields: Floats, mass_points: Ints) -> tuple[Floats, Ints]:
        """Return x_f for each case of yields[case, step], and the first step from then on."""
        timelines = self.timelines
        return freeze_out_times(yields, self.log_Y_eq, self.Y_eq, timelines.log_x, mass_points, timelines.steps)

    def relaxation(self, rates_per_step: Floats, mass_points: Ints) -> Floats:
        """Return for each case by how many e-folds a departure from equilibrium at the start shrinks."""
        return relaxation(rates_per_step, self.Y_eq, mass_points, self.timelines.steps)


def sampling_for(effects: Effects) -> Sampling:
    """Choose the temperatures for the bound states. Out of chemical equilibrium, even a heavy pair can be abundant."""
    return Sampling.COARSE if effects.is_coupled else Sampling.COARSE_UNTIL_RARE
