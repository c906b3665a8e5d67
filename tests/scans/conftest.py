import pytest

from sebsf.axes.values import decoded, spelling
from sebsf.scans.scan_file import read_scan_file


@pytest.fixture
def points_in(write):
    """Reads a list through a scan file, and returns its columns. It takes a path, or a file's content."""

    def columns(source, model="F3SuR", **keys):
        path = write("points.csv", source) if isinstance(source, str | bytes) else source
        scan = {"model": model, "points": str(path), "figures": "none"} | keys
        grid = read_scan_file(write("list.yaml", {"scans": {"s": scan}})).scans[0].grid
        axis = max(grid.axes, key=lambda axis: len(axis.names))
        return {
            name if "." in name else spelling(name): [decoded(name, value) for value in axis.values(name).tolist()]
            for name in axis.names
        }

    return columns
