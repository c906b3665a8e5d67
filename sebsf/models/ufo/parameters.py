"""Parse the parameters and couplings of a UFO model. One that cannot be evaluated is an error only if it is used."""

import math
from collections.abc import Mapping

from sebsf.errors import InputError
from sebsf.models.cards import Address
from sebsf.models.imported.arithmetic import Term
from sebsf.models.imported.polynomials import Algebra, NotPolynomialError, Polynomial, Powers, constant, symbol
from sebsf.models.imported.ties import tied_polynomial
from sebsf.models.ufo.expressions import Evaluator
from sebsf.models.ufo.files import Record, Reference, Sources, records
from sebsf.reading.documents import located

# The strong coupling runs, so it stays a symbol, whatever the UFO or a card says.
STRONG: dict[str, Polynomial] = {"G": symbol(Powers(gs=1)), "aS": {Powers(gs=2): Term(1 / (4 * math.pi))}}


def external_parameters(sources: Sources) -> dict[str, tuple[Address, float]]:
    """Map the name of each external parameter of a UFO model to its SLHA block and indices, and its default."""
    found = {}
    for record in records(sources, "parameters"):
        if record.get("nature", str) == "external":
            address = Address(record.get("lhablock", str).upper(), tuple(record.listed("lhacode", int)))
            found[record.get("name", str)] = address, float(record.get("value", int | float))
    return found


class Parameters:
    """The parameters and couplings of a UFO model, each as a polynomial in the dark-matter coupling λ and in g_s.

    The user's YAML model file may define UFO parameters by formulas in m_X, m_Y, the relative mass splitting δ or λ.
    `ties` maps those parameters to their formulas. If `lam_is_symbol`, λ is kept as a variable of the polynomials, and
    an expression that is not polynomial in λ raises `NotPolynomialError`.
    """

    def __init__(self, sources: Sources, ties: Mapping[str, str], lam_is_symbol: bool) -> None:
        self.algebra, self.lam_is_symbol = Algebra(), lam_is_symbol
        functions = records(sources, "function_library")
        self.evaluator = Evaluator(self.algebra, self.named, functions)
        self._known: dict[str, Polynomial | Exception] = dict(STRONG)
        for name, (_, default) in external_parameters(sources).items():
            if name in ties:
                with located(f"parameters: {name}"):
                    self._known[name] = tied_polynomial(ties[name], self.algebra, lam_is_symbol)
            elif name not in STRONG:
                self._known[name] = constant(self.algebra.arithmetic.input(name, default))
        self._names: dict[str, str] = {}  # It maps each Python variable to its parameter's name.
        for record in records(sources, "parameters"):
            name = self._names[record.variable] = record.get("name", str)
            if name not in self._known:
                self._known[name] = self._attempt(record)
        self._coupling_records = {each.variable: each for each in records(sources, "couplings")}
        self._couplings: dict[str, Polynomial | Exception] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._known

    def name_of(self, reference: Reference) -> str:
        """Return the name of the UFO parameter that a reference such as Param.MZ points to."""
        return self._names.get(reference.variable, reference.variable)

    def named(self, name: str) -> Polynomial:
        """Return the UFO parameter of this name, as a polynomial in λ and g_s."""
        if name not in self._known:
            raise InputError(f"'{name[:40]}' is no parameter, or is used before its definition.")
        return _unless_refused(self._known[name])

    def coupling(self, reference: Reference) -> Polynomial:
        """Return the UFO coupling that a reference such as C.GC_1 points to, as a polynomial in λ and g_s."""
        name = reference.variable
        if name not in self._coupling_records:
            raise InputError(f"couplings.py has no {name[:40]}.")
        if name not in self._couplings:
            self._couplings[name] = self._attempt(self._coupling_records[name])
        return _unless_refused(self._couplings[name])

    def _attempt(self, record: Record) -> Polynomial | Exception:
        try:
            return self.evaluator.polynomial(str(record.get("value", str | int | float)))
        except InputError as error:
            # Only the first parameter of a chain is named, so that the message stays short.
            is_located = ".py, line " in str(error)
            return error if is_located else record.refusal(f"{record.variable[:40]}: {error}")
        except NotPolynomialError as error:
            return error if self.lam_is_symbol else record.refusal("it has too high a power of λ.")


def _unless_refused(value: Polynomial | Exception) -> Polynomial:
    if isinstance(value, Exception):
        raise type(value)(*value.args)
    return value
