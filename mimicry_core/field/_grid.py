"""A coarse map of the likelihood, which says where to start a climb. Distances run from 0 to 1."""

import numpy as np
from scipy.special import expit, logit

from mimicry_core._checks import Array
from mimicry_core.field._errors import Counts

_MOST_SITES = 40  # more are pooled, except for as many again around the centre
_CENTRES = np.array([-1, -0.5, -0.2, *np.linspace(0, 1, 21), 1.2, 1.5, 2])
_INSIDE = 1e-3  # a step passes no nearer than this to either end, so that a climb can feel it


class Grid:
    """Samples at rising distances `x`, of which those `around` one distance are never pooled."""

    def __init__(
        self, x: Array, k: Array, n: Array, errors: Counts, ends: Array | None, around: float
    ) -> None:
        evenly = np.linspace(0, len(x), _MOST_SITES, endpoint=False)
        nearest = np.searchsorted(x, around) + np.arange(_MOST_SITES) - _MOST_SITES // 2
        firsts = np.unique(np.clip([*evenly, *nearest], 0, len(x) - 1).astype(int))
        self.k, self.n = np.add.reduceat(k, firsts), np.add.reduceat(n, firsts)
        self.x = np.add.reduceat(x * n, firsts) / self.n
        self.errors, self.ends = errors, ends

    def centres(self, log_widths: Array) -> Array:
        """A column of rising centres for each width.

        A sharp cline has a peak between each two sites, and one where it passes through each
        site's own sample. Those are too narrow for an even grid to find.
        """
        through = self.x[:, None] - np.outer(logit(self._risen()), np.exp(log_widths) / 4)
        others = np.append(_CENTRES, (self.x[1:] + self.x[:-1]) / 2)
        return np.sort(np.vstack([through, np.outer(others, np.ones(len(log_widths)))]), axis=0)

    def survey(self, centres: Array, log_widths: Array, drifts: Array) -> tuple[Array, Array]:
        """Each curve with nearly its best ends and the best of `drifts`, and its loss."""
        centres, log_widths = np.broadcast_arrays(centres, log_widths)
        risen = expit(4 * (self.x - centres[..., None]) / np.exp(log_widths[..., None]))
        left, right = self._best_ends(risen)
        p = left * (1 - risen) + right * risen
        added = [
            self.errors.loss_from_drift(p, self.k, self.n, drift)[0] if drift else 0 * p
            for drift in drifts
        ]
        losses = (self.errors.loss(p, self.k, self.n)[0] + added).sum(axis=-1)
        columns = [centres, log_widths, left[..., 0], right[..., 0], drifts[losses.argmin(axis=0)]]
        return np.stack(columns, axis=-1), losses.min(axis=0)

    def _risen(self) -> Array:
        """How far each sample lies from the level on its left towards that on its right."""
        k, n = self.k, self.n
        if self.ends is None:
            # Half a trial at either level keeps these finite at the first site and the last.
            left = self.errors.unseen((k.cumsum() - k + 0.25) / (n.cumsum() - n + 0.5))
            right = self.errors.unseen((k.sum() - k.cumsum() + 0.25) / (n.sum() - n.cumsum() + 0.5))
        else:
            left, right = self.ends
        height = np.where(left == right, 1, right - left)
        return ((self.errors.unseen(k / n) - left) / height).clip(_INSIDE, 1 - _INSIDE)

    def _best_ends(self, risen: Array) -> Array:
        k, n, shares = self.k, self.n, np.array([1 - risen, risen])
        ends = np.empty((*shares.shape[:-1], 1))
        if self.ends is not None:
            ends.T[...] = self.ends
            return ends
        ends[...] = (k.sum() + 1) / (n.sum() + 2)
        for _ in range(12):  # EM: each sample is a mix of the two ends
            p = shares[0] * ends[0] + shares[1] * ends[1]
            hits = ends * np.vecdot(shares, k / p)[..., None]
            misses = (1 - ends) * np.vecdot(shares, (n - k) / (1 - p))[..., None]
            ends = ((hits + 1e-9) / (hits + misses + 2e-9)).clip(1e-6, 1 - 1e-6)
        return self.errors.unseen(ends)
