"""Draws the figures for one parameter point: the yields against m_X/T, and each channel's share of ⟨σ_eff v⟩."""

import re

import pandas as pd

from sebsf.plots.labels import X_LABEL, plain
from sebsf.plots.panel import Panel
from sebsf.plots.style import BLUE, ORANGE, VERMILION

# The range of yields reaches these factors beyond the total's, since Y_eq falls without end.
_ROOM_BELOW, _ROOM_ABOVE = 300, 3
_MOST_BARS = 14
_LEAST_SHARE = 0.001
_CHARGED = {"e": "e", "mu": "μ", "tau": "τ", "W": "W"}
_ANTI = re.compile(r"[A-Za-z0-9]+~")


def yield_curve(panel: Panel, rows: pd.DataFrame) -> None:
    """Draw the yields n/s against x = m_X/T: of all dark particles, of X, of its partners Y, and in equilibrium."""
    axes = panel.axes
    panel.name_axes(X_LABEL, "$Y = n/s$")
    if panel.says_empty(rows, "Y"):
        return
    x, total = rows["x"], rows["Y"]
    axes.plot(x, total, color="black", linewidth=1.6, label="all dark particles")
    axes.plot(x, rows["Y_X"], "--", color=BLUE, label="dark matter")
    axes.plot(x, rows["Y_Y"], "-.", color=VERMILION, label="mediators")
    axes.plot(x, rows["Y_eq"], ":", color="0.4", linewidth=1, label="equilibrium")
    axes.set_ylim(total[total > 0].min() / _ROOM_BELOW, total.max() * _ROOM_ABOVE)
    axes.set(xscale="log", yscale="log", xlim=(x.min(), x.max()))


def channel_bars(panel: Panel, rows: pd.DataFrame) -> None:
    """Draw a bar chart of the annihilation channels' shares in per cent, with the small ones summed into one bar."""
    axes = panel.axes
    whole = "the cross sections" if "sigma" in rows else r"$\langle\sigma_\mathrm{eff}\,v\rangle$ at freeze-out"
    panel.name_axes(f"share of {whole} [%]", "")
    if panel.says_empty(rows, "share", if_ok="this point has no freeze-out"):
        return
    shown = rows[rows["share"] >= _LEAST_SHARE].head(_MOST_BARS)
    names = [_channel_label(channel) for channel in shown["channel"]]
    colours = [ORANGE if channel.startswith("bound_") else BLUE for channel in shown["channel"]]
    percentages = list(100 * shown["share"])
    if others := len(rows) - len(shown):
        names.append(f"{others} others")
        colours.append("0.6")
        percentages.append(max(100 - sum(percentages), 0))
    bars = axes.barh(range(len(names)), percentages, color=colours, tick_label=names)
    axes.bar_label(bars, fmt="%.1f", padding=3)
    axes.invert_yaxis()
    axes.margins(x=0.18, y=0.02)
    axes.tick_params(axis="y", length=0)


def _channel_label(channel: str) -> str:
    """Return the label of an annihilation channel for a figure, with an arrow and with bars over antiparticles."""
    if channel.startswith("bound_"):
        return f"bound states, {plain(channel.removeprefix('bound_'))}"
    words = plain(channel).replace("->", "→").split()
    return " ".join(_particle_label(word) for word in words)


def _particle_label(name: str) -> str:
    if _ANTI.fullmatch(name):
        return rf"$\overline{{\mathrm{{{name[:-1]}}}}}$"
    if name[:-1] in _CHARGED and name[-1] in "+-":
        return f"{_CHARGED[name[:-1]]}$^{name[-1]}$"
    return "γ" if name == "a" else name
