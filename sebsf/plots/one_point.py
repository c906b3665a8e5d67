"""The yield through freeze-out, and the channels' shares of ⟨σ_eff v⟩."""

import pandas as pd
from matplotlib.axes import Axes

from sebsf.plots.style import COLOURS, new_axes, plain, say_if_empty
from sebsf.scans.figures import Figure

_MOST_BARS = 14


def yield_curve(rows: pd.DataFrame, figure: Figure) -> Axes:
    axes = new_axes(figure.at)
    axes.set(xlabel="$x = m_X/T$", ylabel="$Y = n/s$")
    if say_if_empty(axes, rows, "Y"):
        return axes
    axes.plot(rows["x"], rows["Y"], color="black", linewidth=2, label="all dark particles")
    axes.plot(rows["x"], rows["Y_X"], color=COLOURS[0], label="dark matter")
    axes.plot(rows["x"], rows["Y_Y"], color=COLOURS[1], label="mediators")
    axes.plot(rows["x"], rows["Y_eq"], "--", color="0.4", linewidth=1, label="equilibrium")
    axes.set_ylim(rows["Y"].min() / 300, rows["Y"].max() * 3)
    axes.set(xscale="log", yscale="log", xlim=(rows["x"].min(), rows["x"].max()))
    axes.legend(loc="upper right")
    return axes


def channel_bars(rows: pd.DataFrame, figure: Figure) -> Axes:
    axes = new_axes(figure.at)
    axes.set_xlabel(r"share of $\langle\sigma_\mathrm{eff}\,v\rangle$ at freeze-out [%]")
    if say_if_empty(axes, rows, "share"):
        return axes
    shown = rows[rows["share"] >= 0.001].head(_MOST_BARS)
    names = [plain(name).replace("->", "→").replace("bound_", "bound states, spin ") for name in shown["channel"]]
    shares = list(100 * shown["share"])
    if len(shown) < len(rows):
        names, shares = [*names, f"{len(rows) - len(shown)} others"], [*shares, max(100 - sum(shares), 0)]
    colours = [
        COLOURS[1] if name.startswith("bound") else "0.6" if name.endswith("others") else COLOURS[0] for name in names
    ]
    axes.bar_label(axes.barh(range(len(names)), shares, color=colours, tick_label=names), fmt="%.1f", padding=3)
    axes.invert_yaxis()
    axes.margins(x=0.1)
    axes.tick_params(axis="y", length=0)
    return axes
