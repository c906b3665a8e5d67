"""Large figures, drawn by `sebsf plot` from made-up tables. It takes about a minute."""

import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from measuring import process, report

from sebsf.figure_specs.figures import Figure
from sebsf.plots import manifest
from sebsf.store.files import metadata, schema


def write_map(folder: Path, side: int, is_speckled: bool) -> None:
    """Write a results folder with one map. Half of its cells are flagged, and a corner has no values."""
    m_X, delta = (each.ravel() for each in np.meshgrid(np.geomspace(100, 1e4, side), np.geomspace(1e-3, 1, side)))
    chance = np.random.default_rng(1).random(side**2)
    is_flagged = chance < 0.5 if is_speckled else m_X * delta < np.median(m_X * delta)
    is_null = m_X * delta > 3000
    omega_h2 = 0.12 * (m_X / 1000) ** 2 * (0.1 + 30 * delta)
    columns = {
        "m_X": m_X,
        "delta": delta,
        "delta_m": m_X * delta,
        "m_Y": m_X * (1 + delta),
        **{
            name: pa.array(omega_h2 * (1 + chance / 1e6), mask=is_null)
            for name in ("omega_h2", "x_f", "width", "c_tau")
        },
        "status": pa.array(["ok", "no_freeze_out: made up"]).take(is_null.astype(int)),
        "flags": pa.array([[], ["small_splitting"]]).take(is_flagged.astype(int)),
    }
    at = {"model": "F3SuR", "lam": 0.1, "scenario": "full", "n": 5, "sommerfeld": True}
    columns |= {name: pa.repeat(value, side**2) for name, value in at.items()}
    fields = schema("relic").with_metadata(metadata({"table": "relic"}))
    arrays = [columns.get(field.name, pa.nulls(side**2, field.type)) for field in fields]
    (folder / "figures").mkdir(parents=True)
    pq.write_table(pa.table(arrays, schema=fields), folder / "relic.parquet", row_group_size=250_000)
    listed = manifest.manifest_text([Figure("map", "map", "m_X", "delta", at=at)], "made up", {})
    (folder / "figures" / manifest.NAME).write_text(listed)


def main(root: Path) -> None:
    for side, is_speckled in ((200, False), (200, True), (1000, False), (1000, True)):
        folder = root / f"{side}-{is_speckled}"
        write_map(folder, side, is_speckled)
        seconds, megabytes = process("-m", "sebsf", "plot", str(folder))
        flags = "half flagged at random" if is_speckled else "half flagged"
        report(f"a map of {side} × {side}, {flags}", seconds, "s", at_most=60)
        report("  memory", megabytes, "MB", at_most=1000)
        report("  its PDF", (folder / "figures/map.pdf").stat().st_size / 1e6, "MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
