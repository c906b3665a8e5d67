"""Parse the colour and Lorentz structures of a UFO model into sums of products of symbols such as T(3,2,1)."""

import ast
import math
from typing import NamedTuple

from sebsf.errors import InputError
from sebsf.models.ufo.files import expression_tree, operands

_MOST_TERMS = 1000
_MOST_FACTORS = 12
_DEEPEST = 30


class Factor(NamedTuple):
    """One tensor in a UFO's colour or Lorentz structure, with its indices, such as Gamma(3,2,-1)."""

    name: str
    indices: tuple[int, ...]


Sum = list[tuple[float, tuple[Factor, ...]]]  # Each term is a weight with a product of factors.


def expanded(text: str) -> Sum:
    """Multiply out a UFO colour or Lorentz structure into a list of terms, each a number and a product of tensors.

    Anything else in it, such as a form factor, raises `InputError`.
    """
    terms = _expanded(expression_tree(text), 0)
    if not all(math.isfinite(weight) for weight, _ in terms):
        raise InputError("a structure with an infinite factor")
    return terms


def _expanded(node: ast.expr, depth: int) -> Sum:
    if depth > _DEEPEST:
        raise InputError(f"a structure that is nested more than {_DEEPEST} deep")
    depth += 1
    match node:
        case ast.Constant(int() | float() as number) if abs(number) < 1e300:
            return [(float(number), ())]
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return _product([(-1.0 if isinstance(sign, ast.USub) else 1.0, ())], _expanded(operand, depth))
        case ast.Call(ast.Name(name), arguments, []):
            return [(1.0, (Factor(name[:40], tuple(_index(each, name) for each in arguments)),))]
        case ast.BinOp(base, ast.Pow(), ast.Constant(2)):
            terms = _expanded(base, depth)
            return _product(terms, terms)
        case ast.BinOp(op=ast.Add() | ast.Sub()):
            total: Sum = []
            for operator, operand in operands(node, ast.Add | ast.Sub):
                total += _product([(-1.0 if isinstance(operator, ast.Sub) else 1.0, ())], _expanded(operand, depth))
                _check_size(len(total), 0)
            return total
        case ast.BinOp(op=ast.Mult() | ast.Div()):
            result: Sum = [(1.0, ())]
            for operator, operand in operands(node, ast.Mult | ast.Div):
                factor = _expanded(operand, depth)
                result = _product(result, _inverse(factor) if isinstance(operator, ast.Div) else factor)
            return result
    raise InputError("a form factor")


def _index(node: ast.expr, name: str) -> int:
    match node:
        case ast.Constant(int() as index):
            return index
        case ast.UnaryOp(ast.USub(), ast.Constant(int() as index)):
            return -index
    raise InputError(f"the form factor {name[:40]}")


def _inverse(terms: Sum) -> Sum:
    match terms:
        case [(weight, ())] if weight:
            return [(1 / weight, ())]
    raise InputError("a form factor")


def _product(left: Sum, right: Sum) -> Sum:
    _check_size(len(left) * len(right), sum(max(len(factors) for _, factors in each) for each in (left, right)))
    return [(a * b, first + second) for a, first in left for b, second in right]


def _check_size(terms: int, factors: int) -> None:
    if terms > _MOST_TERMS or factors > _MOST_FACTORS:
        raise InputError(f"a structure of more than {_MOST_TERMS} terms, or {_MOST_FACTORS} factors in a term")
