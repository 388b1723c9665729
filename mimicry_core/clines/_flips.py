"""The compiled simulation of two square lattices. Importing this loads Numba.

Each site has a code for its two morphs and its two counts of A neighbours, and the code fixes both
of its flip rates. Sites that can flip are listed in a few tiers of similar rate, so no work goes to
those far from a front. Each is tried at the top rate of its tier, and then flips with the chance
that gives it its own rate. That is exact, and choosing among a few tiers is quick.
"""

import numpy as np

from mimicry_core._checks import Array
from mimicry_core._compiled import compiled
from mimicry_core._replicates import Checkpoint

OFFSETS = {
    5: np.array([(-1, 0), (1, 0), (0, -1), (0, 1)]),
    9: np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]),
}
_BURST = 1 << 16  # trials between two chances to hear Ctrl-C
_SPREAD = 1.5  # the rates in a tier differ by at most this factor
_STILL = 0  # the tier of sites that cannot flip, which are not listed
_PAUSED, _ARRIVED, _CROWDED, _AT_EDGE = range(4)


def encode(is_A: Array, offsets: Array) -> Array:
    """The codes of a (2, rows, columns) pattern on a torus: digits count 2, count 1, A 2, A 1."""
    morphs = is_A.astype(np.int16)
    counts = np.sum([np.roll(morphs, step, axis=(1, 2)) for step in offsets], axis=0)
    codes = ((counts[1] * (len(offsets) + 1) + counts[0]) * 2 + morphs[1]) * 2 + morphs[0]
    return codes.astype(np.uint16)


def straight_front(length: int, width: int, offsets: Array) -> Array:
    """The codes for A in the first half of the rows and B in the rest, with no second front."""
    sample = np.broadcast_to((np.arange(6) < 3)[:, None], (2, 6, width))
    half = length // 2
    return np.repeat(encode(sample, offsets)[1:5], [half - 1, 1, 1, length - half - 1], axis=0)


def in_tiers(totals: Array) -> tuple[Array, Array]:
    """The tier of each code, from its total rate, and the top rate of each tier."""
    tiers, tops = np.full(len(totals), _STILL, np.uint16), [0.0]
    left = totals > 0
    while left.any():
        top = totals[left].max()
        members = left & (totals * _SPREAD >= top)
        tiers[members] = len(tops)
        tops.append(top)
        left &= ~members
    return tiers, np.array(tops)


class Lattice:
    """The two lattices as they evolve. `rates[code, species]` are the flip rates."""

    def __init__(
        self, codes: Array, rates: Array, offsets: Array, rng: np.random.Generator, *, walls: bool
    ) -> None:
        self.codes, self.rates, self.offsets, self.rng = codes, rates, offsets, rng
        self.walls = walls  # whether a flip in the first or last row ends the run
        self.gains = np.zeros((2, codes.shape[1]), np.int64)  # of A, by species and column
        self.tiers, self.tops = in_tiers(rates.sum(axis=1))
        active = np.flatnonzero((self.tiers != _STILL)[codes])
        their_tiers = self.tiers[codes.flat[active]]
        self.sizes = np.bincount(their_tiers, minlength=len(self.tops)).astype(np.uint32)
        self.lists = np.empty((len(self.tops), self.sizes.max() + 64), np.uint32)
        self.places = np.empty(codes.size, np.uint32)  # of each listed site, in its list
        for tier, size in enumerate(self.sizes):
            members = active[their_tiers == tier]
            self.lists[tier, :size], self.places[members] = members, np.arange(size)
        total = (self.tops * self.sizes).sum()
        self.due = rng.standard_exponential() / total if total > 0 else np.inf  # the next trial

    def advance(self, until: float, checkpoint: Checkpoint) -> bool:
        """Run to time `until`. Returns False if a front reached a wall first."""
        status = _PAUSED
        while status in (_PAUSED, _CROWDED):
            checkpoint()
            if status == _CROWDED:
                self.lists = np.concatenate([self.lists, np.empty_like(self.lists)], axis=1)
            status, self.due = _flip(
                self.codes.ravel(), self.rates, self.offsets, self.walls, self.gains, self.tiers,
                self.tops, self.lists, self.sizes, self.places, self.rng, self.due, until,
            )  # fmt: skip
        return status == _ARRIVED

    def morphs(self) -> Array:
        """Where morph A is, with shape (2, rows, columns)."""
        return np.array([self.codes & 1, self.codes & 2], dtype=bool)


@compiled
def _flip(
    codes: Array,
    rates: Array,
    offsets: Array,
    walls: bool,
    gains: Array,
    tiers: Array,
    tops: Array,
    lists: Array,
    sizes: Array,
    places: Array,
    rng: np.random.Generator,
    due: float,
    until: float,
) -> tuple[int, float]:
    columns = gains.shape[1]
    rows = len(codes) // columns

    def recode(site: int, change: int) -> None:
        """Change a site's code, and move it to the end of its new tier's list."""
        old = tiers[codes[site]]
        codes[site] += change
        new = tiers[codes[site]]
        if old != _STILL:
            sizes[old] -= 1
            last = lists[old, sizes[old]]
            lists[old, places[site]], places[last] = last, places[site]
        if new != _STILL:
            places[site] = sizes[new]
            lists[new, sizes[new]] = site
            sizes[new] += 1

    def take_stock() -> tuple[float, bool]:
        """The rate of all trials, summed afresh so that it cannot drift. And is a list full?"""
        total, longest = 0.0, 0
        for tier in range(1, len(tops)):
            total += tops[tier] * sizes[tier]
            longest = max(longest, sizes[tier])
        return total, longest + len(offsets) + 1 > lists.shape[1]

    total, is_full = take_stock()
    for _ in range(_BURST):
        if due > until:
            return _ARRIVED, due
        if is_full:
            return _CROWDED, due
        # One draw picks the tier. What is left of it picks the site, and then the outcome.
        draw, tier = rng.random() * total, 1
        while tier < len(tops) - 1 and draw >= tops[tier] * sizes[tier]:
            draw -= tops[tier] * sizes[tier]
            tier += 1
        position = draw / tops[tier]
        if position < sizes[tier]:  # only rounding could make it otherwise
            site, luck = lists[tier, int(position)], (position - int(position)) * tops[tier]
            code = codes[site]
            if luck < rates[code, 0] + rates[code, 1]:
                species = int(luck >= rates[code, 0])
                row, column = divmod(site, columns)
                if walls and (row == 0 or row == rows - 1):
                    return _AT_EDGE, due
                sign = 1 - 2 * ((code >> species) & 1)
                gains[species, column] += sign
                recode(site, sign * (1 + species))
                change = 4 * sign * (1 + species * len(offsets))
                is_inside = 0 < row < rows - 1 and 0 < column < columns - 1
                for k in range(len(offsets)):
                    i, j = row + offsets[k, 0], column + offsets[k, 1]
                    if not is_inside:  # a remainder is slow, so it is taken only where needed
                        i, j = i % rows, j % columns
                    recode(i * columns + j, change)
                total, is_full = take_stock()
        due += rng.standard_exponential() / total if total > 0 else np.inf
    return _PAUSED, due
