"""The variables and constraints of a CalcHEP model, and the values by which a YAML model file overrides them.

A constraint is CalcHEP's word for a quantity that is computed from the variables. It is parsed only when a mass, a
width or a vertex needs it. A constraint that calls a function of micrOMEGAs, or an unknown C function, is also a
parameter: a number that a user or a card gives for it replaces the call.
"""

import math
import re
from collections.abc import Callable, Mapping

from sebsf.errors import InputError, suggestion
from sebsf.models.calchep import library
from sebsf.models.calchep.files import Files, Row
from sebsf.models.imported.arithmetic import FUNCTIONS, Term
from sebsf.models.imported.expressions import NAME, NUMBER, Parser, functions_in, names_in
from sebsf.models.imported.polynomials import Algebra, Polynomial, Powers, constant, symbol
from sebsf.models.imported.ties import is_tie, tied_polynomial
from sebsf.models.theory import Number
from sebsf.reading.documents import located
from sebsf.reading.numbers import number

STRONG, SCALE = "GG", "Q"  # These are the names of g_s and of the running scale.
_MOST_SUGGESTED = 500  # An unknown name is compared with at most so many variables.
_CONSTANTS = {"Sqrt2": math.sqrt(2), "Pi": math.pi, "pi": math.pi, "M_PI": math.pi}


