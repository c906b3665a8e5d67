"""Parse the formulas in the constraints and vertices of a CalcHEP model, by recursive descent in this grammar:

    sum     = product {(+ | −) product}
    product = signed {(* | /) signed}
    signed  = {+ | −} dotted {^ {+ | −} dotted}
    dotted  = atom [. atom]
    atom    = number | name | name(sum, …) | name("text", sum, …) | (sum)

As in CalcHEP, 2^3^2 is (2^3)^2. Only a vertex has vectors such as p1 and m3, their sums and dot
products, γ matrices G(m3) and G5, and the Levi-Civita tensor eps(m1, m2, p1, p2).
"""

import re
from collections.abc import Callable, Sequence
from itertools import combinations, pairwise
from typing import Protocol

from sebsf.errors import InputError
from sebsf.models.imported.arithmetic import FUNCTIONS, ONE, Term
from sebsf.models.imported.polynomials import Algebra, Polynomial, Powers, as_number, constant, negative, symbol

NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_TEXT = re.compile(r'"[^"]{0,200}"')
_TOKEN = re.compile(rf"{NAME.pattern}|{NUMBER.pattern}|\*\*|{_TEXT.pattern}|\S")
_VECTOR = re.compile(r"[pmM][1-4]")
_DEEPEST = 60  # No expression may be nested deeper.
_LONGEST = 50_000  # No expression may have more characters.
_END = ""  # This token follows the last one.


def names_in(text: str) -> list[str]:
    """List the names of the variables and functions that appear in the text of a formula."""
    return [token for token in _TOKEN.findall(text[:_LONGEST]) if NAME.fullmatch(token)]


def functions_in(text: str) -> list[str]:
    """List the names of the functions that the text of a formula calls."""
    tokens = _TOKEN.findall(text[:_LONGEST])
    return [token for token, following in pairwise(tokens) if following == "(" and NAME.fullmatch(token)]


class Library(Protocol):
    """A callback by which the parser of CalcHEP formulas evaluates functions it does not know, such as `slhaVal`."""

    def __call__(self, name: str, text: str, arguments: list[Term]) -> Polynomial | None:
        """Evaluate a call of the function `name` in a CalcHEP formula, or return None to leave it to the parser.

        The parser then tries its built-in functions, such as sqrt. `text` is the call's string argument, such as "MASS"
        in slhaVal("MASS", …), and `arguments` are the others.
        """


