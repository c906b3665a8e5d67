"""Writes the pages that follow from the code: docs/reference/ and docs/gallery.md. `make reference` runs it."""

import inspect
import re
import runpy
import subprocess
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import sebsf
from sebsf.inputs.settings import AXES, DEFAULTS, SETTINGS
from sebsf.results import COLUMNS, FLAGS, Result
from sebsf.results.citations import PAPERS, Paper
from sebsf.results.statuses import REASONS
from sebsf.scans.schemas import SCHEMAS, Schema

DOCS = Path(__file__).parents[1]
NOTICE = "<!-- `make reference` writes this page from the code. Do not edit it. -->"


def table(titles: list[str], rows: Iterable[Iterable[str]]) -> str:
    """Write a table in Markdown."""
    lines = [titles, ["---"] * len(titles), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def sections(documented: Any) -> dict[str, str]:
    """Split a NumPy-style docstring into its sections. The text before the first has the title ""."""
    parts = ["", *re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(documented) or "", flags=re.MULTILINE)]
    return {title: text.strip() for title, text in zip(parts[::2], parts[1::2], strict=True)}


def entries(section: str) -> Iterator[tuple[str, str, str]]:
    """Yield the name, the type and the description of each entry in a section such as Parameters."""
    for head, description in re.findall(r"^(\S.*)((?:\n +.*)*)", section, re.MULTILINE):
        name, _, its_type = head.partition(" : ")
        yield name, its_type, " ".join(description.split())


def public_objects() -> dict[str, Any]:
    """Return the public functions by name, and then those classes of sebsf that they return."""
    functions = {name: getattr(sebsf, name) for name in sebsf.__all__ if name != "__version__"}
    returned = [inspect.signature(function).return_annotation for function in functions.values()]
    ours = [each for each in returned if inspect.isclass(each) and each.__module__.startswith("sebsf.")]
    return functions | {each.__name__: each for each in ours}


def documentation(name: str, documented: Any, heading: str = "##") -> Iterator[str]:
    """Yield the paragraphs on a function, or on a class and the methods that its docstring lists."""
    yield f"{heading} {name}"
    if not inspect.isclass(documented):
        signature = inspect.signature(documented)
        bare = [each.replace(annotation=each.empty) for each in signature.parameters.values() if each.name != "self"]
        call = f"{'' if '.' in name else 'sebsf.'}{name}{inspect.Signature(bare)}"
        yield f"```py\n{textwrap.fill(call, 84, subsequent_indent='    ')}\n```"
    parts = sections(documented)
    methods = parts.pop("Methods", "")
    for title, text in parts.items():
        if title:
            yield f"**{title}**"
        if title in ("Parameters", "Attributes", "Returns", "Raises"):
            yield "\n".join(
                f"- `{key}`" + f" (*{its_type}*)" * bool(its_type) + f": {words}" * bool(words)
                for key, its_type, words in entries(text)
            )
        else:
            yield re.sub(r"^>>> .*(\n.+)*", r"```pycon\n\g<0>\n```", text, flags=re.MULTILINE)
    for method, _, _ in entries(methods):
        yield from documentation(f"{name}.{method}", getattr(documented, method), "###")


def python() -> Iterator[str]:
    yield "# Python functions and classes"
    yield (
        "These are the public functions of the package `sebsf`, and the classes that they return."
        " [Python](../python.md) shows how they work together. Bad input raises a `ValueError`."
    )
    objects = public_objects()
    summaries = {name: " ".join(sections(each)[""].split("\n\n")[0].split()) for name, each in objects.items()}
    yield table(["name", "in short"], ([f"[`{name}`](#{name.lower()})", text] for name, text in summaries.items()))
    for name, each in objects.items():
        yield from documentation(name, each)


def commands() -> Iterator[str]:
    typer = [sys.executable, "-X", "utf8", "-m", "typer", "sebsf.cli", "utils", "docs", "--name", "sebsf"]
    text = subprocess.run([*typer, "--title", "Commands and options"], capture_output=True, check=True).stdout.decode()
    text = text.replace("&#x27;", "'").replace("&quot;", '"').replace("&amp;", "&")
    text = re.sub(r"\*\*Commands\*\*:\n\n(\* .*\n)+\n", "", text)  # This list cuts its summaries off.
    text = re.sub(r"^\* `--help`: .*\n", "", text, flags=re.MULTILINE).replace("**Options**:\n\n\n", "")
    yield re.sub(
        r"^(Examples?):\n((?:  .*\n)+)",
        lambda found: f"**{found[1]}**:\n\n```console\n{textwrap.indent(textwrap.dedent(found[2]), '$ ')}```\n",
        text,
        flags=re.MULTILINE,
    ).strip()


def alternatives(schema: Schema) -> Iterator[Schema]:
    """Yield a schema, and those that a value or a member of it may follow instead."""
    yield schema
    for each in (*schema.get("anyOf", ()), schema.get("items"), schema.get("additionalProperties")):
        if isinstance(each, dict):
            yield from alternatives(each)


