"""The prescriptions: named sets of the physics choices on which relic-density codes differ, such as the scale of α_s.

`standard` is sebsf's default. `sebsf4dm` has the choices of the code SE+BSF4DM (arXiv:2512.02155), and `bsffast` those
of BSFfast (arXiv:2512.23812).
"""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Prescription:
    """A set of physics choices, such as the scale of α_s and the treatment of the Sommerfeld effect and bound states.

    The default values make up the prescription `standard`.
    """

    alpha_s_mz: float = 0.1184
    # "hard" is α_s at (m₁ + m₂)/2. "thermal" is (2m_X + T)/3 in the tree level and √(3μT/2) in bound-state widths.
    scale: Literal["hard", "thermal"] = "hard"
    # "exact" gives each colour channel, and the even and the odd partial waves, their own Sommerfeld factor.
    # "s_wave" keeps only the s wave, with the fixed colour weights of SE+BSF4DM.
    sommerfeld: Literal["exact", "s_wave"] = "exact"
    # Whether pairs of two different species bind.
    mixed_pairs_bind: bool = True
    # "amplitudes" takes every 2 → 2 channel, and three gluons for S = 1.
    # "gluons" takes two gluons only, and leaves out the bound states of spin S = 1.
    # "flavour_blind" takes C_F α_s² κ³/(m₁m₂) for every pair, times the positronium ratio for S = 1.
    widths: Literal["amplitudes", "gluons", "flavour_blind"] = "amplitudes"
    # The dipole between two levels of two triplets. "common" takes both wave functions at the coupling of the deeper
    # level. "own" takes each at its own α_n, so that distant levels lose their overlap. See `bound_states/dipoles.py`.
    dipole_couplings: Literal["common", "own"] = "common"
    # Whether a bound state's decay is slowed by its thermal motion.
    time_dilation: bool = False
    # The default of the setting `radiative`.
    radiative: bool = True
    # Whether direct detection runs λ² from m_Y down to the splitting, by the factor h. micrOMEGAs does not.
    runs_lam: bool = True


PRESCRIPTIONS = {
    "standard": Prescription(),
    "sebsf4dm": Prescription(
        scale="thermal",
        sommerfeld="s_wave",
        widths="flavour_blind",
        dipole_couplings="own",
        time_dilation=True,
        radiative=False,
        runs_lam=False,
    ),
    "bsffast": Prescription(
        alpha_s_mz=0.1182, mixed_pairs_bind=False, widths="gluons", dipole_couplings="own", radiative=False
    ),
}
