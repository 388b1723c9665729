"""`mimicry fit`."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mimicry_core._checks import pair
from mimicry_core.commands._files import put_in_place
from mimicry_core.compendium import _transects
from mimicry_core.compendium._cline_plot import plot_clines, write
from mimicry_core.compendium._style import use_style
from mimicry_core.field._groups import fit_groups
from mimicry_core.field.tables._reading import read_transect

_PICTURES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


def fit(arguments: argparse.Namespace) -> int:
    """Fit each group and print the results. One that cannot be fitted does not stop the rest."""
    plot = arguments.plot
    if plot and plot.suffix.lower() not in _PICTURES:
        raise ValueError(f"--plot must end in one of {', '.join(_PICTURES)}, not {plot.name!r}")
    if plot and not plot.parent.is_dir():
        raise ValueError(f"--plot: there is no folder {plot.parent}")
    if arguments.dominant and (arguments.genotypes or arguments.trait):
        raise ValueError("--dominant is for --count or --frequency, of animals that show a pattern")
    if arguments.binomial and arguments.trait:
        raise ValueError("--binomial is for counts, and not for a trait")
    limits = () if arguments.trait else (0, 1)
    ends = arguments.ends and pair("--ends", arguments.ends, *limits)
    names = ("distance", "position", "genotypes", "count", "frequency", "total", "trait", "by")
    columns = {name: getattr(arguments, name) for name in names}
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for workers: idle threads would spin
    with _warnings_at_the_end():
        codes = _codes(arguments.code)
        transect = read_transect(arguments.file, code=codes, line=arguments.line, **columns)
        fits = fit_groups(
            transect, ends=ends, dominant=arguments.dominant, binomial=arguments.binomial
        )
        print(_transects.as_json(fits) if arguments.json else _transects.cline_table(fits))
        if plot:
            _save_plot(fits, arguments.distance or "km along the transect", arguments.trait, plot)
    return 2 if set(transect.group or ()) - set(fits) else 0


@contextmanager
def _warnings_at_the_end() -> Iterator[None]:
    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("default", UserWarning)
        try:
            yield
        finally:
            for message in dict.fromkeys(str(remark.message) for remark in remarks):
                print(f"mimicry: {_transects.plain(message)}", file=sys.stderr)


def _codes(words: list[str]) -> dict[str, float | str]:
    codes: dict[str, float | str] = {}
    for word in words:
        label, sign, text = word.rpartition("=")
        text = text if sign else ""
        try:
            value: float | str = "NA" if text.upper() == "NA" else float(text)
        except ValueError:
            raise ValueError(f"--code takes LABEL=NUMBER or LABEL=NA, not {word!r}") from None
        if label in codes and codes[label] != value:
            raise ValueError(f"--code gives {label!r} two different numbers")
        codes[label] = value
    return codes


def _save_plot(fits: _transects.Fits, distance: str, trait: str | None, path: Path) -> None:
    from matplotlib.figure import Figure

    use_style()
    figure, picture = Figure(), io.BytesIO()
    plot_clines(ax := figure.subplots(), fits, distance)
    if trait:
        write(ax.yaxis.label, _transects.plain(trait))
    figure.savefig(picture, format=path.suffix[1:].lower(), dpi=200)
    put_in_place({path: picture.getvalue()})
