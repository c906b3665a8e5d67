"""The particles of the Standard Model, known by their PDG codes."""

from sebsf.models.standard_model import StandardModel, standard_particles
from sebsf.models.theory import Particle

_STANDARD = {each.particle.name: each.particle for each in standard_particles(StandardModel())}
STANDARD_NAMES = {name: place for place, name in enumerate(_STANDARD)}  # Channels name them in this order.
STANDARD_PDG_CODES = {
    **dict(enumerate("duscbt", start=1)),
    **dict(enumerate(("e-", "nu_e", "mu-", "nu_mu", "tau-", "nu_tau"), start=11)),
    **dict(enumerate(("g", "a", "Z", "W+", "h"), start=21)),
}


def standard_particle(pdg_code: int, two_spin: int, colour: int, is_self_conjugate: bool) -> Particle | None:
    """Return the Standard Model particle that has this PDG code, spin and colour, if there is one."""
    if abs(pdg_code) not in STANDARD_PDG_CODES:
        return None
    standard = _STANDARD[STANDARD_PDG_CODES[abs(pdg_code)]]
    if pdg_code < 0:
        standard = _STANDARD[standard.antiname]
    kind = (standard.two_spin, standard.colour, standard.name == standard.antiname)
    return standard if kind == (two_spin, colour, is_self_conjugate) else None


def standard_antiname(name: str) -> str:
    """Return the name of a Standard Model particle's antiparticle."""
    return _STANDARD[name].antiname
