"""⟨σ_eff v⟩ against x: Figures 3 and 4 of the SE+BSF4DM manual (arXiv:2512.02155)."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes

from sebsf.plots.curves import colours_for
from sebsf.plots.style import COLOURS, SCENARIO_NAMES, new_axes, say_if_empty, value_label
from sebsf.scans.figures import Figure

_SCHEME_STYLES = {
    "ionization_equilibrium": (COLOURS[3], "-."),
    "efficient_transition": (COLOURS[4], "-"),
    "full": (COLOURS[1], "-"),
    "no_transition": (COLOURS[2], "-"),
}


def schemes(rows: pd.DataFrame, figure: Figure) -> Axes:
    """Perturbative, Sommerfeld, each scheme at the highest n, and the full network at each lower n."""
    axes, rows = _axes(figure), rows.sort_values("x", kind="stable")
    if say_if_empty(axes, rows, "total"):
        return axes
    bound = rows[(rows["scenario"] != "none") & (rows["n"] > 0) & (rows["sommerfeld"] == rows["sommerfeld"].max())]
    highest = bound[bound["n"] == bound["n"].max()]
    for scenario, (colour, dashes) in _SCHEME_STYLES.items():
        if len(own := highest[highest["scenario"] == scenario]):
            label = f"{SCENARIO_NAMES[scenario]}, $n$ ≤ {own['n'].iloc[0]}"
            axes.plot(own["x"], own["total"], dashes, color=colour, linewidth=2, label=label)
            if scenario != "ionization_equilibrium" and own["bound_triplet"].any():
                axes.plot(own["x"], own["bound_triplet"], ":", color=colour, linewidth=1.3)
    fullest = next((scenario for scenario in ("full", *_SCHEME_STYLES) if (bound["scenario"] == scenario).any()), "")
    lower = list(bound[(bound["scenario"] == fullest) & (bound["n"] < bound["n"].max())].groupby("n"))[::-1]
    for (n, own), colour in zip(lower, colormaps["Blues"](np.linspace(0.95, 0.4, len(lower))), strict=True):
        axes.plot(own["x"], own["total"], color=colour, linewidth=1.1, label=f"{SCENARIO_NAMES[fullest]}, $n$ ≤ {n}")
    for sommerfeld, label, dashes in ((True, "Sommerfeld effect", "-"), (False, "perturbative", "--")):
        if len(own := rows[rows["sommerfeld"] == sommerfeld].dropna(subset="annihilation").drop_duplicates("x")):
            axes.plot(own["x"], own["annihilation"], dashes, color="black", linewidth=1.3, label=label)
    _finish(axes, rows, rows[rows["scenario"] != "ionization_equilibrium"], 900)
    return axes


def rates(rows: pd.DataFrame, figure: Figure) -> Axes:
    """One curve for each value of an axis."""
    axes = _axes(figure)
    if say_if_empty(axes, rows, "total"):
        return axes
    groups = list(rows.groupby(figure.lines, sort=False))
    groups = [groups[place] for place in np.unique(np.linspace(0, len(groups) - 1, 12).round().astype(int))]
    for (value, unsorted), colour in zip(groups, colours_for(len(groups)), strict=True):
        own = unsorted.sort_values("x")
        axes.plot(own["x"], own["total"], color=colour, linewidth=2, label=value_label(str(figure.lines), value))
        axes.plot(own["x"], own["annihilation"], "--", color=colour, linewidth=1)
        if own["bound_triplet"].any():
            axes.plot(own["x"], own["bound_triplet"], ":", color=colour, linewidth=1.3)
    axes.plot([], [], "--", color="0.3", linewidth=1, label="without bound states")
    _finish(axes, rows, rows, 1e4)
    return axes


def _axes(figure: Figure) -> Axes:
    axes = new_axes(figure.at, size=(7.6, 4.8))
    axes.set(xlabel="$x = m_X/T$", ylabel=r"$\langle\sigma_\mathrm{eff}\,v\rangle$ [GeV$^{-2}$]")
    return axes


def _finish(axes: Axes, rows: pd.DataFrame, bounded: pd.DataFrame, room_below: float) -> None:
    """The range leaves out what grows or falls without end."""
    if rows["bound_triplet"].any():
        axes.plot([], [], ":", color="0.3", linewidth=1.3, label="spin-triplet part")
    start = rows.loc[rows["x"] == rows["x"].min(), "annihilation"].max()
    if start > 0:
        top = min(np.nanmax([bounded["total"].max(), start if len(bounded) else 1e4 * start]), 1e12 * start)
        axes.set_ylim(start / room_below, 4 * top)
        axes.set_yscale("log")
    axes.set_xscale("log")
    axes.margins(x=0)
    axes.figure.legend(loc="outside right center")
