"""Build the book from the executed notebooks. Any warning, a broken link included, is an error.

Usage: python book/build_site.py FOLDER
"""

import re
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("[0-9][0-9]_*.ipynb"))
ANCHOR = r"(?:(?<=\.ipynb#)|(?<=\]\(#))[^)]+"  # in a link to another notebook, or to this one
MANUAL = ["teaching", "command-line", "library", "performance", "extending", "testing", "api"]
PARTS = {
    "Notebooks": ["notebooks/*"],
    "Results": ["figures/README"],
    "Manual": [*(f"docs/{page}" for page in MANUAL), "CHANGELOG"],
}


def sphinx_anchor(link: re.Match[str]) -> str:
    """Jupyter keeps a heading's capitals and punctuation in its anchor, and Sphinx does not."""
    return re.sub(r"[^\w-]", "", link[0].lower())


def gather(source: Path) -> None:
    """Lay the pages out as they are in the project, so that the same links work in both."""
    for folder in ("docs", "figures"):
        shutil.copytree(ROOT / folder, source / folder)
    for file in ("LICENSE", "CITATION.cff", "CHANGELOG.md"):
        shutil.copy(ROOT / file, source)
    (source / "notebooks").mkdir()
    for path in NOTEBOOKS:
        text = re.sub(ANCHOR, sphinx_anchor, path.read_text("utf-8"))
        (source / "notebooks" / path.name).write_text(text, "utf-8")
    index = (ROOT / "README.md").read_text("utf-8")
    for caption, pages in PARTS.items():
        options = ["```{toctree}", ":hidden:", ":glob:", f":caption: {caption}"]
        index += "\n".join(["", *options, "", *pages, "```", ""])
    (source / "index.md").write_text(index, "utf-8")


def typeset(source: Path, built: Path) -> None:
    options = ["--fail-on-warning", "--nitpicky", "--quiet", "--conf-dir", ROOT / "book"]
    options += ["--doctree-dir", source.with_name("doctrees")]
    if status := build_main([*map(str, [*options, source, built])]):
        sys.exit(status)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "html")
        gather(source)
        typeset(source, built)
        shutil.copytree(built, sys.argv[1], dirs_exist_ok=True)
    print(f"Open {Path(sys.argv[1], 'index.html')}")
