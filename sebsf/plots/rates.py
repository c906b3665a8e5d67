"""Plots ⟨σ_eff v⟩ against x = m_X/T, as in Figures 3 and 4 of the SE+BSF4DM paper (arXiv:2512.02155)."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes

from sebsf.plots.effects import annihilation_label, scheme_label, with_bound_states
from sebsf.plots.labels import X_LABEL, value_label
from sebsf.plots.panel import Panel
from sebsf.plots.style import GREEN, ORANGE, PURPLE, VERMILION, gradient

_COLOUR_AND_DASHES = {
    "ionization_equilibrium": (PURPLE, "-."),
    "efficient_transition": (ORANGE, (0, (7, 1.2))),
    "full": (VERMILION, "-"),
    "no_transition": (GREEN, (0, (2.5, 1))),
}
_MOST_CURVES = 12

# The vertical range is set by these factors on the annihilation rate at the first x, since some
# curves grow or fall without end.
_ROOM_BELOW_SCHEMES, _ROOM_BELOW_RATES = 900, 1e4
_USUAL_RISE, _HIGHEST_RISE = 1e4, 1e12
_ROOM_ABOVE = 4


def schemes(panel: Panel, rows: pd.DataFrame) -> None:
    """Draw ⟨σ_eff v⟩ against m_X/T for each treatment of bound states, as in Fig. 3 of arXiv:2512.02155."""
    axes = _rate_axes(panel)
    rows = rows.sort_values("x", kind="stable")
    if panel.says_empty(rows, "total"):
        return
    bound = with_bound_states(rows)
    _draw_each_scheme(axes, bound[bound["n"] == bound["n"].max()])
    _draw_fewer_levels(axes, bound)
    _draw_annihilation(axes, rows)
    bounded = rows[rows["scenario"] != "ionization_equilibrium"]
    _finish(axes, rows, bounded, _ROOM_BELOW_SCHEMES)


def rates(panel: Panel, rows: pd.DataFrame) -> None:
    """Draw ⟨σ_eff v⟩ against m_X/T for up to 12 values of one scanned parameter (Fig. 4 of arXiv:2512.02155).

    Each value gets a curve with bound states and one without.
    """
    axes = _rate_axes(panel)
    if panel.says_empty(rows, "total"):
        return
    lines = panel.figure.lines
    curves = list(rows.groupby(lines, sort=False)) if lines else [(None, rows)]
    chosen = np.unique(np.linspace(0, len(curves) - 1, _MOST_CURVES).round().astype(int))
    for place, colour in zip(chosen, gradient(len(chosen)), strict=True):
        value, curve = curves[place]
        curve = curve.sort_values("x")
        label = value_label(lines, value) if lines else "total"
        axes.plot(curve["x"], curve["total"], color=colour, linewidth=1.4, label=label)
        axes.plot(
            curve["x"], curve["annihilation"], "--", color=colour, linewidth=0.7, gid=f"{label}, without bound states"
        )
        _draw_triplet_part(axes, curve, colour, label)
    axes.plot([], [], "--", color="0.3", linewidth=0.7, label="without bound states")
    _finish(axes, rows, rows, _ROOM_BELOW_RATES)


def _rate_axes(panel: Panel) -> Axes:
    panel.name_axes(X_LABEL, r"$\langle\sigma_\mathrm{eff}\,v\rangle$ [GeV$^{-2}$]")
    return panel.axes


def _draw_each_scheme(axes: Axes, highest_n: pd.DataFrame) -> None:
    for scenario, (colour, dashes) in _COLOUR_AND_DASHES.items():
        curve = highest_n[highest_n["scenario"] == scenario]
        if curve.empty:
            continue
        label = scheme_label(scenario, curve["n"].iloc[0])
        axes.plot(curve["x"], curve["total"], linestyle=dashes, color=colour, linewidth=1.4, label=label)
        if scenario != "ionization_equilibrium":
            _draw_triplet_part(axes, curve, colour, label)


def _draw_fewer_levels(axes: Axes, bound: pd.DataFrame) -> None:
    """Draw a thin curve of ⟨σ_eff v⟩ for each scanned cutoff n on the bound states' principal quantum number.

    The highest cutoff is left out. The curves are drawn for only one treatment of bound states, which is the full
    network of transitions between them (`scenario` = "full") if the table has it.
    """
    scanned = [name for name in ("full", *_COLOUR_AND_DASHES) if (bound["scenario"] == name).any()]
    if not scanned:
        return
    scenario = scanned[0]
    lower = bound[(bound["scenario"] == scenario) & (bound["n"] < bound["n"].max())]
    curves = list(lower.groupby("n"))[::-1]
    blues = colormaps["Blues"](np.linspace(0.95, 0.4, len(curves)))
    for (n, curve), colour in zip(curves, blues, strict=True):
        label = scheme_label(scenario, n)
        axes.plot(curve["x"], curve["total"], color=colour, linewidth=0.7, label=label)


def _draw_annihilation(axes: Axes, rows: pd.DataFrame) -> None:
    """Draw ⟨σ_eff v⟩ without bound states against m_X/T, for each setting of the Sommerfeld effect in the rows."""
    known = rows.dropna(subset="annihilation")
    for sommerfeld, dashes in ((True, "-"), (False, "--")):
        curve = known[known["sommerfeld"] == sommerfeld].drop_duplicates("x")
        if not curve.empty:
            label = annihilation_label(sommerfeld)
            axes.plot(curve["x"], curve["annihilation"], dashes, color="black", linewidth=0.9, label=label)


def _draw_triplet_part(axes: Axes, curve: pd.DataFrame, colour: str, label: str) -> None:
    if curve["bound_triplet"].any():
        axes.plot(
            curve["x"], curve["bound_triplet"], ":", color=colour, linewidth=0.9, gid=f"{label}, spin-triplet part"
        )


def _finish(axes: Axes, rows: pd.DataFrame, bounded: pd.DataFrame, room_below: float) -> None:
    """Finish a plot of ⟨σ_eff v⟩ against m_X/T: make both axes logarithmic, and set the vertical range.

    The top is chosen to fit the total ⟨σ_eff v⟩ in `bounded`, the table rows computed with bound states. The bottom is
    the annihilation part of ⟨σ_eff v⟩ at the smallest m_X/T, divided by the factor `room_below`.
    """
    if rows["bound_triplet"].any():
        axes.plot([], [], ":", color="0.3", linewidth=0.9, label="spin-triplet part")
    first_rate = rows.loc[rows["x"] == rows["x"].min(), "annihilation"].max()
    if first_rate > 0:
        top = _USUAL_RISE * first_rate if bounded.empty else np.fmax(bounded["total"].max(), first_rate)
        top = min(top, _HIGHEST_RISE * first_rate)
        axes.set_ylim(first_rate / room_below, _ROOM_ABOVE * top)
        axes.set_yscale("log")
    axes.set_xscale("log")
    axes.margins(x=0)