class Variables:
    """The variables and constraints (derived quantities) of a CalcHEP model, for use in parsing its expressions.

    `settings` are the values under `parameters` in a YAML model file. If `lam_is_symbol`, the coupling λ stays a
    symbol, and an expression that is no polynomial in λ raises `NotPolynomialError`.
    """

    def __init__(self, files: Files, settings: Mapping[str, str], lam_is_symbol: bool) -> None:
        self.algebra, self.lam_is_symbol = Algebra(), lam_is_symbol
        self.defaults: dict[str, Number] = {}  # A user may set these.
        self.ties: dict[str, str] = {}  # Each of these variables is an expression in m_X, m_Y, δ or λ.
        self.constraints: dict[str, Row] = {}
        self.replaceable: dict[str, Term] = {}  # These constraints are needed, and are parameters too.
        # These constraints call unknown C functions, and need a number.
        self.unknown_functions: dict[str, list[str]] = {}
        self.card_reads: set[int] = set()  # These nodes are calls of slha functions.
        # For a Higgs boson's name, and whether it is even under CP, this lists the numbers of each `Loop`.
        self.higgs_loops: Callable[[str, bool], list[Term]] = lambda name, is_even: []
        self._matrices: dict[Term, list[Term]] = {}  # It maps each result of rDiagonal to its arguments.
        self._known: dict[str, Polynomial] = {STRONG: symbol(Powers(gs=1))}
        self._qcd_inputs = [Term(float(value)) for value in library.DEFAULT_QCD_INPUTS]
        self._running_alpha_s: Term | None = None
        for row in files.variables:
            name, written = self._new_name(row), _definition(row)
            value = re.sub("[dD]", "e", written)  # Fortran writes an exponent with d.
            if not re.fullmatch(f"[+-]?{NUMBER.pattern}", value) or not math.isfinite(float(value)):
                raise row.refusal(f"the value of {name}, '{written[:40]}', is not a number.")
            self.defaults[name] = float(value)
        for row in files.constraints:
            self.constraints[self._new_name(row)] = row
        self._order = {name: place for place, name in enumerate(self.constraints)}
        self.defaults.pop(STRONG, None)
        self._has_scale = SCALE in self.defaults
        self.scale_runs = self._has_scale and SCALE not in settings
        for name, text in settings.items():
            with located(f"parameters: {name[:40]}"):
                self._set(name, text)
        self._qcd_starts = [
            name for name, row in self.constraints.items() if library.QCD_STARTS.keys() & names_in(_definition(row))
        ]

    def __contains__(self, name: str) -> bool:
        return name in self.defaults or name in self.constraints or name in self._known

    def parsed(self, text: str, row: Row, is_vertex: bool = False) -> Polynomial:
        """Parse an expression of a CalcHEP model into a polynomial in λ, g_s and Lorentz factors.

        The derived quantities (constraints) that it uses are parsed first. An error names the file and line of `row`.
        """
        for name in self._unread_constraints(text):
            with located(f"{self.constraints[name].where}: {name}"):
                self._known[name] = self._constraint(name)
        with located(row.where):
            return Parser(text, self.algebra, self._look_up, is_vertex, self._call).parse()

    def is_read(self, name: str) -> bool:
        """Tell whether a CalcHEP constraint (a derived quantity) has been parsed, which happens only if it is used."""
        return name in self._known

    def qcd_value(self, function: str, *arguments: Term) -> Term:
        """Return the unevaluated expression for a CalcHEP model's call of a micrOMEGAs QCD function, such as alphaQCD.

        The model's QCD input parameters are passed to the function before its own `arguments`.
        """
        return self.algebra.arithmetic.apply(f"{function} ", *self._qcd_inputs, *arguments)

    def _unknown_functions(self, text: str) -> list[str]:
        """List the functions that a CalcHEP expression calls and that sebsf cannot evaluate.

        `MassArray` and `MixMatrix` can be evaluated only for a matrix that was diagonalised by `rDiagonal`.
        """
        called = dict.fromkeys(functions_in(text))
        known = FUNCTIONS.keys() | library.NAMES
        if called.keys() & library.OF_A_MATRIX:
            definitions = [_definition(self.constraints[name]) for name in names_in(text) if name in self.constraints]
            if not any(library.DIAGONALISE in functions_in(each) for each in (text, *definitions)):
                known -= library.OF_A_MATRIX.keys()
        return [name for name in called if name not in known]

    def _constraint(self, name: str) -> Polynomial:
        text, arithmetic = _definition(self.constraints[name]), self.algebra.arithmetic
        if unknown := self._unknown_functions(text):
            self.unknown_functions[name] = unknown
            self.replaceable[name] = arithmetic.input(name, math.nan)
            return constant(self.replaceable[name])
        polynomial = Parser(text, self.algebra, self._look_up, False, self._call).parse()
        if (library.NAMES - {library.DIAGONALISE}).isdisjoint(functions_in(text)) or polynomial.keys() != {Powers()}:
            return polynomial
        # α_s(Q) itself stays as it is, so that its root is still seen to be g_s.
        if self._running_alpha_s and arithmetic.without_factor(polynomial[Powers()], self._running_alpha_s):
            return polynomial
        given = arithmetic.input(name, math.nan)
        self.replaceable[name] = arithmetic.apply("given or else", given, polynomial[Powers()])
        return constant(self.replaceable[name])

    def _unread_constraints(self, text: str) -> list[str]:
        """List the CalcHEP constraints (derived quantities) that must still be parsed before the expression `text`.

        The list includes those that it needs indirectly, and is in the order of the model's file.
        """
        needed, pending = set(), names_in(text)
        while pending:
            name = pending.pop()
            if name in library.HIGGS_SUMS or (name in library.QCD_FUNCTIONS and name not in library.QCD_STARTS):
                pending += self._qcd_starts
            if name in self.constraints and name not in self._known and name not in needed:
                needed.add(name)
                if not self._unknown_functions(_definition(self.constraints[name])):
                    pending += names_in(_definition(self.constraints[name]))
        return sorted(needed, key=self._order.__getitem__)

    def _call(self, name: str, text: str, arguments: list[Term]) -> Polynomial | None:
        """Handle a function call in a CalcHEP formula, and return its value as a polynomial in the couplings.

        This covers the functions that micrOMEGAs supplies, and a root such as sqrt(4*Pi*alphaQCD(Q)), which is
        recognised as g_s. Any other call gives None. `text` is the call's string argument, such as "MASS" in
        slhaVal("MASS", …).
        """
        arithmetic = self.algebra.arithmetic
        if name == "sqrt" or (name == "pow" and arguments[1] == Term(0.5)):
            return self._strong_coupling(arguments[0])
        if name not in library.NAMES:
            return None
        if name == "one":  # SARAH only orders its constraints with it.
            return constant(Term(1.0))
        if name == library.DIAGONALISE:
            self._matrices[label := Term(len(self._matrices) + 1.0)] = arguments
            return constant(label)
        if name in library.OF_A_MATRIX and arguments:
            arguments = [*arguments[1:], *self._matrices.get(arguments[0], [])]
        if name in library.HIGGS_SUMS:
            a = self.qcd_value("alphaQCD", *arguments).scaled(1 / math.pi)
            arguments = [*arguments, a, *self.higgs_loops(text, "5" not in name)]
        if name in library.QCD_STARTS:
            self._qcd_inputs, arguments = [*arguments, Term(float(library.QCD_STARTS[name]))], []
        is_qcd = name in library.QCD_FUNCTIONS
        result = self.qcd_value(name, *arguments) if is_qcd else arithmetic.apply(f"{name} {text}", *arguments)
        if name == "alphaQCD" and self._has_scale and [*map(constant, arguments)] == [self._look_up(SCALE)]:
            self._running_alpha_s = result
        if name in library.CARD_ENTRIES:
            self.card_reads.add(result.node)
        return constant(result)

    def _strong_coupling(self, square: Term) -> Polynomial | None:
        """Rewrite the square root of c α_s(Q) as g_s √(c/4π), or return None if `square` does not have that form.

        Models from SARAH write the strong coupling as such a root.
        """
        arithmetic = self.algebra.arithmetic
        factor = self._running_alpha_s and arithmetic.without_factor(square, self._running_alpha_s)
        return {Powers(gs=1): arithmetic.apply("sqrt", factor.scaled(1 / (4 * math.pi)))} if factor else None

    def _new_name(self, row: Row) -> str:
        marked_name, _ = row.fields
        name = marked_name.lstrip("*# ")
        if not NAME.fullmatch(name):
            raise row.refusal(f"'{name[:40]}' is no name for a variable.")
        if name in self.defaults or name in self.constraints:
            raise row.refusal(f"{name} is defined twice. Keep one.")
        return name

    def _set(self, name: str, text: str) -> None:
        """Apply one entry under `parameters` in a YAML model file to a CalcHEP variable or derived quantity.

        A number, such as "173", becomes its default. An expression, such as "0.5*lambda", makes it follow m_X, m_Y, δ
        or λ.
        """
        if name == STRONG:
            raise InputError("it is the running strong coupling, and cannot be set. Remove it.")
        if name not in self:
            raise InputError(f"the model has no such variable. {suggestion(name, [*self.defaults, *self.constraints])}")
        self.constraints.pop(name, None)
        if is_tie(text):
            self.defaults.pop(name, None)
            self.ties[name] = text
            self._known[name] = tied_polynomial(text, self.algebra, self.lam_is_symbol)
        else:
            self.defaults[name] = number(text, "its value", "GeV")

    def _look_up(self, name: str) -> Polynomial:
        if name in self._known:
            return self._known[name]
        if name in self.defaults:
            return constant(self.algebra.arithmetic.input(name, self.defaults[name]))
        if name in self.constraints:
            raise InputError(f"{name} is used before its definition. Move that up.")
        if name in ("i", "I"):
            return constant(self.algebra.arithmetic.apply("imaginary unit"))
        if name in _CONSTANTS:
            return constant(Term(_CONSTANTS[name]))
        raise InputError(f"'{name[:40]}' is not a variable. {suggestion(name, list(self.defaults)[:_MOST_SUGGESTED])}")


def _definition(row: Row) -> str:
    """Return the second column of a row in a CalcHEP file: a variable's value, or a derived quantity's formula."""
    _, definition = row.fields
    return definition
