"""The form in which every model reaches the solver: particles and vertices, with their masses and couplings.

Conventions are those of CalcHEP (Belyaev, Christensen and Pukhov, arXiv:1207.6082):

- Every leg of a vertex is an incoming particle with incoming momentum. The Feynman rule is
  i × coupling × Lorentz part × colour tensor, with the symmetry factors of identical legs included.
- Of two fermion legs, the first stands left of the γ matrices and the second right, whether they
  are particles, antiparticles or Majorana. ψ̄ Γ χ has the legs (anti-ψ, χ).
- The colour tensor follows from the legs, as `qcd.colour.vertex_tensor` says.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from sebsf.errors import InputError

if TYPE_CHECKING:
    from sebsf.models.card_use import CardUse
    from sebsf.models.cards import Address, Card

Number = float | complex
SCALAR, FERMION, VECTOR = 0, 1, 2  # These are the values of `Particle.two_spin`.
CHARGE_TOLERANCE = 1e-6  # Sums of electric charges that differ by less are equal.
SAME_MASS = 1e-9  # Masses with a smaller relative difference are equal.
ALPHA_EM_INVERSE = 127.9  # This is 1/α at M_Z, unless a model says otherwise.
# These are the keys of m_X, δ and λ among a point's values. No user's parameter can have a space.
M_X, DELTA, LAM = "point m_X", "point delta", "point lambda"


class Particle(NamedTuple):
    """The name and quantum numbers of a particle. Its antiparticle is described by a separate `Particle`."""

    name: str
    antiname: str
    two_spin: int
    colour: int  # It is one of `qcd.colour.REPRESENTATIONS`.
    charge: float
    dark: bool = False
    # A Goldstone boson is only ever exchanged. So is an auxiliary field, whose propagator has no
    # momentum in it.
    role: Literal["physical", "goldstone", "auxiliary"] = "physical"
    feynman_gauge: bool = False  # Otherwise a massive vector is in unitary gauge.
    # These two-body decays are computed from the vertices, and added to its given width. With
    # "thermal" all are, but a table of cross sections takes the given width as it is.
    computed_decays: Literal["none", "dark", "all", "thermal"] = "dark"
    eaten_by: str = ""  # A Goldstone boson shares the width of this vector.

    def conjugate(self) -> "Particle":
        """Return the antiparticle, which has the opposite charge and the conjugate colour representation."""
        from sebsf.qcd.colour import conjugate  # It needs NumPy, which `sebsf --help` must not load.

        return self._replace(
            name=self.antiname,
            antiname=self.name,
            colour=conjugate(self.colour),
            charge=-self.charge,
        )


class Monomial(NamedTuple):
    """A product of dot products, γ matrices and an ε tensor in a vertex.

    "m2" stands for the Lorentz index of the second leg, and "p2" for its momentum.
    """

    dots: tuple[tuple[str, str], ...] = ()
    gammas: tuple[str, ...] = ()  # They go from left to right. "5" is γ₅, with P_R = (1 + γ₅)/2.
    epsilon: tuple[str, ...] = ()  # Four vectors give i ε_μνρσ a^μ b^ν c^ρ d^σ, with ε₀₁₂₃ = 1.


Lorentz = tuple[tuple[float, Monomial], ...]  # A Lorentz part is a sum with real weights.


class Vertex(NamedTuple):
    """One term of a Feynman rule: coupling × λ^lam_power × g_s^gs_power × Lorentz structure.

    The value of the coupling is stored separately. Terms with the same legs add up.
    """

    legs: tuple[str, ...]
    lorentz: Lorentz
    lam_power: int = 0
    gs_power: int = 0
    commutator: bool = False  # With it, two gluons have the colour tensor [Tᵃ, Tᵇ] for {Tᵃ, Tᵇ}.


@dataclass(frozen=True)
class Table:
    """The particles and vertices of a model, without the values of its masses and couplings.

    Feynman diagrams are cached for each table, so a model should return the same object at every parameter point.
    """

    particles: tuple[Particle, ...]  # They are in the order in which a channel's name lists them.
    vertices: tuple[Vertex, ...]

    @cached_property
    def index(self) -> dict[str, int]:
        """Map each particle's name to its index in the model's list of particles."""
        return {particle.name: i for i, particle in enumerate(self.particles)}

    @cached_property
    def anti(self) -> list[int]:
        """List, for each particle of the model, the index of its antiparticle."""
        return [self.index[particle.antiname] for particle in self.particles]

    @cached_property
    def _vertices_by_legs(self) -> dict[tuple[str, ...], list[int]]:
        found: dict[tuple[str, ...], list[int]] = {}
        for number, vertex in enumerate(self.vertices):
            found.setdefault(tuple(sorted(vertex.legs)), []).append(number)
        return found

    def vertex_numbers(self, *legs: str) -> Sequence[int]:
        """List the indices of the model's vertices that join exactly the named particles, in any order."""
        return self._vertices_by_legs.get(tuple(sorted(legs)), ())

    def has_vertex(self, *legs: str) -> bool:
        """Tell whether the model has a vertex that joins exactly the named particles, in any order."""
        return bool(self.vertex_numbers(*legs))

    def conjugate_pair(self, pair: Sequence[int]) -> tuple[int, int]:
        """Given the indices of two particles, return the indices of their antiparticles, in rising order."""
        first, second = sorted(self.anti[particle] for particle in pair)
        return first, second

    def representative(self, process: Sequence[int]) -> tuple[int, int, int, int]:
        """Return one standard form for a process a b → c d and its charge conjugate, as four particle indices.

        The initial and the final pair are each sorted. Of the process and its conjugate, the one whose initial pair has
        the lower indices is returned.
        """
        (a, b), (c, d) = sorted(process[:2]), sorted(process[2:])
        if self.conjugate_pair((a, b)) < (a, b):
            return *self.conjugate_pair((a, b)), *self.conjugate_pair((c, d))
        return a, b, c, d

    @cached_property
    def _hash(self) -> int:
        return hash((self.particles, self.vertices))

    def __hash__(self) -> int:
        return self._hash


