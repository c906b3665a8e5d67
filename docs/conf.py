"""Sphinx's settings for `make docs`. The pages are plain Markdown, and the two hooks below make a site of them."""

import re
from pathlib import Path

from pygments.lexers import PythonLexer, TextLexer
from sphinx.application import Sphinx

import sebsf

project = "sebsf"
release = sebsf.__version__

# Sphinx reads the whole checkout, so that two pages outside docs/ are on the site and relative links need no change.
root_doc = "docs/index"
include_patterns = ["docs/**", "CONTRIBUTING.md", "config/README.md"]
exclude_patterns = [".*", "**/.*", "build", "results"]

extensions = ["myst_nb", "sphinx.ext.mathjax", "sphinx-mathjax-offline"]
myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 4
smartquotes = False  # It would change the hyphens of options and the quotes of Python strings.
nb_execution_mode = "off"  # The notebooks are stored with their output, which `make gallery` renews.

html_theme = "furo"
html_title = f"sebsf {release}"
html_static_path = ["site/style.css"]
html_css_files = ["style.css"]
html_extra_path = ["site/index.html"]
html_copy_source = False
html_show_copyright = False
html_use_index = False


def add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    """Make the site's menu from the lists of links in docs/index.md, with a part for each of its headings."""
    if page != root_doc:
        return
    for caption, part in re.findall(r"^## ([^\n]+)(.*?)(?=^## |\Z)", source[0], re.MULTILINE | re.DOTALL):
        entries = [f"{title} <{path}>" for title, path in re.findall(r"^- \[(.+?)\]\((.+?)\)", part, re.MULTILINE)]
        source[0] += "\n".join(["\n```{toctree}", ":hidden:", f":caption: {caption}", *entries, "```\n"])


def adapt_links(app: Sphinx, page: str, source: list[str]) -> None:
    """Turn a link to a folder into plain text, and a link to Markdown that is not on the site into a download."""

    def adapted(link: re.Match[str]) -> str:
        target = (Path(app.srcdir, page).parent / link["path"]).resolve()
        if target.is_dir():
            return link["text"]
        if target.is_file() and app.env.path2doc(target) not in {None, *app.env.found_docs}:
            return f"[{link['text']}](path:{link['path']})"
        return link[0]

    source[0] = re.sub(r"\[(?P<text>[^][]+)\]\((?P<path>[\w./-]+)(#[^)]*)?\)", adapted, source[0])


def setup(app: Sphinx) -> None:
    """Register the hooks, and show the blocks whose language Pygments does not know as plain text."""
    app.connect("source-read", add_contents)
    app.connect("source-read", adapt_links)
    app.add_lexer("snakemake", PythonLexer)
    for language in ("csv", "txt", "slha"):
        app.add_lexer(language, TextLexer)
