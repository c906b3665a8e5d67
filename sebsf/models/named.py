"""The definitions of the built-in models, such as F3SuR, in the same form as a YAML model file.

The name of a t-channel (DMSimpt) model has a prefix for the spins, such as F3S, and a suffix for the coupled quarks,
such as uR. A model whose one coloured partner interacts through QCD alone is named for that partner's spin and colour:
F8 has a fermion octet.
"""

from typing import Any

PREFIXES = {
    "S3M": "majorana",
    "S3D": "dirac",
    "F3S": "real_scalar",
    "F3C": "complex_scalar",
    "F3V": "real_vector",
    "F3W": "complex_vector",
}


def _singlet(quark: str) -> dict[str, Any]:
    return {"name": f"Y{quark}", "field": "uR" if quark in "uct" else "dR", "couplings": {quark: "1"}}


def _doublet(up: str, down: str) -> dict[str, Any]:
    return {"name": "Y", "field": "QL", "couplings": {up: "1"}, "members": [f"Y{up}", f"Y{down}"]}


SUFFIXES = {
    **{f"{quark}R": [_singlet(quark)] for quark in "udcstb"},
    "uni": [_singlet(quark) for quark in "uct"],
    "1st": [_doublet("u", "d")],
    "2nd": [_doublet("c", "s")],
    "3rd": [_doublet("t", "b")],
}
NAMED: dict[str, dict[str, Any]] = {
    prefix + suffix: {"dark_matter": dark_matter, "mediators": mediators}
    for prefix, dark_matter in PREFIXES.items()
    for suffix, mediators in SUFFIXES.items()
}
QCD_ONLY: dict[str, dict[str, Any]] = {
    name: {"dark_matter": "majorana", "partners": [{"name": "Y", "type": name}]}
    for name in ("S3", "S6", "S8", "C8", "F3", "F6", "F8", "D8", "V3", "V6", "V8", "W8")
}
EVERY_NAMED = NAMED | QCD_ONLY
