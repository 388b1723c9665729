"""A large map of a reader's model, with many points judged at once. This loads SymPy."""

import contextlib
from functools import partial
from typing import Any

import numpy as np

from mimicry_core._checks import Array
from mimicry_core._progress import Progress
from mimicry_core.populations import _stability
from mimicry_core.populations._stability import ABSENT, Rates
from mimicry_core.populations.own_models import _algebra, _edges, _rates, _search
from mimicry_core.populations.own_models._formulas import Formulas
from mimicry_core.populations.own_models._paths import inflows
from mimicry_core.populations.own_models._units import units_of

_CHUNK = 250  # points that are worked on at once
_MISREAD = 1e-9  # a formula that is further than this from g differs by more than rounding
_MARGIN = 1e-9  # a real part this small beside the largest eigenvalue may have the wrong sign


def formulas_for(model: Any, values: dict[str, Array]) -> Formulas | None:
    """Formulas for the equilibria, if algebra finds them quickly."""
    with contextlib.suppress(_algebra.NoFormula):
        return Formulas(model, values)
    return None


def takes_grid(model: Any, values: dict[str, Array]) -> bool:
    """Whether the model gives the same rates from arrays of parameters as from single values."""
    points = np.linspace(0, len(next(iter(values.values()))) - 1, 7).astype(int)
    trial = 10 ** np.random.default_rng(0).uniform(-3, 3, (len(model.species), 11, len(points)))
    some = {name: grid[points] for name, grid in values.items()}
    expected = _point_by_point(model, some, trial)
    with contextlib.suppress(TypeError, ValueError):
        return _rates.gives(model._rebuilt(**some), trial, expected)
    return False


def at_once(model: Any, values: dict[str, Array], formulas: Formulas | None) -> tuple[Array, Array]:
    """For each point, the index into WORDS of each community, and whether it is doubtful."""
    grid, count = np.array(list(values.values())), len(model.species)
    communities = _stability.communities(count)
    codes = np.full((grid.shape[1], len(communities)), ABSENT)
    doubtful = np.zeros(len(codes), bool)
    for first in Progress(range(0, len(codes), _CHUNK), unit="point", unit_scale=_CHUNK):
        part = slice(first, first + _CHUNK)
        some = dict(zip(values, grid[:, part], strict=True))
        rates = _rates_on(model, some, formulas)
        if formulas:
            doubtful[part] = _is_misread(model, some, rates)
        origin = np.zeros((count, len(codes[part])))
        units = origin if formulas else units_of(rates, origin.shape)
        for column, present in enumerate(communities):
            if formulas:
                found, may_fail = formulas.states(grid[:, part], present)
                doubtful[part] |= may_fail
            else:
                found = _search.search(rates, units, present) if present else [origin]
            for states in found:
                exists = _stability.exists(states, present) & ~inflows(rates, states).any(axis=0)
                states[present] = np.where(exists, states[present], np.nan)
                if exists.any():
                    eigenvalues, code, is_guess = _edges.judge(rates, states, present)
                    codes[part, column] = np.minimum(
                        codes[part, column], np.where(exists, code, ABSENT)
                    )
                    doubtful[part] |= exists & (is_guess | _is_close_call(eigenvalues))
    return codes, doubtful


def _rates_on(model: Any, values: dict[str, Array], formulas: Formulas | None) -> Rates:
    if formulas:
        return lambda states: formulas.rates(*values.values(), *states)
    return partial(_rates.together, model._rebuilt(**values))


def _point_by_point(model: Any, values: dict[str, Array], states: Array) -> Array:
    """The rates, with a model built for each point. The points are on the last axis."""
    rates = np.empty(states.shape)
    for point in range(states.shape[-1]):
        there = model._rebuilt(**{name: grid[point].item() for name, grid in values.items()})
        rates[..., point] = _rates.ReadersRates(there)(states[..., point])
    return rates


def _is_misread(model: Any, values: dict[str, Array], by_formula: Rates) -> Array:
    """The points at which g takes a branch, such as `if self.h == 1`, that no symbol would."""
    count, size = len(model.species), len(next(iter(values.values())))
    sets = [np.isin(range(count), some) for some in _stability.communities(count)]
    is_present = np.transpose(sets)[..., None]
    trial = is_present * 10 ** np.random.default_rng(0).uniform(-3, 3, (count, len(sets), size))
    if takes_grid(model, values):
        true = _rates.together(model._rebuilt(**values), trial)
    else:
        true = _point_by_point(model, values, trial)
    differs = abs(by_formula(trial) - true) > _MISREAD * abs(true)
    return np.asarray((differs & is_present).any(axis=(0, 1)))


def _is_close_call(eigenvalues: Array) -> Array:
    largest = np.nan_to_num(abs(eigenvalues), posinf=0).max(axis=1, keepdims=True)
    real = abs(eigenvalues.real)
    return (np.isnan(real) | ((real > 0) & (real < _MARGIN * largest))).any(axis=1)
