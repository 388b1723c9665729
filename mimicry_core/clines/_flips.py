"""The compiled, rejection-free simulation of two square lattices. Importing this loads Numba.

Each site has a code for its two morphs and its two counts of A neighbours, and the code fixes both
of its flip rates. Sites that can flip are listed by code. An event picks a code, then a site from
its list, so that no work goes to the sites far from a front.
"""

import numpy as np

from mimicry_core._checks import Array
from mimicry_core._compiled import compiled, compiled_or
from mimicry_core._replicates import Checkpoint

OFFSETS = {
    5: np.array([(-1, 0), (1, 0), (0, -1), (0, 1)]),
    9: np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]),
}
_BURST = 1 << 16  # events between two chances to hear Ctrl-C
_PAUSED, _ARRIVED, _CROWDED, _AT_EDGE = range(4)


def encode(is_A: Array, offsets: Array) -> Array:
    """The codes of a (2, rows, columns) pattern on a torus: digits count 2, count 1, A 2, A 1."""
    morphs = is_A.astype(np.int16)
    counts = np.sum([np.roll(morphs, step, axis=(1, 2)) for step in offsets], axis=0)
    codes = ((counts[1] * (len(offsets) + 1) + counts[0]) * 2 + morphs[1]) * 2 + morphs[0]
    return codes.astype(np.int16)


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
        self.codes, self.rates, self.offsets, self.rng = codes, rates, offsets, rng
        self.walls = walls  # whether a flip in the first or last row ends the run
        self.gains = np.zeros((2, codes.shape[1]), np.int64)  # of A, by species and column
        self.totals = rates.sum(axis=1)
        active = np.flatnonzero((self.totals > 0)[codes])
        self.sizes = np.zeros(len(rates))
        self.places = np.empty(codes.size, np.int32)  # of each listed site, in its list
        most = np.bincount(codes.flat[active], minlength=1).max()
        self.lists = np.empty((len(rates), most + 64), np.int32)
        _enlist(codes.ravel(), active, self.lists, self.sizes, self.places)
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
                self.lists, self.sizes, self.places, self.rng, self.due, until,
            )  # fmt: skip
        return status == _ARRIVED

    def morphs(self) -> Array:
        """Where morph A is, with shape (2, rows, columns)."""
        return np.array([self.codes & 1, self.codes & 2], dtype=bool)


@compiled
def _enlist(codes: Array, sites: Array, lists: Array, sizes: Array, places: Array) -> None:
    for site in sites:
        places[site] = int(sizes[codes[site]])
        lists[codes[site], places[site]] = site
        sizes[codes[site]] += 1


@compiled_or(np.dot)
def _total(totals: Array, sizes: Array) -> float:
    """The rate of all events together. It is summed afresh each time, so it cannot drift."""
    a = b = c = d = 0.0  # four sums side by side are nearly four times as fast as one
    for code in range(0, len(sizes), 4):
        a += totals[code] * sizes[code]
        b += totals[code + 1] * sizes[code + 1]
        c += totals[code + 2] * sizes[code + 2]
        d += totals[code + 3] * sizes[code + 3]
    return a + b + c + d


def _code_by_arrays(totals: Array, sizes: Array, draw: float) -> int:
    sums = np.multiply(totals, sizes).cumsum()
    return int(sums.searchsorted(min(draw, sums[-1])))


@compiled_or(_code_by_arrays)
def _code(totals: Array, sizes: Array, draw: float) -> int:
    """The code whose share of the total rate holds `draw`."""
    code = 0
    for candidate in range(len(sizes)):
        weight = totals[candidate] * sizes[candidate]
        code = candidate if weight > 0 else code
        draw -= weight
        if draw < 0:
            break
    return code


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
    rng: np.random.Generator,
    due: float,
    until: float,
) -> tuple[int, float]:
    columns = gains.shape[1]
    rows = len(codes) // columns

    def recode(site: int, change: int) -> int:
        """Move a site to the list of its new code, and return that list's size."""
        old, new = codes[site], codes[site] + change
        if totals[old] > 0:
            sizes[old] -= 1
            last = lists[old, int(sizes[old])]
            lists[old, places[site]], places[last] = last, places[site]
        codes[site] = new
        if totals[new] > 0:
            places[site] = int(sizes[new])
            lists[new, places[site]] = site
            sizes[new] += 1
        return int(sizes[new])

    total = _total(totals, sizes)
    for _ in range(_BURST):
        if due > until:
            return _ARRIVED, due
        code = _code(totals, sizes, rng.random() * total)
        site = lists[code, int(rng.random() * sizes[code])]
        species = int(rng.random() * totals[code] >= rates[code, 0])
        row, column = divmod(site, columns)
        if walls and (row == 0 or row == rows - 1):
            return _AT_EDGE, due

        sign = -1 if (code >> species) & 1 else 1
        gains[species, column] += sign
        longest = recode(site, sign * (1 + species))
        change = 4 * sign * (1 + species * len(offsets))
        for k in range(len(offsets)):
            i, j = row + offsets[k, 0], column + offsets[k, 1]
            i += rows * (int(i < 0) - int(i == rows))
            j += columns * (int(j < 0) - int(j == columns))
            longest = max(longest, recode(i * columns + j, change))
        total = _total(totals, sizes)
        due += rng.standard_exponential() / total if total > 0 else np.inf
        if longest + len(offsets) + 1 > lists.shape[1]:
            return _CROWDED, due
    return _PAUSED, due
