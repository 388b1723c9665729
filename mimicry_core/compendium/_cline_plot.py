"""Fitted clines, drawn over their data."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from mimicry_core._checks import Array
from mimicry_core.compendium._transects import Fits, plain
from mimicry_core.field._fit import ClineFit, band

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_GROUPS = 12  # with more, bands and a legend would hide the curves
_MOST_POINTS, _FEWEST_IN_POINT = 25, 8  # beyond these, neighbouring samples are pooled


def plot_clines(ax: Axes, fits: Fits, distance: str = "distance along the transect") -> None:
    """Draw each labelled fit and its 95% band over its data. Larger markers are larger samples.

    Single animals are pooled into bins. For a dominant pattern the curve is the share of animals
    that show it, and the allele's cline is dashed. Over 12 fits get no bands and no legend.
    """
    everywhere = np.concatenate([fit.transect.distance for fit in fits.values()])
    x = np.linspace(everywhere.min(), everywhere.max(), 400)
    data = [_points(fit) for fit in fits.values()]
    largest, is_few = max(sizes.max() for *_, sizes in data), len(fits) <= _MOST_GROUPS
    handles: list[Any] = []
    for index, (label, fit) in enumerate(fits.items()):
        (places, means, sizes), colour, name = data[index], f"C{index}", plain(label or "fit")
        (line,) = ax.plot(x, _seen(fit, fit.frequency(x)), color=colour, label=name)
        points = ax.scatter(
            places, means, 15 + 90 * sizes / largest,
            color=colour, marker="os^Dv<>"[index % 7], alpha=0.6, label=f"{name}, data",
        )  # fmt: skip
        handles.append((line, points))
        if is_few:
            edges = _seen(fit, band(fit, x))
            ax.fill_between(x, *edges, color=colour, alpha=0.18, lw=0, label=f"{name}, 95% band")
        if fit._dominant:
            (allele,) = ax.plot(
                x, fit.frequency(x), "--", color=colour, lw=1.2, label=f"{name}, allele"
            )
    if is_few:
        labels = [plain(label or "fit, with its 95% band") for label in fits]
        if fit._dominant:
            handles, labels = [*handles, allele], [*labels, "the allele"]
        legend = ax.legend(handles, [" "] * len(labels), loc="best")
        for text, label in zip(legend.get_texts(), labels, strict=True):
            write(text, label)
    write(ax.xaxis.label, plain(distance))
    if fit.transect.trait is not None:
        ax.set_ylabel("trait")
    else:
        quantity = "share that show the pattern" if fit._dominant else "frequency $p$"
        ax.set(ylabel=quantity, ylim=(-0.04, 1.04))


def write(text: Any, label: str) -> None:
    """Show a reader's label as it is, in a font that has its letters."""
    from matplotlib.font_manager import findfont, fontManager, get_font

    usual = get_font(findfont(text.get_fontproperties()))
    lacking = [ord(letter) for letter in label if not usual.get_char_index(ord(letter))]
    fonts = (font for font in fontManager.ttflist if "Last Resort" not in font.name)
    able = (font.name for font in fonts if all(map(get_font(font.fname).get_char_index, lacking)))
    if lacking and (family := next(able, None)):
        text.set_fontfamily([*text.get_fontfamily(), family])
    elif lacking:
        advice = "Install a font such as Noto Sans CJK, and delete Matplotlib's cache of fonts"
        warnings.warn(f"no font here can draw some labels. {advice}", stacklevel=2)
        label = label.encode("ascii", "backslashreplace").decode()
    text.set(text=label, parse_math=False)


def _seen(fit: ClineFit, p: Array) -> Array:
    return p * (2 - p) if fit._dominant else p


def _points(fit: ClineFit) -> tuple[Array, Array, Array]:
    """The place, the mean and the size of each sample, or of each bin of small ones."""
    data = fit.transect
    n = np.ones(len(data.distance)) if data.total is None else data.total
    k = data.count if data.trait is None else n * data.trait
    k, n, distance = k[n > 0], n[n > 0], data.distance[n > 0]
    _, site = np.unique(distance, return_inverse=True)
    sizes = np.bincount(site, n)
    if len(sizes) > _MOST_POINTS and np.median(sizes) < _FEWEST_IN_POINT or np.median(sizes) <= 2:
        bins = np.clip(n.sum() // _FEWEST_IN_POINT, 6, _MOST_POINTS)
        before = np.cumsum(sizes) - sizes  # bins of equal numbers, which never split a site
        site = np.unique((before * bins // n.sum())[site], return_inverse=True)[1]
        sizes = np.bincount(site, n)
    return np.bincount(site, n * distance) / sizes, np.bincount(site, k) / sizes, sizes
