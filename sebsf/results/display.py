"""Formats the results at one parameter point, such as Ωh², as text for a terminal or as HTML for a notebook."""

from collections.abc import Mapping
from html import escape
from typing import Any

from sebsf.collider.searches import SIGNALS
from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.results.flags import FLAGS

Row = Mapping[str, Any]
_POINT = (("m_X", "m_X", " GeV"), ("delta", "δ", ""), ("delta_m", "Δm", " GeV"), ("lam", "λ", ""))
_RADIATIVE = {True: "radiative terms", False: "no radiative terms"}
_CROSS_SECTIONS = {
    "σ_SI": {"sigma_si_p": "p", "sigma_si_n": "n", "sigma_si_xe": "per nucleon of Xe"},
    "σ_SD": {"sigma_sd_p": "p", "sigma_sd_n": "n"},
}
_TODAY = {"sigma_v_continuum": "continuum", "sigma_v_line": "line"}
_PRODUCTION = {
    "sigma_lhc_pair": "Y Ȳ",
    "sigma_lhc_qcd": "Y Ȳ with QCD alone",
    "sigma_lhc_same_sign": "Y Y and Ȳ Ȳ",
    "sigma_lhc_associated": "X Y",
}
_CHANNELS_SHOWN, _SMALLEST_SHARE = 6, 0.005


def as_text(row: Row) -> str:
    """Format the results at one parameter point as lines for a terminal, each with a label such as "model" or "Ωh²"."""
    return "\n".join(f"{label:<10}{text}" for label, text in _lines(row))


def as_html(row: Row) -> str:
    """Format the results at one parameter point as an HTML table for a notebook, with rows such as "Ωh²"."""
    cell = '<{0} style="text-align: left">{1}</{0}>'
    lines = [cell.format("th", escape(label)) + cell.format("td", escape(text)) for label, text in _lines(row)]
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def _lines(row: Row) -> list[tuple[str, str]]:
    lines = [("model", row["model"]), ("point", _point(row)), ("settings", _settings(row))]
    if row["omega_h2"] is None:
        lines.append(("Ωh²", f"none ({row['status']})"))
    else:
        lines.append(("Ωh²", _four_digits(row["omega_h2"])))
    lines += _band("Ωh² band", row["omega_h2"], row["omega_h2_low"], row["omega_h2_high"], row["variations"])
    for name, symbol, _ in _POINT:
        if parts := row.get(f"{name}_variations"):
            lines += _band(f"{symbol} band", row[name], row[f"{name}_low"], row[f"{name}_high"], parts)
    if row["omega_h2_freeze_in"] is not None:
        lines.append(
            (
                "parts",
                f"{row['omega_h2_freeze_in']:.3g} from freeze-in, {row['omega_h2_super_wimp']:.3g} from late decays",
            )
        )
    if row["x_f"] is not None:
        lines.append(("x_f", f"{row['x_f']:.2f}"))
    if row["c_tau"] is not None:
        owner = f"{row['mediator']}: " if row.get("mediator") else ""
        lines.append(("mediator", f"{owner}Γ = {row['width']:.3g} GeV, cτ = {row['c_tau']:.3g} m"))
    lines += _detection(row) + _today(row) + _lhc(row)
    channels = [f"{share:6.1%}  {name}" for name, share in row["channels"].items() if share >= _SMALLEST_SHARE]
    lines += _under_one_label("channels", channels[:_CHANNELS_SHOWN])
    return lines + _under_one_label("flags", [f"{flag}: {FLAGS[flag].message}" for flag in row["flags"]])


def _point(row: Row) -> str:
    numbers = [f"{symbol} = {row[name]:.6g}{unit}" for name, symbol, unit in _POINT if row[name] is not None]
    if row["m_X"] is None and row["m_Y"] is not None:
        numbers.insert(0, f"m_Y = {row['m_Y']:.6g} GeV")
    return ", ".join(numbers + [f"{name} = {value:g}" for name, value in row["parameters"].items()])


