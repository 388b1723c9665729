"""The lists kept in `figures/`: the claims, the gallery, and the page that shows both."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from mimicry_core._names import natural
from mimicry_core.compendium._claims import VERDICTS

Records = list[dict[str, str]]

FIELDS = {
    "claims": ("id", "statement", "verdict", "evidence", "notebook"),
    "gallery": ("file", "caption", "notebook"),
}
MARK = "<!-- Written by `mimicry reproduce`, which replaces it on every run. -->"


def load(figures: Path) -> dict[str, Records]:
    """The lists from earlier runs. Raises ValueError rather than overwrite a reader's file."""
    readme = figures / "README.md"
    if readme.exists() and not readme.read_bytes().startswith(MARK.encode()):
        raise ValueError(f"{readme} was not written by this command. Move it, then run again.")
    lists = {}
    for kind, fields in FIELDS.items():
        path = figures / f"{kind}.json"
        try:
            records = json.loads(path.read_text(encoding="utf-8-sig")) if path.exists() else []
            if not isinstance(records, list):
                raise TypeError
            if not all(isinstance(record[name], str) for record in records for name in fields):
                raise TypeError
        except (ValueError, TypeError, KeyError):
            raise ValueError(
                f"{path} is not a list of objects with {', '.join(fields)}. "
                "Mend or move it, then run again."
            ) from None
        lists[kind] = records
    return lists


def merge(kind: str, earlier: Records, fresh: dict[str, Records]) -> Records:
    """Replace the records of the notebooks in `fresh`, and keep those of the others."""
    new = [record | {"notebook": name} for name, records in fresh.items() for record in records]
    taken = {key_of(kind, record).casefold() for record in new}
    kept = [r for r in earlier if r["notebook"] not in fresh]
    kept = [r for r in kept if key_of(kind, r).casefold() not in taken]
    order = "id" if kind == "claims" else "notebook"
    return sorted([*kept, *new], key=lambda record: natural(record[order]))


def key_of(kind: str, record: dict[str, str]) -> str:
    """A claim's id, or a figure's file."""
    return record[FIELDS[kind][0]]


def counted(records: Records, noun: str) -> str:
    """As in "1 claim" and "3 claims"."""
    return f"1 {noun}" if len(records) == 1 else f"{len(records)} {noun}s"


def tally(claims: Records) -> str:
    """As in "3 claims: 2 confirmed, 1 conditional, 0 corrected"."""
    counts = Counter(claim["verdict"] for claim in claims)
    return f"{counted(claims, 'claim')}: " + ", ".join(f"{counts[v]} {v}" for v in VERDICTS)


def page(
    claims: Records, gallery: Records, tables: set[str], given: Sequence[Sequence[str]] = ()
) -> str:
    """The Markdown page with the ledger and the gallery. It links to those `tables` that exist."""

    def cell(text: str) -> str:
        return re.sub(r"([|*<\[])", r"\\\1", " ".join(text.split()))

    def link(notebook: str, text: str) -> str:
        return f"[{cell(text)}](../notebooks/{notebook}.ipynb)"

    lines = [MARK, "", "# Claims and figures", ""]
    if given:
        values = cell(", ".join(f"{name} = {text}" for name, text in given))
        lines += [
            f"**This run has {values}.** The captions, and the notebooks' text, describe the",
            "usual values. The claims are checked at their own.",
            "",
        ]
    lines += [
        "## The ledger",
        "",
        f"{tally(claims)}. A *confirmed* claim holds as stated. A *conditional* one holds",
        "in some cases and not in others. A *corrected* one is wrong as printed in the",
        "version that we read. Each links to the notebook that checks it.",
        "",
        "| Claim | The source says | Verdict | We find |",
        "|---|---|---|---|",
    ]
    for claim in claims:
        cells = [cell(claim[name]) for name in ("statement", "verdict", "evidence")]
        lines.append(f"| {link(claim['notebook'], claim['id'])} | {' | '.join(cells)} |")
    lines += ["", "## The gallery"]
    for item in gallery:
        file = Path(item["file"])
        links = [link(item["notebook"], item["notebook"])]
        if file.suffix == ".png":
            links.append(f"[PDF]({file.stem}.pdf)")
            if f"{file.stem}.csv" in tables:
                links.append(f"[numbers]({file.stem}.csv)")
        lines += ["", f"### {file.stem}", "", f"![{file.stem}]({file})", ""]
        lines.append(f"{cell(item['caption'])} ({', '.join(links)})")
    return "\n".join(lines) + "\n"
