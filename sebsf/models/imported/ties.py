"""Parameters of a CalcHEP or UFO model that are given as expressions in m_X, m_Y, δ or λ.

For example, `parameters: {MX: m_X, y: 0.5*lambda}` in a YAML model file makes MX and y follow the m_X and λ of a scan.
The code calls such an expression a tie.
"""

import re
from collections.abc import Mapping

from sebsf.errors import InputError, suggestion
from sebsf.models.imported.expressions import Parser, names_in
from sebsf.models.imported.polynomials import Algebra, Polynomial, Powers, as_number, constant, symbol
from sebsf.models.theory import DELTA, LAM, M_X, Number

M_Y = "point m_Y"  # Like m_X, δ and λ it is an input, under a name that no parameter can have.
_TIES = {"m_X": M_X, "m_Y": M_Y, "delta": DELTA, "lambda": LAM, "lam": LAM}


def _spelt_out(text: str) -> str:
    return text.replace("λ", "lambda").replace("δ", "delta")


def tied_to(text: str) -> set[str]:
    """Return which of the inputs m_X, m_Y, δ and λ appear in a model file's expression, such as "0.5*lambda".

    They are returned as the dictionary keys that sebsf uses for these inputs when it evaluates a model.
    """
    return {_TIES[name] for name in names_in(_spelt_out(text)) if name in _TIES}


def is_tie(text: str) -> bool:
    """Tell whether a parameter's value in a model file is an expression, such as "0.5*lambda", and not a number."""
    return bool(tied_to(text)) or not re.match(r"[(+-]*[0-9.]", text)


def tied_polynomial(text: str, algebra: Algebra, lam_is_symbol: bool) -> Polynomial:
    """Parse an expression in m_X, m_Y, δ and λ, such as "0.5*lambda", that a model file gives for a parameter.

    If `lam_is_symbol`, the result is a polynomial in λ. Otherwise λ is a numerical input like the masses.
    """

    def look_up(name: str) -> Polynomial:
        if name not in _TIES:
            raise InputError(
                f"'{name[:40]}' is neither a number nor one of m_X, m_Y, delta and lambda. {suggestion(name, _TIES)}"
            )
        if _TIES[name] == LAM and lam_is_symbol:
            return symbol(Powers(lam=1))
        return constant(algebra.arithmetic.input(_TIES[name], default=1.0))

    return Parser(_spelt_out(text), algebra, look_up, is_vertex=False).parse()


def tied_value(text: str, point: Mapping[str, Number]) -> Number:
    """Evaluate an expression in m_X, m_Y, δ and λ, such as "0.5*lambda", with the values that `point` gives them."""
    algebra = Algebra()
    term = as_number(tied_polynomial(text, algebra, lam_is_symbol=False), "an expression under `parameters`")
    return term.weight * algebra.arithmetic.values(point)[term.node]
