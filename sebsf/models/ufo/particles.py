"""Read the particles of a UFO model. Standard Model particles get the names that the built-in models use."""

import re
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.models.imported.standard import STANDARD_NAMES, STANDARD_PDG_CODES, standard_particle
from sebsf.models.theory import SCALAR, VECTOR, Particle
from sebsf.models.ufo.files import ANTI, Record, Reference, Sources, records
from sebsf.qcd import colour as su3

_MOST_PARTICLES = 1000  # It counts antiparticles, ghosts and Goldstone bosons.
_NAME = re.compile(r"[!-~]{1,40}")  # It is printable ASCII, without spaces.
_CHARGE_ROUNDING = 1e-3  # Old UFOs write 2/3 with a few digits.


class Field(NamedTuple):
    """A particle or antiparticle as a UFO model defines it, before the dark sector has been identified."""

    particle: Particle
    pdg_code: int
    mass: Reference
    width: Reference
    problem: str  # It says why no vertex of this field can be computed, if that is so.
    where: str

    @property
    def is_standard(self) -> bool:
        """Tell whether this particle belongs to the Standard Model, and so cannot be in the dark sector."""
        return abs(self.pdg_code) in STANDARD_PDG_CODES


def read_fields(sources: Sources) -> dict[str, Field | None]:
    """Return the particles of a UFO model, keyed by their variable names in particles.py.

    Ghosts and Goldstone bosons map to None, since sebsf reads a UFO in unitary gauge.
    """
    listed = records(sources, "particles")
    if len(listed) > _MOST_PARTICLES:
        raise listed[_MOST_PARTICLES].refusal(f"the model has more than {_MOST_PARTICLES} particles, the limit.")
    fields: dict[str, Field | None] = {}
    for record in listed:
        if record.kind != ANTI:
            fields[record.variable] = _field(record)
            continue
        other = record.get("of", Reference).variable
        if other not in fields:
            raise record.refusal(f"{other[:40]} is no particle.")
        field = fields[other]
        fields[record.variable] = field and _conjugate(field)
    by_name: dict[str, Field] = {}
    for field in filter(None, fields.values()):
        if by_name.setdefault(field.particle.name, field) != field:
            raise _refusal(field, "has the name or the PDG code of another particle.")
    for field in by_name.values():
        anti = by_name.get(field.particle.antiname)
        if anti is None or anti.particle != _conjugate(field).particle:
            raise _refusal(field, "has no antiparticle with the opposite charge and colour.")
    return fields


def _refusal(field: Field, problem: str) -> InputError:
    return InputError(f"{field.where}: {field.particle.name} {problem}")


def _conjugate(field: Field) -> Field:
    pdg_code = field.pdg_code if field.particle.name == field.particle.antiname else -field.pdg_code
    return field._replace(particle=field.particle.conjugate(), pdg_code=pdg_code)


def _field(record: Record) -> Field | None:
    two_spin, colour, pdg_code = record.get("spin", int) - 1, record.get("color", int), record.get("pdg_code", int)
    is_goldstone = any(record.fields.get(key) for key in ("goldstone", "GoldstoneBoson", "goldstoneboson"))
    if two_spin < SCALAR or is_goldstone or record.fields.get("GhostNumber"):
        return None
    name, antiname = record.get("name", str), record.get("antiname", str)
    if not (_NAME.fullmatch(name) and _NAME.fullmatch(antiname)):
        raise record.refusal(f"'{name[:40]}' and '{antiname[:40]}' must be names, without spaces.")
    if colour not in su3.REPRESENTATIONS:
        raise record.refusal(f"{name} needs a colour of 1, 3, 6 or 8, not {colour}.")
    charge = float(record.get("charge", int | float))
    if abs(charge - round(3 * charge) / 3) < _CHARGE_ROUNDING * abs(charge):
        charge = round(3 * charge) / 3
    # A new particle whose name is one of ours for the Standard Model gets a prime.
    prime = "'" if name in STANDARD_NAMES or antiname in STANDARD_NAMES else ""
    standard = standard_particle(pdg_code, two_spin, colour, is_self_conjugate=name == antiname)
    particle = standard or Particle(name + prime, antiname + prime, two_spin, colour, charge)
    problem = ""
    if two_spin > VECTOR:
        problem = f"the spin {two_spin / 2:g} of {name}"
    elif "propagator" in record.fields and not standard:
        problem = f"the propagator of {name}, which is its own"
    return Field(
        particle, pdg_code, record.get("mass", Reference), record.get("width", Reference), problem, record.where
    )


def every_pdg_code(sources: Sources) -> frozenset[int]:
    """Return the unsigned PDG codes of all particles in a UFO model.

    Ghosts and Goldstone bosons are included, since MadGraph's cards list them too.
    """
    return frozenset(
        abs(record.get("pdg_code", int)) for record in records(sources, "particles") if record.kind != ANTI
    )
