"""A column that another program computes from the point's card. A real one would run SModelS or MadGraph."""

import subprocess
from pathlib import Path

PROGRAM = Path(__file__).with_name("made_up_recast.awk")


def r_value(result):
    """Return the signal over its limit, which is above 1 where the made-up search excludes the point."""
    card = result.write_card(format="slha")
    finished = subprocess.run(["awk", "-f", PROGRAM, card], capture_output=True, text=True, check=True)
    return float(finished.stdout)
