"""The compiled, rejection-free simulation of two square lattices. Importing this loads Numba.

Each site has a code for its two morphs and its two counts of A neighbours, and the code fixes both
of its flip rates. Sites that can flip are listed by code. An event picks a group of codes, a code
within it, and then a site from its list, so that no work goes to the sites far from a front.
"""

import numpy as np

from mimicry_core._checks import Array
from mimicry_core._compiled import compiled
from mimicry_core._replicates import Checkpoint

OFFSETS = {
    5: np.array([(-1, 0), (1, 0), (0, -1), (0, 1)]),
    9: np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]),
}
_BURST = 1 << 16  # events between two chances to hear Ctrl-C
_GROUP = 8  # codes in a group. Groups keep the codes in order, so this size changes no result.
_FALL = 1e-3  # running sums are made afresh once the total is this far below its peak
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


class Lattice:
    """The two lattices as they evolve. `rates[code, species]` are the flip rates."""

    def __init__(
        self, codes: Array, rates: Array, offsets: Array, rng: np.random.Generator, *, walls: bool
    ) -> None:
        rates = np.pad(rates, [(0, -len(rates) % _GROUP), (0, 0)])
        self.codes, self.rates, self.offsets, self.rng = codes, rates, offsets, rng
        self.walls = walls  # whether a flip in the first or last row ends the run
        self.gains = np.zeros((2, codes.shape[1]), np.int64)  # of A, by species and column
        self.totals = rates.sum(axis=1)
        active = np.flatnonzero((self.totals > 0)[codes])
        their_codes = codes.flat[active]
        self.sizes = np.bincount(their_codes, minlength=len(rates)).astype(np.uint32)
        self.sums = np.zeros(len(rates) // _GROUP)  # the rate of all events in each group
        self.places = np.empty(codes.size, np.uint32)  # of each listed site, in its list
        self.lists = np.empty((len(rates), self.sizes.max() + 64), np.uint32)
        for code in np.flatnonzero(self.sizes):
            sites = active[their_codes == code]
            self.lists[code, : len(sites)], self.places[sites] = sites, np.arange(len(sites))
        total = self.totals @ self.sizes
        self.due = rng.standard_exponential() / total if total > 0 else np.inf  # the next event

    def advance(self, until: float, checkpoint: Checkpoint) -> bool:
        """Run to time `until`. Returns False if a front reached a wall first."""
        status = _PAUSED
        while status in (_PAUSED, _CROWDED):
            checkpoint()
            if status == _CROWDED:
                self.lists = np.concatenate([self.lists, np.empty_like(self.lists)], axis=1)
            status, self.due = _flip(
                self.codes.ravel(), self.rates, self.totals, self.offsets, self.walls, self.gains,
                self.lists, self.sizes, self.places, self.sums, self.rng, self.due, until,
            )  # fmt: skip
        return status == _ARRIVED

    def morphs(self) -> Array:
        """Where morph A is, with shape (2, rows, columns)."""
        return np.array([self.codes & 1, self.codes & 2], dtype=bool)


@compiled
def _flip(
    codes: Array,
    rates: Array,
    totals: Array,
    offsets: Array,
    walls: bool,
    gains: Array,
    lists: Array,
    sizes: Array,
    places: Array,
    sums: Array,
    rng: np.random.Generator,
    due: float,
    until: float,
) -> tuple[int, float]:
    columns = gains.shape[1]
    rows = len(codes) // columns

    def recode(site: int | np.uint32, change: int) -> tuple[float, int]:
        """Move a site to the list of its new code. Return its gain in rate, and the list's size."""
        old = codes[site]
        codes[site] += change
        new = codes[site]
        sums[old // _GROUP] -= totals[old]
        sums[new // _GROUP] += totals[new]
        if totals[old] > 0:
            sizes[old] -= 1
            last = lists[old, sizes[old]]
            lists[old, places[site]], places[last] = last, places[site]
        if totals[new] > 0:
            places[site] = sizes[new]
            lists[new, sizes[new]] = site
            sizes[new] += 1
        return totals[new] - totals[old], sizes[new]

    def pick(draw: float) -> int:
        """The code whose share of the total rate holds `draw`."""
        group = 0
        while group < len(sums) - 1 and draw >= sums[group]:
            draw -= sums[group]
            group += 1
        code = first = group * _GROUP
        for k in range(_GROUP - 1):  # counting is quicker than stopping at the right one
            draw -= totals[first + k] * sizes[first + k]
            code += draw >= 0
        return code

    def sum_afresh() -> float:
        """The total rate, with the rounding errors of the running sums cleared away."""
        total = 0.0
        for group in range(len(sums)):
            rate = 0.0
            for code in range(group * _GROUP, (group + 1) * _GROUP):
                rate += totals[code] * sizes[code]
            sums[group] = rate
            total += rate
        return total

    peak = total = sum_afresh()
    for _ in range(_BURST):
        if due > until:
            return _ARRIVED, due
        code = pick(rng.random() * total)
        if sizes[code] == 0:  # the draw fell on a rounding error, so we begin again
            return _PAUSED, due
        site = lists[code, int(rng.random() * sizes[code])]
        species = int(rng.random() * totals[code] >= rates[code, 0])
        row, column = divmod(site, columns)
        if walls and (row == 0 or row == rows - 1):
            return _AT_EDGE, due

        sign = 1 - 2 * ((code >> species) & 1)
        gains[species, column] += sign
        gain, longest = recode(site, sign * (1 + species))
        change = 4 * sign * (1 + species * len(offsets))
        is_inside = 0 < row < rows - 1 and 0 < column < columns - 1
        for k in range(len(offsets)):
            i, j = row + offsets[k, 0], column + offsets[k, 1]
            if not is_inside:  # a remainder is slow, so it is taken only where needed
                i, j = i % rows, j % columns
            its_gain, size = recode(np.uint32(i * columns + j), change)  # unsigned is quicker
            gain, longest = gain + its_gain, max(longest, size)
        total += gain
        peak = max(peak, total)
        if total < _FALL * peak:
            peak = total = sum_afresh()
        due += rng.standard_exponential() / total if total > 0 else np.inf
        if longest + len(offsets) + 1 > lists.shape[1]:
            return _CROWDED, due
    return _PAUSED, due
