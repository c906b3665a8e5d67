"""Large figures, drawn by `sebsf plot` from made-up tables. It takes about a minute."""

import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from measuring import process, report

from sebsf.figure_specs.constraints import Limit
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
    write_folder(folder, columns, Figure("map", "map", "m_X", "delta", at=at))


def write_folder(folder: Path, columns: dict, figure: Figure) -> None:
    """Write a table, whose other columns are null, and list one figure of it."""
    fields = schema("relic").with_metadata(metadata({"table": "relic"}))
    arrays = [columns.get(field.name, pa.nulls(len(columns["m_X"]), field.type)) for field in fields]
    (folder / "figures").mkdir(parents=True)
    pq.write_table(pa.table(arrays, schema=fields), folder / "relic.parquet", row_group_size=250_000)
    listed = manifest.manifest_text([figure], "made up", {})
    (folder / "figures" / manifest.NAME).write_text(listed)


def write_plane(folder: Path, side: int) -> None:
    """Write a results folder with a plane that has both kinds of null, and five limits whose edges cross."""
    m_X, delta = (each.ravel() for each in np.meshgrid(np.geomspace(100, 1e4, side), np.geomspace(0.01, 10, side)))
    without_coupling = 0.12 * (m_X / 1500) ** 2 * (1 + (delta / 0.03) ** 4)
    lam = np.clip(1 - 0.12 / without_coupling, 0, 1) ** 0.25 * np.sqrt(m_X / 600) * (1 + delta)
    status = (lam == 0) + 2 * (lam > np.sqrt(4 * np.pi))
    sigma = 1e-45 * lam**4 * (1000 / m_X) ** 4 / (1 + delta) ** 4
    results = {"lam": lam, "omega_h2": np.full(side**2, 0.12), "sigma_si_xe": sigma / (30 * delta) ** 2}
    results |= {"sigma_sd_p": 1e3 * sigma / delta, "sigma_sd_n": 1e3 * sigma}
    columns = {name: pa.array(values, mask=status > 0) for name, values in results.items()} | {
        "m_X": m_X,
        "delta": delta,
        "delta_m": m_X * delta,
        "m_Y": m_X * (1 + delta),
        "omega_h2_limit": without_coupling,
        "status": pa.array(["ok", "underabundant: made up", "overabundant: made up"]).take(status),
        "flags": pa.array([[], ["shallow_levels"]]).take((m_X < 200).astype(int)),
    }
    bounds = [("sigma_si_xe", 1e-47), ("sigma_si_xe", 1e-48), ("sigma_sd_p", 1e-42), ("sigma_sd_n", 3e-43)]
    limits = [Limit(f"made-up {n}", of, [100, 1e4], [low, 100 * low]) for n, (of, low) in enumerate(bounds, start=1)]
    limits.append(Limit("made-up 5", "lam", [100, 1e5], [1, 30], against="m_Y"))
    at = {"model": "S3MuR", "target": 0.12, "scenario": "full", "n": 5, "sommerfeld": True}
    figure = Figure("plane", "plane", "m_X", "delta", at=at | {"lam": "relic"}, limits=limits)
    write_folder(folder, columns | {name: pa.repeat(value, side**2) for name, value in at.items()}, figure)


def main(root: Path) -> None:
    write_plane(root / "plane", 200)
    cost = process("-m", "sebsf", "plot", str(root / "plane"))
    report("a plane of 200 × 200 with five limits, CPU time", cost.cpu_seconds, "s", at_most=10)
    for side, is_speckled in ((200, False), (200, True), (1000, False), (1000, True)):
        folder = root / f"{side}-{is_speckled}"
        write_map(folder, side, is_speckled)
        seconds, megabytes, _ = process("-m", "sebsf", "plot", str(folder))
        flags = "half flagged at random" if is_speckled else "half flagged"
        report(f"a map of {side} × {side}, {flags}", seconds, "s", at_most=60)
        report("  memory", megabytes, "MB", at_most=1000)
        report("  its PDF", (folder / "figures/map.pdf").stat().st_size / 1e6, "MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
