"""Folders that earlier releases wrote, which are never edited, must open whole."""

import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from sebsf.commands.tables import cite, export, plot
from sebsf.results import COLUMNS
from sebsf.scans.scan_file import read_scan_file
from sebsf.store.files import read_provenance
from sebsf.store.lookup import found_in
from sebsf.store.shards import opened_shard


@pytest.fixture(params=[1, 2, 3])
def version(request):
    return request.param


@pytest.fixture
def stored(folder, version):
    shutil.copytree(Path(__file__).parent / f"format-{version}", folder, dirs_exist_ok=True)
    return Path("results/stored")


def test_its_tables_are_read_exported_cited_and_drawn(stored, version, capsys):
    for name in ("limit.csv", "curve.csv", "jets.csv"):  # A folder is drawn from itself alone.
        Path(name).unlink(missing_ok=True)
    for table in ("relic", "effective_cross_section", "yields", "channels"):
        assert read_provenance(stored / f"{table}.parquet")["format_version"] == version
        export(stored / f"{table}.parquet")
        assert pd.read_csv(stored / f"{table}.csv").shape == pd.read_parquet(stored / f"{table}.parquet").shape
    assert pd.read_csv(stored / "relic.csv")["omega_h2"].iloc[-1] == pytest.approx(0.12, rel=1e-3)
    cite(stored)
    assert "@article" in capsys.readouterr().out
    plot(stored)
    assert len(list(stored.glob("figures/*.pdf"))) == 4


def test_its_scan_file_and_shards_still_name_the_same_points(stored):
    for scan in read_scan_file(Path("scan.yaml")).scans:
        for table, grid in scan.grids.items():
            (shard,) = stored.with_name(scan.name).glob(f"shards/{table}-*/*.parquet")
            with pq.ParquetFile(shard) as file:
                found = [found_in(file, group, grid, scan.models[0], []) for group in range(file.num_row_groups)]
            assert [index for each in found for index in each.indices] == list(range(grid.size))


@pytest.mark.parametrize(
    ("version", "scans", "others"),
    [(2, 3, ["card", "y"]), (3, 5, ["y", "gap", "gap_status", "r_mass", "r_coupling", "r_status"])],
)
def test_a_format_has_each_of_its_columns_in_its_place_and_filled(stored, version, scans, others):
    columns = [name for name, column in COLUMNS.items() if column.since <= version]
    tables = [pd.read_parquet(path) for path in Path("results").glob("*/relic.parquet")]
    assert [list(table)[: len(columns)] for table in tables] == [columns] * scans
    assert pd.concat(table.notna() for table in tables)[[*columns, *others]].any().all()


@pytest.mark.parametrize("version", [3])
def test_the_shards_of_its_later_steps_open_whole(stored):
    for step in ("detection", "indirect", "lhc", "column_*"):
        (path,) = stored.glob(f"shards/{step}-*/*.parquet")
        with opened_shard(path) as shard:
            assert shard.read().num_rows == 6


@pytest.mark.parametrize("version", [1, 2])  # The solver that wrote format 3 may still be today's.
def test_it_is_recognised_and_outlasts_later_runs_byte_for_byte(stored, compute, cli):
    def contents(folder, pattern):
        return {path.relative_to(folder): path.read_bytes() for path in folder.glob(pattern)}

    tables, shards = contents(stored, "*.parquet"), contents(stored, "shards/*/*")
    assert (
        f"{len(pd.read_parquet(stored / 'relic.parquet'))} points that were stored by sebsf"
        in cli("status scan.yaml").out
    )
    for mass in (500, 600, 700):
        Path("scan.yaml").write_text(f"scans: {{stored: {{model: F3SuR, m_X: {mass}, delta: 0.1, lambda: [1, 2]}}}}")
        compute()
    (archived,) = stored.glob("archive/0001-sebsf-*")
    assert contents(archived, "*.parquet") == tables and shards.items() <= contents(stored, "shards/*/*").items()
    assert (archived / "scan.yaml").exists() and (archived / "figures/figures.json").exists()