def _settings(row: Row) -> str:
    binds = row["scenario"] != "none" and row["n"]
    words = [
        "Sommerfeld effect" if row["sommerfeld"] else "no Sommerfeld effect",
        f"bound states ({row['scenario']}, n ≤ {row['n']})" if binds else "no bound states",
        "" if row["radiative"] == PRESCRIPTIONS[row["prescription"]].radiative else _RADIATIVE[bool(row["radiative"])],
        "conversion" if row["conversion"] else "",
        f"no X at T_R = {row['T_R']:.6g} GeV" if row["start"] == "empty" and row["T_R"] else "",
        f"prescription {row['prescription']}",
    ]
    return ", ".join(filter(None, words))


def _detection(row: Row) -> list[tuple[str, str]]:
    """Format the direct-detection cross sections of one parameter point for printing, as (label, text) pairs.

    If a cross section is missing, the text says why.
    """
    lines = []
    for label, columns in _CROSS_SECTIONS.items():
        if known := [f"{row[name]:.3g} cm² ({target})" for name, target in columns.items() if row[name] is not None]:
            lines.append((label, ", ".join(known)))
    if row["detection_status"] not in (None, "ok"):
        missing = [label for label in _CROSS_SECTIONS if label not in dict(lines)]
        lines.append((missing[0] if lines else "σ_SI, SD", f"none ({row['detection_status']})"))
    if row.get("sigma_si_xe_high") is not None and (row["sigma_si_xe"] is None or "loops_missing" in row["flags"]):
        ends = f"{row['sigma_si_xe_low']:.3g} to {row['sigma_si_xe_high']:.3g} cm²"
        lines.append(("", f"σ_SI per nucleon of Xe may be from {ends}"))
    return sorted(lines, key=lambda line: line[0] == "σ_SD")


def _today(row: Row) -> list[tuple[str, str]]:
    """Format today's annihilation rate σv at one parameter point for printing, as (label, text) pairs.

    This is the rate for indirect detection. If it is missing, the text says why.
    """
    known = [f"{row[name]:.3g} cm³/s ({words})" for name, words in _TODAY.items() if row[name] is not None]
    reasons = [] if row["indirect_status"] in (None, "ok") else [f"none ({row['indirect_status']})"]
    return [("σv today", ", ".join(known + reasons))] if known or reasons else []


def _lhc(row: Row) -> list[tuple[str, str]]:
    """Format the LHC cross sections of one parameter point for printing, as (label, text) pairs.

    They include the signals, which are the cross sections for the final states that searches look for. If any are
    missing, the text says why.
    """
    produced = [f"{row[name]:.3g} pb ({words})" for name, words in _PRODUCTION.items() if row[name] is not None]
    signals = [
        f"{row[columns.full]:.3g} pb ({kind}), {row[columns.qcd]:.3g} pb with QCD alone"
        for kind, columns in SIGNALS.items()
        if row[columns.full]
    ]
    reasons = [] if row["lhc_status"] in (None, "ok") else [f"none ({row['lhc_status']})"]
    if not produced:
        return _under_one_label("LHC", reasons)
    return [("LHC", f"at {row['lhc']:g} TeV: {', '.join(produced)}"), *_under_one_label("signals", signals + reasons)]


def _band(
    label: str, central: float, low: float | None, high: float | None, parts: Mapping[str, float | None] | None
) -> list[tuple[str, str]]:
    if not parts:
        return []
    ends = " to ".join("open" if end is None else _four_digits(end) for end in (low, high))
    shifts = ["  none" if value is None or not central else f"{value / central - 1:+6.1%}" for value in parts.values()]
    return _under_one_label(label, [ends, *(f"{shift}  {name}" for shift, name in zip(shifts, parts, strict=True))])


def _four_digits(value: float) -> str:
    return f"{value:#.4g}".removesuffix(".")


def _under_one_label(label: str, texts: list[str]) -> list[tuple[str, str]]:
    return [("" if place else label, text) for place, text in enumerate(texts)]
