"""Frogs and butterflies as individuals in a meadow. The rules are ours."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mimicry_core import _checks
from mimicry_core._checks import POSITIVE, Array
from mimicry_core._limits import refuse_too_much
from mimicry_core._replicates import replicate
from mimicry_core.populations._batesian_predator import BatesianPredator

# Roughly what an animal or a plot costs: in each step, while the meadow lives, and in a snapshot.
_STEP_SECONDS, _LIVING_BYTES, _SNAPSHOT_BYTES = 2e-8, 250, 100
_RECORD_BYTES = 200  # of three head counts


@dataclass(frozen=True, kw_only=True)
class FrogsAndButterflies:
    """An agent model whose large, well-mixed limit is `equations`.

    The meadow is a unit square with its edges joined, cut into `cells` by `cells` plots. A density
    of 1 is `area` animals in the whole meadow. Each animal wanders with diffusion coefficient
    `movement`, and feels the densities in its own plot, itself included:

    - A butterfly breeds at rate lambda K, and dies of crowding at lambda times its own density.
    - It is eaten at rate (delta y / K2) p. With probability c, a mimic then gives one frog in the
      plot an offspring, and a model kills one.
    - A frog dies at rate mu.

    With `self_crowding=False`, only the other butterflies of its kind in the plot crowd a
    butterfly. The two rules agree when plots hold many animals. In small plots, the default can
    kill a population that would otherwise live.

    Time goes in steps so short that nothing has more than a 5% chance of happening to an animal.
    """

    equations: BatesianPredator
    area: float = 1.0
    cells: int = 1
    movement: float = 0.001
    self_crowding: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.equations, BatesianPredator):
            raise TypeError(f"equations must be a BatesianPredator, not {self.equations!r}")
        if type(self.equations).g is not BatesianPredator.g:
            raise TypeError("equations has a g of its own, but the agents follow only Butler's")
        _checks.number("c, a probability here,", self.equations.c, 0, 1)
        _checks.keep_numbers(self, {"area": POSITIVE, "movement": {"low": 0}})
        _checks.integer("cells", self.cells, 1, 1000)
        if not isinstance(self.self_crowding, bool | np.bool_):
            raise TypeError(f"self_crowding must be True or False, not {self.self_crowding!r}")

    def simulate(
        self,
        start: ArrayLike,
        times: ArrayLike,
        replicates: int = 16,
        seed: int = 1,
        *,
        executor: Executor | None = None,
    ) -> Array:
        """Densities with shape (replicates, times, 3), from animals scattered at random."""
        runs = self._runs(start, times, replicates, seed, executor, whole=False)
        return np.array(runs) / self.area

    def snapshots(self, start: ArrayLike, times: ArrayLike, seed: int = 1) -> list[Array]:
        """For each time, a row for each animal: its two coordinates and its species (0, 1 or 2).

        This is the first replicate of `simulate` with the same times and seed.
        """
        return self._runs(start, times, 1, seed, None, whole=True)[0]

    def _runs(
        self,
        start: ArrayLike,
        times: ArrayLike,
        replicates: int,
        seed: int,
        executor: Executor | None,
        whole: bool,
    ) -> list[list[Array]]:
        from mimicry_core.populations._meadow import CHANCE, live

        model = self.equations
        densities, times = model._one_state("start", start), _checks.moments("times", times)
        replicates = _checks.integer("replicates", replicates, 1)
        size = self.area * max(densities.sum(), model.K1 + model.K2) + self.cells**2
        fastest = max(model.lambda1 * model.K1, model.lambda2 * model.K2, model.mu)
        refuse_too_much(
            "times, replicates, area, cells or start",
            replicates,
            executor,
            seconds=times[-1] * fastest / CHANCE * size * _STEP_SECONDS,
            kept=len(times) * (size * _SNAPSHOT_BYTES if whole else _RECORD_BYTES),
            working=size * _LIVING_BYTES,
        )
        rules = (model.lambda1, model.lambda2, model.K1, model.K2, model.delta, model.c, model.mu)
        plot_area = self.area / self.cells**2
        meadow = (int(self.cells), plot_area, self.movement, bool(self.self_crowding))
        counts = np.rint(densities * self.area).astype(int)
        task = partial(live, rules, meadow, counts, times, whole)
        return replicate(task, replicates, seed, executor)
