"""The grid behind a map: it arranges a table's rows on two axes, and draws regions and contours between them."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple, cast

import contourpy
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike

from sebsf.figure_specs.figures import Figure
from sebsf.inputs.point import Masses, masses_of
from sebsf.inputs.settings import RELIC, Point
from sebsf.numerics.arrays import Floats
from sebsf.plots.diagonal import DiagonalGrid
from sebsf.plots.smoothing import FAR, FineGrid, Mask, distance, sampled
from sebsf.plots.style import scale_for

NULLS_ORDER = 0.4  # Regions without a value lie beneath all else.
_MOST_SMOOTHED_NODES = 250**2  # The cells of a larger grid are finer than print.
_MOST_BLOCKS = 250  # along each axis; a hatch cannot show finer detail
_MOST_SQUARES_IN_A_PATH = 2000  # Agg refuses a path that has too many edges.
_THINNEST = 0.05  # Where two regions only touch, rounding leaves an overlap of less than so many fine cells.
_FRINGE = 5  # This is the width of a line in points, of which the half within the region shows.
_FAR_HEAVIER = 30  # A mediator that is so many times as heavy as X no longer shares its scale.


class Region(NamedTuple):
    """An area of a plot over two scanned quantities, described by the scanned points in it and by a smooth edge.

    `nodes` is the mask of those points. `side` is the signed distance from the edge, positive inside, at each point of
    the finer grid onto which results are interpolated for drawing.
    """

    nodes: Mask
    side: Floats

    def __and__(self, other: "Region") -> "Region":
        return Region(self.nodes & other.nodes, np.minimum(self.side, other.side))

    def __or__(self, other: "Region") -> "Region":
        return Region(self.nodes | other.nodes, np.maximum(self.side, other.side))

    def __invert__(self) -> "Region":
        return Region(~self.nodes, -self.side)


class Hatching(PathPatch):
    """A matplotlib patch that draws only a hatch. It has its own class so that holes for labels can be cut into it."""


class Sheet:
    """The two-dimensional grid of scanned points (nodes) behind a map, with methods to draw regions and contours on it.

    What is drawn need not be what was scanned: a grid in m_X and δ can be drawn against m_X and m_Y, and its cells
    are then not rectangles. Interpolation is always along the scanned axes, on the scales that suit their values.
    """

    def __init__(self, axes: Axes, rows: pd.DataFrame, figure: Figure) -> None:
        self.axes, self._figure = axes, figure
        self._across, self._up = (figure.scanned(name) for name in figure.drawn)
        self._across_values, self._up_values = (
            np.unique(rows[name]).astype(float) for name in (self._across, self._up)
        )
        (to_across, from_across), (to_up, from_up) = map(_spacing, (self._across_values, self._up_values))
        self.grid = FineGrid(to_up(self._up_values), to_across(self._across_values))
        self.fine_columns = self._columns(from_across(self.grid.across), from_up(self.grid.up))
        self._has_area = min(self.grid.shape) > 1
        is_whole = any(rows[name].dtype.kind == "i" for name in (self._across, self._up))
        is_large = len(self._across_values) * len(self._up_values) > _MOST_SMOOTHED_NODES
        self.is_smooth = self._has_area and not (figure.cells or is_whole or is_large)
        if {self._across, self._up} == {"m_X", "m_Y"} and self._has_area and not is_large:
            self.grid = self._along_the_diagonal()
        self.scanned = self._scanned(rows)
        corners = self._columns(_cell_edges(self._across_values), _cell_edges(self._up_values))
        self._corners = [corners[name] for name in figure.drawn]
        self._set_scales_and_ranges()
        self._fine = [
            _drawable(self.fine_columns[name], axis.get_scale(), axis.get_view_interval()[0])
            for name, axis in zip(figure.drawn, (axes.xaxis, axes.yaxis), strict=True)
        ]

    def nodes(self, rows: pd.DataFrame, values: ArrayLike) -> Floats:
        """Arrange `values`, one for each row of a 2D scan's result table, as a 2D array over the scan's grid.

        A grid point that has no row, or no finite value, gets NaN.
        """
        nodes = np.full((len(self._up_values), len(self._across_values)), np.nan)
        up = self._up_values.searchsorted(rows[self._up])
        across = self._across_values.searchsorted(rows[self._across])
        nodes[up, across] = values
        return np.where(np.isfinite(nodes), nodes, np.nan)

    def part(self, region: Region, is_inside: Mask, guide: Floats | None = None) -> Region:
        """Return the part of `region`, an area of a 2D plot, around the scanned points at which `is_inside` is true.

        The new edge runs about halfway between the scanned points. If `guide` gives values at those points that are
        positive inside and negative outside, the edge is their zero contour instead.
        """
        inside = is_inside & region.nodes
        return region & Region(inside, self.grid.side(inside, region.nodes, guide))

    def shade(self, region: Region, facecolor: Any, hatch: str = "", edgecolor: Any = None, zorder: float = 1) -> None:
        """Fill an area of a 2D plot with `facecolor` and hatch it in `edgecolor`, without drawing its outline."""
        for path in [self._outline(region.side)] if self.is_smooth else self._blocks(region.nodes):
            if facecolor != "none":
                self._add_patch(PathPatch, path, facecolor=facecolor, zorder=zorder)
            if hatch:
                self._add_patch(Hatching, path, facecolor="none", edgecolor=edgecolor, hatch=hatch, zorder=1.1)

    def shows(self, region: Region) -> bool:
        """Tell whether an area of a 2D plot is worth drawing: it has a scanned point or is more than a sliver."""
        return bool(region.nodes.any() or (self.is_smooth and (region.side > _THINNEST).any()))

    def outline(self, region: Region) -> Path:
        """Return the smooth outline of an area of a 2D plot, as a matplotlib path in data coordinates."""
        return self._outline(region.side) if self._has_area else Path(np.empty((0, 2)))

    def fringe(self, edge: list[Floats], region: Region, colour: Any) -> None:
        """Shade a narrow band just inside an excluded area's edge, to show which side of a limit is excluded."""
        path = Path.make_compound_path(*map(Path, edge))
        band = PathPatch(path, fill=False, edgecolor=colour, linewidth=_FRINGE, zorder=1.05, in_layout=False)
        self.axes.add_artist(band).set_clip_path(self.outline(region), self.axes.transData)

    def shade_overlap(self, first: Region, second: Region, **style: Any) -> None:
        """Shade the overlap of two areas of a 2D plot, even where it is thinner than the drawing grid's cells."""
        if self._has_area:
            self._add_patch(PathPatch, self._outline(first.side), **style).set_clip_path(
                self._outline(second.side), self.axes.transData
            )

    def fill_cells(self, nodes: Floats, **style: Any) -> QuadMesh:
        """Draw each scanned point of a 2D plot as one coloured cell, without interpolation. NaNs stay blank."""
        return self.axes.pcolormesh(*self._corners, np.ma.masked_invalid(nodes), rasterized=True, **style)

    def fill_bands(self, field: Floats, levels: Floats, colours: ArrayLike, region: Region) -> None:
        """Draw filled contours of the 2D array `field` within one area of a plot. `levels` must span its values."""
        shown = np.ma.masked_where(np.isnan(field) | (region.side <= -FAR), field)
        if shown.count():
            bands = self.axes.contourf(*self._fine, shown, levels, colors=colours, antialiased=True, zorder=0.5)
            bands.set(edgecolor="face", linewidth=0.3)  # This closes the seams between the bands.
            bands.set_clip_path(self._outline(region.side), self.axes.transData)

    def contour(self, field: Floats, level: float, within: Region, nodes: Floats | None = None) -> list[Floats]:
        """Return the contour `field` = `level` inside the area `within` of a 2D plot, as a list of arrays of (x, y).

        `field` is a result that has been interpolated between the scanned points. If its values at those points are
        given as `nodes`, a piece of the contour is kept only if it passes a grid cell whose corners have values on both
        sides of `level`. That removes contours which only the interpolation made.
        """
        if not self._has_area or np.isnan(field).all():
            return []
        tracer = contourpy.contour_generator(z=np.ma.masked_invalid(field), line_type="Separate")
        lines = cast(list[Floats], tracer.lines(level))
        pieces = [piece for line in lines for piece in _cut(line, sampled(within.side, line))]
        if nodes is not None:
            corners = np.array([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, :-1], nodes[1:, 1:]])
            is_crossed: Any = (corners > level).any(axis=0) & (corners <= level).any(axis=0)
            pieces = [piece for piece in pieces if is_crossed[self._cells_of(piece)].any()]
        return [self._placed(piece) for piece in pieces]

    def _add_patch(self, kind: type[PathPatch], path: Path, **style: Any) -> Artist:
        """Add a matplotlib patch of the class `kind` to a 2D plot, without changing the axis ranges."""
        return self.axes.add_artist(kind(path, linewidth=0, in_layout=False, visible=bool(len(path)), **style))

    def _cells_of(self, points: Floats) -> tuple[np.ndarray, np.ndarray]:
        last = np.array(self.scanned.nodes.shape) - 2
        up, across = np.minimum(points[:, ::-1] // self.grid.factors, last).astype(int).T
        return up, across

    def _placed(self, points: Floats) -> Floats:
        """Convert points to a 2D plot's x and y, from fractional indices in its fine interpolation grid."""
        return np.column_stack(
            [
                np.exp(sampled(np.log(values), points)) if scale == "log" else sampled(values, points)
                for values, scale in zip(self._fine, (self.axes.get_xscale(), self.axes.get_yscale()), strict=True)
            ]
        )

    def _outline(self, side: Floats) -> Path:
        tracer = contourpy.contour_generator(z=np.ma.masked_invalid(side), fill_type="ChunkCombinedCode")
        (points,), (codes,) = cast(Any, tracer.filled(0.0, np.inf))
        return Path(np.empty((0, 2))) if points is None else Path(self._placed(points), codes)

    def _blocks(self, is_marked: Mask) -> list[Path]:
        """Return matplotlib paths around the cells of a 2D scan's grid for which the mask `is_marked` is true.

        A grid of over 250 cells along an axis is first merged into blocks, each of which is marked if one of its cells
        is.
        """
        up_bounds, across_bounds = (_block_bounds(count) for count in is_marked.shape)
        is_marked = np.logical_or.reduceat(is_marked, up_bounds[:-1], axis=0)
        is_marked = np.logical_or.reduceat(is_marked, across_bounds[:-1], axis=1)
        up, across = np.nonzero(is_marked)
        bottom, top = up_bounds[up], up_bounds[up + 1]
        left, right = across_bounds[across], across_bounds[across + 1]
        anticlockwise = ((bottom, left), (bottom, right), (top, right), (top, left))
        corners = np.stack(self._corners, axis=-1)
        squares = np.stack([corners[corner] for corner in anticlockwise], axis=1)
        starts = range(0, len(squares), _MOST_SQUARES_IN_A_PATH)
        return [Path.make_compound_path_from_polys(squares[at : at + _MOST_SQUARES_IN_A_PATH]) for at in starts]

    def _columns(self, across: Floats, up: Floats) -> dict[str, Floats]:
        """Return the two scanned quantities of a 2D plot, and the masses that follow from them, as 2D arrays by name.

        `across` and `up` are the values of the two quantities. The result includes each of m_X, m_Y and their relative
        and absolute splittings δ and Δm that these and the plot's fixed inputs determine.
        """
        columns = dict(zip((self._across, self._up), np.meshgrid(across, up), strict=True))
        known: dict[str, Any] = {name: value for name, value in self._figure.at.items() if value != RELIC} | columns
        with np.errstate(divide="ignore", invalid="ignore"):  # No m_X fits Δm = m_Y, or a Δm at δ = 0.
            masses = masses_of(Point(**{name: known[name] for name in Masses._fields if name in known}))._asdict()
        shape = (len(up), len(across))
        return {name: np.broadcast_to(mass, shape) for name, mass in masses.items() if mass is not None} | columns

    def _along_the_diagonal(self) -> FineGrid:
        """Return the fine grid on which a scan in m_X and m_Y is interpolated for drawing.

        If the scan crosses the diagonal m_Y = m_X, the grid interpolates along lines at a constant distance from it.
        That distance is m_Y − m_X, or ln(m_Y/m_X) if m_X is spaced logarithmically.
        """
        columns = self._columns(self._across_values, self._up_values)
        is_log = scale_for(columns["m_X"])["value"] == "log"
        nodes, fine = (
            np.log(each["m_Y"] / each["m_X"]) if is_log else each["delta_m"] for each in (columns, self.fine_columns)
        )
        along_m_Y = 0 if self._across == "m_X" else 1
        is_crossed = ((nodes < 0).any(axis=along_m_Y) & (nodes >= 0).any(axis=along_m_Y)).any()
        return DiagonalGrid(self.grid, nodes, fine, is_m_X_across=self._across == "m_X") if is_crossed else self.grid

    def _scanned(self, rows: pd.DataFrame) -> Region:
        """Return the area of a 2D plot that the table's rows cover. A scan in m_X and m_Y is cut off at m_Y = m_X."""
        has_row = self.nodes(rows, 1.0) == 1
        whole = Region(np.ones_like(has_row), np.full(self.grid.shape, FAR))
        splittings = self._columns(self._across_values, self._up_values).get("delta_m")
        if splittings is not None and (splittings < 0).any():
            whole = Region(splittings >= 0, distance(self.fine_columns["delta_m"]))
        return self.part(whole, has_row)

    def _set_scales_and_ranges(self) -> None:
        columns = self._columns(self._across_values, self._up_values)
        axes, looks = self.axes, self._figure.looks
        setters: Any = (
            (axes.set_xscale, axes.set_xlim, looks.x_scale),
            (axes.set_yscale, axes.set_ylim, looks.y_scale),
        )
        for name, corners, (set_scale, set_range, chosen) in zip(
            self._figure.drawn, self._corners, setters, strict=True
        ):
            values = columns[name][self.scanned.nodes] if name in self._figure.along else columns[name]
            is_like_m_X = name == "m_Y" and name in self._figure.along and np.max(columns["delta"]) < _FAR_HEAVIER
            scale = scale_for(columns["m_X"] if is_like_m_X and "m_X" in self._figure.drawn else values)
            scale = {"value": chosen} if chosen and (chosen == "linear" or values.max() > 0) else scale
            set_scale(**scale)
            ends = values if self.is_smooth else corners
            ends = ends[ends > 0] if scale["value"] == "log" else ends
            set_range(ends.min(), ends.max())


def _drawable(values: Floats, scale: str, lowest: float) -> Floats:
    """Return coordinates that can be drawn: on a logarithmic axis, values ≤ 0 move below the axis' end `lowest`."""
    return np.where(values > 0, values, lowest / 2) if scale == "log" else values


def _spacing(values: Floats) -> tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]:
    """Return the function (identity, log or arcsinh) that spaces an axis' values evenly, and its inverse."""
    scale = scale_for(values)
    if scale["value"] == "symlog":
        return (lambda x: np.arcsinh(x / scale["linthresh"])), (lambda t: scale["linthresh"] * np.sinh(t))
    return (np.log, np.exp) if scale["value"] == "log" else (np.asarray, np.asarray)


