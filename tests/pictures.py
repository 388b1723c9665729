"""Telling whether two pictures, or their tables, differ by more than rounding and fonts."""

import base64
import csv
import io
import re

import numpy as np
from PIL import Image

NUMBERS = re.compile(r"<([-+.e\d ]*)>")
ROUNDING = 1e-4  # processors differ in the last digit, and a long calculation magnifies that
DUST = 1e-13  # what is left of an exact 0


def description_of(picture):
    """What the bytes of a kept PNG or GIF say that they show."""
    info = Image.open(io.BytesIO(picture)).info
    return str(info.get("Drawing", "")) or info.get("comment", b"").decode()


def shown_in(cells):
    """The bytes of each picture in a notebook's outputs."""
    outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    return [base64.b64decode(data["image/png"]) for data in outputs if "image/png" in data]


def differences(old, new):
    """The pairs of lines in which two descriptions differ."""
    old, new = old.splitlines(), new.splitlines()
    if not old or len(old) != len(new):
        return [(f"{len(old)} marks", f"{len(new)} marks")]
    return [pair for pair in zip(old, new, strict=True) if not same_line(*pair)]


def same_line(old, new):
    if NUMBERS.sub("", old) != NUMBERS.sub("", new):
        return False
    for texts in zip(NUMBERS.findall(old), NUMBERS.findall(new), strict=True):
        before, after = (np.array(text.split(), float) for text in texts)
        allowed = ROUNDING * abs(before).max(initial=0) + DUST
        if before.shape != after.shape or (abs(before - after) > allowed).any():
            return False
    return True


def same_table(first, second):
    old, new = (
        np.array(list(csv.reader(path.read_text(encoding="utf-8").splitlines())))
        for path in (first, second)
    )
    if old.shape != new.shape or (old[:, :2] != new[:, :2]).any():
        return False
    old, new = (np.where(t[1:, 2:] == "", "nan", t[1:, 2:]).astype(float) for t in (old, new))
    return np.allclose(old, new, rtol=ROUNDING, atol=DUST, equal_nan=True)
