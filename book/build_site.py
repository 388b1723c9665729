"""Build the book from the executed notebooks. Any warning, a broken link included, is an error.

Usage: python book/build_site.py FOLDER
"""

import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

import markup
import nbformat
from pages import PICTURES, page_of
from recording import BOOK, Lesson, recorded
from sphinx.cmd.build import build_main

ROOT = BOOK.parent
NOTEBOOKS = sorted((ROOT / "notebooks").glob("[0-9][0-9]_*.ipynb"))
MANUAL = [
    "reading", "rerunning", "figures", "fitting", "library", "extending", "testing", "performance",
    "api",
]  # fmt: skip
FOR_RESEARCHERS = ["figures/README", *(f"docs/{page}" for page in MANUAL), "CHANGELOG"]
WHOLLY_OURS = [PICTURES, "lite"]  # folders of a site that a new build replaces


def build_book(lessons: list[Lesson], built: Path, has_browser_edition: bool) -> None:
    source = built.with_name("source")
    gather(source, lessons, has_browser_edition)
    options = ["--fail-on-warning", "--nitpicky", "--quiet", "--conf-dir", BOOK]
    options += ["--doctree-dir", built.with_name("doctrees")]
    if status := build_main([*map(str, [*options, source, built])]):
        sys.exit(status)
    for lesson in lessons:
        shutil.copy(lesson.path, built / "notebooks")
        only_pictures = shutil.ignore_patterns("*.json")
        shutil.copytree(lesson.folder, built / PICTURES / lesson.folder.name, ignore=only_pictures)
    (built / ".nojekyll").touch()  # or GitHub Pages drops the folders that begin with _


def gather(source: Path, lessons: list[Lesson], has_browser_edition: bool) -> None:
    """Lay the pages out as they are in the project, so that the same links work in both."""
    for folder in ("docs", "figures"):
        shutil.copytree(ROOT / folder, source / folder)
    for file in ("LICENSE", "CITATION.cff", "CHANGELOG.md"):
        shutil.copy(ROOT / file, source)
    (source / "notebooks").mkdir()
    for lesson in lessons:
        page = page_of(lesson, has_browser_edition)
        nbformat.write(page, source / "notebooks" / lesson.path.name)

    alts = alt_texts(lessons)
    contents = "\n".join(["```{toctree}", ":hidden:", "", *FOR_RESEARCHERS, "```"])
    pages = {
        "index.md": front_page(lessons[0]),
        "README.md": f"{(ROOT / 'README.md').read_text('utf-8')}\n{contents}\n",
        "figures/README.md": with_alt_text((ROOT / "figures/README.md").read_text("utf-8"), alts),
    }
    for name, text in pages.items():
        (source / name).write_text(text, "utf-8")


def front_page(first: Lesson) -> str:
    """It borrows the first slider of the first notebook."""
    slider = markup.slider(first.records("slider")[0], f"{PICTURES}/{first.folder.name}", "slider")
    return (BOOK / "front.md").read_text("utf-8").replace("SLIDER", slider)


def alt_texts(lessons: list[Lesson]) -> dict[str, str]:
    """Each figure's description, by its name. One that stands in an audit has only its caption."""
    gallery = json.loads((ROOT / "figures/gallery.json").read_bytes())
    texts = {Path(entry["file"]).stem: entry["caption"] for entry in gallery}
    for lesson in lessons:
        texts |= {record["name"]: record["alt"] for record in lesson.records("figure")}
    return {name: as_plain_markdown(text) for name, text in texts.items()}


def with_alt_text(page: str, alts: dict[str, str]) -> str:
    """Where a picture's alt text is only a figure's name, put that figure's description."""
    return re.sub(r"!\[([\w-]+)\]", lambda found: f"![{alts.get(found[1], found[1])}]", page)


def as_plain_markdown(text: str) -> str:
    return re.sub(r"[\[\]*_`<>$\\]", r"\\\g<0>", text)


def publish(built: Path, site: Path) -> None:
    """Copy a finished build into `site`, and keep any files that the owner has added there."""
    for name in WHOLLY_OURS:
        if (built / name).exists():
            shutil.rmtree(site / name, ignore_errors=True)
    shutil.copytree(built, site, dirs_exist_ok=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        build_book(recorded(NOTEBOOKS), Path(scratch, "html"), has_browser_edition=False)
        publish(Path(scratch, "html"), Path(sys.argv[1]))
    print(f"Open {Path(sys.argv[1], 'index.html')}")
