"""Find the dark scalars S of an imported model that lack their vertex with two Higgs bosons.

S S̄ h comes from H†H |S|², which also gives S S̄ h h. Many published UFOs have no vertex of four scalars, so that their
S S̄ → h h can be 30 times too large or too small. No Ward identity shows this in unitary gauge.
"""

from functools import lru_cache

from sebsf.models.theory import SCALAR, Table


@lru_cache(maxsize=128)
def scalars_without_quartic(table: Table) -> tuple[str, ...]:
    """Return the names of the dark scalars S, antiparticles included, that have a vertex S S̄ h but no S S̄ h h."""
    has = table.has_vertex
    auxiliary = [each.name for each in table.particles if each.role == "auxiliary"]

    def has_quartic(name: str, antiname: str) -> bool:
        """Tell whether a scalar has a vertex with two Higgs bosons, directly or through a CalcHEP auxiliary field."""
        is_split = any(has(field, "h", other) for field in auxiliary for other in ("h", name, antiname))
        return is_split or has(name, antiname, "h", "h")

    scalars = [each for each in table.particles if each.dark and each.two_spin == SCALAR]
    return tuple(S.name for S in scalars if has(S.name, S.antiname, "h") and not has_quartic(S.name, S.antiname))
