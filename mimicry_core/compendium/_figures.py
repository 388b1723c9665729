"""Showing a figure in a notebook, and keeping it when the runner asks."""

from __future__ import annotations

import base64
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

from mimicry_core.compendium import _outbox

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def show_figure(figure: Figure, name: str, caption: str) -> None:
    """Show `figure` and close it.

    Under `mimicry reproduce` it is also kept as NAME.png, NAME.pdf and NAME.csv (the plotted
    numbers), and enters the gallery with `caption`.
    """
    from mimicry_core.compendium._tables import write_table

    _check_name(name)
    picture = _render(figure)
    if outbox := _outbox.folder():
        with _fixed_layout(figure):
            (outbox / f"{name}.png").write_bytes(_render(figure, dpi=200))
            figure.savefig(outbox / f"{name}.pdf", dpi=200, metadata={"CreationDate": None})
        write_table(figure, outbox / f"{name}.csv")
    _present(figure, picture, f"{name}.png", caption)


def show_animation(
    figure: Figure,
    draw: Callable[[Any], object],
    frames: Iterable[Any],
    name: str,
    caption: str,
) -> None:
    """Show the film that `draw(frame)` makes of `figure`, at ten frames a second.

    The notebook gets an animated PNG, which plays on GitHub too. Under `mimicry reproduce` the
    film is also kept as NAME.gif.
    """
    from PIL import Image

    _check_name(name)
    stills: list[Image.Image] = []
    for frame in frames:
        draw(frame)
        with _fixed_layout(figure) if stills else nullcontext():  # or the panels would jitter
            still = Image.open(io.BytesIO(_render(figure))).convert("RGB")
        # One palette for all frames, as an animated PNG requires.
        palette = stills[0] if stills else still.quantize(48, Image.Quantize.FASTOCTREE)
        stills.append(still.quantize(palette=palette, dither=Image.Dither.NONE))
    if not stills:
        raise ValueError("frames must hold at least one frame")
    film: dict[str, Any] = {"save_all": True, "append_images": stills[1:], "duration": 100}
    picture = io.BytesIO()
    stills[0].save(picture, "PNG", loop=0, **film)
    if outbox := _outbox.folder():
        stills[0].save(outbox / f"{name}.gif", loop=0, **film)
    _present(figure, picture.getvalue(), f"{name}.gif", caption)


def _render(figure: Figure, dpi: float | None = None) -> bytes:
    """The figure as a PNG that is the same on every run."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
    return buffer.getvalue()


@contextmanager
def _fixed_layout(figure: Figure) -> Iterator[None]:
    """Keep the panels where they are. Working out a layout takes as long as drawing."""
    from matplotlib import rc_context

    with rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        figure.set_layout_engine(None)
        yield


def _check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z0-9_-]+", name):
        raise ValueError(f"name may hold only letters, digits, _ and -, not {name!r}")


def _present(figure: Figure, picture: bytes, file: str, caption: str) -> None:
    import matplotlib.pyplot as plt
    from IPython.display import display

    plt.close(figure)
    _outbox.post("gallery", {"file": file, "caption": caption})
    bundle = {"image/png": base64.b64encode(picture).decode(), "text/plain": caption}
    display(bundle, metadata={"image/png": {"alt": caption}}, raw=True)
