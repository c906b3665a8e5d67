"""Writes the label of each region onto a figure. A label that does not fit in its region stays in the legend.

All positions and lengths are in display pixels.
"""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.text import Text

from sebsf.numerics.arrays import Floats
from sebsf.plots.labels import visible_length, wrapped
from sebsf.plots.line_labels import clearances, loops_of, obstacles_on, step_on, text_box, text_height, visible_runs

_MOST_LOOPS = 200  # A region of more pieces is too speckled to hold a name.
_PLACES_ON_AN_EDGE = 50
_PIXELS = 90  # An area is searched on a square raster with so many along each side.
_SPECK = 3  # A region of so few of these pixels is not worth an entry in the legend.
_ANGLES = (0, -25, 25, -45, 45, -65, 65, 90)
_APART = 0.45  # An edge is named only where other lines are so many heights of the text away from it.
_ROOMS = (2.6, 1.9, 1.4, 1.1)  # A name is put where it would fit with the largest of these factors on its height.
# These three are in heights of the text, and are measured from its middle line.
_OFF_THE_EDGE, _LEAST_CLEARANCE, _AMPLE_CLEARANCE = 0.8, 0.7, 2.5


class Name(NamedTuple):
    """A text, such as "allowed", that names an area of a plot.

    It is written along the line `edge`, or in the middle of the area if that is None.
    """

    text: str
    entry: str  # This entry of the legend is not needed once the name is written.
    region: Path
    edge: Line2D | None = None
    preferred: Path | None = None  # This part of the region has its colour.


def write_names(axes: Axes, names: list[Name]) -> tuple[list[str], list[Floats]]:
    """Write the labels of areas of a plot, such as "allowed", into those areas, wherever there is room.

    Return the legend entries that the written labels make unnecessary, and the outline of each label in pixels.
    """
    entries: list[str] = []
    boxes: list[Floats] = []
    obstacles = obstacles_on(axes)
    for name in sorted(names, key=lambda name: (name.edge is None, name.preferred is None)):
        loops = _on_display(axes, name.region)
        if not 0 < len(loops) <= _MOST_LOOPS:
            continue
        colour = name.edge.get_color() if name.edge else "0.1"
        text = axes.text(0.5, 0.5, name.text, color=colour, fontsize="small", ha="center", va="center", zorder=2.6)
        text.set(rotation_mode="anchor", in_layout=False, linespacing=1.0)
        others = [run for artist, runs in obstacles.items() if artist is not name.edge for run in runs] + boxes
        box = _along_edge(axes, text, name, loops, others) if name.edge else _in_the_middle(axes, text, loops, others)
        if box is None:
            text.remove()
        else:
            entries.append(name.entry)
            boxes.append(box)
    return entries, boxes


def is_in_view(axes: Axes, region: Path) -> bool:
    """Tell whether an area of a plot is large enough to see: over 3 cells of a 90 × 90 raster of the axes."""
    return bool(_contains(_on_display(axes, region)[:_MOST_LOOPS], _raster(axes)).sum() > _SPECK)


def _raster(axes: Axes) -> Floats:
    places = np.stack(np.meshgrid(*[np.arange(_PIXELS)] * 2, indexing="ij"), axis=-1) + 0.5
    return axes.bbox.min + places * axes.bbox.size / _PIXELS


def _on_display(axes: Axes, region: Path) -> list[Path]:
    return [Path(axes.transData.transform(loop)) for loop in loops_of(region) if len(loop) > 2] if len(region) else []


def _contains(loops: list[Path], points: Floats) -> np.ndarray:
    """Tell for each point whether it lies in the region bounded by the closed paths `loops`, which may have holes."""
    counts = sum(loop.contains_points(points.reshape(-1, 2)).astype(int) for loop in loops)
    return np.reshape(counts + np.zeros(points[..., 0].size), points.shape[:-1]) % 2 == 1


def _put(axes: Axes, text: Text, centre: Floats, direction: Floats, size: Floats) -> Floats:
    text.set_position(tuple(axes.transData.inverted().transform(centre)))
    text.set_rotation(90 - (90 - np.degrees(np.arctan2(direction[1], direction[0]))) % 180)
    return text_box(centre - direction * size[0] / 2, centre + direction * size[0] / 2, size[1])


