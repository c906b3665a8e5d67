"""Labels contour lines with their values, each in a gap in the line where the text touches no other line or label.

A piece of a contour that has no room for its label is not drawn, since a reader could not tell its value. Contours that
the user has asked for are drawn even so, and the legend then gives their values.
"""

from typing import Any, NamedTuple, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.text import Text

from sebsf.numerics.arrays import Floats
from sebsf.plots.sheet import NULLS_ORDER, Hatching
from sebsf.plots.style import joined

_STEP = 1.5  # Lines are followed in steps of so many points.
_MOST_PLACES = 40  # So many places are tried on each piece.
_MOST_PIECES = 60
_MOST_OBSTACLES = 6000
_LEAST_CLEARANCE = 0.55  # in heights of the text, from its middle line
_AMPLE_CLEARANCE = 1.6
_LEAST_STRAIGHTNESS = 0.96  # This is the gap's width over the length of line that it takes out.
_LEAST_LENGTH = 1.6  # in widths of the gap
_PADDING = 0.25  # at each end of the text, in its heights


class LabelledLine(NamedTuple):
    """One connected piece of a contour line, with the value to write on it, its legend entry and its style."""

    points: Floats
    text: str
    legend: str  # This names all lines of its column.
    style: dict[str, Any]
    is_asked_for: bool = False


def draw_labelled(axes: Axes, lines: list[LabelledLine], names: list[Floats]) -> dict[str, dict[str, bool]]:
    """Draw contour lines, each with its value written into a gap in the line, clear of the labels outlined in `names`.

    The axes must have their final size. The result is a nested dictionary: for each legend entry (one per contoured
    quantity) and each contour value, it tells whether there was room to write that value.
    """
    followed = [(line, run) for line in lines for run in visible_runs(axes, line.points)]
    followed.sort(key=lambda each: (not each[0].is_asked_for, -len(each[1])))
    fixed = [run for runs in obstacles_on(axes).values() for run in runs] if followed else []
    boxes, written = list(names), dict[str, dict[str, bool]]()
    kept = {number: run for number, (line, run) in enumerate(followed) if line.is_asked_for or number < _MOST_PIECES}
    # The lines that were asked for choose first, and of each sort the short ones, which have the least choice.
    for number in sorted(kept, key=lambda number: (not followed[number][0].is_asked_for, -number)):
        line, run = followed[number][0], kept.pop(number)
        style = {"color": line.style["color"], "fontsize": "small", "rotation_mode": "anchor", "in_layout": False}
        text = axes.text(line.points[0, 0], line.points[0, 1], line.text, ha="center", va="center", zorder=2.6, **style)
        rivals = [other for place, other in kept.items() if followed[place][0].is_asked_for >= line.is_asked_for]
        gap = _place(axes, text, run, [*fixed, *rivals, *boxes]) if number < _MOST_PIECES else None
        if gap is None:
            text.remove()
        else:
            boxes.append(text_box(run[gap[0]], run[gap[1]], text_height(text)))
        if gap or line.is_asked_for:
            kept[number] = run
            values = written.setdefault(line.legend, {})
            values[line.text] = values.get(line.text, False) or bool(gap)
    for number, run in kept.items():
        is_free = ~np.any([np.zeros(len(run), dtype=bool), *(Path(box).contains_points(run) for box in boxes)], axis=0)
        if parts := [axes.transData.inverted().transform(part) for part in runs_where(run, is_free)]:
            axes.plot(*joined(parts).T, scalex=False, scaley=False, zorder=1.8, **followed[number][0].style)
    if boxes:
        _clear_hatches(axes, boxes)
    return written


def obstacles_on(axes: Axes) -> dict[Artist, list[Floats]]:
    """Return, in pixels, the lines that a plot's labels must avoid: curves, and the edges of areas without results."""
    edges: dict[Artist, list[Floats]] = {line: [np.asarray(line.get_xydata())] for line in axes.lines}
    edges |= {patch: loops_of(patch.get_path()) for patch in axes.patches if patch.zorder == NULLS_ORDER}
    return {artist: [run for edge in its for run in visible_runs(axes, edge)] for artist, its in edges.items()}