class SharedCouplings(tuple[complex, ...]):
    """A tuple of couplings that computes its hash only once, since it is a cache key at many points of a scan."""

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    def __hash__(self) -> int:
        return self._hash


class Theory(NamedTuple):
    """A model at one parameter point: its particles and vertices, with numerical masses, widths and couplings.

    Its lightest dark particle is colourless, and has the mass m_X.
    """

    table: Table
    masses: tuple[float, ...]  # There is one for each particle, and it is never negative.
    widths: tuple[float, ...]  # There is one for each particle.
    couplings: tuple[complex, ...]  # There is one for each vertex. Exactly 0 leaves the vertex out.
    alpha_em: float = 1 / ALPHA_EM_INVERSE  # It is used in the photon transitions between bound states.
    alpha_s_mz: float | None = None  # None leaves it to the prescription.
    # If masses or couplings run, this returns the theory at a scale Q. This one is at Q = 2 m_X.
    at_scale: Callable[[float], "Theory"] | None = None

    def vertices_with(self, *legs: str) -> Iterator[tuple[Vertex, complex]]:
        """Yield (vertex, coupling) for each vertex of exactly the named particles whose coupling is not 0."""
        for number in self.table.vertex_numbers(*legs):
            if self.couplings[number]:
                yield self.table.vertices[number], self.couplings[number]


