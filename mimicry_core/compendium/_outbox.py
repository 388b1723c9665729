"""How a running notebook hands its figures and claims to the runner.

The runner names a folder in the environment. Without one, as in JupyterLab, nothing is posted.
"""

import json
import os
from pathlib import Path

VARIABLE = "MIMICRY_OUTBOX"


def folder() -> Path | None:
    """The folder that the runner collects from, if a runner is there."""
    return Path(os.environ[VARIABLE]) if os.environ.get(VARIABLE) else None


def post(kind: str, record: dict[str, str]) -> None:
    """Add a record to the list of `kind`."""
    if outbox := folder():
        with (outbox / f"{kind}.jsonl").open("a", encoding="utf-8") as file:
            file.write(json.dumps(record) + "\n")


def collect(outbox: Path, kind: str) -> list[dict[str, str]]:
    """The records of `kind` that a notebook posted, in order."""
    path = outbox / f"{kind}.jsonl"
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    return [json.loads(line) for line in lines]