def _along_edge(axes: Axes, text: Text, name: Name, loops: list[Path], others: list[Floats]) -> Floats | None:
    """Place the label of an area of a plot just inside that area's edge, clear of the lines and labels in `others`.

    Return the label's outline in pixels, or None if it fits nowhere.
    """
    assert name.edge is not None
    height, step = text_height(text), step_on(axes)
    width = text.get_window_extent().width + 0.4 * height
    span, own = int(np.ceil(width / step)), visible_runs(axes, np.asarray(name.edge.get_xydata()))
    centres, directions, off_centre, beside = [], [], [], []
    for run in (run for run in own if len(run) > 0.6 * span + 2):
        reach = min(span, len(run) - 1)
        for start in np.unique(np.linspace(0, len(run) - reach - 1, _PLACES_ON_AN_EDGE).astype(int)):
            part = run[start : start + reach + 1]
            if (length := np.hypot(*(part[-1] - part[0]))) < 0.8 * reach * step:
                continue
            direction = (part[-1] - part[0]) / length
            for normal in (direction[::-1] * [-1, 1], direction[::-1] * [1, -1]):
                bulge = ((part - part[0]) @ normal).max()
                centres.append((part[0] + part[-1]) / 2 + normal * (bulge + _OFF_THE_EDGE * height))
                directions.append(direction)
                beside.append(part[np.linspace(0, reach, 5).astype(int)])
                off_centre.append(abs((start + reach / 2) / len(run) - 0.5) + 2 * bulge / height)
    if not centres:
        return None
    spines = np.array(centres)[:, None] + np.linspace(-0.5, 0.5, 13)[:, None] * width * np.array(directions)[:, None]
    room = clearances(axes, spines, others, height) / height
    is_possible = _contains(loops, spines).all(axis=1) & (room > _LEAST_CLEARANCE)
    is_possible &= clearances(axes, spines, own, height) > 0.6 * height
    # Where another line runs along with the edge, a reader could not tell which of the two is named.
    gaps = clearances(axes, np.reshape(beside, (-1, 1, 2)), others, height).reshape(len(centres), -1)
    is_possible &= np.median(gaps, axis=1) > _APART * height
    if not is_possible.any():
        return None
    merit = np.minimum(room, _AMPLE_CLEARANCE) - np.array(off_centre)
    if name.preferred is not None:
        merit += _contains(_on_display(axes, name.preferred)[:_MOST_LOOPS], spines).mean(axis=1)
    best = int(np.where(is_possible, merit, -np.inf).argmax())
    return _put(axes, text, centres[best], directions[best], np.array([width, height]))


def _in_the_middle(axes: Axes, text: Text, loops: list[Path], others: list[Floats]) -> Floats | None:
    """Place a label in the roomiest part of a plot's area, horizontally if possible, and on up to 3 lines.

    The area is bounded by the closed paths `loops`. Return the label's outline in pixels, or None if it fits nowhere.
    """
    corner, pixel = axes.bbox.min, np.array(axes.bbox.size) / _PIXELS
    raster = _raster(axes)
    is_free = _contains(loops, raster)
    is_free[[0, -1]] = is_free[:, [0, -1]] = False

    def cells(points: Floats) -> tuple[np.ndarray, ...]:
        return tuple(np.moveaxis(((points - corner) / pixel).astype(int).clip(0, _PIXELS - 1), -1, 0))

    for points in others:
        is_free[cells(points)] = False
    whole, height, sizes = text.get_text(), text_height(text), {}
    for words in dict.fromkeys(wrapped(whole, -(-visible_length(whole) // lines) + 2) for lines in (1, 2, 3)):
        text.set_text(words)
        sizes[words] = np.array([text.get_window_extent().width + 0.4 * height, height * (words.count("\n") + 1)])
    for angle in np.radians(_ANGLES):
        direction, normal = np.array([np.cos(angle), np.sin(angle)]), np.array([-np.sin(angle), np.cos(angle)])
        for room, (words, size) in ((room, each) for room in _ROOMS for each in sizes.items()):
            along, across = (
                np.linspace(-length / 2, length / 2, int(length / pixel.min()) + 2)
                for length in size + (room - 1) * height
            )
            centres = raster[is_free]
            for offset in across[np.argsort(-abs(across))]:  # The outer rows rule out the most, and so come first.
                points = centres[:, None] + along[:, None] * direction + offset * normal
                centres = centres[is_free[cells(points)].all(axis=1)]
            if len(centres):
                text.set_text(words)
                return _put(
                    axes, text, centres[np.hypot(*(centres - centres.mean(axis=0)).T).argmin()], direction, size
                )
    return None
