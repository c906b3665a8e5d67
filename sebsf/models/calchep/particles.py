"""A model's fields. Standard Model particles, known by their PDG numbers, get the names of the built-in models."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from sebsf.models.calchep.files import Row
from sebsf.models.standard_model import StandardModel, standard_species
from sebsf.models.theory import Particle

_MOST_PARTICLES = 150
_STANDARD = {species.particle.name: species.particle for species in standard_species(StandardModel())}
_BY_NUMBER = {
    **dict(enumerate("duscbt", start=1)),
    **dict(enumerate(("e-", "nu_e", "mu-", "nu_mu", "tau-", "nu_tau"), start=11)),
    **dict(enumerate(("g", "a", "Z", "W+", "h"), start=21)),
}


class Field(NamedTuple):
    """A particle or antiparticle. Its charge is NaN until the vertices tell it."""

    particle: Particle
    mass: str
    width: str
    chirality: int  # ∓1 for a fermion that is only left- or right-handed, else 0
    row: Row


def read_fields(rows: Sequence[Row]) -> dict[str, Field]:
    """By their names in the files, in the order in which channels name them. Goldstone bosons are "Z.f" and so on."""
    if len(rows) > _MOST_PARTICLES:
        raise rows[_MOST_PARTICLES].refusal(f"the model has more than {_MOST_PARTICLES} particles, which is the limit.")
    fields: dict[str, Field] = {}
    for row in rows:
        for name, field in _fields_of(row):
            if name in fields:
                raise row.refusal(f"the particle {name} is defined twice. Keep one.")
            fields[name] = field
    seen: set[str] = set()
    for field in fields.values():
        if field.particle.name in seen:
            raise field.row.refusal(f"another particle has the PDG number or the name of {field.particle.name}.")
        seen.add(field.particle.name)
    rank = {name: place for place, name in enumerate(_STANDARD)}

    def place(name: str) -> tuple[bool, bool, int]:
        particle = fields[name].particle
        return particle.dark, particle.dark and particle.colour != 1, rank.get(particle.name, len(rank))

    return {name: fields[name] for name in sorted(fields, key=place)}


def _standard_twin(row: Row) -> Particle | None:
    name, antiname, number, two_spin, _, _, colour, flags = row.fields
    if (
        not re.fullmatch(r"-?[0-9]{1,2}", number)
        or abs(int(number)) not in _BY_NUMBER
        or "*" in flags
        or name[0] == "~"
    ):
        return None
    twin = _STANDARD[_BY_NUMBER[abs(int(number))]]
    twin = twin if int(number) > 0 else _STANDARD[twin.antiname]
    is_alike = (str(twin.two_spin), str(twin.colour), twin.name == twin.antiname) == (
        two_spin,
        colour,
        name == antiname,
    )
    return twin if is_alike else None


def _fields_of(row: Row) -> list[tuple[str, Field]]:
    name, antiname, _, spin_text, mass, width, colour_text, flags = row.fields
    if not all(re.fullmatch(r"[!-\-/-~]{1,30}", each) for each in (name, antiname)):
        raise row.refusal(f"'{name[:40]}' and '{antiname[:40]}' must be names, without spaces or dots.")
    if not (match := re.fullmatch(r"([GLR*! ]*)([+-]?[0-9]{1,3})? *([GLR*! ]*)", flags.upper())):
        raise row.refusal(f"aux of {name} cannot be '{flags[:40]}'. It takes G, L, R, * and three times the charge.")
    letters, is_auxiliary = match[1] + match[3], "*" in flags
    is_dark = name.startswith("~") and not is_auxiliary
    _check_kind(row, is_dark, is_auxiliary)
    two_spin, colour = int(spin_text), int(colour_text)
    twin, role = _standard_twin(row), ("auxiliary" if is_auxiliary else "physical")
    charge = int(match[2]) / 3 if match[2] else twin.charge if twin else 0.0 if name == antiname else float("nan")
    decays: Literal["all", "dark"] = "all" if width.startswith("!") else "dark"
    prime = "'" if name in _STANDARD or antiname in _STANDARD else ""  # for a new particle with one of our names
    names = (twin.name, twin.antiname) if twin else (name + prime, antiname + prime)
    particle = Particle(*names, two_spin, colour, charge, is_dark, role, "G" in letters, decays)  # type: ignore[arg-type]
    field = Field(particle, mass, "0" if decays == "all" else width, ("R" in letters) - ("L" in letters), row)
    found = [(name, field)]
    if antiname != name:
        found.append((antiname, field._replace(particle=particle.conjugate(), chirality=-field.chirality)))
    if "G" in letters and two_spin == 2 and mass != "0":
        found += [(f"{own}.f", each._replace(particle=_goldstone(each.particle))) for own, each in found]
    return found


def _goldstone(vector: Particle) -> Particle:
    names = {"name": f"{vector.name}.f", "antiname": f"{vector.antiname}.f"}
    return vector._replace(**names, two_spin=0, role="goldstone", eaten_by=vector.name)  # type: ignore[arg-type]


def _check_kind(row: Row, is_dark: bool, is_auxiliary: bool) -> None:
    name, antiname, _, spin, mass, _, colour, _ = row.fields
    if spin not in ("0", "1", "2", "3", "4") or colour not in ("1", "3", "-3", "6", "-6", "8"):
        raise row.refusal(
            f"{name} needs a 2*spin from 0 to 4 and a colour of 1, 3, 6 or 8, not '{spin[:9]}' and '{colour[:9]}'."
        )
    if is_auxiliary:
        if mass == "0":
            raise row.refusal(f"the auxiliary field {name} needs a mass.")
        return
    if int(spin) > 2:
        raise row.refusal(f"{name} has spin {int(spin) / 2:g}. Spin above 1 is not supported.")
    if name.startswith("~~"):
        raise row.refusal(f"{name} belongs to a second stable sector, which is not supported.")
    if name.startswith("~") != antiname.startswith("~"):
        raise row.refusal(f"of {name} and its antiparticle {antiname}, both or neither must start with ~.")
    if abs(int(colour)) == 6 or (is_dark and colour == "8"):
        raise row.refusal(
            f"{name} is a colour {'octet' if colour == '8' else 'sextet'}."
            " Coloured dark states must be triplets, and sextets are not supported."
        )
    if abs(int(colour)) == 3 and name == antiname:
        raise row.refusal(f"the colour triplet {name} needs an antiparticle with a name of its own.")
    if is_dark and colour != "1" and spin == "2":
        raise row.refusal(f"{name} is a coloured dark vector. Bound states of spin-1 triplets are not supported.")
    if is_dark and mass == "0":
        raise row.refusal(f"the dark particle {name} needs a mass.")
