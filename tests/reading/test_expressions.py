"""Expressions over columns. The expected values are worked out by hand, or by Python's own arithmetic."""

import math

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sebsf.errors import InputError
from sebsf.reading.expressions import Expression

TABLE = pa.table(
    {
        "m_X": [100.0, 200.0, None],
        "lam": [0.5, 0.0, 2.0],
        "n": [1, 5, 5],
        "scenario": ["full", "none", "full"],
        "sommerfeld": [True, False, True],
        "flags": [["late_decay"], [], ["unitarity", "late_decay"]],
        "MASS[6] µ": [172.0, math.nan, 173.0],
        "parameters.m_Y": [1.0, 2.0, 3.0],
    }
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("m_X^2 / 4 + 1", [2501, 10001, None]),
        ("-2**2 + n / 2", [-3.5, -1.5, -1.5]),
        ("1e-3 * m_X / lambda", [0.2, None, None]),
        ("sqrt(lam - 1)", [None, None, 1]),
        ("log10(lam * 200)", [2, None, math.log10(400)]),
        ("max(m_X, 150)", [150, 200, None]),
        ("2 * pi", [2 * math.pi] * 3),
        ("9^9^9^9 + " + "9" * 400, [None] * 3),
        ("`MASS[6] µ` - parameters.m_Y", [171, None, 170]),
        ("m_X > 150 or λ > 1", [False, True, True]),
        ("m_X > 150 and\n lam > 1", [False, False, None]),
        ("not 0.1 < lam <= 0.5", [False, True, True]),
        ("scenario == 'full' and sommerfeld == true", [True, False, True]),
        ('"late_decay" not in flags', [False, True, False]),
        ("n in [1, 2] or isnull(m_X)", [True, False, True]),
        ("lam if sommerfeld else 10 * n", [0.5, 50, 2]),
        ("3 * (n > 1)", [0, 3, 3]),
    ],
)
def test_values(text, expected):
    assert Expression(text).values(TABLE).to_pylist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("__import__('os').system('touch x')", "not allowed"),
        ("open('x', 'w')", "no function 'open'"),
        ("m_X.__class__", "no column 'm_X.__class__'"),
        ("[n for n in flags]", "cannot be read"),
        ("f'{m_X}'", "cannot be read"),
        ("flags[0]", "not allowed"),
        ("(n > 1) & (lam > 1)", "and, or, not"),
        ("n = 5", "cannot be read"),
        ("m_X > 1 TeV", "cannot be read"),
        ("mX + 1", "Did you mean 'm_X'"),
        ("scenario + 1", "where a number is needed"),
        ("scenario == 'ful'", "Did you mean 'full'"),
        ("'late' in flags", "flags never has 'late'"),
        ("lam and n", "need conditions"),
        ("flags", "it is a list"),
        ("sqrt(1, 2)", "takes one value"),
        ("-" * 400 + "1", "nested too deeply"),
        ("1+" * 300 + "1", "at most 500 characters"),
        ("", "cannot be read"),
        ({"a": 1}, "one line of text"),
    ],
)
def test_refusals(text, words):
    choices = {"scenario": ("none", "full"), "flags": ("late_decay", "unitarity")}
    with pytest.raises(InputError, match=words):
        Expression(text).checked_type(dict(zip(TABLE.column_names, TABLE.schema.types, strict=True)), choices)


@given(
    st.lists(
        st.sampled_from([*"()[]+-*/^<,.`'_1", "==", " in ", " not ", " if ", " else ", "min", *TABLE.column_names])
    )
)
def test_any_text_has_values_or_a_plain_refusal(pieces):
    try:
        assert len(Expression("".join(pieces)).values(TABLE)) == 3
    except InputError as error:
        assert "expression" in str(error) or str(error).startswith("in '")
