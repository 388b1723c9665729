"""Showing a figure in a notebook, and keeping it when the runner asks."""

from __future__ import annotations

import base64
import hashlib
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PIL import Image
from PIL.PngImagePlugin import PngInfo

from mimicry_core.compendium import _outbox, _settings
from mimicry_core.compendium._kernel import say

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DPI = 200  # of the kept files
_DESCRIBES_THE_USUAL = "Not every figure uses every parameter. The text describes the usual values."


def show_figure(figure: Figure, name: str, caption: str) -> None:
    """Show `figure` and close it.

    Under `mimicry reproduce` it is also kept as NAME.png, NAME.pdf and NAME.csv (the plotted
    numbers), and enters the gallery with `caption`. If the notebook has a variable `figure_folder`,
    those files go there too.

    Text, arrows, guides and plain shapes have no rows in the table. It is left out, with a warning,
    if a mark cannot be read back: hexagonal bins, `pcolor`, a pie, an RGB image, or anything in 3-D
    but a line.
    """
    _check_name(name)
    description = _described(figure)
    with _fixed_layout(figure):
        picture = _png(_pixels(figure), description)
        for folder in _folders():
            (folder / f"{name}.png").write_bytes(_png(_pixels(figure, _DPI), description))
            about = {"CreationDate": None, "Keywords": fingerprint(description)}
            figure.savefig(folder / f"{name}.pdf", dpi=_DPI, metadata=about)
            _keep_table(figure, folder / f"{name}.csv")
    _present(figure, picture, f"{name}.png", caption)


def show_animation(
    figure: Figure,
    draw: Callable[[Any], object],
    frames: Iterable[Any],
    name: str,
    caption: str,
) -> None:
    """Show the film that `draw(frame)` makes of `figure`, at ten frames a second.

    The notebook gets an animated PNG, which plays on GitHub too. Wherever `show_figure` keeps
    its files, the film is kept as NAME.gif.
    """
    _check_name(name)
    stills: list[Image.Image] = []
    lines: list[str] = []
    for frame in frames:
        draw(frame)
        lines += _described(figure).splitlines()
        with _fixed_layout(figure):  # that of the first frame, or the panels would jitter
            still = _pixels(figure).convert("RGB")
        # One palette for all frames, as an animated PNG requires.
        palette = stills[0] if stills else still.quantize(48, Image.Quantize.FASTOCTREE)
        stills.append(still.quantize(palette=palette, dither=Image.Dither.NONE))
    if not stills:
        raise ValueError("frames must hold at least one frame")
    film: dict[str, Any] = {"save_all": True, "append_images": stills[1:], "duration": 100}
    description = "\n".join(dict.fromkeys(lines))  # what all frames share is said once
    picture = io.BytesIO()
    stills[0].save(picture, "PNG", loop=0, pnginfo=_png_text(description), **film)
    for folder in _folders():
        stills[0].save(folder / f"{name}.gif", loop=0, comment=description.encode(), **film)
    _present(figure, picture.getvalue(), f"{name}.gif", caption)


def fingerprint(description: str) -> str:
    """What a PDF carries in place of the description, to tie it to its PNG."""
    return hashlib.sha256(description.encode()).hexdigest()[:16]


def _folders() -> list[Path]:
    """Where the files go: to the runner, and to the reader's own folder, if there are any."""
    return [folder for folder in (_outbox.folder(), _settings.figure_folder()) if folder]


def _described(figure: Figure) -> str:
    """The figure's description, if it is being kept. A mark that defeats us costs no picture."""
    from mimicry_core.compendium._description import describe

    try:
        return "\n".join(describe(figure)) if _outbox.folder() else ""
    except Exception:
        return ""


def _keep_table(figure: Figure, path: Path) -> None:
    from mimicry_core.compendium._tables import table_of

    try:
        table = table_of(figure)
    except Exception as error:  # whatever the cause, the picture is kept
        # The usual form would name the kernel's temporary file, which differs from run to run.
        warnings.warn_explicit(f"this table is left out: {error}", UserWarning, path.name, 1)
    else:
        path.write_bytes(table.encode())


def _pixels(figure: Figure, dpi: float | None = None) -> Image.Image:
    """The figure as `savefig` draws it. It comes by way of a TIFF, which takes no time to pack."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="tiff", dpi=dpi)
    return Image.open(buffer)


def _png(pixels: Image.Image, description: str) -> bytes:
    """A PNG that is the same on every run. Without transparency it is smaller, and sooner made."""
    is_opaque = pixels.getchannel("A").getextrema() == (255, 255)
    buffer, dpi = io.BytesIO(), pixels.info["dpi"]
    pixels = pixels.convert("RGB") if is_opaque else pixels
    pixels.save(buffer, "PNG", pnginfo=_png_text(description), dpi=dpi)
    return buffer.getvalue()


def _png_text(description: str) -> PngInfo:
    text = PngInfo()
    if description:
        text.add_itxt("Drawing", description, zip=True)
    return text


@contextmanager
def _fixed_layout(figure: Figure) -> Iterator[None]:
    """Place the panels once and for all. `savefig` would draw the figure twice, each time."""
    from matplotlib import rc_context

    if engine := figure.get_layout_engine():
        with suppress(ValueError):  # as Matplotlib does, we draw what cannot be laid out
            engine.execute(figure)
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
    bundle = {"image/png": base64.b64encode(picture).decode(), "text/plain": caption}
    display(bundle, metadata={"image/png": {"alt": caption}}, raw=True)
    if changes := _settings.changes():
        notice = f"This run has {changes}. {_DESCRIBES_THE_USUAL}"
        say(f"*{notice}*")
        caption = f"{caption} {notice}"
    _outbox.post("gallery", {"file": file, "caption": caption})
