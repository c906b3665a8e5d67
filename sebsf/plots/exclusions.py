"""Shows what limits of direct detection exclude, and where they cannot be tested."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba

from sebsf.figure_specs.limits import Limit
from sebsf.plots.labels import symbol_of, typeset
from sebsf.plots.panel import Panel
from sebsf.plots.regimes import Regime
from sebsf.plots.sheet import Region, Sheet
from sebsf.plots.smoothing import distance
from sebsf.plots.style import BLUE, GREEN, ORANGE, PURPLE, VERMILION, joined

# Each limit has its own hatch and marker, so that limits differ in grey too.
_COLOURS = (VERMILION, BLUE, PURPLE, GREEN, ORANGE)
_HATCHES = ("////", "\\\\\\\\", "||||", "----", "//////", "\\\\\\\\\\\\")
_MARKERS = "x+1234"
_TINT = 0.12
_UNTESTED: dict[str, Any] = {"facecolor": (1, 1, 1, 0.35), "edgecolor": (0.3, 0.3, 0.3, 0.7)}
_UNTESTED_HATCHES = ("+++", "OO", "**", "xxx")  # Diagonals would look like two limits that overlap.


def colours_of(limits: list[Limit]) -> list[str]:
    """Return the colour of each limit."""
    return [limit.colour or colour for limit, colour in zip(limits, cycle(_COLOURS), strict=False)]


def shade_excluded(panel: Panel, sheet: Sheet, regimes: list[Regime]) -> None:
    """Shade what each limit excludes on a sheet, and hatch the results about which it says nothing."""
    limits = panel.figure.limits
    untested: dict[tuple[str, bytes], tuple[list[Region], list[Limit]]] = {}
    for limit, colour, hatch in zip(limits, colours_of(limits), cycle(_HATCHES)):
        verdicts = [_verdict(panel, sheet, regime, limit, colour) for regime in regimes]
        excluded = [verdict["excluded"] for verdict in verdicts if _is_seen(sheet, verdict["excluded"])]
        style = _excluded_style(colour, hatch)
        for region in excluded:
            sheet.shade(region, **style)
        if excluded:
            panel.add_swatch(f"excluded by {typeset(limit.label)}", linewidth=0.8, **style)
        else:
            panel.add_remark(f"nothing excluded by {typeset(limit.label)}")
        for reason in ("no cross section", "mass out of range"):
            if regions := [verdict[reason] for verdict in verdicts if _is_seen(sheet, verdict[reason])]:
                place = b"".join(np.packbits(region.side > 0).tobytes() for region in regions)
                untested.setdefault((reason, place), (regions, []))[1].append(limit)
    for ((reason, _), (regions, its_limits)), hatch in zip(untested.items(), cycle(_UNTESTED_HATCHES)):
        for region in regions:
            sheet.shade(region, hatch=hatch, **_UNTESTED)
        who = "" if len(its_limits) == len(limits) else f" by {', '.join(typeset(each.label) for each in its_limits)}"
        panel.add_swatch(f"not tested{who}: {reason}", hatch=hatch, linewidth=0.3, **_UNTESTED)


def _is_seen(sheet: Sheet, region: Region) -> bool:
    return bool(region.nodes.any() or (sheet.is_smooth and (region.side > 0).any()))


def _excluded_style(colour: str, hatch: str) -> dict[str, Any]:
    return {"facecolor": to_rgba(colour, _TINT), "edgecolor": to_rgba(colour, 0.65), "hatch": hatch}


def _verdict(panel: Panel, sheet: Sheet, regime: Regime, limit: Limit, colour: str) -> dict[str, Region]:
    """Compare one regime with a limit, and draw the line on which it is met.

    σ is interpolated and then compared, so the limit keeps its own shape and range between the nodes.
    """
    sigma, m_X = regime.smoothed(limit.compared), regime.smoothed("m_X")
    masses = sheet.fine_columns.get("m_X", m_X.values)
    lightest, heaviest = limit.masses[0], limit.masses[-1]
    node_ratios = regime.nodes(limit.ratio_column)
    node_masses = regime.nodes("m_X")
    margin = np.minimum(np.log(masses / lightest), np.log(heaviest / masses)) + 1e-9  # The ends are in the range.
    in_range = Region((node_masses >= lightest) & (node_masses <= heaviest), distance(margin))
    omega_h2 = regime.smoothed("omega_h2").values if limit.rescale else masses
    ratios = limit.ratios(np.clip(masses, lightest, heaviest), sigma.values, omega_h2)
    excess = np.log10(np.maximum(ratios, np.finfo(float).tiny))
    tested = sigma.region & in_range
    if sheet.is_smooth and (pieces := sheet.contour(excess, 0.0, tested)):
        panel.axes.plot(*joined(pieces).T, color=colour, linewidth=1.0, scalex=False, scaley=False)
    return {
        "excluded": tested & Region(node_ratios > 1, distance(excess)),
        "no cross section": regime.region & ~sigma.region,
        "mass out of range": sigma.region & ~in_range,
    }


def verdicts_of_points(rows: pd.DataFrame, limits: list[Limit]) -> list[tuple[str, np.ndarray, str]]:
    """Sort rows by the first limit that excludes them, and the others by whether all limits test them.

    Each group comes with its label and its marker. The rows that pass all limits are in none.
    """
    groups, is_left = [], np.ones(len(rows), dtype=bool)
    for limit, marker in zip(limits, cycle(_MARKERS)):
        is_excluded = (rows[limit.ratio_column] > 1).to_numpy()
        only = " alone" if len(limits) == 2 and (is_excluded & ~is_left).any() else ""
        groups.append((f"excluded by {typeset(limit.label)}{only}", is_excluded & is_left, marker))
        is_left = is_left & ~is_excluded
    is_untested = rows[[limit.ratio_column for limit in limits]].isna().any(axis=1).to_numpy()
    groups.append(("not tested" + " by every limit" * (len(limits) > 1), is_untested & is_left, "$?$"))
    return [group for group in groups if group[1].any()]


def draw_limit_curves(panel: Panel) -> None:
    """Where the axes are m_X and the cross section that a limit bounds, draw that limit and shade above it."""
    figure, axes = panel.figure, panel.axes
    for limit, colour, hatch in zip(figure.limits, colours_of(figure.limits), cycle(_HATCHES)):
        if figure.drawn == ("m_X", limit.compared) and not limit.rescale:
            _, top = panel.fixed_ranges()[1]
            masses = np.union1d(limit.masses, np.geomspace(limit.masses[0], limit.masses[-1], 300)[1:-1])
            sigmas, style = limit.at(masses), _excluded_style(colour, hatch)
            axes.fill_between(masses, sigmas, np.maximum(sigmas, top), linewidth=0, zorder=0.5, **style)
            axes.plot(masses, sigmas, color=colour, linewidth=1.0)
            panel.add_swatch(f"{typeset(limit.label)} on {symbol_of(limit.compared)}", linewidth=0.8, **style)
