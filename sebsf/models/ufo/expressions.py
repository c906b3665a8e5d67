"""Translate the Python expressions in a UFO model into polynomials in λ and g_s, without running them."""

import ast
import math
from collections.abc import Callable, Mapping

from sebsf.errors import InputError
from sebsf.models.imported.arithmetic import Term
from sebsf.models.imported.polynomials import Algebra, Polynomial, Powers, as_number, constant, negative
from sebsf.models.ufo.files import Record, expression_tree, operands

_DEEPEST = 150  # No expression may be nested deeper, with the functions that it calls.
_MOST_STEPS = 3_000_000  # This bounds the nodes of all of a model's expressions.
_CONSTANTS = {"pi": math.pi, "e": math.e}
_MODULES = ("cmath", "math")
# These map Python's functions to those of the arithmetic. The first act on each term, as λ and g_s are real.
_OF_EACH_TERM = {"complexconjugate": "conj", "conjugate": "conj"} | {
    "re": "creal",
    "real": "creal",
    "im": "cimag",
    "imag": "cimag",
}
_OF_A_NUMBER = {"abs": "abs", "phase": "carg"} | {
    name: f"c{name}"
    for name in ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
}
_NUMBER = Powers()
_Arguments = Mapping[str, Polynomial]  # These are the names within a function of the UFO's library.


class Evaluator:
    """A translator from a UFO model's Python expressions to polynomials in the dark-matter coupling λ and g_s.

    It does not run the expressions. `look_up` supplies the value of each parameter, and `functions` are those of the
    UFO's function_library.py.
    """

    def __init__(self, algebra: Algebra, look_up: Callable[[str], Polynomial], functions: list[Record]) -> None:
        self._algebra, self._arithmetic, self._look_up = algebra, algebra.arithmetic, look_up
        self._functions = {record.variable: record for record in functions}
        self._steps = 0
        self._imaginary_unit = constant(self._arithmetic.apply("imaginary unit"))

    def polynomial(self, text: str) -> Polynomial:
        """Parse a UFO expression, such as "complex(0,1)*G", into a polynomial in the dark-matter coupling λ and g_s."""
        return self._value(expression_tree(text), {}, 0)

    def product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        """Multiply two polynomials in the dark-matter coupling λ and g_s, with a shortcut if both are constants."""
        if len(left) == 1 == len(right) and _NUMBER in left and _NUMBER in right:
            return constant(self._arithmetic.times(left[_NUMBER], right[_NUMBER]))
        return self._algebra.product(left, right)

    def _value(self, node: ast.expr, local: _Arguments, depth: int) -> Polynomial:
        self._steps += 1
        if depth > _DEEPEST or self._steps > _MOST_STEPS:
            raise InputError(f"the expression is nested more than {_DEEPEST} deep, or the model's are too long.")
        depth += 1
        match node:
            case ast.Name(name):
                return local[name] if name in local else self._look_up(name)
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                (_, first), *rest = operands(node, ast.Mult | ast.Div)
                result = self._value(first, local, depth)
                for operator, operand in rest:
                    factor = self._value(operand, local, depth)
                    is_divisor = isinstance(operator, ast.Div)
                    result = self.product(result, self._algebra.inverse(factor) if is_divisor else factor)
                return result
            case ast.Constant(int() | float() | complex() as number) if abs(number.real) < 1e300:
                return self.complex_sum(constant(Term(float(number.real))), constant(Term(float(number.imag))))
            case ast.Call(ast.Name(name) | ast.Attribute(ast.Name("cmath" | "math"), name), arguments, []):
                return self._call(name, [self._value(each, local, depth) for each in arguments], depth)
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                terms: list[tuple[Powers, Term]] = []
                for operator, operand in operands(node, ast.Add | ast.Sub):
                    summand = self._value(operand, local, depth)
                    terms += (negative(summand) if isinstance(operator, ast.Sub) else summand).items()
                return self._algebra.total(terms)
            case ast.UnaryOp(ast.USub(), operand):
                return negative(self._value(operand, local, depth))
            case ast.UnaryOp(ast.UAdd(), operand):
                return self._value(operand, local, depth)
            case ast.BinOp(base, ast.Pow(), exponent):
                return self._algebra.power(self._value(base, local, depth), self._value(exponent, local, depth))
            case ast.Attribute(ast.Name(module), name) if module in _MODULES and name in _CONSTANTS:
                return constant(Term(_CONSTANTS[name]))
            case ast.Attribute(owner, "real" | "imag" as name) | ast.Call(
                ast.Attribute(owner, "conjugate" as name), [], []
            ):
                return self._call(name, [self._value(owner, local, depth)], depth)
            case ast.IfExp(test, yes, no):
                return self._choice(test, yes, no, lambda each: as_number(self._value(each, local, depth), "a choice"))
        raise InputError(f"the expression uses Python's {type(node).__name__}, which sebsf does not evaluate.")

    def complex_sum(self, real: Polynomial, imaginary: Polynomial) -> Polynomial:
        """Return real + i × imaginary."""
        if not imaginary:
            return real
        imaginary = self.product(self._imaginary_unit, imaginary)
        return self._algebra.total([*real.items(), *imaginary.items()]) if real else imaginary

    def _call(self, name: str, arguments: list[Polynomial], depth: int) -> Polynomial:
        apply = self._arithmetic.apply
        match arguments:
            case [real, imaginary] if name == "complex":
                return self.complex_sum(real, imaginary)
            case [only] if name in _OF_EACH_TERM:
                terms = {powers: apply(_OF_EACH_TERM[name], term) for powers, term in only.items()}
                return {powers: term for powers, term in terms.items() if term.weight}
            case [only] if name in _OF_A_NUMBER:
                return constant(apply(_OF_A_NUMBER[name], as_number(only, f"the argument of {name}()")))
        if name not in self._functions:
            raise InputError(f"{name[:40]}() is no function that sebsf knows, or has other arguments.")
        function = self._functions[name]
        is_single = isinstance(function.fields.get("arguments"), str)  # FeynRules writes ('z') for ('z',).
        names = [function.fields["arguments"]] if is_single else function.listed("arguments", str)
        if len(names) != len(arguments):
            raise InputError(f"{name}() takes {len(names)} argument(s), not {len(arguments)}.")
        body = expression_tree(function.get("expression", str))
        return self._value(body, dict(zip(names, arguments, strict=True)), depth + 1)

    def _choice(self, test: ast.expr, yes: ast.expr, no: ast.expr, number: Callable[[ast.expr], Term]) -> Polynomial:
        """Translate a UFO's conditional expression `yes if test else no` into a formula to be evaluated at each point.

        The test is rewritten as the question whether a number is positive: a > b becomes a − b > 0.
        """
        apply = self._arithmetic.apply
        comparison: ast.cmpop = ast.NotEq()
        if isinstance(test, ast.Compare):
            comparison, *more = test.ops
            if more or not isinstance(comparison, ast.Gt | ast.GtE | ast.Lt | ast.LtE | ast.Eq | ast.NotEq):
                raise InputError("a condition must be one comparison of two numbers.")
            excess = self._arithmetic.total([number(test.left), number(test.comparators[0]).scaled(-1)])
        else:
            excess = number(test)
        if isinstance(comparison, ast.Eq | ast.NotEq):
            excess = apply("abs", excess)
        elif isinstance(comparison, ast.Lt | ast.GtE):
            excess = excess.scaled(-1)
        if isinstance(comparison, ast.Eq | ast.GtE | ast.LtE):  # Each is the negation of a strict one.
            yes, no = no, yes
        return constant(apply("if", excess, number(yes), number(no)))
