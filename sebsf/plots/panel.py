"""One figure while it is drawn: its axes, and the title, legend and colour bars that go around them."""

import textwrap
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.patches import Polygon

from sebsf.figure_specs.figures import Figure
from sebsf.inputs.settings import OBSERVED_OMEGA_H2
from sebsf.plots.colours import ColourScale
from sebsf.plots.labels import axis_label, null_words, number_label, plain, symbol_of, title, typeset, unit_of
from sebsf.plots.line_labels import LabelledLine
from sebsf.plots.style import label_log_axes
from sebsf.results import OK, kind_of

_NOT_DONE = "none of these points is done"
_PLAIN_RANGE = (1e-4, 1e4)  # A colour bar's numbers beyond this get a common power of ten.
_MOST_FACTORED_RATIO = 300


class Bar(NamedTuple):
    """Holds a colour bar that is yet to be drawn."""

    scale: ColourScale
    label: str
    power: int  # The ticks are in units of 10 to this power.

    def draw(self, beside: Axes, most_ticks: int, **place: Any) -> Axes:
        """Draw the bar at the `place` that `colorbar` takes, and return its axes."""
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
    """Holds the axes that a figure is drawn on. Whatever has a label on them is in the legend."""

    def __init__(self, axes: Axes, figure: Figure) -> None:
        self.axes, self.figure = axes, figure
        self.held = dict(figure.at)  # The title lists these values.
        self.bars: list[Bar] = []
        self.lines_to_label: list[LabelledLine] = []
        self.remarks: list[str] = []

    def name_axes(self, x_label: str, y_label: str) -> None:
        """Label the axes, unless the user has."""
        looks = self.figure.looks
        self.axes.set_xlabel(x_label if looks.x_label is None else typeset(looks.x_label))
        self.axes.set_ylabel(y_label if looks.y_label is None else typeset(looks.y_label))

    def says_empty(self, rows: pd.DataFrame, column: str, if_ok: str = "these points have none") -> bool:
        """Return whether no row has a value in `column`, and if so write the reason on the axes."""
        if rows[column].notna().any():
            return False
        status = _NOT_DONE if rows.empty else rows["status"].iloc[0] if "status" in rows else OK
        reason = if_ok if status == OK else plain(status)
        text = f"No values:\n{textwrap.fill(reason, width=45)}"
        self.axes.text(0.5, 0.5, text, ha="center", va="center", transform=self.axes.transAxes)
        self.axes.set(xticks=[], yticks=[])
        return True

    def add_swatch(self, label: str, **style: Any) -> None:
        """Explain a kind of region in the legend."""
        self.axes.add_artist(Polygon(np.full((3, 2), np.nan), label=label, in_layout=False, **style))

    def add_remark(self, text: str) -> None:
        """Say something under the legend."""
        self.remarks.append(text)

    def count_undrawn(self, rows: pd.DataFrame) -> None:
        """Say how many points are missing from a figure, and why."""
        counts = sorted(Counter(map(kind_of, rows["status"])).items())
        for place, (kind, count) in enumerate(counts):
            self.add_remark("not drawn: " * (place == 0) + f"{count:,} {null_words(kind, self.figure)}")

    def add_bar(self, scale: ColourScale, column: str, remark: str = "") -> None:
        """Explain a scale of colours in a bar."""
        own_label, sizes = self.figure.looks.colour_label, np.abs(scale.levels[scale.levels != 0])
        label, power = axis_label(column) if own_label is None else typeset(own_label), 0
        is_plain = _PLAIN_RANGE[0] <= sizes.min() and sizes.max() <= _PLAIN_RANGE[1]
        if own_label is None and not is_plain and sizes.max() < _MOST_FACTORED_RATIO * sizes.min():
            power = int(np.floor(np.log10(sizes.min()) + 1e-9))
            label = f"{symbol_of(column)} [{f'$10^{{{power}}}$ {unit_of(column)}'.strip()}]"
        self.bars.append(Bar(scale, f"{label}, {remark}" if remark else label, power))

    def fixed_ranges(self) -> list[tuple[float, float]]:
        """Keep the ranges as they now are, or as the user wants them, and return them."""
        self.apply_looks()
        return [self.axes.set_xlim(self.axes.get_xlim()), self.axes.set_ylim(self.axes.get_ylim())]

    def apply_looks(self) -> None:
        """Set the user's scales and ranges, and label the ticks."""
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
        """Return the user's title, or else the values that the figure holds fixed."""
        return title(self.held) if self.figure.looks.title is None else typeset(self.figure.looks.title)

    def legend_entries(self, with_remarks: bool) -> dict[str, Artist]:
        """Return the handle of each entry, by its text."""
        for line in self.lines_to_label:
            if line.legend not in self.axes.get_legend_handles_labels()[1]:
                self.axes.plot([], [], label=line.legend, **line.style)
        for remark in self.remarks if with_remarks else ():
            self.axes.plot([], [], " ", label=remark)
        handles, labels = self.axes.get_legend_handles_labels()
        return {} if self.figure.looks.legend == "none" else dict(zip(labels, handles, strict=True))
