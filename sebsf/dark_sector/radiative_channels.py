"""Names the higher-order channels X X → q q̄ g and X X → g g, and says for which dark matter they are included.

Their rates are computed in `annihilation/radiative.py`.
"""

from sebsf.models.theory import FERMION, SCALAR, Particle
from sebsf.qcd import colour

THREE_BODY, TWO_GLUONS = "q q~ g", "g g"
NOTHING = -1  # As in a decay, it stands in place of a particle. X X → q q̄ g is the process X X → NOTHING NOTHING.


def has_radiative_terms(particle: Particle) -> bool:
    """Tell whether a particle X is a neutral dark scalar or Majorana fermion, so that X X → q q̄ g and g g count.

    These channels matter for such dark matter because its annihilation into light quarks has no s wave.
    """
    is_neutral = particle.dark and not particle.charge and not colour.is_coloured(particle.colour)
    is_majorana = particle.two_spin == FERMION and particle.name == particle.antiname
    return is_neutral and (particle.two_spin == SCALAR or is_majorana)
