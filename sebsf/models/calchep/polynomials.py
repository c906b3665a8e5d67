"""Polynomials in λ, g_s and Lorentz factors, whose coefficients are terms of an `Arithmetic`."""

from collections.abc import Iterable
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.models.calchep.arithmetic import Arithmetic, Term

_MOST_TERMS, _MOST_FACTORS, _HIGHEST_POWER, _MOST_WORK = 1000, 5, 8, 500_000


class NotPolynomialError(Exception):
    """λ enters in some other way, and so must be taken as a number."""


class Powers(NamedTuple):
    lam: int = 0
    gs: int = 0
    dots: tuple[tuple[str, str], ...] = ()
    gammas: tuple[str, ...] = ()
    gamma_5: bool = False  # to the right of the others


Polynomial = dict[Powers, Term]


def constant(term: Term) -> Polynomial:
    return {Powers(): term} if term[0] else {}


def symbol(powers: Powers) -> Polynomial:
    return {powers: (1.0, 0)}


def negative(polynomial: Polynomial) -> Polynomial:
    return {powers: (-weight, node) for powers, (weight, node) in polynomial.items()}


def as_number(polynomial: Polynomial, role: str) -> Term:
    if any(powers != Powers(lam=powers.lam) for powers in polynomial):
        raise InputError(f"{role} must be a number, free of GG, momenta and γ matrices.")
    if any(powers.lam for powers in polynomial):
        raise NotPolynomialError
    return polynomial.get(Powers(), (0.0, 0))


class Algebra:
    def __init__(self) -> None:
        self.arithmetic, self._work = Arithmetic(), 0

    def total(self, terms: Iterable[tuple[Powers, Term]]) -> Polynomial:
        collected: dict[Powers, list[Term]] = {}
        for powers, term in terms:
            collected.setdefault(powers, []).append(term)
            self._work += 1
            if len(collected) > _MOST_TERMS or self._work > _MOST_WORK:
                raise InputError("the expression, or the model, multiplies out to too many terms.")
        totals = {powers: own[0] if len(own) == 1 else self.arithmetic.total(own) for powers, own in collected.items()}
        return {powers: term for powers, term in totals.items() if term[0]}

    def product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        return self.total(self._monomial(*first, *second) for first in left.items() for second in right.items())

    def power(self, base: Polynomial, exponent: Polynomial) -> Polynomial:
        weight, node = as_number(exponent, "an exponent")
        if base.keys() <= {Powers()} or node or weight not in range(_HIGHEST_POWER + 1):
            return constant(self.arithmetic.apply("pow", as_number(base, "the base of this power"), (weight, node)))
        result = constant((1.0, 0))
        for _ in range(int(weight)):
            result = self.product(result, base)
        return result

    def inverse(self, polynomial: Polynomial) -> Polynomial:
        return constant(self.arithmetic.apply("1/", as_number(polynomial, "a divisor")))

    def _monomial(self, a: Powers, first: Term, b: Powers, second: Term) -> tuple[Powers, Term]:
        powers = Powers(
            a.lam + b.lam, a.gs + b.gs, tuple(sorted(a.dots + b.dots)), a.gammas + b.gammas, a.gamma_5 != b.gamma_5
        )
        if powers.lam > _HIGHEST_POWER:
            raise NotPolynomialError
        if powers.gs > _HIGHEST_POWER or len(powers.dots) + len(powers.gammas) > _MOST_FACTORS:
            raise InputError(f"a term has more than {_MOST_FACTORS} Lorentz factors, or too high a power of GG.")
        weight, node = self.arithmetic.times(first, second)
        return powers, (-weight if a.gamma_5 and len(b.gammas) % 2 else weight, node)
