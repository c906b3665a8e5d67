"""The paths of the Snakefile, the cluster profiles and the example scans that are installed with sebsf."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A wheel has them inside the package, and a checkout beside it.
BUNDLE = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parent
SNAKEFILE = str(BUNDLE / "Snakefile")