def keys_of(title: str, record: Schema) -> Iterator[str]:
    """Yield the list of a mapping's keys, and then those of the mappings within it."""
    defaults = {AXES[name].key or name: value for name, value in DEFAULTS.items()} if title == "A scan" else {}
    lines, inner = [], {}
    for key, schema in record["properties"].items():
        line, forms = f"- `{key}`: {schema['description']}", list(alternatives(schema))
        words = dict.fromkeys(word for form in forms for word in form.get("enum", ()) if isinstance(word, str))
        if not all(word in line for word in words):
            line += f" It may be {', '.join(f'`{word}`' for word in words)}."
        if defaults.get(key) is not None and "default" not in line:
            line += f" The default is `{str(defaults[key]).lower()}`."
        mappings = {form["title"]: form for form in forms if "title" in form}
        line += "".join(f" See [{name.lower()}](#{name.lower().replace(' ', '-')})." for name in mappings)
        inner |= mappings
        lines.append(line)
    yield f"## {title}"
    yield "\n".join(lines)
    for its_title, form in inner.items():
        yield from keys_of(its_title, form)


def scan_keys() -> Iterator[str]:
    yield "# Keys of a scan file"
    yield (
        "This page lists every key that a scan file may have. [Scan files](../scan-files.md) and"
        " [Figures](../figures.md) explain them with examples. The masses, the coupling and most other settings take a"
        " value or a list, and numbers also take [a range](#a-range)."
    )
    yield from keys_of("The file", SCHEMAS["scan"])


def units_of(names: list[str]) -> str:
    units = dict.fromkeys(COLUMNS[name].unit for name in names)
    return ", ".join(units).replace("^2", "²").replace("^3", "³")


def columns() -> Iterator[str]:
    yield "# Columns"
    yield (
        "A scan's `relic.parquet` and the table of [`grid`](python.md#grid) have one row for each point, with the"
        " columns below. A [`Result`](python.md#result) has attributes of the same names. A table also has a column"
        " for each parameter of the model that you set, and `card` if you gave cards. The tables of rates and of yields"
        " have the columns of [`effective_cross_section`](python.md#effective_cross_section) and"
        " [`yields`](python.md#yields)."
    )
    attributes = entries(sections(Result)["Attributes"])
    outputs = [(names.split(", "), words) for names, _, words in attributes if names.split(", ")[0] in COLUMNS]
    settings = [([name], SETTINGS[name].help) for name in COLUMNS if name in SETTINGS]
    for title, rows in (("Results", outputs), ("Settings", settings)):
        yield f"## {title}"
        yield table(
            ["column", "unit", "meaning"],
            ([", ".join(f"`{name}`" for name in names), units_of(names), words] for names, words in rows),
        )


def statuses() -> Iterator[str]:
    yield "# Statuses and flags"
    yield (
        "A *status* tells you why a number is missing. It is `ok`, or else one of the words below with a colon and an"
        " explanation, as in `overabundant: …`. A *flag* comes with a number, and names an assumption that may fail"
        " there."
    )
    for column, reasons in REASONS.items():
        yield f"## `{column}`"
        yield table(["word", "meaning"], ([f"`{kind}`", meaning] for kind, meaning in reasons.items()))
    yield "## Flags"
    yield table(["flag", "meaning"], ([f"`{name}`", flag.message] for name, flag in FLAGS.items()))


def plain(tex: str) -> str:
    """Replace the TeX of accents and dashes in a citation by characters."""
    accents = {'"': "\N{COMBINING DIAERESIS}", "'": "\N{COMBINING ACUTE ACCENT}"}
    text = re.sub(r"\{\\(\W)(\w)\}", lambda found: found[2] + accents[found[1]], tex)
    return unicodedata.normalize("NFC", text).replace("--", "–")


def short_name(paper: Paper) -> str:
    """Name a paper as "Garny and Heisig 2021" or "Binder et al. 2023", which gives the anchor of its heading."""
    surnames = [author.partition(",")[0] for author in plain(paper.authors).split(" and ")]
    return f"{' and '.join(surnames) if len(surnames) < 3 else surnames[0] + ' et al.'} {paper.year}"


def bibliography() -> Iterator[str]:
    yield "# Bibliography and citing"
    yield (
        "sebsf's physics rests on these papers. If you publish a result, please cite sebsf"
        " ([CITATION.cff](../../CITATION.cff)) and those of them that the result used. `sebsf cite results/my-scan`"
        " prints their BibTeX entries, and so does `result.bibtex()` in Python. The years are those of the preprints."
    )
    for paper in sorted(PAPERS, key=short_name):
        authors = ", ".join(" ".join(reversed(author.split(", "))) for author in paper.authors.split(" and "))
        places = [f"[arXiv:{paper.arxiv}](https://arxiv.org/abs/{paper.arxiv})"]
        if at := paper.published:
            places.insert(0, f"[{at.journal} {at.volume} ({at.year}) {plain(at.pages)}](https://doi.org/{at.doi})")
        yield f"## {short_name(paper)}"
        yield f"{plain(authors)}, *{paper.title}*, {', '.join(places)}."


def pages() -> dict[Path, str]:
    """Return the text that each generated page should have."""
    writers = {
        "reference/python": python,
        "reference/commands": commands,
        "reference/scan-keys": scan_keys,
        "reference/columns": columns,
        "reference/statuses": statuses,
        "reference/bibliography": bibliography,
        "gallery": runpy.run_path(str(DOCS / "tools/gallery.py"))["page"],
    }
    return {DOCS / f"{name}.md": "\n\n".join([NOTICE, *writer()]) + "\n" for name, writer in writers.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
