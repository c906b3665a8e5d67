"""A made-up plane whose every line is known in closed form, and a way to see what a figure shows at a point."""

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def plane():
    """The boundary is Δm = 3×10⁴/m_X. Beyond it λ = Δm/100, and below it 3×10⁻⁷ or none. σ is 10⁻⁴⁶ Δm/200 cm²."""

    def table(side=9, is_feeble=True, **columns):
        m_X, delta_m = (each.ravel() for each in np.meshgrid(np.geomspace(200, 3200, side), np.geomspace(4, 340, side)))
        limit = 0.12 * m_X * delta_m / 3e4
        is_ordinary = limit > 0.12
        has_result = is_ordinary | is_feeble
        rows = pd.DataFrame({"model": "made-up", "m_X": m_X, "delta_m": delta_m, "m_Y": m_X + delta_m})
        rows = rows.assign(delta=delta_m / m_X, target=0.12, omega_h2_limit=limit, direct_detection=True)
        rows["lam"] = np.where(is_ordinary, delta_m / 100, 3e-7 if is_feeble else np.nan)
        rows["omega_h2"] = np.where(has_result, 0.12, np.nan)
        rows["sigma_si_xe"] = np.where(has_result, 1e-46 * delta_m / 200, np.nan)
        rows["status"] = np.where(has_result, "ok", "underabundant: made up")
        return rows.assign(**columns)

    return table


@pytest.fixture
def colour_at():
    """Gives the mean colour, from 0 to 255, within some pixels of each point in the data's coordinates."""

    def colours(axes, *points, reach=1):
        axes.figure.canvas.draw()
        image = np.asarray(axes.figure.canvas.buffer_rgba())[::-1, :, :3]
        pixels = axes.transData.transform(points).round().astype(int)
        squares = [image[y - reach : y + reach + 1, x - reach : x + reach + 1] for x, y in pixels]
        return [tuple(square.mean(axis=(0, 1)).round()) for square in squares]

    return colours


@pytest.fixture
def words():
    """Gives the entries of a figure's legend, the remarks under it, and the names and values on the plot."""

    def listed(axes):
        legends = [*axes.figure.legends, *filter(None, [axes.get_legend()])]
        remarks = [part.strip() for text in axes.figure.texts[1:] for part in text.get_text().split(";") if part]
        on_plot = [" ".join(text.get_text().split()) for text in axes.texts]
        return [text.get_text() for legend in legends for text in legend.get_texts()] + remarks + on_plot

    return listed
