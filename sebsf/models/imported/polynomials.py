"""Polynomials in λ, g_s and Lorentz factors, in which the Feynman rules of CalcHEP and UFO models are held.

Their coefficients are formulas in the model's other parameters, which are evaluated at each point.
"""

from collections.abc import Iterable
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.models.imported.arithmetic import ONE, ZERO, Arithmetic, Term

# These limits make a hostile or damaged file fail quickly.
_MOST_TERMS = 1000  # This limit is for one polynomial.
_MOST_ADDITIONS = 500_000  # This limit is for the whole model.
_MOST_LORENTZ_FACTORS = 6  # An ε tensor counts as four.
_HIGHEST_POWER = 8


class NotPolynomialError(Exception):
    """Raised if a model's formula is no polynomial in the coupling λ, as with √λ.

    The model is then parsed again, with λ as an ordinary numerical parameter instead of a symbol.
    """


class Powers(NamedTuple):
    """The symbolic part of one term of a Feynman rule: its powers of λ and g_s, and its Lorentz factors."""

    lam: int = 0
    gs: int = 0
    dots: tuple[tuple[str, str], ...] = ()
    gammas: tuple[str, ...] = ()
    gamma_5: bool = False  # It stands to the right of the other γ matrices.
    epsilon: tuple[str, ...] = ()  # These are as in `Monomial`.
    vector: str = ""  # This momentum or index is not yet contracted.


Polynomial = dict[Powers, Term]


def constant(term: Term) -> Polynomial:
    """Turn `term`, an expression in a model's parameters, into a Feynman rule without λ, g_s or Lorentz factors.

    Feynman rules are stored as polynomials in those symbols, so the result has only a constant term.
    """
    return {Powers(): term} if term.weight else {}


def symbol(powers: Powers) -> Polynomial:
    """Return a one-term Feynman rule with coefficient 1: the product of λ, g_s and Lorentz factors given by `powers`.

    Feynman rules are stored as polynomials in the couplings λ and g_s and in Lorentz factors such as γ matrices.
    """
    return {powers: ONE}


def negative(polynomial: Polynomial) -> Polynomial:
    """Return −1 times a parsed model formula, which is a polynomial in λ, g_s and Lorentz factors."""
    return {powers: term.scaled(-1) for powers, term in polynomial.items()}


def as_number(polynomial: Polynomial, role: str) -> Term:
    """Return the constant term of a parsed model formula that must be a plain number, such as a mass or an exponent.

    The formula is a polynomial in the couplings λ and g_s and in Lorentz factors. If it has g_s or a Lorentz factor,
    `InputError` is raised, with `role` as the name of the quantity. If it has λ, `NotPolynomialError` is raised.
    """
    if any(powers != Powers(lam=powers.lam) for powers in polynomial):
        raise InputError(f"{role} must be a number, free of GG, momenta and γ matrices.")
    if any(powers.lam for powers in polynomial):
        raise NotPolynomialError
    return polynomial.get(Powers(), ZERO)


class Algebra:
    """Adds, multiplies and takes powers of a model's vertex factors: polynomials in λ, g_s and Lorentz factors."""

    def __init__(self) -> None:
        self.arithmetic = Arithmetic()
        self._additions = 0

    def total(self, terms: Iterable[tuple[Powers, Term]]) -> Polynomial:
        """Sum terms of a Feynman rule into one polynomial, combining like terms and dropping any that cancel.

        Each term is a pair: its powers of the couplings λ and g_s with its Lorentz factors, and its coefficient.
        """
        collected: dict[Powers, list[Term]] = {}
        for powers, term in terms:
            collected.setdefault(powers, []).append(term)
            self._additions += 1
            if len(collected) > _MOST_TERMS or self._additions > _MOST_ADDITIONS:
                raise InputError("the expression, or the model, multiplies out to too many terms.")
        totals = {
            powers: summands[0] if len(summands) == 1 else self.arithmetic.total(summands)
            for powers, summands in collected.items()
        }
        return {powers: term for powers, term in totals.items() if term.weight}

    def product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        """Multiply two parts of a Feynman rule, given as polynomials in couplings and Lorentz factors.

        The order of their γ matrices is kept.
        """
        return self.total(self._term_product(*a, *b) for a in left.items() for b in right.items())

    def power(self, base: Polynomial, exponent: Polynomial) -> Polynomial:
        """Return base^exponent for two parsed model formulas, which are polynomials in λ, g_s and Lorentz factors.

        A base that is free of these symbols may have any exponent, and any other base only an integer from 0 to 8.
        """
        number = as_number(exponent, "an exponent")
        is_small_integer = number.is_plain and number.weight in range(_HIGHEST_POWER + 1)
        if base.keys() <= {Powers()} or not is_small_integer:
            return constant(self.arithmetic.apply("pow", as_number(base, "the base of this power"), number))
        result = constant(ONE)
        for _ in range(int(number.weight)):
            result = self.product(result, base)
        return result

    def inverse(self, polynomial: Polynomial) -> Polynomial:
        """Return 1 divided by a parsed model formula, which must not contain λ, g_s or Lorentz factors."""
        return constant(self.arithmetic.apply("1/", as_number(polynomial, "a divisor")))

    def _term_product(self, a: Powers, a_term: Term, b: Powers, b_term: Term) -> tuple[Powers, Term]:
        if (a.vector and b.vector) or (a.epsilon and b.epsilon):
            raise InputError("a term has two ε tensors, or two vectors without a dot between them.")
        powers = Powers(
            lam=a.lam + b.lam,
            gs=a.gs + b.gs,
            dots=tuple(sorted(a.dots + b.dots)),
            gammas=a.gammas + b.gammas,
            gamma_5=a.gamma_5 != b.gamma_5,
            epsilon=a.epsilon or b.epsilon,
            vector=a.vector or b.vector,
        )
        if powers.lam > _HIGHEST_POWER:
            raise NotPolynomialError
        summed_indices = len(powers.dots) + len(powers.gammas) + len(powers.epsilon)
        if powers.gs > _HIGHEST_POWER or summed_indices > _MOST_LORENTZ_FACTORS:
            raise InputError(
                f"a term has more than {_MOST_LORENTZ_FACTORS} Lorentz factors, or too high a power of GG."
            )
        term = self.arithmetic.times(a_term, b_term)
        # On its way to the right, γ₅ anticommutes with each γ matrix of the second factor.
        changes_sign = a.gamma_5 and len(b.gammas) % 2
        return powers, term.scaled(-1) if changes_sign else term
