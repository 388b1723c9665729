"""Fitted clines as a table and as JSON. Labels from a file stay plain text."""

import json
import math
import warnings
from collections.abc import Mapping
from typing import Any

from mimicry_core.field._fit import ClineFit
from mimicry_core.field._times import times_of

Fits = Mapping[Any, ClineFit]  # under labels, which may be numbers


def plain(label: object) -> str:
    """A label with any control characters spelt out, so that a terminal does not obey them."""
    text = str(label)
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def records(fits: Fits) -> list[dict[str, Any]]:
    """One record for each group. If the groups are times, it has the movement since the last."""
    names = ("centre", "width", "left", "right", "centre_interval", "width_interval", "cautions")
    times = times_of(fits)
    if times.doubt and len(fits) > 1:
        warnings.warn(f"no movement is given, since {times.doubt}", stacklevel=3)
    rows: list[dict[str, Any]] = []
    for label, fit in fits.items():
        row = {"group": label} | {name: getattr(fit, name) for name in names}
        row |= dict.fromkeys(["movement", "movement_interval", "speed", "speed_interval"])
        if rows and times.of_label:
            before = rows[-1]["group"]
            shift, interval = fit.movement_since(fits[before])
            row |= {"movement": shift, "movement_interval": interval}
            if (elapsed := times.of_label[label] - times.of_label[before]) > 0:
                row |= {
                    "speed": shift / elapsed,
                    "speed_interval": [end / elapsed for end in interval],
                }
        row |= dict.fromkeys(["line_origin", "line_bearing", "centre_position"])
        if line := fit.transect.line:
            row |= {"line_origin": line.origin, "line_bearing": line.bearing}
            row["centre_position"] = line.position(fit.centre)
        rows.append(row | {"log_likelihood": fit.log_likelihood, "rho": fit.rho})
    return rows


def as_json(fits: Fits) -> str:
    """The records as strict JSON, in which an unbounded end is null."""
    rows = records(fits)
    for row in rows:
        for name, ends in row.items():
            if name.endswith("_interval") and ends:
                row[name] = [end if _bounded(name, end) else None for end in ends]
    return json.dumps(rows, indent=2, allow_nan=False)


def cline_table(fits: Fits) -> str:
    """The labelled fits as a plain-text table, with the movement between labels that are times."""
    rows = records(fits)
    names = [plain("all" if label is None else label) for label in fits]
    table = [["group", "sites", "centre (95%)", "width (95%)", "left", "right", "rho"]]
    for name, row, fit in zip(names, rows, fits.values(), strict=True):
        estimates = [_estimate(row, "centre"), _estimate(row, "width")]
        form = ".3f" if fit.transect.trait is None else ".5g"
        ends = [format(fit.left, form), format(fit.right, form)]
        sites = str(len(set(fit.transect.distance.tolist())))
        rho = "-" if fit.rho is None else f"{fit.rho:.3f}"
        table.append([name, sites, *estimates, *ends, rho])
    blocks = [_aligned(table)]
    if any(row["movement"] is not None for row in rows):
        moves = [["from", "to", "movement (95%)", f"speed (95%), {_unit_of_speed(fits)}"]]
        for before, name, row in zip(names, names[1:], rows[1:], strict=False):
            moves.append([before, name, _estimate(row, "movement"), _estimate(row, "speed")])
        blocks.append(_aligned(moves))
    blocks.append(_on_the_map(names, rows))
    notes = [f"{n}: {text}" for n, row in zip(names, rows, strict=True) for text in row["cautions"]]
    return "\n\n".join(filter(None, [*blocks, "\n".join(notes)]))


def _unit_of_speed(fits: Fits) -> str:
    """Positions become kilometres. A column of distances, or of times, may be in any unit."""
    length = "km" if all(fit.transect.line for fit in fits.values()) else "distance"
    return f"{length} per year" if times_of(fits).are_years else f"{length} per unit of time"


def _on_the_map(names: list[str], rows: list[dict[str, Any]]) -> str:
    """For fits to positions: the line that was used, and where on it each centre lies."""
    table = [["group", "km 0 (lat, lon)", "bearing", "centre (lat, lon)"]]
    for name, row in zip(names, rows, strict=True):
        if row["line_origin"]:
            origin, centre = (_place(*row[key]) for key in ("line_origin", "centre_position"))
            table.append([name, origin, f"{row['line_bearing']:.1f}°", centre])
    return _aligned(table) if table[1:] else ""


def _place(latitude: float, longitude: float) -> str:
    return f"{latitude:z.4f}, {longitude:z.4f}"


def _bounded(name: str, end: float) -> bool:
    return math.isfinite(end) and not (name.startswith("width") and end == 0)


def _estimate(row: dict[str, Any], name: str) -> str:
    """A value and its interval, rounded to suit the interval's length."""
    if row[name] is None:
        return "-"
    value, ends = row[name], row[f"{name}_interval"]
    arms = [abs(end - value) for end in ends if _bounded(name, end)]
    places = max(0, 1 - math.floor(math.log10(max(arms, default=0) or abs(value) or 1)))
    low, high = (f"{end:.{places}f}" if _bounded(name, end) else "unbounded" for end in ends)
    # A width is never 0, so one that would round to nothing keeps two digits.
    shown = f"{value:.2g}" if name == "width" and value < 10**-places else f"{value:.{places}f}"
    return f"{shown} ({low} to {high})"


def _aligned(table: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)
