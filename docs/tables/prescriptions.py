"""Prints the table of docs/from-sebsf4dm.md."""

import sebsf

SETTINGS = {
    "perturbative": {"sommerfeld": False, "scenario": "none"},
    "Sommerfeld effect": {"scenario": "none"},
    "full network, n = 5": {},
}

print("| model | effects | `sebsf4dm` | `standard` | ratio |\n|---|---|---|---|---|")
for model in ("F3SuR", "S3Muni", "F3W3rd"):
    for label, settings in SETTINGS.items():
        table = sebsf.grid(model, m_X=1000, delta=0.01, lam=0.01, prescription=["sebsf4dm", "standard"], **settings)
        theirs, ours = table["omega_h2"]
        print(f"| {model} | {label} | {theirs:#.3g} | {ours:#.3g} | {ours / theirs:.2f} |")
