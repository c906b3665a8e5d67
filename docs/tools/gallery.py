"""Runs the scans of the gallery, and copies their figures into docs/. `make gallery` runs it."""

import subprocess
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import yaml
from PIL import Image

ROOT = Path(__file__).parents[2]
WORK = ROOT / "build/gallery"  # The results stay here, so that a second run computes only what has changed.
WIDTH = 840  # In pixels, this is twice the width at which the page shows a figure.


class Exhibit(NamedTuple):
    """One scan of the gallery."""

    title: str
    scan_file: str
    scan: str
    images: dict[str, str]  # For each figure of the scan that is shown, this is the name of its copy in docs/.
    caption: str


GALLERY = (
    Exhibit(
        "Direct detection, indirect detection and the LHC",
        "config/config.yaml",
        "all-constraints",
        {"plane": "all-constraints"},
        "At each point of this plane of the masses, the coupling λ has the value that gives the observed relic"
        " density. One scan computes the signals for direct detection, indirect detection and the LHC, and compares"
        " them with limits from files. All limits are made up.",
    ),
    Exhibit(
        "A projection, and regions of your own",
        "config/examples/constraints.yaml",
        "constraints",
        {"plane": "constraints"},
        "In this plane of the masses, the tinted parts are excluded by limits that are read from files. Two further"
        " regions are hatched. In one the mediator's width is above 10% of its mass. The other is marked by an external"
        " program, which stands in for your own recast of an LHC search. That program and all limits are made up.",
    ),
    Exhibit(
        "One scan in two planes",
        "config/examples/paper.yaml",
        "paper",
        {"splitting": "paper-splitting", "masses": "paper-masses"},
        "These two figures show one scan, against the mass splitting and against the mediator's mass. The black lines"
        " show how the Sommerfeld effect and bound states enlarge the region with too little dark matter. Both limits"
        " are made up.",
    ),
    Exhibit(
        "The schemes for bound states",
        "config/config.yaml",
        "figure-3",
        {"figure-3": "figure-3"},
        "Bound states raise the effective cross section as the Universe cools, by an amount that depends on how many"
        " levels are kept and how their transitions are treated. This is Figure 3 of the SE+BSF4DM paper.",
    ),
    Exhibit(
        "The coupling with its uncertainty",
        "config/config.yaml",
        "band",
        {"band": "band"},
        "The curves give the λ for the observed relic density, with and without the annihilation of X X into q q̄ g and"
        " g g. Their bands come from varying the scales of the strong coupling.",
    ),
    Exhibit(
        "From freeze-in to freeze-out",
        "config/examples/every-coupling.yaml",
        "every-coupling",
        {"every-coupling": "every-coupling"},
        "As λ grows, the relic density is set in turn by the late decay of the mediator, by freeze-in, by"
        " conversion-driven freeze-out and by coannihilation.",
    ),
    Exhibit(
        "The gluino coannihilation strip",
        "config/examples/gluino.yaml",
        "gluino-strip",
        {"strip": "gluino-strip"},
        "Each curve gives the mass splitting for the observed relic density, if the partner is a gluino. It ends at the"
        " mass above which even a gluino as light as X leaves too much dark matter.",
    ),
)


def scan_text(exhibit: Exhibit) -> str:
    """Return the lines of its scan file that define the exhibit's scan."""
    text = (ROOT / exhibit.scan_file).read_text(encoding="utf-8")
    scans = next(value for key, value in yaml.compose(text).value if key.value == "scans")
    start = next(key.start_mark.line for key, _ in scans.value if key.value == exhibit.scan)
    return "\n".join(["scans:", *text.splitlines()[start:]]).partition("\n\n")[0]


def page() -> Iterator[str]:
    """Yield the paragraphs of docs/gallery.md."""
    yield "# Gallery"
    yield textwrap.fill(
        "Find a figure like the one that you need, and start from the scan file that draws it. That file is printed"
        " below each figure, and nothing has been added by hand. [Figures](figures.md) explains the settings that a"
        " scan file can give for a figure.",
        140,
    )
    for each in GALLERY:
        yield f"## {each.title}"
        yield "\n\n".join(
            f'<img src="{name}.png" width="{WIDTH // 2}" alt="{each.title}">' for name in each.images.values()
        )
        yield textwrap.fill(each.caption, 140, break_on_hyphens=False)
        yield f"To draw it, give [{each.scan_file}](../{each.scan_file}) to `sebsf run`."
        yield f"```yaml\n{scan_text(each)}\n```"


def draw() -> None:
    """Run each scan file once, and store the figures with few colours, which keeps the repository small."""
    for scan_file in dict.fromkeys(each.scan_file for each in GALLERY):
        shown = [each for each in GALLERY if each.scan_file == scan_file]
        images = {f"results/{e.scan}/figures/{figure}.png": name for e in shown for figure, name in e.images.items()}
        subprocess.run(
            [sys.executable, "-m", "sebsf", "run", ROOT / scan_file, *images, "--directory", WORK], check=True
        )
        for path, name in images.items():
            with Image.open(WORK / path) as image:
                smaller = image.convert("RGB").resize((WIDTH, round(WIDTH * image.height / image.width)))
            smaller.quantize(256, Image.Quantize.MEDIANCUT).save(ROOT / f"docs/{name}.png", optimize=True)


if __name__ == "__main__":
    draw()
