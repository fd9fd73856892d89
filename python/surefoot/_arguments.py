"""Says what shapes a call was given, since nanobind's refusal names every array alike."""

import functools
import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

_SHAPES = (
    "A cloud is N x 3 or wider, a 3D pose 4 x 4, a planar pose has 3 numbers, and stereo matches are N x 8. "
    "An image is H x W of uint8 or uint16, or H x W x 3 of uint8. Ids are whole numbers from 0."
)


def _describe(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"{value.dtype} array {value.shape}"
    if isinstance(value, list | tuple):
        items = [*map(_describe, value[:3]), *([f"... {len(value)} in all"] if len(value) > 3 else [])]
        return f"[{', '.join(items)}]"
    return repr(value) if isinstance(value, int | float | None) else type(value).__name__


def _refusal(function: Any, values: Iterable[Any], named: dict[str, Any]) -> str:
    given = [*map(_describe, values), *(f"{name}={_describe(value)}" for name, value in named.items())]
    forms = "".join(f"\n    {form.removeprefix('def ')}" for form, _, _ in function.__nb_signature__)
    forms = re.sub(r"surefoot\._core\.|numpy\.typing\.|collections\.abc\.| -> .*", "", forms)
    forms = re.sub(r"\\=?\d+", "...", forms)  # nanobind's marks for default values
    return f"{function.__name__}() cannot take ({', '.join(given)}). {_SHAPES} It takes:{forms}"


def _explained(function: Any) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(*values: Any, **named: Any) -> Any:
        try:
            return function(*values, **named)
        except TypeError as error:
            # One from a callback has that callback's frame in its traceback.
            from_callback = error.__traceback__ is not None and error.__traceback__.tb_next is not None
            if from_callback or "incompatible function arguments" not in str(error):
                raise
            raise TypeError(_refusal(function, values, named)) from None

    return call


def _takes_arrays(member: Any) -> bool:
    return any("ArrayLike" in form for form, _, _ in getattr(member, "__nb_signature__", ()))


def explain_refusals(package: dict[str, Any]) -> None:
    """Wraps the functions and methods that take arrays."""
    for name, member in list(package.items()):
        if isinstance(member, type):
            for method, function in list(vars(member).items()):
                if not method.startswith("_") and _takes_arrays(function):
                    setattr(member, method, _explained(function))
        elif _takes_arrays(member):
            package[name] = _explained(member)
