"""The two tables for LHC cross sections: the parton luminosities, and the K factors of QCD pair production.

    L_ab(M) = τ ∫ dx/x f_a(x) f_b(τ/x),        τ = M²/s

The parton densities f are those of PDF4LHC15 at NLO (arXiv:1510.03865), at the scale M/2. K is the best known cross
section, such as that of NNLL-fast (arXiv:1607.07741), over our leading order. The head of each file has its credits.
"""

import csv
from functools import cache
from pathlib import Path

import numpy as np

from sebsf.models.theory import FERMION, SCALAR, Particle
from sebsf.numerics.arrays import Floats, Ints
from sebsf.qcd import colour

PARTONS = ("g", "u", "u~", "d", "d~", "s", "s~", "c", "c~", "b", "b~")
_AS_THEIR_QUARKS = {"s~": "s", "c~": "c", "b~": "b"}  # The proton has as many of each as of its quark.
# The types that have a K factor, by their spin, their number of colours, and whether they are their own antiparticle.
_TYPES = {
    (SCALAR, colour.TRIPLET, False): "S3",
    (FERMION, colour.TRIPLET, False): "F3",
    (FERMION, colour.OCTET, True): "F8",
}


class Luminosities:
    """The tabulated parton luminosities L_ab(M) = τ ∫ dx/x f_a(x) f_b(τ/x), with τ = M²/s, at one energy √s in GeV."""

    def __init__(self, sqrt_s: float) -> None:
        rows = [row for row in _rows("luminosity.csv") if float(row["sqrt_s"]) == sqrt_s]
        titles = [title for title in rows[0] if title not in ("sqrt_s", "M")]
        self._numbers = {tuple(sorted(title.split())): number for number, title in enumerate(titles)}
        self._log_M = np.log([float(row["M"]) for row in rows])
        self._log_L = np.log([[float(row[title]) for row in rows] for title in titles])

    def number_of(self, a: str, b: str) -> int:
        """Return the index of the parton pair (a, b), such as "u" and "g", in the table of LHC parton luminosities."""
        return self._numbers[tuple(sorted(_AS_THEIR_QUARKS.get(parton, parton) for parton in (a, b)))]

    def at(self, pairs: Ints, M: Floats) -> Floats:
        """Return the LHC's parton luminosities L at the invariant masses M, as an array [pair of partons, M].

        They are read from a table, in which `pairs` are the indices of the wanted pairs of partons. M is in GeV and
        must lie within the table. ln L is interpolated linearly in ln M.
        """
        position = np.interp(np.log(M), self._log_M, np.arange(len(self._log_M)))
        below = np.minimum(position.astype(int), len(self._log_M) - 2)
        lower, upper = self._log_L[pairs[:, None], below], self._log_L[pairs[:, None], below + 1]
        return np.exp(lower + (position - below) * (upper - lower))


luminosities = cache(Luminosities)


def k_factor(particle: Particle, mass: float, sqrt_s: float) -> float | None:
    """Return the K factor for the QCD pair production of a particle at the LHC, interpolated linearly in ln(mass).

    It is 1 for a spin and colour without a table, and None below the table's masses. Above them it keeps its last
    value, which affects only the heavier, rarely produced states of a model.
    """
    kind = _TYPES.get((particle.two_spin, colour.dimension(particle.colour), particle.name == particle.antiname))
    if kind is None:
        return 1.0
    masses, K = _k_factors(kind, sqrt_s)
    return None if mass < masses[0] else float(np.interp(np.log(mass), np.log(masses), K))


@cache
def _k_factors(kind: str, sqrt_s: float) -> tuple[Floats, Floats]:
    rows = [row for row in _rows("qcd.csv") if row["type"] == kind and float(row["sqrt_s"]) == sqrt_s]
    return np.array([float(row["m_Y"]) for row in rows]), np.array([float(row["K"]) for row in rows])


def _rows(name: str) -> list[dict[str, str]]:
    lines = (Path(__file__).parent / "data" / name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))
