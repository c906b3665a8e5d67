"""The changes to the calculation, called variations, whose effects on a result give its theoretical uncertainty.

Most of them halve or double one scale of α_s, and they are applied one at a time. Some also serve to test whether an
assumption matters at a point, in which case its result gets a warning flag.
"""

from typing import NamedTuple


class Variation(NamedTuple):
    """One change to the calculation, such as doubling a scale of α_s, that is made to estimate the uncertainty.

    The first four fields multiply the scale of α_s in the hard process, the Sommerfeld factor, the binding potential
    and the emission of a gluon. The default values give the central result.
    """

    hard: float = 1.0  # in the tree level, in widths and in conversion
    sommerfeld: float = 1.0  # in the potential of a free pair, at μv
    binding: float = 1.0  # in the potential of a bound level, at its Bohr momentum
    emission: float = 1.0  # at the energy of an emitted gluon
    thermal_masses: float = 1.0  # This multiplies the thermal masses that screen scatterings.
    binds_coherently: bool = False  # See `bound_states/flavours.py`.
    lasting_levels_decay: bool = True  # See `bound_states/lasting.py`.


CENTRAL = Variation()
COHERENT = Variation(binds_coherently=True)
STABLE_LEVELS = Variation(lasting_levels_decay=False)  # Only a flag uses it, and not the uncertainty band.

_HALF_AND_DOUBLE = {"½": 0.5, "2": 2.0}
_HARD = {f"hard scale × {text}": Variation(hard=factor) for text, factor in _HALF_AND_DOUBLE.items()}
_SOMMERFELD = {f"sommerfeld scale × {text}": Variation(sommerfeld=factor) for text, factor in _HALF_AND_DOUBLE.items()}
_BINDING = {f"binding scale × {text}": Variation(binding=factor) for text, factor in _HALF_AND_DOUBLE.items()}
_EMISSION = {f"emission scale × {text}": Variation(emission=factor) for text, factor in _HALF_AND_DOUBLE.items()}
_THERMAL = {f"thermal masses × {text}": Variation(thermal_masses=factor) for text, factor in _HALF_AND_DOUBLE.items()}
_FLAVOURS = {"coherent flavours": COHERENT}
VARIATIONS = _HARD | _SOMMERFELD | _BINDING | _EMISSION | _THERMAL | _FLAVOURS  # by the names that a result shows


def variations_that_matter(sommerfeld: bool, binds: bool, is_coupled: bool, has_degenerate_flavours: bool) -> list[str]:
    """Name the changes to the calculation, such as "hard scale × 2", that enter a point's theoretical uncertainty.

    Changes that cannot affect the point are left out. The arguments say whether it has the Sommerfeld effect, bound
    states, coupled Boltzmann equations, and several mediators of equal mass and charges.
    """
    names = list(_HARD)
    if sommerfeld or binds:
        names += _SOMMERFELD
    if binds:
        names += _BINDING | _EMISSION
    if is_coupled:
        names += _THERMAL
    if has_degenerate_flavours:
        names += _FLAVOURS
    return names
