"""A reader's model with other values, when its `__post_init__` may work things out from them."""

from collections.abc import Collection
from dataclasses import fields, replace
from typing import Any

import numpy as np


def with_symbols(model: Any, symbols: dict[str, Any]) -> Any:
    """A constructor may test its arguments, which symbols would fail. So avoid it if we can."""
    arguments = {field.name for field in fields(model) if field.init}
    derived = sorted(set(model._attributes()) - arguments)
    if not derived:
        return model._with(**symbols)
    try:
        return replace(model, **symbols)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{derived} cannot be worked out from symbols") from error


def refuse_conversions(model: Any, mapped: Collection[str]) -> None:
    """A map calls the constructor again, which would divide a percentage by 100 twice."""
    try:
        again = replace(model)
    except (TypeError, ValueError) as error:
        raise TypeError(
            f"a map makes {type(model).__name__} again from its fields, which failed ({error}). "
            "Make each argument of its constructor a field of the same name."
        ) from error
    for name, value in model._attributes().items():
        is_numerical = isinstance(value, int | float | np.ndarray)
        if name in mapped or not is_numerical or np.asarray(value).dtype.kind not in "iuf":
            continue
        if not np.allclose(getattr(again, name, np.nan), value, atol=0, equal_nan=True):
            raise ValueError(
                f"the constructor changes {name}, and a map would change it again. Make each of "
                "its arguments a field, and keep any converted value under another name."
            )