def _cut(line: Floats, sides: Floats) -> list[Floats]:
    """Cut a line to the inside of a region, and return the pieces. `sides` is positive at the points that are inside.

    Each piece ends where the linear interpolation of `sides` is 0.
    """
    changes = np.flatnonzero((sides[:-1] > 0) != (sides[1:] > 0))
    shares = (sides[changes] / (sides[changes] - sides[changes + 1]))[:, None]
    points = np.insert(line, changes + 1, (1 - shares) * line[changes] + shares * line[changes + 1], axis=0)
    cuts = [0, *(changes + 1 + np.arange(len(changes))), len(points) - 1]
    return [points[start : end + 1] for start, end in pairwise(cuts)][0 if sides[0] > 0 else 1 :: 2]


def _block_bounds(cells: int) -> np.ndarray:
    """Group the grid cells along one axis of a 2D plot into at most 250 runs, and return the indices of their edges."""
    return np.append(np.arange(0, cells, math.ceil(cells / _MOST_BLOCKS)), cells)


def _cell_edges(centres: Floats) -> Floats:
    """Return the edges of the cells around the scanned values `centres` along one axis of a 2D plot.

    Each edge is halfway between two neighbouring values, on a linear or a logarithmic scale.
    """
    if len(centres) == 1:
        return centres * [0.9, 1.1] + [0, 1e-12]  # Even a cell at 0 needs some width.
    if scale_for(centres)["value"] == "log":
        return np.exp(_halfway(np.log(centres)))
    edges = _halfway(centres)
    if centres[0] < 0:
        return edges
    return np.maximum(edges, centres[0] / 2)  # The first cell must not reach below 0.


def _halfway(centres: Floats) -> Floats:
    middles = (centres[1:] + centres[:-1]) / 2
    first, last = 2 * centres[0] - middles[0], 2 * centres[-1] - middles[-1]
    return np.concatenate([[first], middles, [last]])
