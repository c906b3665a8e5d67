"""The Coulomb levels of a coloured pair, with a running coupling.

In a colour channel R with the potential −k_R α_s/r, the levels of principal number n have

    α_n = k_R α_s(κ),        κ = μ α_n/n,        E_n = κ²/2μ,        |ψ(0)|² = κ³/π

as in Garny and Heisig (arXiv:2112.01499) for the singlet of two triplets. μ is the reduced mass, κ the Bohr momentum,
E_n the binding energy, and ψ(0) the wave function at the origin. Two identical particles have only the states with ε_R
(−1)^(ℓ+S) = +1, where ε_R is the channel's sign under their exchange. That holds for bosons and for fermions alike.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from sebsf.numerics.arrays import Floats
from sebsf.numerics.compiled import compiled
from sebsf.qcd import colour
from sebsf.qcd.colour import Channel
from sebsf.qcd.strong_coupling import alpha_s

_MOST_ITERATIONS = 100
_SETTLED = 1e-13  # It is a share of κ.
_DEGENERATE = 1e-9  # Levels whose κ differ by less than this share have the same energy.


class StrongCouplings(NamedTuple):
    """Three tables of α_s(Q): for the binding, for the free pair's potential, and for gluon emission.

    They are kept apart so that the scale of each can be varied by itself.
    """

    binding: Floats  # It is read at the Bohr momentum κ, for α_n.
    scattering: Floats  # It is read at the momentum μv, for the potential of the free pair.
    emission: Floats  # It is read at the gluon's energy ω, in capture and in transitions.

    @classmethod
    def all_from(cls, running: Floats) -> "StrongCouplings":
        """Return the couplings α_s(Q) for bound-state rates, all taken from the single table `running`.

        It then serves for the binding, for the potential of the unbound pair, and for gluon emission.
        """
        return cls(binding=running, scattering=running, emission=running)


class ColouredPair(NamedTuple):
    """The colour representations of two particles that may bind, and whether the two are identical."""

    colours: tuple[int, int]
    is_identical: bool

    @property
    def symmetry_factor(self) -> int:
        """Return the symmetry factor ξ of a pair of particles, which is 2 if they are identical and else 1."""
        return 2 if self.is_identical else 1

    @property
    def are_triplets(self) -> bool:
        """Tell whether both particles of a pair are colour triplets or antitriplets."""
        return all(map(colour.is_triplet, self.colours))

    @property
    def binding_channels(self) -> tuple[Channel, ...]:
        """List the colour channels in which two particles attract each other, the most strongly bound first."""
        return _attractive_channels(self.colours)

    @property
    def binding_strengths(self) -> Floats:
        """Return the factor k_R in the potential V = −k_R α_s/r, for each attractive colour channel R."""
        return np.array([channel.strength for channel in self.binding_channels])

    def has_levels(self, channel: Channel, ell: int, two_S: int) -> bool:
        """Tell whether two particles can be in a state with the colour `channel`, orbital momentum ℓ and total spin S.

        Only identical particles are restricted, by their exchange symmetry. `two_S` is 2S.
        """
        return not self.is_identical or channel.exchange_sign == (-1) ** (ell + two_S // 2)

    def level_pattern(self, two_S: int) -> int:
        """Return a label for the set of bound levels that exchange symmetry allows at the total spin S = `two_S`/2.

        It is 1 for identical particles with odd S, and otherwise 0. Total spins with the same label have the same
        levels.
        """
        return two_S // 2 % 2 if self.is_identical else 0

    def dipole_factor(self, one: Channel, other: Channel, mass_share: float) -> float:
        """Return the colour factor for a pair to go from the colour channel `one` to `other` by emitting a gluon.

        `mass_share` is m₁/(m₁ + m₂).
        """
        return colour.dipole_factor(*self.colours, one, other, mass_share)


@cache
def _attractive_channels(colours: tuple[int, int]) -> tuple[Channel, ...]:
    return tuple(channel for channel in colour.channels(*colours) if channel.strength > 0)


@compiled
def bohr_momenta(running: Floats, reduced_masses: Floats, n_max: int, strengths: Floats) -> Floats:
    """Return the Bohr momenta κ in GeV of the bound levels with the principal numbers n = 1 … n_max.

    The result is indexed as [parameter point, n − 1, colour channel R].

    Each solves κ = μ k_R α_s(κ)/n, with the reduced mass μ, the colour factor k_R = strengths[R] and α_s from
    `running`.
    """
    momenta = np.empty((len(reduced_masses), n_max, len(strengths)))
    for i in range(len(reduced_masses)):
        for n in range(1, n_max + 1):
            for R in range(len(strengths)):
                # The root of f(κ) = κ − μα_n/n is kept between two ends, since plain iteration can swing for ever
                # near 1 GeV. This is the Illinois method (Dowell and Jarratt, BIT 11 (1971) 168).
                per_alpha = strengths[R] * reduced_masses[i] / n
                end = per_alpha * alpha_s(running, 0.0)
                kappa = per_alpha * alpha_s(running, end)
                f_end, f = end - kappa, kappa - per_alpha * alpha_s(running, kappa)
                for _ in range(_MOST_ITERATIONS):
                    if abs(f) <= _SETTLED * kappa:
                        break
                    trial = kappa - f * (kappa - end) / (f - f_end)
                    f_trial = trial - per_alpha * alpha_s(running, trial)
                    end, f_end = (kappa, f) if f * f_trial < 0 else (end, f_end / 2)
                    kappa, f = trial, f_trial
                momenta[i, n - 1, R] = kappa
    return momenta


@compiled
def are_degenerate(kappa: float, other_kappa: float) -> bool:
    """Tell whether two bound levels have the same Bohr momentum κ to within rounding, and so the same energy."""
    return abs(kappa - other_kappa) < _DEGENERATE * kappa


@compiled
def level(n: int, ell: int) -> int:
    """Return the index of the bound level (n, ℓ) in the sequence 1s, 2s, 2p, 3s, …, counted from 0."""
    return n * (n - 1) // 2 + ell
