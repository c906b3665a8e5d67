"""The warning flags that a result can carry. A flag says that an assumption of the calculation may fail at that point.

A new flag needs an entry here, and a test function of the same name in `solver/flags.py`. The two are in separate
modules so that figures and scan files can use the flags without loading the solver.
"""

from typing import NamedTuple


class Flag(NamedTuple):
    """The texts of a warning flag, which marks a result for which an assumption of the calculation may fail.

    They are a short label for the legends of figures, and a message for printed results.
    """

    legend: str  # These few words stand in a figure's legend, and may hold mathtext.
    message: str  # A printed result shows this sentence.
    is_of_a_later_step: bool = False  # Such a flag is set by a step after `solve`, and has no test in the solver.


# A figure's hatches follow this order, so a new flag goes at the end.
FLAGS = {
    "out_of_equilibrium": Flag(
        legend="no chemical equilibrium",
        message="X and a partner convert too slowly to stay in chemical equilibrium; switch on `conversion`, or for"
        " λ below about 1e-7 set `start` to `empty`.",
    ),
    "shallow_levels": Flag(
        legend=r"levels shallower than $\Lambda_\mathrm{QCD}$",
        message="Some levels have E_n < Λ_QCD = 0.2 GeV, where a Coulomb potential fails; compare a lower n.",
    ),
    "small_splitting": Flag(
        legend="splitting below 1 GeV",
        message="Δm < 1 GeV, where hadronic effects, which are left out, can matter.",
    ),
    "large_coupling": Flag(
        legend="non-perturbative coupling",
        message="λ² > 4π, so the tree level cannot be trusted.",
    ),
    "decay_closed": Flag(
        legend="mediator cannot decay",
        message="A mediator has no open decay among those computed; slower ones would matter for `conversion`.",
    ),
    "late_decay": Flag(
        legend="decays in nucleosynthesis",
        message="The mediator lives longer than 0.1 s, into nucleosynthesis.",
    ),
    "freeze_in": Flag(
        legend="never thermalised",
        message="X never thermalises, so Ωh² depends on its start; set `start` to `empty` for freeze-in.",
    ),
    "several_solutions": Flag(
        legend="one of several solutions",
        message="Several values give the target; this is the largest, or with the empty start the least λ.",
    ),
    "hadronic_decay": Flag(
        legend="decays after hadronisation",
        message="Over 1% of X is born below T = 0.15 GeV, where Y hadronises: Ωh² is an upper bound.",
    ),
    "reheating": Flag(
        legend="depends on reheating",
        message="Ωh² depends on the reheating temperature; compare another `T_R`.",
    ),
    "unconverged_levels": Flag(
        legend="levels not converged",
        message="Half as many levels move Ωh² by over 5%, so their sum has not converged; raise `n`.",
    ),
    "warm": Flag(
        legend="too warm for Lyman-α",
        message="X is as warm as a thermal relic below 5.3 keV, which the Lyman-α forest excludes.",
    ),
    "unitarity": Flag(
        legend="may violate unitarity",
        message="δ < 0.001 and the bound particles are not colour triplets, so capture into high levels may violate"
        " unitarity; compare a lower n.",
    ),
    "wide_mediator": Flag(
        legend="very wide mediator",
        message="A mediator's width is over half its mass, so it is hardly a particle; lower λ.",
    ),
    "degenerate_flavours": Flag(
        legend="flavours may bind coherently",
        message="Equal mediators may bind coherently, which moves Ωh² by over 2%; see `uncertainty`.",
    ),
    "radiative_missing": Flag(
        legend="radiative terms missing",
        message="X X → q q̄ g and g g would matter, but have no formula for this model; add them with `sigma`.",
    ),
    "gauge_dependent": Flag(
        legend="not gauge invariant",
        message="The model's vertices break gauge invariance; `sebsf models` names the channels.",
    ),
    "lasting_levels": Flag(
        legend="bound states outlast the mediators",
        message="Bound pairs of two flavours last long, and their fate is uncertain. `conversion` with the scenario"
        " `full` follows them; if they then cannot decay, Ωh² rests on their tiny width.",
    ),
    "quartic_missing": Flag(
        legend="model lacks a Higgs vertex",
        message="A dark scalar has a vertex with h but none with h h, and that channel matters; add the vertex.",
    ),
    "colourless_force": Flag(
        legend="electroweak forces missing",
        message="The forces of γ, Z, W and h between mediators are left out, so Ωh² is too high, by over 10%.",
    ),
    "off_shell": Flag(
        legend="off-shell states missing",
        message="Off-shell final states, which are left out, matter near a threshold: Ωh² is too high below it, by up"
        " to a factor 10, and a few per cent too low just above it.",
    ),
    "loops_missing": Flag(
        legend=r"loops missing from $\sigma$",
        message="The cross sections on nucleons lack loops, or Higgs couplings of light quarks, that can matter;"
        " see `sigma_si_xe_low` and `_high`.",
        is_of_a_later_step=True,
    ),
}
