"""The input of the Boltzmann equations as the universe cools: the plasma, the equilibrium yields and the rates."""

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
    """The plasma, the equilibrium yields and the rates as the universe cools, for a batch of points (m_X, m_Y).

    This is all that the Boltzmann equations need, for any coupling λ, and with or without effects such as bound states.
    The first axis of each array runs over the points, and the last over the temperatures.
    """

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
        """Return the dark species' partial decay widths, for each parameter point (m_X, m_Y) of a batch.

        α_s is taken at `hard_scale` times the mass of the decaying particle.
        """
        return widths_of(self.rates.batch, hard_scale)

    @remembered
    def decay_rates(self, hard_scale: float) -> Floats:
        """Return the rates at which decays convert heavier dark multiplets into lighter ones, as polynomials in λ.

        Several parameter points (m_X, m_Y) are computed together, and the axes are [parameter point, pair of
        multiplets, power of the coupling λ, temperature]. `hard_scale` multiplies the scale of α_s.
        """
        return by_decays(self.rates.batch, self.widths(hard_scale), self.timelines.T, self.populations)

    def without_relic(self, effects: Effects) -> dict[int, NoAnswerError]:
        """Return an error for each (m_X, m_Y) of a batch at which annihilation through bound states never ends.

        There is no relic density at such masses. This happens only if the bound states are assumed to stay in
        ionization equilibrium, and a binding energy exceeds twice the mass splitting m_Y − m_X.
        """
        if effects.scenario != "ionization_equilibrium":
            return {}
        return self.rates.bound_states(sampling_for(effects)).endless_annihilation(effects.variation.binding)

    def freeze_out(self, yields: Floats, mass_points: Ints) -> tuple[Floats, Ints]:
        """Return x_f = m_X/T at freeze-out for each row of `yields`, and the index of the next temperature on the grid.

        `yields` is Y = n/s as [parameter point, temperature]. The equilibrium yields are held for a batch of (m_X,
        m_Y), and `mass_points` gives each row's index in that batch.
        """
        timelines = self.timelines
        return freeze_out_times(yields, self.log_Y_eq, self.Y_eq, timelines.log_x, mass_points, timelines.steps)

    def relaxation(self, rates_per_step: Floats, mass_points: Ints) -> Floats:
        """Return by how many e-folds annihilation damps an initial departure from equilibrium, per parameter point.

        `rates_per_step` is s ⟨σ_eff v⟩ times the duration of each temperature step, where s is the entropy density.
        """
        return relaxation(rates_per_step, self.Y_eq, mass_points, self.timelines.steps)


def sampling_for(effects: Effects) -> Sampling:
    """Choose the temperatures at which the bound-state rates are computed, to be interpolated in between.

    In chemical equilibrium, a heavy pair's rates are computed only until that pair has become rare. Without chemical
    equilibrium the pair may stay abundant, and so its rates are computed over the whole range of temperatures.
    """
    return Sampling.COARSE if effects.is_coupled else Sampling.COARSE_UNTIL_RARE
