"""A hybrid zone with many butterflies: a row of diploid demes."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mimicry_core import _checks
from mimicry_core._checks import Array
from mimicry_core._limits import refuse_too_much
from mimicry_core._replicates import Checkpoint, replicate

PerDeme = float | ArrayLike

_SHARES = ("s_A", "s_B", "dominance", "migration")
_PER_DEME = ("size", "emigration", "settlement")
_BLOCK = 32  # replicates that advance together, whatever the number of workers
_GENERATION_SECONDS, _DEME_SECONDS = 2e-5, 3e-8  # roughly what a generation takes, and each deme


@dataclass(frozen=True, kw_only=True)
class SteppingStones:
    """Demes one apart, in which allele A has frequency p. With h = `dominance`, a generation is::

        look       a share f = p^2 + 2 h p (1 - p) looks like A
        selection  W_A = 1 - s_A (1 - f),  W_B = 1 - s_B f,  W_het = h W_A + (1 - h) W_B
        migration  N_x e_x c_y m / 2 adults go from deme x to each neighbour y; the rest stay
        drift      each deme's 2N genes are drawn afresh from those now in it

    Here m is `migration`. N, e and c are `size`, `emigration` and `settlement`, and each is one
    number, or one for each deme. The variance of dispersal is m e c. An end deme has one neighbour.
    """

    s_A: float = 0.1
    s_B: float = 0.1
    dominance: float = 0.5
    migration: float = 0.5
    size: PerDeme = 100
    emigration: PerDeme = 1
    settlement: PerDeme = 1

    def __post_init__(self) -> None:
        _checks.keep_numbers(self, {name: {"low": 0, "high": 1} for name in _SHARES})
        lengths = {}
        for name in _PER_DEME:
            values = _checks.amounts(name, getattr(self, name))
            if values.ndim > 1 or values.size == 0:
                raise ValueError(f"{name} must be one number, or a list with one for each deme")
            if values.ndim == 1:
                lengths[name] = len(values)
            kept = tuple(values.tolist()) if values.ndim else float(values)
            object.__setattr__(self, name, kept)
        if len(set(lengths.values())) > 1:
            raise ValueError(f"these must have one value for each deme, but have {lengths}")
        if not np.asarray(self.size).all():
            raise ValueError("size must be above 0 in every deme")
        self._flows(max(lengths.values(), default=3))

    def trajectory(self, start: ArrayLike, generations: ArrayLike) -> Array:
        """The frequencies without drift: a row for each of `generations`, where 0 is `start`.

        Here only the ratios of the sizes matter.
        """
        p, wanted = self._checked(start, generations)
        _refuse_too_much("generations", p, wanted, 1, None)
        return self._run(p, wanted, None, lambda: None)

    def simulate(
        self,
        start: ArrayLike,
        generations: ArrayLike,
        replicates: int = 16,
        seed: int = 1,
        *,
        executor: Executor | None = None,
    ) -> Array:
        """The frequencies with drift, with shape (replicates, generations, demes).

        The number of genes, 2N, is rounded to a whole number. Replicates advance together in
        blocks of 32, and each block takes one core.
        """
        p, wanted = self._checked(start, generations)
        sizes = np.asarray(self.size)
        if sizes.min() < 0.5 or sizes.max() > 1e9:
            raise ValueError("size must be in [0.5, 1e9] for drift, which counts whole genes")
        replicates = _checks.integer("replicates", replicates, 1)
        block = np.tile(p, (min(replicates, _BLOCK), 1))
        blocks = math.ceil(replicates / _BLOCK)
        _refuse_too_much("generations or replicates", block, wanted, blocks, executor)
        task = partial(self._run, block, wanted)
        return np.concatenate(replicate(task, blocks, seed, executor))[:replicates]

    def _run(
        self, p: Array, generations: Array, rng: np.random.Generator | None, checkpoint: Checkpoint
    ) -> Array:
        """Advance `p`, which has the demes on its last axis. With no `rng` there is no drift."""
        from_left, from_right = self._flows(p.shape[-1])
        genes = np.broadcast_to(np.rint(2 * np.asarray(self.size)), p.shape)
        records = []
        for steps in np.diff(generations, prepend=0):
            for _ in range(int(steps)):
                checkpoint()
                p = self._select(p)
                step_up = p[..., 1:] - p[..., :-1]
                p[..., 1:] -= from_left * step_up
                p[..., :-1] += from_right * step_up
                p = p.clip(0, 1)  # rounding can overshoot
                if rng is not None:
                    p = _drawn_afresh(p, genes, rng)
            records.append(p)
        return np.stack(records, axis=-2)

    def _select(self, p: Array) -> Array:
        """The frequencies among the survivors of predation."""
        h, AA, Aa = self.dominance, p * p, 2 * p * (1 - p)
        looks_A = AA + h * Aa
        W_A, W_B = 1 - self.s_A * (1 - looks_A), 1 - self.s_B * looks_A
        W_het = h * W_A + (1 - h) * W_B
        return (AA * W_A + Aa * W_het / 2) / (looks_A * W_A + (1 - looks_A) * W_B)

    def _flows(self, demes: int) -> tuple[Array, Array]:
        """The shares of each deme's adults that have just come from the left, and the right."""
        N, e, c = (np.broadcast_to(getattr(self, name), demes) for name in _PER_DEME)
        rightward = self.migration / 2 * (N * e)[:-1] * c[1:]
        leftward = self.migration / 2 * (N * e)[1:] * c[:-1]
        leaving = np.append(rightward, 0) + np.append(0, leftward)
        worst = int(np.argmax(leaving / N))
        if leaving[worst] > N[worst] * (1 + 1e-12):
            raise ValueError(
                f"deme {worst} would send out {leaving[worst]:g} emigrants, but holds "
                f"{N[worst]:g}: lower migration, its emigration or its neighbours' settlement"
            )
        present = N - leaving + np.append(0, rightward) + np.append(leftward, 0)
        if np.any(present <= 1e-12 * N):
            raise ValueError(f"deme {np.argmin(present / N)} is left empty: all leave, none settle")
        return rightward / present[1:], leftward / present[:-1]

    def _checked(self, start: ArrayLike, generations: ArrayLike) -> tuple[Array, Array]:
        p = _checks.amounts("start", start)
        if p.ndim != 1 or p.size == 0 or p.max() > 1:
            raise ValueError("start must be a list of frequencies in [0, 1], one for each deme")
        for name in _PER_DEME:
            values = getattr(self, name)
            if np.ndim(values) and len(values) != len(p):
                raise ValueError(f"start has {len(p)} demes, but {name} has {len(values)}")
        return p, _checks.moments("generations", _checks.whole_numbers("generations", generations))


def _refuse_too_much(
    arguments: str, block: Array, generations: Array, blocks: int, executor: Executor | None
) -> None:
    seconds = generations[-1] * (_GENERATION_SECONDS + block.size * _DEME_SECONDS)
    kept = 2 * len(generations) * block.nbytes  # the records are copied as they are joined
    refuse_too_much(arguments, blocks, executor, seconds=seconds, kept=kept)


def _drawn_afresh(p: Array, genes: Array, rng: np.random.Generator) -> Array:
    """The frequency in a binomial sample of each deme's genes.

    What `rng.binomial` draws from a seed depends on NumPy's version. RandomState's draws do not.
    """
    sampler, has_A = np.random.RandomState(rng.bit_generator), p > 0
    copies = np.zeros(p.shape)
    copies[has_A] = sampler.binomial(genes[has_A].astype(int), p[has_A])
    return copies / genes
