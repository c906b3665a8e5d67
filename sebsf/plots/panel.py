"""Holds the state of a figure while it is drawn: its axes, and the title, legend and colour bars around them."""

import textwrap
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon

from sebsf.axes.values import spelling
from sebsf.errors import warn
from sebsf.figure_specs.figures import Figure
from sebsf.inputs.settings import OBSERVED_OMEGA_H2
from sebsf.numerics.arrays import Floats
from sebsf.plots.colours import ColourScale
from sebsf.plots.labels import (
    axis_label,
    null_words,
    number_label,
    plain,
    spelled_out,
    symbol_of,
    title,
    typeset,
    unit_of,
)
from sebsf.plots.line_labels import LabelledLine, draw_labelled
from sebsf.plots.names import Name, write_names
from sebsf.plots.style import joined, label_log_axes
from sebsf.reading.documents import folded
from sebsf.results import OK, kind_of

_NOT_DONE = "none of these points is done"
_PLAIN_RANGE = (1e-4, 1e4)  # A colour bar's numbers beyond this get a common power of ten.
_MOST_FACTORED_RATIO = 300


class Bar(NamedTuple):
    """A colour bar yet to be drawn: its colour scale, its label, and the power of ten factored out of its ticks."""

    scale: ColourScale
    label: str
    power: int  # The ticks are in units of 10 to this power.

    def draw(self, beside: Axes, most_ticks: int, **place: Any) -> Axes:
        """Draw this colour bar next to the axes `beside`, and return its own axes. `place` is passed to `colorbar`."""
        levels = self.scale.levels
        bar = beside.figure.colorbar(ScalarMappable(**self.scale.style), extend=self.scale.extend, **place)
        stride = -(-len(levels) // max(most_ticks, 2))
        observed = np.flatnonzero(levels == OBSERVED_OMEGA_H2)
        ticks = levels[observed[0] % stride if observed.size else 0 :: stride]
        bar.set_ticks(list(ticks), labels=[number_label(tick / 10.0**self.power) for tick in ticks])
        bar.minorticks_off()
        bar.ax.tick_params(length=0)
        bar.set_label(self.label)
        return bar.ax


class Panel:
    """A figure while it is being drawn: its matplotlib axes, and its legend, colour bars and curves so far."""

    def __init__(self, axes: Axes, figure: Figure) -> None:
        self.axes, self.figure = axes, figure
        self.held = dict(figure.at)  # The title lists these values.
        self.bars: list[Bar] = []
        self.lines_to_label: list[LabelledLine] = []
        self.remarks: list[str] = []
        self.curves: dict[str, list[Floats]] = {}  # These are the pieces of each curve, by its name in the CSV file.
        self.recorded: set[Line2D] = set()  # These lines are among the curves already.
        self._names: list[Name] = []
        self._named_entries: set[str] = set()  # These entries are written on the plot, and leave the legend.
        self._swatches: dict[str, tuple[Patch, ...]] = {}
        self._keys_met: set[str] = set()

    def words(self, key: str, usual: str) -> str:
        """Return the text to show for a plot's legend entry, which the user can rename or hide by its identifier `key`.

        It is the user's text if the entry is renamed, "" if it is hidden, and otherwise the default text `usual`.
        """
        looks, spellings = self.figure.looks, {folded(each) for each in (key, spelling(key), usual, spelled_out(usual))}
        self._keys_met |= spellings
        if any(folded(name) in spellings for name in looks.hidden or ()):
            return ""
        return next((typeset(text) for name, text in (looks.renamed or {}).items() if folded(name) in spellings), usual)

    def draw_curve(self, pieces: list[Floats], name: str, **style: Any) -> Line2D:
        """Draw a curve without changing the axis ranges, and record its points under `name` for export as CSV."""
        self.curves[name] = pieces
        (line,) = self.axes.plot(*joined(pieces).T, scalex=False, scaley=False, **style)
        self.recorded.add(line)
        return line

    def add_name(self, name: Name) -> None:
        """Queue the label of an area of a plot, such as "allowed", to be written if it fits the final layout."""
        if name.text:
            self._names.append(name)

    @property
    def has_texts_to_place(self) -> bool:
        """Tell whether a plot has labels of areas or contours still to be written, once its layout is final."""
        return bool(self._names or self.lines_to_label)

    def place_texts(self) -> None:
        """Write the labels of a plot's areas, such as "allowed", and draw its contours with their values written in.

        The axes must have their final size.
        """
        entries, boxes = write_names(self.axes, self._names) if self._names else ([], [])
        self._named_entries = set(entries)
        styles = {line.legend: line.style for line in self.lines_to_label}
        for entry, is_written in draw_labelled(self.axes, self.lines_to_label, boxes).items():
            missing = ", ".join(value for value in is_written if not is_written[value])
            aside = f" ({'unlabelled: ' * any(is_written.values())}{missing})" if missing else ""
            self.axes.plot([], [], label=entry and entry + aside, **styles[entry])

    def name_axes(self, x_label: str, y_label: str) -> None:
        """Set the labels of both axes. A label that the user has chosen takes the place of the one given here."""
        looks = self.figure.looks
        self.axes.set_xlabel(x_label if looks.x_label is None else typeset(looks.x_label))
        self.axes.set_ylabel(y_label if looks.y_label is None else typeset(looks.y_label))

    def says_empty(self, rows: pd.DataFrame, column: str, if_ok: str = "these points have none") -> bool:
        """Tell whether a table's `column` is empty, and if so write "No values" and the reason on the plot."""
        if rows[column].notna().any():
            return False
        status = _NOT_DONE if rows.empty else rows["status"].iloc[0] if "status" in rows else OK
        reason = if_ok if status == OK else plain(status)
        text = f"No values:\n{textwrap.fill(reason, width=45)}"
        self.axes.text(0.5, 0.5, text, ha="center", va="center", transform=self.axes.transAxes)
        self.axes.set(xticks=[], yticks=[])
        return True

    def add_swatch(self, label: str, **style: Any) -> None:
        """Add a legend entry that shows a filled patch in this style."""
        self.axes.add_artist(Polygon(np.full((3, 2), np.nan), label=label, in_layout=False, **style))

    def add_swatches(self, label: str, colours: list[Any]) -> None:
        """Add one legend entry that shows patches of several colours side by side."""
        self._swatches[label] = tuple(Patch(facecolor=colour, linewidth=0) for colour in colours)
        self.add_swatch(label)

    def add_remark(self, text: str) -> None:
        """Add a line of text below the figure's legend, unless the user has hidden it."""
        if text := text and self.words(text, text):
            self.remarks.append(text)

    def count_undrawn(self, rows: pd.DataFrame) -> None:
        """Add a remark below the legend that counts the table rows which could not be drawn, for each reason.

        `rows` are those rows, and the reason, such as "overabundant", is read from their `status` column.
        """
        counts = sorted(Counter(map(kind_of, rows["status"])).items())
        for place, (kind, count) in enumerate(counts):
            self.add_remark("not drawn: " * (place == 0) + f"{count:,} {null_words(kind, self.figure)}")

    def add_bar(self, scale: ColourScale, column: str, remark: str = "") -> None:
        """Add to a plot a colour bar for the result column `column`, with the text `remark` after its label."""
        own_label, sizes = self.figure.looks.colour_label, np.abs(scale.levels[scale.levels != 0])
        label, power = axis_label(column) if own_label is None else typeset(own_label), 0
        is_plain = _PLAIN_RANGE[0] <= sizes.min() and sizes.max() <= _PLAIN_RANGE[1]
        if own_label is None and not is_plain and sizes.max() < _MOST_FACTORED_RATIO * sizes.min():
            power = int(np.floor(np.log10(sizes.min()) + 1e-9))
            label = f"{symbol_of(column)} [{f'$10^{{{power}}}$ {unit_of(column)}'.strip()}]"
        self.bars.append(Bar(scale, f"{label}, {remark}" if remark else label, power))

    def fixed_ranges(self) -> list[tuple[float, float]]:
        """Freeze the ranges of the x and y axes at the user's choice or else their present values, and return them."""
        self.apply_looks()
        return [self.axes.set_xlim(self.axes.get_xlim()), self.axes.set_ylim(self.axes.get_ylim())]

    def apply_looks(self) -> None:
        """Apply the user's choice of axis scales and ranges to the plot, and label the ticks of logarithmic axes."""
        axes, looks = self.axes, self.figure.looks
        for axis, scale, range_ in (
            (axes.xaxis, looks.x_scale, looks.x_range),
            (axes.yaxis, looks.y_scale, looks.y_range),
        ):
            name = axis.axis_name
            if range_ and range_[0] <= 0 and axis.get_scale() == "log":
                scale = "linear"
            if scale and scale != axis.get_scale() and (scale == "linear" or max(axis.get_data_interval()) > 0):
                axes.set(**{f"{name}scale": scale})
            if range_:
                axes.set(**{f"{name}lim": range_})
        label_log_axes(axes)

    def title(self) -> str:
        """Return the figure's title: the user's own, or else a list of the values that the figure holds fixed."""
        return title(self.held) if self.figure.looks.title is None else typeset(self.figure.looks.title)

    def legend_entries(self, with_remarks: bool) -> dict[str, Any]:
        """Map the text of each of a plot's legend entries to its matplotlib handle.

        Entries are left out if the user has hidden them, or if their text is already written on the plot itself.
        """
        handles, labels = self.axes.get_legend_handles_labels()
        entries = {label: self._swatches.get(label, handle) for label, handle in zip(labels, handles, strict=True)}
        if not any(name.entry in self._named_entries for name in self._names if name.preferred is not None):
            entries = {label: handle for label, handle in entries.items() if label not in self._swatches}
        entries = {
            self.words(label, label): each for label, each in entries.items() if label not in self._named_entries
        }
        entries |= {remark: Line2D([], [], linestyle="") for remark in self.remarks if with_remarks}
        entries.pop("", None)
        return {} if self.figure.looks.legend == "none" else entries

    def warn_of_unknown_entries(self) -> None:
        """Warn if the user has asked to rename or hide a legend entry that this figure does not have."""
        looks, shown = self.figure.looks, ", ".join(f"'{spelled_out(each)}'" for each in self.legend_entries(True))
        names = [name for name in (*(looks.renamed or ()), *(looks.hidden or ())) if folded(name) not in self._keys_met]
        is_checked = self.figure.kind in ("map", "plane", "scatter")  # Single words were checked as they were read.
        warn(f"legend: there is no entry '{name}'. It has {shown}." for name in names if " " in name or not is_checked)
