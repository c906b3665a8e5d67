"""Read the particles of a CalcHEP model from its file `prtcls1.mdl`.

Standard Model particles are recognised by their PDG codes, and get the names that they have in the built-in models.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from sebsf.models.calchep.files import Row
from sebsf.models.imported.standard import STANDARD_NAMES, standard_particle
from sebsf.models.theory import SCALAR, VECTOR, Particle
from sebsf.qcd import colour as su3

PHOTON = "a"
NO_MASS = "0"  # This is the text of a mass or a width that is 0 at every point.
_MOST_PARTICLES = 150
_NAME = re.compile(r"[!-\-/-~]{1,30}")  # It is printable ASCII, without spaces or dots.
# The column aux has letters on either side of three times the charge.
_AUX = re.compile(r"([GLR*! ]*)([+-]?[0-9]{1,3})? *([GLR*! ]*)")


class ParticleColumns(NamedTuple):
    """The columns of one row in a CalcHEP model's table of particles, as unparsed text."""

    name: str
    antiname: str
    pdg_number: str
    two_spin: str
    mass: str
    width: str  # With a leading "!" it is computed.
    colour: str
    aux: str

    @property
    def is_auxiliary(self) -> bool:
        """Tell whether this is an auxiliary field, with which CalcHEP writes a four-point vertex as two vertices."""
        return "*" in self.aux

    @property
    def is_dark(self) -> bool:
        """Tell whether the particle is odd under the dark sector's Z₂. In micrOMEGAs its name then starts with ~."""
        return self.name.startswith("~") and not self.is_auxiliary


class Field(NamedTuple):
    """A particle or antiparticle of a CalcHEP model, with the names of its mass and its width.

    If the table of particles omits its electric charge, that is NaN until it has been inferred from the vertices.
    """

    particle: Particle
    mass: str
    width: str
    chirality: int  # It is −1 for a fermion that is only left-handed, +1 for right, and else 0.
    row: Row
    pdg_code: int = 0


def read_fields(rows: Sequence[Row]) -> dict[str, Field]:
    """Return the particles and antiparticles in a CalcHEP table of particles, keyed by their names in that table.

    Standard Model particles come first and dark ones last, which is the order in the name of an annihilation channel.
    The Goldstone boson of the Z is called "Z.f", and likewise for other vectors.
    """
    if len(rows) > _MOST_PARTICLES:
        raise rows[_MOST_PARTICLES].refusal(f"the model has more than {_MOST_PARTICLES} particles, which is the limit.")
    fields: dict[str, Field] = {}
    for row in rows:
        for name, field in _fields_of(row):
            if name in fields:
                raise row.refusal(f"the particle {name} is defined twice. Keep one.")
            fields[name] = field
    our_names: set[str] = set()
    for field in fields.values():
        if field.particle.name in our_names:
            raise field.row.refusal(f"another particle has the PDG number or the name of {field.particle.name}.")
        our_names.add(field.particle.name)

    def rank(name: str) -> tuple[bool, bool, int]:
        """Return the key by which the particle `name` of a CalcHEP model is sorted.

        Standard Model particles come first, then other visible ones, colourless dark ones, and coloured dark ones.
        """
        particle = fields[name].particle
        is_coloured_and_dark = particle.dark and su3.is_coloured(particle.colour)
        return particle.dark, is_coloured_and_dark, STANDARD_NAMES.get(particle.name, len(STANDARD_NAMES))

    return {name: fields[name] for name in sorted(fields, key=rank)}


