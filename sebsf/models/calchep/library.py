"""Python versions of the micrOMEGAs C functions that CalcHEP models call, such as `alphaQCD` and `slhaVal`."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from sebsf.models.calchep.higgs_loops import LOOP_FUNCTIONS, loop_coupling, summed_loops
from sebsf.models.cards import DECAY, Card
from sebsf.qcd.running_masses import RunningMasses

# These set the inputs of QCD, with the most flavours that each allows.
QCD_STARTS = {"initQCD": 6, "initQCD5": 5}
DEFAULT_QCD_INPUTS = (0.1184, 1.27, 4.18, 173.0, 6)  # They hold where a model calls neither.
_LIGHT_QUARK_SCALE = 2.0  # It is in GeV.
# Each of these takes the inputs of QCD before its own arguments.
QCD_FUNCTIONS: dict[str, Callable[..., float]] = {
    **dict.fromkeys(QCD_STARTS, lambda qcd: qcd.landau_pole),
    "alphaQCD": lambda qcd, Q: qcd.alpha_s(Q),
    "McRun": lambda qcd, Q: qcd.running(qcd.m_c, qcd.m_c, Q),
    "MbRun": lambda qcd, Q: qcd.running(qcd.m_b, qcd.m_b, Q),
    "MtRun": lambda qcd, Q: qcd.running(qcd.m_t, qcd.m_t, Q),
    "MqRun": lambda qcd, mass, Q: qcd.running(mass, _LIGHT_QUARK_SCALE, Q),
    "McEff": lambda qcd, Q: qcd.effective(qcd.m_c, qcd.m_c, Q),
    "MbEff": lambda qcd, Q: min(qcd.effective(qcd.m_b, qcd.m_b, Q), qcd.M_b),
    "MtEff": lambda qcd, Q: qcd.M_t if 2 * qcd.M_t >= Q else min(qcd.effective(qcd.m_t, qcd.m_t, Q), qcd.M_t),
    "MqEff": lambda qcd, mass, Q: qcd.effective(mass, _LIGHT_QUARK_SCALE, Q),
    "bPoleMass": lambda qcd: qcd.M_b,
    "tPoleMass": lambda qcd: qcd.M_t,
}
_HIGGS_LOOPS = {
    f"h{bosons}{parity}": partial(loop_coupling, bosons == "GG", parity == "even")
    for bosons in ("GG", "AA")
    for parity in ("even", "odd")
}
# These find their loops among the model's vertices.
HIGGS_SUMS = {
    f"l{bosons}{mark}higgs": partial(summed_loops, bosons == "GG", not mark)
    for bosons in ("GG", "AA")
    for mark in ("", "5")
}
DIAGONALISE = "rDiagonal"  # It takes the size of a real symmetric matrix, and then its upper triangle row by row.
OF_A_MATRIX = {"MassArray": 1, "MixMatrix": 2}  # Each takes what `rDiagonal` gave, and so many indices.
CARD_ENTRIES = ("slhaVal", "slhaValExists", "slhaWidth", "slhaDecayExists")
_OF_NUMBERS_ALONE: dict[str, Callable[..., Any]] = {**_HIGGS_LOOPS, **HIGGS_SUMS, **LOOP_FUNCTIONS}
NAMES = frozenset(
    {*QCD_FUNCTIONS, *_OF_NUMBERS_ALONE, DIAGONALISE, *OF_A_MATRIX, *CARD_ENTRIES, "slhaRead", "access", "one"}
)
_qcd = lru_cache(maxsize=32)(RunningMasses)


def call(card: Card, operation: str, *numbers: Any) -> Any:
    """Evaluate a micrOMEGAs function that a CalcHEP model calls, with `numbers` as its numerical arguments.

    `operation` is the function's name, a space, and its string argument if it has one, as in "slhaVal MASS". The result
    is NaN if the function reads an entry that the parameter card `card`, such as an SLHA file, lacks.
    """
    name, _, _ = operation.partition(" ")
    if name in QCD_FUNCTIONS:
        return QCD_FUNCTIONS[name](_qcd(*numbers[: len(DEFAULT_QCD_INPUTS)]), *numbers[len(DEFAULT_QCD_INPUTS) :])
    if name in _OF_NUMBERS_ALONE:
        return _OF_NUMBERS_ALONE[name](*numbers)
    if name in OF_A_MATRIX:
        return _of_a_matrix(numbers[: OF_A_MATRIX[name]], *numbers[OF_A_MATRIX[name] :])
    if name == "slhaRead":  # The card has been read, whichever file the model names. 0 is success.
        return 0.0
    if name == "access":
        return 0.0 if card.entries else -1.0
    value = card_value(card, operation, *numbers)
    if name == "slhaValExists":
        return float(value is not None)
    if name == "slhaDecayExists":
        return -1.0 if value is None else 1.0
    return math.nan if value is None else value


def _of_a_matrix(indices: tuple[float, ...], size: float, *upper_triangle: float) -> float:
    """Diagonalise a real symmetric mass matrix, and return one eigenvalue or one component of an eigenvector.

    `indices` = (i,) asks for eigenvalue i, and (i, j) for component j of its eigenvector. Both count from 1, and the
    eigenvalues are ordered by rising absolute value.
    """
    if len(upper_triangle) != size * (size + 1) / 2 or not all(1 <= index <= size for index in indices):
        raise ValueError("The matrix has no such element.")
    matrix = np.zeros((int(size), int(size)))
    matrix[np.triu_indices(int(size))] = [float(element) for element in upper_triangle]
    values, vectors = np.linalg.eigh(matrix, UPLO="U")
    state = np.argsort(abs(values), kind="stable")[int(indices[0]) - 1]
    if len(indices) == 1:
        return float(values[state])
    vector = vectors[:, state]
    return float(vector[int(indices[1]) - 1] * np.sign(vector[abs(vector).argmax()]))  # The overall sign is free.


def card_value(card: Card, operation: str, *numbers: float) -> float | None:
    """Return the value in an SLHA card that a call such as slhaVal("MASS", Q, 1, 25) reads, or None if it is absent.

    `operation` holds the function's name and the block, as in "slhaVal MASS", and `numbers` the other arguments.
    """
    block, indices = card_address(operation, *numbers)
    has_scale = operation.startswith("slhaVal ") and numbers and numbers[0].real > 0
    return card.value(block, *indices, scale=numbers[0].real if has_scale else None)


def card_address(operation: str, *numbers: float) -> tuple[str, list[int]]:
    """Return the SLHA block and indices that a call of `slhaVal`, `slhaWidth` or a similar function refers to.

    For example, slhaVal("MASS", Q, 1, 25) arrives as ("slhaVal MASS", Q, 1, 25), and gives ("MASS", [25]).
    """
    name, _, block = operation.partition(" ")
    if name in ("slhaWidth", "slhaDecayExists"):
        return DECAY, [abs(int(code)) for code in numbers]
    return block, [int(index) for index in numbers[2 if name == "slhaVal" else 1 :]]
