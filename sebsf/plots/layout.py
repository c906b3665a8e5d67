"""Arranges a plot's title, legend and colour bars, either on a new matplotlib figure or around a user's axes.

A new figure (a canvas) has the width of a journal's column, so its fonts have their size in print. Everything around
the axes is measured once and given its room, which takes a fraction of the time of matplotlib's layout engines.
"""

from typing import Any, cast

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Canvas
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.legend_handler import HandlerTuple
from matplotlib.text import Text
from matplotlib.transforms import Bbox, ScaledTranslation

from sebsf.figure_specs.figures import Figure
from sebsf.numerics.arrays import Floats
from sebsf.plots.labels import unbroken, visible_length, wrapped
from sebsf.plots.panel import Panel
from sebsf.plots.style import label_log_axes

# Lengths are in inches.
COLUMN_WIDTH = 3.4
_AXES_HEIGHT = 0.7  # as a share of the canvas' width
_TALLER_AXES = 0.8  # A plane without a colour bar is wider, and so has this share.
_PAD, _BAR_GAP, _BAR_WIDTH, _BETWEEN_BARS = 0.035, 0.05, 0.1, 0.14
_USUAL_MARGIN = 0.5
_LEAST_AXES = 0.5
_MOST_FITTINGS = 4
_LEGEND_GUESS = 0.35  # A canvas of a fixed height leaves this much for the legend until it is known.
_KINDS_WITH_BARS = ("map", "plane", "scatter")
_CHARACTER = 0.46  # This is about a character's width in units of the font's size.
_HANDLE = 3.6  # A legend's handle and the space between its columns take so many units of the font's size.
_LEGEND_STYLE: dict[str, Any] = {
    "handlelength": 2.0,
    "handleheight": 0.9,
    "handletextpad": 0.5,
    "columnspacing": 1.0,
    "labelspacing": 0.25,
    "handler_map": {tuple: HandlerTuple(ndivide=None, pad=0)},
}
_LINE_SPACING = 1.15
_TICK_SPACING = 1.5  # on a colour bar, in units of the font's size


def resolution() -> float:
    """Return the resolution in dots per inch at which the current matplotlib style saves figures."""
    return float(rcParams["figure.dpi" if rcParams["savefig.dpi"] == "figure" else "savefig.dpi"])


def new_axes(figure: Figure, canvas: Canvas | None = None) -> Axes:
    """Return new matplotlib axes of about their final size, on the empty matplotlib figure `canvas` or on a new one."""
    width = (figure.looks.size or [COLUMN_WIDTH])[0]
    margins = _USUAL_MARGIN * (2.3 if figure.kind in _KINDS_WITH_BARS else 1.2)
    if canvas is None:
        FigureCanvasAgg(canvas := Canvas(dpi=resolution()))
    canvas.set_size_inches(width, _AXES_HEIGHT * width + 2 * _USUAL_MARGIN)
    canvas.set_facecolor(rcParams["figure.facecolor"])
    canvas.set_layout_engine("none")
    axes = canvas.add_axes((0, 0, 1, 1))
    _put(axes, _USUAL_MARGIN, _USUAL_MARGIN, max(width - margins, _LEAST_AXES), _AXES_HEIGHT * width)
    return axes


def arrange_on_canvas(panel: Panel) -> None:
    """Lay out a finished plot: the title above it, the colour bars to its right and the legend below.

    The matplotlib figure is resized to fit them.
    """
    axes, looks = panel.axes, panel.figure.looks
    canvas = cast(Canvas, axes.figure)
    width = canvas.get_figwidth()
    size = "small" if looks.title is None else rcParams["axes.titlesize"]
    title = canvas.text(0.5, 1, wrapped(panel.title(), _characters(width, size)), size=size, ha="center", va="top")
    title.set_linespacing(_LINE_SPACING)
    above = _inches(title).height + 2 * _PAD if title.get_text() else _PAD
    usual_height = (_AXES_HEIGHT if panel.bars or panel.figure.kind not in _KINDS_WITH_BARS else _TALLER_AXES) * width
    tick_size = _points(rcParams["ytick.labelsize"])
    ticks = int(72 * usual_height / max(len(panel.bars), 1) / (_TICK_SPACING * tick_size))
    bars = [bar.draw(axes, ticks, cax=canvas.add_axes((0, 0, 0.1, 0.5))) for bar in panel.bars]
    least_margins = np.zeros(4)
    if bars:
        least_margins[2:] = max(_margins(bar)[2] + _BAR_GAP + _BAR_WIDTH for bar in bars), tick_size / 144

    def put_axes(margins: Floats, below: float) -> None:
        left, bottom, right, top = margins + np.array([_PAD, below, _PAD, above])
        has_height = looks.size is not None and len(looks.size) == 2
        height = max(looks.size[1] - bottom - top, _LEAST_AXES) if looks.size and has_height else usual_height
        canvas.set_size_inches(width, bottom + height + top)
        _put(axes, left, bottom, max(width - left - right, _LEAST_AXES), height)

    margins = np.maximum(least_margins, _margins(axes))
    for _ in range(_MOST_FITTINGS):  # The ticks, and so the margins, may change with the size of the axes.
        put_axes(margins, _LEGEND_GUESS)
        label_log_axes(axes)
        needed = np.array(_margins(axes))
        if (needed < margins + _PAD / 2).all():
            break
        margins = np.maximum(margins, needed)
    panel.place_texts()

    is_below = looks.legend in (None, "below")
    entries = panel.legend_entries(with_remarks=not is_below)
    legend = _legend_below(canvas, entries, width - 2 * _PAD) if entries and is_below else None
    remarks = _remarks_below(canvas, panel.remarks if is_below else [])
    foot = _inches(remarks).height + 2 * _PAD if remarks.get_text() else _PAD
    put_axes(margins, foot + (_inches(legend).height + _PAD if legend else 0))
    box = _inches(axes)
    bar_height = (box.height + _BETWEEN_BARS) / max(len(bars), 1)
    for place, bar in enumerate(reversed(bars)):
        bar.set_box_aspect(None)
        _put(bar, box.x1 + _BAR_GAP, box.y0 + place * bar_height, _BAR_WIDTH, bar_height - _BETWEEN_BARS)
    title.set_y(1 - _PAD / canvas.get_figheight())
    remarks.set_y(_PAD / canvas.get_figheight())
    if legend:
        legend.set_bbox_to_anchor((0.5, foot / canvas.get_figheight()))
    elif entries:
        axes.legend(entries.values(), entries, loc=cast(Any, looks.legend), **_LEGEND_STYLE)