def _fields_of(row: Row) -> list[tuple[str, Field]]:
    """Return the fields that one row of a CalcHEP table of particles defines, each with its name.

    These are the particle, its antiparticle, and the Goldstone bosons of a massive vector in Feynman gauge.
    """
    columns = ParticleColumns(*row.fields)
    name, antiname = columns.name, columns.antiname
    if not (_NAME.fullmatch(name) and _NAME.fullmatch(antiname)):
        raise row.refusal(f"'{name[:40]}' and '{antiname[:40]}' must be names, without spaces or dots.")
    aux = _AUX.fullmatch(columns.aux.upper())
    if not aux:
        raise row.refusal(
            f"aux of {name} cannot be '{columns.aux[:40]}'. It takes G, L, R, * and three times the charge."
        )
    letters_before, three_times_charge, letters_after = aux.groups()
    letters = letters_before + letters_after
    _check_kind(columns, row)

    standard = _standard_particle(columns)
    if three_times_charge:
        charge = int(three_times_charge) / 3
    elif standard:
        charge = standard.charge
    else:
        charge = 0.0 if name == antiname else math.nan
    # A new particle whose name is one of ours for the Standard Model gets a prime.
    prime = "'" if {name, antiname} & STANDARD_NAMES.keys() else ""
    has_computed_width = columns.width.startswith("!")
    particle = Particle(
        name=standard.name if standard else name + prime,
        antiname=standard.antiname if standard else antiname + prime,
        two_spin=int(columns.two_spin),
        colour=int(columns.colour),
        charge=charge,
        dark=columns.is_dark,
        role="auxiliary" if columns.is_auxiliary else "physical",
        feynman_gauge="G" in letters,
        computed_decays="all" if has_computed_width else "dark",
    )
    width = NO_MASS if has_computed_width else columns.width
    chirality = ("R" in letters) - ("L" in letters)
    code = int(columns.pdg_number) if re.fullmatch(r"-?[0-9]{1,12}", columns.pdg_number) else 0
    found = [(name, Field(particle, columns.mass, width, chirality, row, code))]
    if antiname != name:
        found.append((antiname, Field(particle.conjugate(), columns.mass, width, -chirality, row, -code)))
    if particle.feynman_gauge and particle.two_spin == VECTOR and columns.mass != NO_MASS:
        found += [
            (f"{vector}.f", field._replace(particle=_goldstone(field.particle), pdg_code=0)) for vector, field in found
        ]
    return found


def _standard_particle(columns: ParticleColumns) -> Particle | None:
    """Return the Standard Model particle that has this PDG number, spin and colour, if there is one."""
    if columns.is_auxiliary or columns.is_dark or not re.fullmatch(r"-?[0-9]{1,2}", columns.pdg_number):
        return None
    is_self_conjugate = columns.name == columns.antiname
    return standard_particle(int(columns.pdg_number), int(columns.two_spin), int(columns.colour), is_self_conjugate)


def _goldstone(vector: Particle) -> Particle:
    return vector._replace(
        name=f"{vector.name}.f",
        antiname=f"{vector.antiname}.f",
        two_spin=SCALAR,
        role="goldstone",
        eaten_by=vector.name,
    )


def _check_kind(columns: ParticleColumns, row: Row) -> None:
    """Raise `InputError` if a row of a CalcHEP table describes a particle that sebsf does not support.

    Examples are a spin above 1, a coloured dark vector, a massless dark particle, and a second stable sector.
    """
    name, antiname = columns.name, columns.antiname
    if columns.two_spin not in ("0", "1", "2", "3", "4") or columns.colour not in map(str, su3.REPRESENTATIONS):
        raise row.refusal(
            f"{name} needs a 2*spin from 0 to 4 and a colour of 1, 3, 6 or 8,"
            f" not '{columns.two_spin[:9]}' and '{columns.colour[:9]}'."
        )
    two_spin, colour = int(columns.two_spin), int(columns.colour)
    if columns.is_auxiliary:
        if columns.mass == NO_MASS:
            raise row.refusal(f"the auxiliary field {name} needs a mass.")
        return
    if not su3.is_real(colour) and name == antiname:
        raise row.refusal(f"{name} has the colour {colour}, and so needs an antiparticle with a name of its own.")
    if two_spin > VECTOR:
        raise row.refusal(f"{name} has spin {two_spin / 2:g}. Spin above 1 is not supported.")
    if name.startswith("~~"):
        raise row.refusal(f"{name} belongs to a second stable sector, which is not supported.")
    if name.startswith("~") != antiname.startswith("~"):
        raise row.refusal(f"of {name} and its antiparticle {antiname}, both or neither must start with ~.")
    if columns.is_dark and su3.is_coloured(colour) and two_spin == VECTOR:
        raise row.refusal(
            f"{name} is a coloured dark vector, whose vertex with two gluons needs tensor fields, which are not"
            " supported. List it under `partners` in a model file, with a type such as V3 or V8."
        )
    if columns.is_dark and columns.mass == NO_MASS:
        raise row.refusal(f"the dark particle {name} needs a mass.")
