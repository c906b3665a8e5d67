"""The versions of Python and of the libraries with which a table's points were computed."""

import platform
from collections.abc import Iterable
from functools import cache
from importlib.metadata import PackageNotFoundError, version

VERSIONS = "versions.txt"
Libraries = dict[str, list[str]]  # A scan that was resumed may have met several versions of each.

_NAMES = ("sebsf", "numpy", "scipy", "numba", "rundec", "pandas", "pyarrow", "matplotlib", "contourpy", "snakemake")


@cache
def installed() -> Libraries:
    """Return the installed versions of Python, sebsf and its main libraries, by name.

    Each value is a list with the one version, or an empty list if that library is not installed.
    """
    libraries = {"python": [platform.python_version()]}
    for name in _NAMES:
        try:
            libraries[name] = [version(name)]
        except PackageNotFoundError:
            libraries[name] = []
    return libraries


def joined_versions(records: Iterable[Libraries]) -> Libraries:
    """Merge several records of library versions into one, which lists every version seen for each library."""
    every: dict[str, set[str]] = {}
    for name, versions in (entry for record in records for entry in record.items()):
        every.setdefault(name, set()).update(versions)
    return {name: sorted(versions) for name, versions in every.items()}


def as_requirements(of_points: Libraries) -> bytes:
    """Return the content of versions.txt, which lists the installed libraries in the form that `pip install -r` takes.

    `of_points` has the versions with which the stored points were computed. Any that differ are noted in comments.
    """
    lines = ["# These versions made this folder. `pip install -r versions.txt` installs the libraries again."]
    for name, versions in installed().items():
        others = [each for each in of_points.get(name, []) if each not in versions]
        remark = f"  # Some points were computed with {' and '.join(others)}." if others else ""
        is_from_pip = name not in ("python", "sebsf")
        lines += [f"{name}=={each}{remark}" if is_from_pip else f"# {name} {each}{remark}" for each in versions]
    return "\n".join([*lines, ""]).encode()