class Parser:
    """A parser that turns one CalcHEP formula into a polynomial in λ, g_s and Lorentz factors.

    `look_up` supplies the value of each variable. Momenta and γ matrices are allowed only if `is_vertex`.
    """

    def __init__(
        self,
        text: str,
        algebra: Algebra,
        look_up: Callable[[str], Polynomial],
        is_vertex: bool,
        library: Library | None = None,
    ) -> None:
        if len(text) > _LONGEST:
            raise InputError(f"the expression is longer than {_LONGEST} characters, which is the limit.")
        self._tokens = [_END, *reversed(_TOKEN.findall(text))]  # The next one is the last.
        self._algebra, self._look_up, self._is_vertex = algebra, look_up, is_vertex
        self._library, self._depth = library, 0

    def parse(self) -> Polynomial:
        """Parse a whole CalcHEP formula into a polynomial in the couplings λ and g_s and in Lorentz factors."""
        result = self._sum()
        self._expect(_END)
        if any(powers.vector for powers in result):
            raise InputError("a momentum or an index needs a dot product, G() or eps().")
        return result

    def _take(self, *wanted: str) -> str | None:
        """Advance the parser of a CalcHEP formula past the next token, such as "+", if that is one of those `wanted`.

        The token is returned. If it is not wanted, the parser stays where it is and None is returned.
        """
        return self._tokens.pop() if self._tokens[-1] in wanted else None

    def _expect(self, wanted: str) -> None:
        if self._take(wanted) is None:
            raise self._unexpected("an operator or the end" if wanted == _END else f"'{wanted}'")

    def _unexpected(self, wanted: str) -> InputError:
        found = "the end" if self._tokens[-1] == _END else f"'{self._tokens[-1][:40]}'"
        return InputError(f"expected {wanted} in the expression, but found {found}.")

    def _sum(self) -> Polynomial:
        terms = list(self._product().items())
        while self._tokens[-1] in ("+", "-"):  # The sign is left for the product's first factor.
            terms += self._product().items()
        return self._algebra.total(terms)

    def _product(self) -> Polynomial:
        result = self._signed()
        while operator := self._take("*", "/"):
            factor = self._signed()
            result = self._algebra.product(result, factor if operator == "*" else self._algebra.inverse(factor))
        return result

    def _signed(self, is_exponent: bool = False) -> Polynomial:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise InputError(f"the expression is nested more than {_DEEPEST} levels deep, which is the limit.")
        if sign := self._take("+", "-"):
            result = self._signed(is_exponent) if sign == "+" else negative(self._signed(is_exponent))
        else:
            result = self._atom()
            if self._is_vertex and self._take("."):
                result = self._contracted([result, self._atom()], _dot)
            while not is_exponent and self._take("^", "**"):
                result = self._algebra.power(result, self._signed(is_exponent=True))
        self._depth -= 1
        return result

    def _atom(self) -> Polynomial:
        token = self._tokens[-1]
        if self._take("("):
            result = self._sum()
            self._expect(")")
            return result
        if NUMBER.fullmatch(token):
            return constant(Term(float(self._tokens.pop())))
        if not NAME.fullmatch(token):
            raise self._unexpected("a number, a name or '('")
        self._tokens.pop()
        if self._take("("):
            return self._call(token)
        if self._is_vertex and _VECTOR.fullmatch(token):
            return symbol(Powers(vector=token))
        if self._is_vertex and token == "G5":
            return symbol(Powers(gamma_5=True))
        return self._look_up(token)

    def _call(self, name: str) -> Polynomial:
        text, arguments = self._arguments()
        if self._is_vertex and name == "G" and len(arguments) == 1:
            return self._contracted(arguments, lambda vectors: symbol(Powers(gammas=tuple(vectors))))
        if self._is_vertex and name == "eps" and len(arguments) == 4:
            # `Monomial.epsilon` holds a factor i.
            minus_i = constant(self._algebra.arithmetic.apply("imaginary unit").scaled(-1))
            return self._algebra.product(minus_i, self._contracted(arguments, _epsilon))
        if name in FUNCTIONS and (text or not arguments or FUNCTIONS[name].arguments not in (None, len(arguments))):
            raise InputError(f"{name}() takes {FUNCTIONS[name].arguments or 'some'} argument(s), not {len(arguments)}.")
        if name == "pow" and arguments[0].keys() - {Powers()}:
            return self._algebra.power(*arguments)
        numbers = [as_number(argument, f"an argument of {name[:40]}()") for argument in arguments]
        if self._library and (result := self._library(name, text, numbers)) is not None:
            return result
        if name not in FUNCTIONS:
            raise InputError(f"'{name[:40]}' is an external C function, which sebsf cannot call here.")
        return constant(self._algebra.arithmetic.apply(name, *numbers))

    def _arguments(self) -> tuple[str, list[Polynomial]]:
        """Parse the arguments of a function call in a CalcHEP formula, such as slhaVal("MASS", Q, 1, 25).

        The quoted string ("" if there is none) is returned, together with a list of the other arguments.
        """
        text, arguments = "", []
        has_more = self._tokens[-1] != ")"
        while has_more:
            if not text and _TEXT.fullmatch(self._tokens[-1]):
                text = self._tokens.pop().strip('"')
            else:
                arguments.append(self._sum())
            has_more = bool(self._take(","))
        self._expect(")")
        return text, arguments

    def _contracted(self, sums: list[Polynomial], tensor: Callable[[Sequence[str]], Polynomial]) -> Polynomial:
        """Contract a tensor with sums of four-vectors by linearity, so that (p1 + p2).m3 becomes p1.m3 + p2.m3.

        `tensor` gives the result for single vectors: a dot product, a γ matrix or a Levi-Civita tensor.
        """
        expanded: list[tuple[tuple[str, ...], Polynomial]] = [((), constant(ONE))]
        for each in sums:
            if not all(powers.vector for powers in each):
                raise InputError("expected a momentum or an index, such as p1 or m3, or a sum of them.")
            expanded = [
                ((*vectors, powers.vector), self._algebra.product(weight, {powers._replace(vector=""): term}))
                for vectors, weight in expanded
                for powers, term in each.items()
            ]
        products = (self._algebra.product(weight, tensor(vectors)) for vectors, weight in expanded)
        return self._algebra.total(term for product in products for term in product.items())


def _dot(vectors: Sequence[str]) -> Polynomial:
    first, second = sorted(vectors)
    return symbol(Powers(dots=((first, second),)))


def _epsilon(vectors: Sequence[str]) -> Polynomial:
    """Return the Levi-Civita tensor of four vectors, with the vectors sorted and the sign of that permutation.

    The result is 0 if two vectors are equal.
    """
    if len(set(vectors)) < len(vectors):
        return {}
    swaps = sum(earlier > later for earlier, later in combinations(vectors, 2))
    return {Powers(epsilon=tuple(sorted(vectors))): Term((-1.0) ** swaps)}
