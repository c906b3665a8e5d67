"""The effective cross section of coannihilation (Edsjö and Gondolo, hep-ph/9704361), including bound states.

    ⟨σ_eff v⟩ = Σ_pairs (2 − δ_ij) n_i n_j/n² [⟨σ_ij v⟩ + ⟨σ_BSF,ij v⟩_eff]

n_i/n is the fraction of the dark particles that belong to the species i. ⟨σ_BSF,ij v⟩_eff is the rate of forming bound
states that go on to decay. If the bound states are taken to be in ionization equilibrium, it grows exponentially at low
temperature, and can overflow.
"""

import numpy as np

from sebsf.bound_states.formation import TOWERS
from sebsf.numerics.arrays import Floats, Ints
from sebsf.numerics.compiled import compiled
from sebsf.numerics.exponential import exponential
from sebsf.solver.pair_rates import BoundRates


class EffectiveRates:
    """The effective cross section ⟨σ_eff v⟩ at each temperature, and its parts from annihilation and bound states.

    `annihilation[point, pair, T]` and `bound` are the cross sections of each pair of species i and j at each parameter
    point. They are summed with the weights (2 − δ_ij) n_i n_j/n², where n_i/n is the fraction of the dark particles in
    the species i. Points that differ only in the coupling λ can share their weights, so the logarithms of a point's
    weights are `log_weights[mass_points[point], pair, T]`.
    """

    def __init__(self, annihilation: Floats, bound: BoundRates, log_weights: Floats, mass_points: Ints) -> None:
        self._terms = annihilation, bound.log_sigma_v, bound.pairs, log_weights, mass_points
        # These are [case, T], [case, tower, T] and [case, T].
        self.annihilation, self.by_tower, self.total = _sums(*self._terms)

    def by_pair(self, steps: Ints) -> Floats:
        """Return the contribution of each pair of dark species to ⟨σ_eff v⟩, as an array [parameter point, pair].

        Bound states are included. For the i-th point, `steps[i]` is the index of the temperature at which it is
        evaluated.
        """
        return _by_pair(*self._terms, steps)


@compiled
def _sums(
    rates: Floats, log_bound: Floats, binding_pairs: Ints, log_weights: Floats, mass_points: Ints
) -> tuple[Floats, Floats, Floats]:
    cases, pairs, temperatures = rates.shape
    annihilation, by_tower = np.zeros((cases, temperatures)), np.zeros((cases, TOWERS, temperatures))
    total, weights = np.empty((cases, temperatures)), np.empty((pairs, temperatures))
    for case in range(cases):
        i = mass_points[case]
        for pair in range(pairs):
            if case == 0 or i != mass_points[case - 1]:
                for t in range(temperatures):
                    weights[pair, t] = exponential(log_weights[i, pair, t])
            for t in range(temperatures):
                annihilation[case, t] += rates[case, pair, t] * weights[pair, t]
        for tower in range(TOWERS):
            for place in range(len(binding_pairs)):
                pair = binding_pairs[place]
                for t in range(temperatures):
                    by_tower[case, tower, t] += exponential(log_bound[tower, case, place, t] + log_weights[i, pair, t])
        for t in range(temperatures):
            total[case, t] = annihilation[case, t] + by_tower[case, 0, t] + by_tower[case, 1, t]
    return annihilation, by_tower, total


@compiled
def _by_pair(
    rates: Floats, log_bound: Floats, binding_pairs: Ints, log_weights: Floats, mass_points: Ints, steps: Ints
) -> Floats:
    cases, pairs, _ = rates.shape
    terms = np.empty((cases, pairs))
    for case in range(cases):
        i, t = mass_points[case], steps[case]
        for pair in range(pairs):
            terms[case, pair] = rates[case, pair, t] * exponential(log_weights[i, pair, t])
        for tower in range(TOWERS):
            for place in range(len(binding_pairs)):
                pair = binding_pairs[place]
                terms[case, pair] += exponential(log_bound[tower, case, place, t] + log_weights[i, pair, t])
    return terms
