"""Where the Snakefile, the profiles and the example scans are."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A wheel has them inside the package, and a checkout beside it.
BUNDLE = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parent
SNAKEFILE = str(BUNDLE / "Snakefile")
