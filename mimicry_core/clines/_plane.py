"""The model of `CoupledClines` on two square lattices."""

import itertools
import warnings
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mimicry_core import _checks
from mimicry_core._checks import Array
from mimicry_core._limits import refuse_too_much
from mimicry_core._replicates import Checkpoint, mean_and_error, replicate
from mimicry_core.clines._coupled import CoupledClines

_FLIP_SECONDS, _SITE_BYTES = 1e-7, 7  # roughly what each costs


@dataclass(frozen=True, kw_only=True)
class FrontRun:
    """What `PlanarClines.simulate` measured, averaged over the species. Errors are standard."""

    speed: float  #: in rows per unit time
    speed_error: float
    roughness: float  #: the standard deviation of the front's position along it, in rows
    roughness_error: float
    reached_edge: int  #: how many replicates hit the first or last row, and were left out


@dataclass(frozen=True, kw_only=True)
class PlanarClines:
    """Our extension of `clines` to the plane.

    A `neighbourhood` has 5 sites (a cross) or 9 (a block), with the individual at its centre.
    Density is counted over it and multiplied by `density_scale`. The default scale is
    3 / neighbourhood, which gives a full neighbourhood the density that it has on the line. An
    empty site is filled from one of the other sites of its neighbourhood, chosen at random.
    """

    clines: CoupledClines
    neighbourhood: int = 5
    density_scale: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.clines, CoupledClines):
            raise TypeError(f"clines must be a CoupledClines, not {self.clines!r}")
        if _checks.integer("neighbourhood", self.neighbourhood, 5, 9) not in (5, 9):
            raise ValueError(f"neighbourhood must be 5 or 9, not {self.neighbourhood}")
        object.__setattr__(self, "neighbourhood", int(self.neighbourhood))
        if self.density_scale is not None:
            _checks.keep_numbers(self, {"density_scale": {"low": 0, "high": 100, "above": True}})

    def simulate(
        self,
        duration: float = 1000.0,
        replicates: int = 16,
        seed: int = 1,
        *,
        width: int = 128,
        length: int = 1024,
        executor: Executor | None = None,
    ) -> FrontRun:
        """Follow a front of `width` columns, joined end to end, from the middle of `length` rows.

        It starts straight, and has the first quarter of `duration` to roughen before it is
        measured. Its position in a column is the number of A's there. A replicate that reaches
        the first or last row is left out, with a warning: what remains is then biased to be slow.
        """
        times = np.linspace(0.25, 1, 31) * _checks.number("duration", duration, 0, above=True)
        replicates = _checks.integer("replicates", replicates, 2)
        width = _checks.integer("width", width, 3, 2**15)
        length = _checks.integer("length", length, 6, 2**30 // width)
        rates = self._rates()
        seconds, working = self._seconds(rates, width, duration), length * width * _SITE_BYTES
        sizes = "duration, replicates, width or length"
        refuse_too_much(sizes, replicates, executor, seconds=seconds, kept=0, working=working)
        task = partial(_front, rates, self.neighbourhood, length, width, times)
        runs = np.array([run for run in replicate(task, replicates, seed, executor) if run])
        if lost := replicates - len(runs):
            message = f"{lost} of {replicates} fronts reached the edge: raise length above {length}"
            if len(runs) < 2:
                raise ValueError(message)
            warnings.warn(message, stacklevel=2)
        (speed, speed_error), (roughness, roughness_error) = map(mean_and_error, runs.T)
        return FrontRun(
            speed=speed,
            speed_error=speed_error,
            roughness=roughness,
            roughness_error=roughness_error,
            reached_edge=lost,
        )

    def evolve(self, start: ArrayLike, times: ArrayLike, seed: int = 1) -> Array:
        """Evolve a pattern on a torus from time 0. True is morph A.

        `start` has shape (rows, columns), or (2, rows, columns) if the species differ. The result
        has shape (times, 2, rows, columns).
        """
        from mimicry_core.clines._flips import OFFSETS, Lattice, encode

        pattern, times = np.asarray(start), _checks.moments("times", times)
        if pattern.dtype != bool:
            raise TypeError(f"start must hold True (morph A) and False, not {pattern.dtype}")
        if pattern.ndim < 2 or pattern.shape[:-2] not in [(), (2,)] or min(pattern.shape[-2:]) < 3:
            raise ValueError(
                "start must have shape (rows, columns) or (2, rows, columns), "
                f"at least 3 by 3, not {pattern.shape}"
            )
        rng = np.random.default_rng(_checks.integer("seed", seed, 0))
        offsets, rates = OFFSETS[self.neighbourhood], self._rates()
        both = np.broadcast_to(pattern, (2, *pattern.shape[-2:]))
        seconds, kept = self._seconds(rates, both.shape[-1], times[-1]), len(times) * both.nbytes
        sizes = "times, their number or the size of start"
        refuse_too_much(sizes, seconds=seconds, kept=kept, working=both.size * _SITE_BYTES)
        codes = np.ascontiguousarray(encode(both, offsets))
        lattice = Lattice(codes, rates, offsets, rng, walls=False)

        def film(_: np.random.Generator, checkpoint: Checkpoint) -> Array:
            frames = np.empty((len(times), *both.shape), bool)
            for index, time in enumerate(times):
                lattice.advance(time, checkpoint)
                frames[index] = lattice.morphs()
            return frames

        return replicate(film, 1, seed, None)[0]  # so that Ctrl-C stops it as it does the others

    def _seconds(self, rates: Array, width: int, duration: float) -> float:
        """Roughly how long a straight front takes to compute."""
        from mimicry_core.clines._flips import OFFSETS, straight_front

        column = straight_front(length=6, width=1, offsets=OFFSETS[self.neighbourhood])
        return float(rates[column].sum()) * width * float(duration) * _FLIP_SECONDS

    def _rates(self) -> Array:
        """The rate at which each species flips, for each code of a site."""
        size, scale = self.neighbourhood, self.density_scale or 3 / self.neighbourhood
        rates = []
        codes = itertools.product(range(size), range(size), (0, 1), (0, 1))
        for count_2, count_1, is_A_2, is_A_1 in codes:
            is_A, all_A = (is_A_1, is_A_2), (count_1 + is_A_1, count_2 + is_A_2)
            for own, species in enumerate(self.clines._species):
                alike = [count if is_A[own] else size - count for count in all_A]
                density = scale * (alike[own] + species.sigma * alike[1 - own])
                alpha = species.alpha_A if is_A[own] else species.alpha_B
                unlike = (size - alike[own]) / (size - 1)
                rates.append(float(unlike * species.death(alpha, density)) if unlike else 0.0)
        return np.reshape(rates, (-1, 2))


def _front(
    rates: Array,
    neighbourhood: int,
    length: int,
    width: int,
    times: Array,
    rng: np.random.Generator,
    checkpoint: Checkpoint,
) -> tuple[float, float] | None:
    """One front's speed and roughness, or None if it reached the edge."""
    from mimicry_core.clines._flips import OFFSETS, Lattice, straight_front

    offsets = OFFSETS[neighbourhood]
    lattice = Lattice(straight_front(length, width, offsets), rates, offsets, rng, walls=True)
    positions, variances = [], []
    for time in times:
        if not lattice.advance(time, checkpoint):
            return None
        positions.append(lattice.gains.mean())
        variances.append(lattice.gains.var(axis=1).mean())
    speed = (positions[-1] - positions[0]) / (times[-1] - times[0])
    return float(speed), float(np.sqrt(np.mean(variances)))