class Model(ABC):
    """A model holds the dark particles and their interactions. `sebsf.load_model` returns one.

    Attributes
    ----------
    name : str
        The name or the path by which the model was loaded. The column `model` shows it.
    parameters : dict
        The model's own parameters with their default values. You can set them with the keyword `parameters`.
    card : str or None
        The cards that were read with the model, joined by " + ".

    Methods
    -------
    describe

    Examples
    --------
    >>> import pathlib, sebsf
    >>> _ = pathlib.Path("portal.yaml").write_text('''
    ... dark_matter: real_scalar
    ... higgs_portal: lam_H
    ... mediators: [{name: Y, field: uR, couplings: {u: 1}}]
    ... parameters: {lam_H: 0.01}
    ... ''')
    >>> model = sebsf.load_model("portal.yaml")
    >>> model.name, model.parameters
    ('portal.yaml', {'lam_H': 0.01})
    """

    name: str  # The `model` column shows it.
    digest: str  # It hashes what decides the numbers: neither comments nor the file's name or place.
    parameters: Mapping[str, Number]  # These are the names that a user may set, with their defaults.
    card: str | None = None  # The `card` column shows it: the cards given beside the model's name.
    addresses: Mapping[str, "Address"] = {}  # For a parameter that an SLHA file can set, this is its entry.
    pdg_codes: Mapping[str, int] = {}  # They go by our names of the particles.
    table: Table  # It is that of the defaults. The particles are the same at every point.
    # These are those of m_X, δ and λ that are parameters of this model. Otherwise m_X and δ are
    # read off its masses, and λ is None.
    coordinates: frozenset[str] = frozenset({M_X, DELTA, LAM})
    # If this is set, `theory` ignores λ and leaves all of it to `Vertex.lam_power`. Otherwise each
    # λ is a point of its own.
    polynomial_in_lam: bool = True
    # If this is set, its vertices turn the dark species into each other. Otherwise chemical
    # equilibrium is an assumption of the model: `conversion` is refused, and no result has a width
    # or a flag about decays.
    describes_conversion: bool = True
    # A model that another program wrote may be large, and may break gauge invariance. So its dark
    # pairs are counted only as far as they contribute, and its amplitudes are tested.
    is_imported: bool = True

    @abstractmethod
    def theory(self, values: Mapping[str, Number]) -> Theory:
        """Return the model's masses, widths and couplings at a parameter point. Raise `InputError` if they are invalid.

        `values` must give those of m_X, δ and λ that the model takes as inputs (its `coordinates`). It may also set any
        of the model's own `parameters`.
        """

    def with_card(self, card: "Card") -> "Model":
        """Return a copy of this model in which the values of `card` override those of any earlier parameter card.

        Only CalcHEP and UFO models take cards. Any other model raises `InputError`.
        """
        raise InputError(f"card: {self.name} takes no card. Cards are for CalcHEP and UFO models.")

    def card_use(self) -> "CardUse | None":
        """Return which entries of its parameter card a model reads, and which of its parameters keep their defaults.

        A model without a card returns None.
        """
        return None

    def doubts(self, given: Collection[str] = ()) -> list[str]:
        """List warnings that a model may not match its parameter card, as when it ignores a mass that the card gives.

        The list is empty for a model without a card. `given` names the parameters that the user sets explicitly. There
        is no warning about those.
        """
        use = self.card_use()
        return use.doubts(given) if use else []

    def mass_name(self, particle: str) -> str:
        """Return the name by which messages to the user refer to the mass of `particle`."""
        return f"<the mass of {particle}>"

    def at(self, m_X: float, delta: float, lam: float, parameters: Mapping[str, Number]) -> Theory:
        """Return the masses, widths and couplings at a point, for a model that takes all of m_X, δ and λ as inputs."""
        return self.theory({**parameters, M_X: m_X, DELTA: delta, LAM: lam})

    @abstractmethod
    def describe(self) -> str:
        """Describe the model's dark particles and parameters, as the command `sebsf models` does.

        Returns
        -------
        str
            Several lines of plain text.

        Examples
        --------
        >>> import sebsf
        >>> print(sebsf.load_model("F3SuR").describe())
        Dark matter X: real scalar
        Mediator Yu: Dirac fermion with the charges of uR, mass m_X (1 + δ), coupled to u (λ)
        """

    def __repr__(self) -> str:
        return f"<sebsf model {self.name}>"
