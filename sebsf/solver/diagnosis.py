"""What a result says beside Ωh²: the assumptions that it strains, the mediator's width, and the channels' shares."""

import math

import numpy as np

from sebsf.cosmology.populations import X, Y
from sebsf.solver.history import Run
from sebsf.solver.rates import Effects
from sebsf.solver.setup import Setup

LAMBDA_QCD = 0.2
HBAR_C = 1.973269804e-16  # GeV m
_SMALL_SPLITTING = 1.0 - 1e-8  # m_Y − m_X is rounded
_FREEZE_IN = 0.01  # the change in Ωh², on starting without X, that counts as a dependence
_NUCLEOSYNTHESIS = 0.1 * 299792458.0  # cτ for τ = 0.1 s
# Chemical equilibrium needs Γ_conv/H at x_f above the first, and above the second × (s_Y − f_Y)²/f_Y. Here f_Y is the
# mediators' share of the particles and s_Y their share of the annihilations; conversion must make up the difference.
_RATE_PER_MEDIATOR, _RATE_PER_IMBALANCE = 500.0, 500.0


def lifetime(setup: Setup, lam: float) -> tuple[float | None, float | None, list[str]]:
    """The width and cτ of the lightest mediator (of several, the longest-lived that can decay), and their flags."""
    conversion, masses = setup.conversion, setup.theory.masses
    widths = {i: conversion.width(i, lam) for i in conversion.mediators}
    flags = ["decay_closed"] if None in widths.values() else []
    if any(width is not None and width * _NUCLEOSYNTHESIS < HBAR_C for width in widths.values()):
        flags.append("late_decay")
    lightest = min(masses[i] for i in widths)
    width = min((width for i, width in widths.items() if masses[i] == lightest and width is not None), default=None)
    return width, HBAR_C / width if width and width > 1e-300 else None, flags


def point_flags(setup: Setup, lam: float | None) -> list[str]:
    lightest = min(setup.theory.masses[i] for i in setup.conversion.mediators)
    flags = ["small_splitting"] if lightest - setup.m_X < _SMALL_SPLITTING else []
    return [*flags, "large_coupling"] if lam is not None and lam**2 > 4 * math.pi else flags


def run_flags(run: Run, effects: Effects, conversion: bool, lam: float) -> list[str]:
    history, flags = run.history, []
    if not conversion and equilibrium_margin(run, lam) < 1:
        flags.append("out_of_equilibrium")
    if effects.binds and history.rates.bound_states(history.setup.m_X).shallowest(effects.n) < LAMBDA_QCD:
        flags.append("shallow_levels")
    if (
        run.coupled_rates is not None
        and abs(history.omega_h2_from_no_X(run.coupled_rates) / run.omega_h2 - 1) > _FREEZE_IN
    ):
        flags.append("freeze_in")
    return flags


def equilibrium_margin(run: Run, lam: float) -> float:
    """Γ_conv over the least that chemical equilibrium needs. Scatterings are counted only if decays fall short."""
    history = run.history
    step = min(int(history.timeline.x.searchsorted(run.x_f)), len(history.timeline.x) - 1)
    xx, xy, yy = run.annihilation[:, step].tolist()
    yy += run.bound[0, step] + run.bound[1, step]
    fraction = max(math.exp(run.log_fractions[Y, step]), 1e-300)
    imbalance = (xy / 2 + yy) / max(xx + xy + yy, 1e-300) - fraction
    needed = history.timeline.hubble[step] * max(_RATE_PER_MEDIATOR, _RATE_PER_IMBALANCE * imbalance**2 / fraction)
    rate = sum(by_step[step] * lam**power for power, by_step in history.decay_rates.items())
    if rate < needed:
        rate += history.setup.conversion.by_scatterings(lam, history.timeline.T[step : step + 1])[0]
    return rate / needed


def channel_shares(run: Run, effects: Effects, lam: float) -> dict[str, float]:
    """At x_f, largest first."""
    history = run.history
    log_fractions = history.at(run.x_f, run.log_fractions[[X, Y]])
    terms = history.rates.by_channel(effects.sommerfeld, lam, history.setup.m_X / run.x_f, log_fractions)
    with np.errstate(divide="ignore"):
        terms["bound_singlet"], terms["bound_triplet"] = np.exp(history.at(run.x_f, np.log(run.bound)))
    kept = sorted(((float(term), name) for name, term in terms.items() if term > 0), key=lambda pair: -pair[0])
    total = math.fsum(term for term, _ in kept)
    return {name: term / total for term, name in kept if term > 1e-200 * total}
