"""The parameters of a reader's model, which may be a dataclass or have its own constructor."""

import inspect
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np


def names_of(model: Any) -> tuple[str, ...]:
    """The constructor's arguments that hold numbers. If it takes none, the model's attributes."""
    return _numerical(_arguments(model) or vars(model))


def rebuilt(model: Any, **values: Any) -> Any:
    """A copy made by the constructor, so that whatever it works out from `values` is fresh."""
    arguments = _arguments(model)
    return type(model)(**arguments | values) if arguments else model._with(**values)


def with_symbols(model: Any, symbols: dict[str, Any]) -> Any:
    """A constructor may test its arguments, which symbols would fail. So avoid it if we can."""
    derived = sorted(set(_numerical(vars(model))) - set(names_of(model)))
    if not derived:
        return model._with(**symbols)
    try:
        return rebuilt(model, **symbols)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{derived} cannot be worked out from symbols") from error


def refuse_constants(cls: Any, names: Iterable[str]) -> None:
    """`K = 10` in a class, with no type, is a constant that is easily taken for a parameter."""
    taken = inspect.signature(cls.__init__).parameters
    for name in names:
        if name not in taken and isinstance(getattr(cls, name, None), int | float | np.ndarray):
            raise TypeError(
                f"{name} is a constant of {cls.__name__}, and not a parameter. Make the class a "
                f"dataclass, and give the field a type, as in `{name}: float = ...`"
            )


def refuse_conversions(model: Any, mapped: Collection[str]) -> None:
    """A map calls the constructor again, which would divide a percentage by 100 twice."""
    again = rebuilt(model)
    for name, value in _arguments(model).items():
        holds_floats = isinstance(value, float | np.ndarray) and np.asarray(value).dtype.kind == "f"
        if name in mapped or not holds_floats:
            continue
        if not np.allclose(getattr(again, name), value, atol=0, equal_nan=True):
            raise ValueError(
                f"the constructor changes {name}, and a map would change it again. "
                "Keep the converted value under another name."
            )


def _arguments(model: Any) -> dict[str, Any]:
    taken = inspect.signature(type(model).__init__).parameters
    return {name: getattr(model, name) for name in taken if hasattr(model, name)}


def _numerical(values: dict[str, Any]) -> tuple[str, ...]:
    return tuple(
        name
        for name, value in values.items()
        if name != "species" and not (isinstance(value, str) or callable(value))
    )
