"""The 60 named models: a prefix for the spins, and a suffix for the quarks that the mediators couple to."""

from sebsf.models.dmsimpt import DarkSector, Mediator

PREFIXES = {
    "S3M": "majorana",
    "S3D": "dirac",
    "F3S": "real_scalar",
    "F3C": "complex_scalar",
    "F3V": "real_vector",
    "F3W": "complex_vector",
}


def _singlet(quark: str) -> Mediator:
    return Mediator(f"Y{quark}", "uR" if quark in "uct" else "dR", ((quark, 1.0),))


def _doublet(up: str, down: str) -> Mediator:
    return Mediator("Y", "QL", ((up, 1.0),), doublet_names=(f"Y{up}", f"Y{down}"))


SUFFIXES = {
    **{f"{quark}R": (_singlet(quark),) for quark in "udcstb"},
    "uni": tuple(_singlet(quark) for quark in "uct"),
    "1st": (_doublet("u", "d"),),
    "2nd": (_doublet("c", "s"),),
    "3rd": (_doublet("t", "b"),),
}
NAMED = {
    prefix + suffix: DarkSector(dark_matter, mediators)
    for prefix, dark_matter in PREFIXES.items()
    for suffix, mediators in SUFFIXES.items()
}
