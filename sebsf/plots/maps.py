"""Two-dimensional figures: Ωh² with its observed contour, and the (m_X, Δm) plane of the λ that gives it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.patches import Patch

from sebsf.arrays import Floats
from sebsf.plots.style import OMEGA, axis_label, flags_in, new_axes, number_text, say_if_empty, scale_for
from sebsf.points import OBSERVED_OMEGA_H2
from sebsf.scans.figures import Figure

_HATCHES = {
    "out_of_equilibrium": "//",
    "shallow_levels": "..",
    "small_splitting": "\\\\",
    "large_coupling": "xx",
    "decay_closed": "--",
    "late_decay": "++",
    "freeze_in": "||",
    "several_solutions": "oo",
}
_NO_VALUE = {"underabundant": "0.88", "overabundant": "0.68"}
_HATCH = (0.1, 0.1, 0.1, 0.55)
_OTHER_NULLS = "#f3e3d3"
_FEEBLE = 1e-4  # a smaller λ gets a colour scale of its own


class _Sheet:
    """Rows laid out on two axes. Cells and contours are placed in the coordinates in which the axes are drawn."""

    def __init__(self, axes: Axes, rows: pd.DataFrame, x: str, y: str, times_x: bool = False) -> None:
        self.axes, self._names, self._times_x = axes, (x, y), times_x
        self.handles: list[Any] = []
        self._x, self._y = (np.unique(rows[name]) for name in (x, y))
        scales = [scale_for(self._x), scale_for(np.outer(self._y, self._x).ravel() if times_x else self._y)]
        axes.set_xscale(**scales[0])
        axes.set_yscale(**scales[1])
        self._edges = self._mesh(_edges(self._x, scales[0]), _edges(self._y, scale_for(self._y)))
        self._centres = self._mesh(self._x, self._y)
        axes.set(xlim=(self._edges[0].min(), self._edges[0].max()), ylim=(self._edges[1].min(), self._edges[1].max()))

    def _mesh(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        across, up = np.meshgrid(x, y)
        return across, up * across if self._times_x else up

    def values(self, rows: pd.DataFrame, column: Any) -> Floats:
        grid = np.full((len(self._y), len(self._x)), np.nan)
        grid[self._y.searchsorted(rows[self._names[1]]), self._x.searchsorted(rows[self._names[0]])] = column
        return grid

    def fill(self, values: Floats, **style: Any) -> Any:
        return self.axes.pcolormesh(*self._edges, np.ma.masked_invalid(values), rasterized=True, **style)

    def contour(self, values: Floats, levels: Sequence[float], **style: Any) -> Any:
        """Of the logarithm. None if no level is crossed."""
        logarithms = np.ma.log10(np.ma.masked_invalid(values))
        crossed = [
            level for level in np.log10(levels) if logarithms.count() and logarithms.min() < level < logarithms.max()
        ]
        if not crossed or min(values.shape) < 2:
            return None
        return self.axes.contour(*self._centres, logarithms, crossed, **style)

    def mark_nulls(self, rows: pd.DataFrame) -> None:
        kinds = rows["status"].str.partition(":")[0]
        for kind in sorted(set(kinds) - {"ok"}):
            colour = _NO_VALUE.get(kind, _OTHER_NULLS)
            self.fill(self.values(rows, np.where(kinds == kind, 1.0, np.nan)), cmap=ListedColormap([colour]))
            self.handles.append(Patch(color=colour, label=kind.replace("_", " ")))

    def mark_flags(self, rows: pd.DataFrame) -> None:
        for flag, is_flagged in flags_in(rows).items():
            if is_flagged[rows["status"] == "ok"].all():  # hatching everything would only hide the result
                self.handles.append(Patch(fill=False, linewidth=0, label=f"everywhere: {flag}"))
                continue
            style: dict[str, Any] = {"hatch": _HATCHES[flag], "edgecolor": _HATCH, "facecolor": "none", "linewidth": 0}
            cells = np.argwhere(self.values(rows, is_flagged) == 1)
            corners = [
                np.column_stack([edge[[i, i, i + 1, i + 1], [j, j + 1, j + 1, j]] for edge in self._edges])
                for i, j in cells
            ]
            self.axes.add_collection(PolyCollection(corners, **style), autolim=False)
            self.handles.append(Patch(label=f"flag: {flag}", **style))

    def add_legend(self) -> None:
        if self.handles:
            self.axes.figure.legend(handles=self.handles, loc="outside lower center", ncols=3, frameon=False)


def _edges(centres: Floats, scale: dict[str, Any]) -> Floats:
    if len(centres) == 1:
        return centres * [0.9, 1.1] + [0, 1e-12]
    if scale["value"] == "log":
        return np.exp(_edges(np.log(centres), {"value": "logarithm"}))
    middles = (centres[1:] + centres[:-1]) / 2
    first = 2 * centres[0] - middles[0]
    return np.concatenate(
        [
            [max(first, centres[0] / 2) if scale["value"] != "logarithm" and centres[0] >= 0 else first],
            middles,
            [2 * centres[-1] - middles[-1]],
        ]
    )


def omega_map(rows: pd.DataFrame, figure: Figure) -> Axes:
    axes, x, y = new_axes(figure.at), str(figure.x), str(figure.y)
    axes.set(xlabel=axis_label(x), ylabel=axis_label(y))
    column = next((key for key, value in figure.at.items() if value == "relic" and key != "model"), "omega_h2")
    if say_if_empty(axes, rows, column):
        return axes
    sheet = _Sheet(axes, rows, x, y)
    values = sheet.values(rows, rows[column].where(rows[column] > 0))
    if column == "omega_h2":
        reach = np.clip(np.nanmax(np.abs(np.log(values / OBSERVED_OMEGA_H2))), 0.1, np.log(1e3))
        norm = LogNorm(OBSERVED_OMEGA_H2 * np.exp(-reach), OBSERVED_OMEGA_H2 * np.exp(reach))
        axes.figure.colorbar(sheet.fill(values, cmap="coolwarm", norm=norm), label=OMEGA, extend="both").ax.axhline(
            OBSERVED_OMEGA_H2, color="black"
        )
        if sheet.contour(values, [OBSERVED_OMEGA_H2], colors="black", linewidths=2, linestyles="-"):
            sheet.handles += axes.plot([], [], color="black", linewidth=2, label=f"{OMEGA} = {OBSERVED_OMEGA_H2:.3f}")
    else:
        axes.figure.colorbar(sheet.fill(values, norm=LogNorm()), label=axis_label(column))
    sheet.mark_nulls(rows)
    sheet.mark_flags(rows)
    sheet.add_legend()
    return axes


def relic_plane(rows: pd.DataFrame, figure: Figure) -> Axes:
    """Coloured for the fullest physics in the scan, with the edge of the underabundant region for each kind."""
    binds = (rows["scenario"] != "none") & (rows["n"] > 0)
    rank = binds * (1 + (rows["scenario"] == "full")) * 1000 + binds * rows["n"] + rows["sommerfeld"] / 2
    best = rows.loc[rank.idxmax(), ["sommerfeld", "scenario", "n"]].to_dict() if len(rows) else {}
    axes = new_axes(figure.at | best, width=7.0)
    axes.figure.set_figheight(5.6)  # type: ignore[union-attr]
    axes.set(xlabel=axis_label("m_X"), ylabel=axis_label("delta_m"))
    if not len(rows):
        say_if_empty(axes, rows, "lam")
        return axes
    is_ratio = rows["delta"].nunique() < rows["delta_m"].nunique() and rows["delta"].min() > 0
    splitting = "delta" if rows["delta"].nunique() < rows["delta_m"].nunique() else "delta_m"
    axes.set_ylabel(axis_label("delta_m" if is_ratio else splitting))
    sheet, shown = (
        _Sheet(axes, rows, "m_X", splitting, is_ratio),
        rows[(rows[list(best)] == pd.Series(best)).all(axis=1)],
    )
    lams = sheet.values(shown, shown["lam"].where(shown["lam"] > 0))
    for part, colours in ((lams >= _FEEBLE, "viridis"), (lams < _FEEBLE, "YlOrBr")):
        if part.any():
            palette = ListedColormap(
                colormaps[colours](np.linspace(0.3, 1, 200) if colours == "viridis" else np.linspace(0.1, 0.65, 200))
            )
            mesh = sheet.fill(
                np.where(part, lams, np.nan),
                cmap=palette,
                norm=LogNorm(lams[part].min() / 1.01, lams[part].max() * 1.01),
            )
            bar = axes.figure.colorbar(
                mesh,
                label=axis_label("lam") + ("" if colours == "viridis" else ", conversion-driven"),
                pad=0.02,
                aspect=30,
            )
            if colours == "viridis":
                ticks = [
                    tick
                    for tick in (1e-4, 1e-3, 0.01, 0.03, 0.1, 0.2, 0.3, 0.5, 1, 2, 3)
                    if lams[part].min() <= tick <= lams[part].max()
                ]
                bar.set_ticks(ticks, labels=[f"{tick:g}" for tick in ticks])
                bar.minorticks_off()
    sheet.mark_nulls(shown)
    _boundaries(sheet, rows[~binds], shown if binds.any() else shown[:0])
    lifetimes = sheet.values(shown, shown["c_tau"].where(shown["lam"] < _FEEBLE))
    levels = [factor * 10.0**power for power in range(-4, 9) for factor in (1, 3)]
    if lines := sheet.contour(lifetimes, levels, colors="#7a1f1f", linewidths=0.8, linestyles="-"):
        axes.clabel(lines, fmt=lambda level: f"${number_text(float(f'{10**level:.1g}'))}$ m", fontsize=8.5)
        sheet.handles += axes.plot([], [], color="#7a1f1f", linewidth=0.8, label=r"$c\tau$ of the mediator")
    sheet.mark_flags(shown)
    sheet.add_legend()
    return axes


def _boundaries(sheet: _Sheet, unbound: pd.DataFrame, bound: pd.DataFrame) -> None:
    """Where Ωh² in chemical equilibrium meets the target as λ → 0."""
    for rows, label, dashes in (
        (unbound[~unbound["sommerfeld"]], "perturbative", ":"),
        (unbound[unbound["sommerfeld"]], "Sommerfeld", "--"),
        (bound, "bound states", "-"),
    ):
        ratios = sheet.values(rows, rows["omega_h2_limit"] / rows["target"])
        if sheet.contour(ratios, [1.0], colors="black", linewidths=1.6, linestyles=dashes):
            sheet.handles += sheet.axes.plot([], [], dashes, color="black", linewidth=1.6, label=f"boundary: {label}")
