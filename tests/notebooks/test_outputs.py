"""Each notebook is run once, by strict nbval. What that run draws must be what is committed."""

import json
import os
import subprocess
import sys

import pytest
from pictures import description_of, differences, same_table, shown_in
from support import NOTEBOOKS, ROOT, cells_of

from mimicry_core.commands import _ledger
from mimicry_core.compendium import _outbox
from mimicry_core.compendium._figures import fingerprint

FIGURES = ROOT / "figures"
STALE = "is out of date: run `make figures`"
EXPECTED = {
    "kawaguchi": "++!?+?+!?++???+",
    "butler": "!++?++++?++",
    "yamauchi": "+++!?+?!+++",
    "kumazawa": "!+?+++?+????+",
}


def committed(kind):
    return json.loads((FIGURES / f"{kind}.json").read_bytes())


def run_nbval(path, outbox):
    """Nbval compares the text. Its kernel leaves the figures and the claims in `outbox`."""
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "--color=no", path]
    settings = {_outbox.VARIABLE: str(outbox), "PYTHONUTF8": "1", "PYTEST_ADDOPTS": ""}
    settings["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
    result = subprocess.run(
        command, cwd=ROOT, env=os.environ | settings, capture_output=True, encoding="utf-8"
    )
    cells = sum(cell.cell_type == "code" for cell in cells_of(path))
    if result.returncode or f"= {cells} passed" not in result.stdout:
        pytest.fail(result.stdout + result.stderr, pytrace=False)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_it_passes_nbval_and_its_figures_and_claims_are_up_to_date(path, tmp_path):
    run_nbval(path, tmp_path)
    for kind in _ledger.FIELDS:
        fresh = {path.stem: _outbox.collect(tmp_path, kind)}
        assert _ledger.merge(kind, committed(kind), fresh) == committed(kind), f"{kind} {STALE}"
    for record in _outbox.collect(tmp_path, "gallery"):
        old, new = FIGURES / record["file"], tmp_path / record["file"]
        drawings = [description_of(file.read_bytes()) for file in (old, new)]
        assert differences(*drawings) == [], f"{old.name} {STALE}"
        if old.suffix == ".png":
            old, new = old.with_suffix(".csv"), new.with_suffix(".csv")
            assert same_table(old, new), f"{old.name} {STALE}"


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_its_own_pictures_and_the_pdfs_are_of_the_same_drawings(path):
    files = [FIGURES / r["file"] for r in committed("gallery") if r["notebook"] == path.stem]
    for file, shown in zip(files, shown_in(cells_of(path)), strict=True):
        drawing = description_of(file.read_bytes())
        assert description_of(shown) == drawing, f"{file.name}, or its notebook, {STALE}"
        if file.suffix == ".png":
            pdf = file.with_suffix(".pdf")
            is_same_drawing = fingerprint(drawing).encode() in pdf.read_bytes()
            assert is_same_drawing, f"{pdf.name} {STALE}"


def test_the_folder_holds_the_gallery_and_its_page_and_nothing_else():
    pictures = {record["file"] for record in committed("gallery")}
    stills = [name.removesuffix(".png") for name in pictures if name.endswith(".png")]
    tables, pdfs = ({f"{name}.{ending}" for name in stills} for ending in ("csv", "pdf"))
    lists = {"claims.json", "gallery.json", "README.md"}
    assert {path.name for path in FIGURES.glob("[!.]*")} == pictures | tables | pdfs | lists
    page = _ledger.page(committed("claims"), committed("gallery"), tables)
    assert (FIGURES / "README.md").read_text("utf-8") == page


def test_the_ledger_has_every_claim_with_its_verdict():
    words = {"+": "confirmed", "?": "conditional", "!": "corrected"}
    expected = {
        f"{source}-{number}": words[mark]
        for source, marks in EXPECTED.items()
        for number, mark in enumerate(marks, start=1)
    }
    assert {claim["id"]: claim["verdict"] for claim in committed("claims")} == expected


def test_the_readme_counts_the_verdicts():
    marks = "".join(EXPECTED.values())
    counts = len(marks), marks.count("+"), marks.count("?"), marks.count("!")
    sentence = "Of {} claims, {} are confirmed, {} hold only under a condition, and {} needed"
    assert sentence.format(*counts) in " ".join((ROOT / "README.md").read_text("utf-8").split())