def arrange_around_axes(panel: Panel) -> None:
    """Add a plot's title, colour bars and legend to axes that the user has supplied, and keep their figure's layout."""
    axes, looks = panel.axes, panel.figure.looks
    canvas = axes.figure.figure  # The axes may be in a subfigure.
    engine = canvas.get_layout_engine()
    ticks = int(72 * _inches(axes).height / (_TICK_SPACING * _points(rcParams["ytick.labelsize"])))
    for bar in reversed(panel.bars):
        bar.draw(axes, ticks, ax=axes, pad=0.03)
    label_log_axes(axes)
    size = "small" if looks.title is None else rcParams["axes.titlesize"]
    if title := panel.title():
        axes.set_title(wrapped(title, _characters(_inches(axes).width, size)), size=size)
    if engine and panel.has_texts_to_place:  # They need the size that the axes will have.
        engine.execute(canvas)
    panel.place_texts()
    if entries := panel.legend_entries(with_remarks=True):
        place: dict[str, Any] = {"loc": looks.legend or "best"}
        if looks.legend == "below" or (looks.legend is None and engine):  # A layout engine will make room.
            drop = ScaledTranslation(0, -_margins(axes)[1], canvas.dpi_scale_trans)
            columns = _columns(list(entries), _inches(axes).width + _USUAL_MARGIN, "small")
            place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": axes.transAxes + drop}
            place |= {"ncols": columns, "frameon": False}
        axes.legend(entries.values(), entries, fontsize="small", **place, **_LEGEND_STYLE)


def _legend_below(canvas: Canvas, entries: dict[str, Any], width: float) -> Legend:
    """Add a legend below the plot with as many columns as fit into `width` inches, and return it."""
    size = rcParams["legend.fontsize"]
    labels = [wrapped(label, _characters(width, size) - int(_HANDLE / _CHARACTER)) for label in entries]
    place: dict[str, Any] = {"loc": "lower center", "frameon": False, "borderpad": 0, "borderaxespad": 0}
    columns = _columns(labels, 1.12 * width, size)  # The guess may be too wide, so the legend itself is measured.
    while True:
        legend = canvas.legend(entries.values(), labels, ncols=columns, **place, **_LEGEND_STYLE)
        if columns == 1 or _inches(legend).width <= width:
            return legend
        legend.remove()
        columns -= 1


def _remarks_below(canvas: Canvas, remarks: list[str]) -> Text:
    size = rcParams["legend.fontsize"]
    text = wrapped(";  ".join(map(unbroken, remarks)), _characters(canvas.get_figwidth(), size))
    return canvas.text(0.5, 0, text, size=size, ha="center", va="bottom", linespacing=_LINE_SPACING)


def _columns(labels: list[str], width: float, size: float | str) -> int:
    """Estimate how many columns of a legend with these labels fit into `width` inches, at the font size `size`."""
    lengths = [_CHARACTER * visible_length(label) + _HANDLE for label in labels]
    for columns in range(len(labels), 1, -1):
        rows, longer = divmod(len(labels), columns)
        starts = [column * rows + min(column, longer) for column in range(columns + 1)]
        needed = sum(max(lengths[starts[column] : starts[column + 1]]) for column in range(columns))
        if needed * _points(size) <= 72 * width:
            return columns
    return 1


def _points(size: float | str) -> float:
    return FontProperties(size=size).get_size_in_points()


def _characters(width: float, size: float | str) -> int:
    is_narrow = rcParams["font.family"] == ["STIXGeneral"]
    return int(72 * width / (_points(size) * (_CHARACTER if is_narrow else 1.25 * _CHARACTER)))


def _inches(artist: Artist) -> Bbox:
    return artist.get_window_extent().transformed(artist.figure.dpi_scale_trans.inverted())


def _margins(axes: Axes) -> tuple[float, float, float, float]:
    """Return how many inches the ticks and labels extend beyond the axes, as (left, bottom, right, top)."""
    boxes = [box for axis in (axes.xaxis, axes.yaxis) if (box := axis.get_tightbbox())]
    whole, dpi = Bbox.union([axes.bbox, *boxes]), axes.figure.dpi
    left, bottom, right, top = np.abs(np.subtract(whole.extents, axes.bbox.extents)) / dpi
    return left, bottom, right, top


def _put(axes: Axes, left: float, bottom: float, width: float, height: float) -> None:
    whole_width, whole_height = cast(Canvas, axes.figure).get_size_inches()
    axes.set_position((left / whole_width, bottom / whole_height, width / whole_width, height / whole_height))
