"""A population model, and what can be asked of it."""

import copy
import inspect
import sys
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from mimicry_core import _checks
from mimicry_core._checks import Array, Ranges
from mimicry_core.populations import _fates, _flow
from mimicry_core.populations._closed_form import ClosedForm
from mimicry_core.populations._stability import Equilibrium
from mimicry_core.populations.own_models._general import General


def is_symbolic(value: Any) -> bool:
    """Whether `value` is a SymPy expression. This does not load SymPy."""
    return "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic)


def share(part: Any, total: Any) -> Any:
    """part / total, taken as 0 when there is nobody at all."""
    return part / (total + 1 * (total == 0))


class PopulationModel(ABC):
    """A system dz/dt = z g(z).

    To add a model, subclass this as a frozen dataclass, name its `species` and write `g`. If g is
    a ratio of polynomials, SymPy solves for its equilibria. Otherwise they are searched for
    numerically, with a warning that some may be missed.
    """

    species: ClassVar[tuple[str, ...]]
    _ranges: ClassVar[Ranges] = {}
    _takes_pairs: ClassVar[bool] = False

    def __new__(cls, *_: Any, **values: Any) -> Self:
        for name in values:
            cls._refuse_if_unannotated(name)
        return super().__new__(cls)

    @abstractmethod
    def g(self, *state: Any, **_: Any) -> Sequence[Any]:
        """The per-capita growth rates, from one argument a species: a number, array or symbol."""

    def growth(self, state: Any) -> Any:
        """The per-capita growth rates at `state`: an array, or a SymPy matrix for symbols."""
        if not self._wants_symbols(state):
            return self._analysis().rates(self._checked("state", state))
        import sympy

        try:
            rates = self.g(*map(sympy.sympify, state))
        except (TypeError, ValueError, AttributeError) as error:
            raise TypeError(
                "g cannot take symbols: they need plain arithmetic, with no `if` and no function "
                "from NumPy or math. Give numbers instead."
            ) from error
        return sympy.Matrix(np.ravel(np.array(rates, dtype=object)).tolist())

    def jacobian(self, state: Any) -> Any:
        """The Jacobian of z g(z) at `state`: an array, or a SymPy matrix for symbols."""
        if not self._wants_symbols(state):
            return self._analysis().jacobian(self._one_state("state", state))
        import sympy

        z = sympy.Matrix([sympy.Dummy(positive=True) for _ in state])
        slopes = z.multiply_elementwise(self.growth(list(z))).jacobian(z)
        return slopes.subs(dict(zip(z, state, strict=True)))

    def equilibria(self) -> list[Equilibrium]:
        """All equilibria with no negative density, those with fewer species first.

        If they fill a line, a built-in model lists its ends and one point named "line of
        equilibria". A reader's model raises ValueError.
        """
        return self._analysis().equilibria()

    def stability_map(self, **grids: Any) -> dict[str, Array]:
        """The stability of each kind of equilibrium, with some parameters replaced by arrays.

        The arrays are broadcast together. A list is a grid here; for a pair of parameters give a
        tuple of two. Each kind ("coexistence", "mimic only", ...) gets an array of words: the
        stability of its most stable point, or "absent".
        """
        arrays = {name: self._checked_grid(name, grid) for name, grid in grids.items()}
        try:
            shape = np.broadcast_shapes(*(a.shape for both in arrays.values() for a in both))
        except ValueError:
            raise ValueError(f"{' and '.join(grids)} must have shapes that broadcast") from None
        flat = {n: [np.broadcast_to(a, shape).ravel() for a in both] for n, both in arrays.items()}

        def values_at(points: Any) -> dict[str, Any]:
            values = {name: tuple(a[points] for a in both) for name, both in flat.items()}
            return {name: both if len(both) > 1 else both[0] for name, both in values.items()}

        words = self._analysis().stability_map(values_at, int(np.prod(shape)))
        return {name: column.reshape(shape) for name, column in words.items()}

    def trajectory(self, start: ArrayLike, times: ArrayLike) -> Array:
        """The densities at `times`, one row each, from `start` at time 0.

        Raises OverflowError if a population grows without bound (past 1e50), and RuntimeError if
        the path cannot be followed.
        """
        z, times = self._one_state("start", start), _checks.moments("times", times)
        analysis = self._analysis()
        rates, first = analysis.flow_from(z[:, None])
        logs = _flow.follow(rates, _flow.logarithm(first), times)[:, :, 0]
        if np.isnan(logs).any():
            raise RuntimeError(f"the solver failed from {z.tolist()}: {analysis.why_lost()}")
        if (beyond := np.argwhere(logs > _flow.BOUNDLESS)).size:
            raise OverflowError(
                f"the {self.species[beyond[0, 1]]} population grows without bound: "
                f"it is past 1e50 by t = {times[beyond[0, 0]]:g}"
            )
        return np.where(times[:, None] == 0, z, np.exp(logs))

    def fates(self, starts: ArrayLike) -> Array:
        """Where each start ends up. `starts` has the species along its last axis.

        Each answer is the name of an equilibrium, "extinction", "cycle", "unbounded" or
        "undecided". The last means that the start had not settled after 3,000 times the model's
        slowest time scale, or that its path is chaotic or cannot be followed.
        """
        z = self._checked("starts", _checks.amounts("starts", starts).T)
        names = _fates.fates(self._analysis(), z.reshape(len(self.species), -1))
        return names.reshape(z.shape[1:]).T

    def in_symbols(self, *names: str) -> Self:
        """A copy whose named parameters (by default all finite ones) are positive symbols."""
        import sympy

        values: dict[str, Any] = {}
        for name in names or self._arguments() or self._parameters():
            value = getattr(self, self._parameter(name))
            if np.ndim(value):
                labels = [f"{name}_{index + 1}" for index in range(np.size(value))]
                symbols = sympy.symbols(labels, positive=True)
                is_pair = isinstance(value, tuple) and np.ndim(value) == 1
                values[name] = tuple(symbols) if is_pair else np.reshape(symbols, np.shape(value))
            elif names or value != np.inf:
                values[name] = sympy.Symbol(name, positive=True)
        is_derived = set(self._parameters()) - set(self._arguments()) - set(values)
        try:
            return self._rebuilt(**values) if is_derived else self._with(**values)
        except (TypeError, ValueError) as error:
            raise TypeError(f"{sorted(is_derived)} cannot be worked out from symbols") from error

    # Plumbing, for the analyses too.

    def _analysis(self) -> ClosedForm | General:
        """Our own algebra holds only for our own g, and not for a subclass that replaces it."""
        is_ours = type(self).g.__module__.startswith("mimicry_core.")
        return ClosedForm(self) if is_ours else General(self)

    def _parameters(self) -> tuple[str, ...]:
        """The attributes that hold numbers or symbols, whether given or worked out."""
        return tuple(
            name
            for name, value in vars(self).items()
            if name != "species" and not (isinstance(value, str) or callable(value))
        )

    def _arguments(self) -> list[str]:
        """The parameters that the constructor takes."""
        taken = inspect.signature(type(self).__init__).parameters
        return [name for name in self._parameters() if name in taken]

    def _with(self, **values: Any) -> Self:
        """A copy with unchecked values, which may be arrays or symbols."""
        other = copy.copy(self)
        vars(other).update(values)
        return other

    def _rebuilt(self, **values: Any) -> Self:
        """A copy made by the constructor, so that what it works out from them is fresh."""
        taken = inspect.signature(type(self).__init__).parameters
        if not values.keys() & taken.keys():
            return self._with(**values)
        arguments = {name: value for name, value in (vars(self) | values).items() if name in taken}
        others = {name: value for name, value in values.items() if name not in taken}
        return type(self)(**arguments)._with(**others)

    def _refuse_if_converted(self, mapped: Collection[str]) -> None:
        """A map calls the constructor again, which would divide a percentage by 100 twice."""
        again = self._rebuilt(**{name: getattr(self, name) for name in mapped})
        for name in self._arguments():
            value = getattr(self, name)
            if name in mapped or not _holds_floats(value):
                continue
            if not np.allclose(getattr(again, name), value, atol=0, equal_nan=True):
                raise ValueError(
                    f"the constructor changes {name}, and a map would change it again. "
                    "Keep the converted value under another name."
                )

    @classmethod
    def _refuse_if_unannotated(cls, name: str) -> None:
        taken = inspect.signature(cls.__init__).parameters
        if name not in taken and isinstance(getattr(cls, name, None), int | float | np.ndarray):
            raise TypeError(
                f"{name} is a constant of {cls.__name__}, and not a parameter. Make the class a "
                f"dataclass, and give the field a type, as in `{name}: float = ...`"
            )

    def _parameter(self, name: str) -> str:
        if name not in vars(self):
            self._refuse_if_unannotated(name)
        return _checks.choice("parameter", name, self._parameters())

    def _species(self) -> tuple[str, ...]:
        names = getattr(self, "species", None)
        if not isinstance(names, tuple | list) or not names:
            raise TypeError(f'species must be a tuple of names, such as ("prey",), not {names!r}')
        return tuple(names)

    def _wants_symbols(self, state: Any) -> bool:
        entries = list(state) if isinstance(state, tuple | list) or is_symbolic(state) else []
        values = [np.ravel(np.array(value, dtype=object))[:1] for value in vars(self).values()]
        mixed = [*entries, *(first for value in values for first in value)]
        return len(entries) == len(self._species()) and any(map(is_symbolic, mixed))

    def _checked(self, name: str, state: Any) -> Array:
        z, species = _checks.amounts(name, state), self._species()
        if z.shape[:1] != (len(species),):
            raise ValueError(
                f"{name} must have {len(species)} densities ({', '.join(species)}), "
                f"not {z.shape[0] if z.ndim else 'a bare number. Write one density as [30].'}"
            )
        if z.size and z.max() > 1e30:
            raise ValueError(f"{name} must hold densities in [0, 1e30], not {z.max():g}")
        return z

    def _one_state(self, name: str, state: Any) -> Array:
        z = self._checked(name, state)
        if z.ndim != 1:
            raise ValueError(f"{name} must be one state, not an array of shape {z.shape}")
        return z

    def _checked_grid(self, name: str, grid: Any) -> list[Array]:
        limits = self._ranges.get(self._parameter(name), {})
        both = isinstance(grid, tuple) and len(grid) == 2 and self._takes_pairs
        arrays = [np.asarray(part) for part in (grid if both else [grid])]
        for array in arrays:
            if array.dtype.kind not in "iuf" or not array.size:
                raise TypeError(f"{name} must be an array of one or more numbers")
            for extreme in (array.min(), array.max()):
                _checks.number(name, extreme.item(), **limits)
        return [array.astype(float) for array in arrays]


def _holds_floats(value: Any) -> bool:
    return isinstance(value, float) or (isinstance(value, np.ndarray) and value.dtype.kind == "f")
