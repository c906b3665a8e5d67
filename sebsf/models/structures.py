"""The Lorentz structures of the built-in models' vertices. "p2" is the momentum of leg 2, and "m2" its index."""

from sebsf.models.theory import Lorentz, Monomial, Vertex

Rule = tuple[Vertex, complex]  # A Feynman rule is a vertex with its coupling.

UNIT: Lorentz = ((1.0, Monomial()),)

# These are P_L and P_R.
LEFT: Lorentz = ((0.5, Monomial()), (-0.5, Monomial(gammas=("5",))))
RIGHT: Lorentz = ((0.5, Monomial()), (0.5, Monomial(gammas=("5",))))

# These are γ^μ, γ^μ P_L and γ^μ P_R, for a vector on the third leg.
GAMMA: Lorentz = ((1.0, Monomial(gammas=("m3",))),)
GAMMA_LEFT: Lorentz = ((0.5, Monomial(gammas=("m3",))), (-0.5, Monomial(gammas=("m3", "5"))))
GAMMA_RIGHT: Lorentz = ((0.5, Monomial(gammas=("m3",))), (0.5, Monomial(gammas=("m3", "5"))))

# This is (p₂ − p₁)^μ, for a vector on the third leg.
SCALAR_CURRENT: Lorentz = (
    (1.0, Monomial(dots=(("m3", "p2"),))),
    (-1.0, Monomial(dots=(("m3", "p1"),))),
)

# This is g^μν, for vectors on the first two legs.
METRIC: Lorentz = ((1.0, Monomial(dots=(("m1", "m2"),))),)

# This is g^μν (p₁ − p₂)^ρ + g^νρ (p₂ − p₃)^μ + g^ρμ (p₃ − p₁)^ν.
TRIPLE_GAUGE: Lorentz = tuple(
    (sign, Monomial(dots=((f"m{a}", f"m{b}"), (f"m{c}", f"p{leg}"))))
    for a, b, c in ((1, 2, 3), (2, 3, 1), (3, 1, 2))
    for sign, leg in ((1.0, a), (-1.0, b))
)