def clearances(axes: Axes, spines: Floats, obstacles: list[Floats], height: float) -> Floats:
    """Return, for each candidate position of a label, its distance in pixels from the nearest obstacle or axis tick.

    spines[candidate, point] are points along the label's middle line, and `height` is the height of its text.
    """
    clearance = np.minimum(spines - axes.bbox.min, axes.bbox.max - spines).min(axis=(1, 2)) - 0.4 * height
    points = np.concatenate([np.empty((0, 2)), *obstacles])
    low, high = spines.min(axis=(0, 1)) - 3 * height, spines.max(axis=(0, 1)) + 3 * height
    points = points[((points > low) & (points < high)).all(axis=1)]
    points = points[:: 1 + len(points) // _MOST_OBSTACLES]
    squares = sum((spines[..., axis, None] - points[:, axis]) ** 2 for axis in (0, 1))
    return np.minimum(clearance, np.sqrt(np.min(squares, axis=(1, 2), initial=np.inf)))


def step_on(axes: Axes) -> float:
    """Return the spacing in pixels at which lines are sampled when looking for a place for a label."""
    return _STEP * axes.figure.dpi / 72


def _clear_hatches(axes: Axes, labels: list[Floats]) -> None:
    """Cut a hole for each label out of the plot's hatched regions, so that the text can be read."""
    frame = Path([(-1, -1), (2, -1), (2, 2), (-1, 2), (-1, -1)], closed=True)
    to_axes = axes.transAxes.inverted()
    holes = [Path(to_axes.transform(np.vstack([label, label[:1]])), closed=True) for label in labels]
    for patch in axes.patches:
        if isinstance(patch, Hatching):
            patch.set_clip_path(Path.make_compound_path(frame, *holes), axes.transAxes)


def text_height(text: Text) -> float:
    """Return the height of one line of a text, in pixels."""
    return float(text.get_fontsize()) * cast(Any, text.figure).dpi / 72


def loops_of(path: Path) -> list[Floats]:
    """Split a matplotlib path into its closed loops, and return an array of the points of each."""
    return np.split(path.vertices, np.flatnonzero(path.codes == Path.MOVETO)[1:])


def visible_runs(axes: Axes, points: Floats) -> list[Floats]:
    """Return the parts of a line that lie within the axes, as evenly spaced points in pixel coordinates."""
    runs, step = [], step_on(axes)
    shown = axes.transData.transform(points) if len(points) else points
    lower, upper = axes.bbox.get_points()
    far = 5 * max(axes.bbox.size)
    for part in runs_where(np.clip(shown, lower - far, upper + far), np.isfinite(shown.sum(axis=1))):
        lengths = np.append(0, np.hypot(*np.diff(part, axis=0).T).cumsum())
        places = np.linspace(0, lengths[-1], int(lengths[-1] / step) + 2)
        even = np.column_stack([np.interp(places, lengths, values) for values in part.T])
        runs += runs_where(even, ((even >= lower - step) & (even <= upper + step)).all(axis=1))
    return runs


def runs_where(points: Floats, is_kept: Any, shortest: int = 2) -> list[Floats]:
    """Return the stretches of at least `shortest` consecutive `points` along which the mask `is_kept` is true."""
    edges = np.flatnonzero(np.diff(is_kept, prepend=False, append=False))
    return [points[start:end] for start, end in edges.reshape(-1, 2) if end - start >= shortest]


def _place(axes: Axes, text: Text, run: Floats, obstacles: list[Floats]) -> tuple[int, int] | None:
    """Move a contour's label to the straight part of the line `run` that is clearest of obstacles.

    Return the indices of the first and last point that the label covers, or None if it fits nowhere.
    """
    height, step = text_height(text), step_on(axes)
    width = text.get_window_extent().width + 2 * _PADDING * height
    span = int(np.ceil(width / step))
    if len(run) < _LEAST_LENGTH * span + 1:
        return None
    starts = np.unique(np.linspace(1, len(run) - span - 2, _MOST_PLACES).astype(int))
    first, last = run[starts], run[starts + span]
    spines = first[:, None] + np.linspace(0.05, 0.95, 7)[None, :, None] * (last - first)[:, None]
    clearance = clearances(axes, spines, obstacles, height)
    is_straight = np.hypot(*(last - first).T) > _LEAST_STRAIGHTNESS * span * np.hypot(*np.diff(run, axis=0).T).mean()
    off_centre = np.abs((starts + span / 2) / len(run) - 0.5)
    merit = np.minimum(clearance / height, _AMPLE_CLEARANCE) - off_centre / 2
    is_possible = is_straight & (clearance > _LEAST_CLEARANCE * height * (1.15 if "^" in text.get_text() else 1))
    if not is_possible.any():
        return None
    best = int(np.where(is_possible, merit, -np.inf).argmax())
    across, up = last[best] - first[best]
    text.set_position(tuple(axes.transData.inverted().transform((first[best] + last[best]) / 2)))
    text.set_rotation((np.degrees(np.arctan2(up, across)) + 90) % 180 - 90)
    return int(starts[best]), int(starts[best]) + span


def text_box(first: Floats, last: Floats, height: float) -> Floats:
    """Return the clockwise outline, in pixels, of a label of this height that runs from the point `first` to `last`."""
    direction = (last - first) / np.hypot(*(last - first))
    offset = 0.6 * height * np.array([-direction[1], direction[0]])
    return np.concatenate([np.linspace(first, last, 12) + offset, np.linspace(last, first, 12) - offset])
