"""The methods that the compiled records and their lists share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import surefoot

PICKLE_VERSION = 1
"""A pickle holds this, the record's name, and its fields by name. A field that it lacks gets its default."""


def restore(version: int, name: str, values: dict[str, Any]) -> Any:
    """Pickles name this function, so it keeps its place and its arguments."""
    if version > PICKLE_VERSION:
        raise surefoot.Error(
            f"the pickled {name} has format {version}, but this Surefoot reads up to {PICKLE_VERSION}"
        )
    return getattr(surefoot, name)(**values)


def _equal(a: Any, b: Any) -> bool:
    return bool(
        np.array_equal(a, b, equal_nan=True)
        if isinstance(a, np.ndarray) and b is not None
        else a is b or (not isinstance(b, np.ndarray) and a == b)
    )


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return repr(value.tolist()) if value.size <= 16 else f"<array {value.shape}>"
    if isinstance(value, Sequence) and not isinstance(value, str) and len(value) > 3:
        return f"<{len(value)} items>"
    return repr(value)


class Record:
    def __reduce__(self: Any) -> tuple[Any, ...]:
        return restore, (PICKLE_VERSION, type(self).__name__, self._values())

    def __repr__(self: Any) -> str:
        fields = ", ".join(f"{name}={_brief(value)}" for name, value in self._values().items())
        return f"{type(self).__name__}({fields})"

    def __eq__(self: Any, other: Any) -> bool:
        return type(self) is type(other) and all(
            map(_equal, self._values().values(), other._values().values())
        )

    def replace(self: Any, **changes: Any) -> Any:
        """A copy with these fields changed."""
        return type(self)(**(self._values() | changes))


def wrong_value(record: Any, field: str, value: Any) -> str:
    def describe(thing: Any) -> str:
        return (
            f"an array of {thing.dtype} with shape {thing.shape}"
            if isinstance(thing, np.ndarray)
            else _brief(thing)
        )

    usual = getattr(type(record)(), field)
    return f"{type(record).__name__}.{field} cannot be {describe(value)}; its default is {describe(usual)}"


def complete_sequence(items: Any) -> None:
    """Makes a read-only sequence of a class that has __len__ and _item."""

    def get(self: Any, index: Any) -> Any:
        chosen = range(len(self))[index]
        return [self._item(k) for k in chosen] if isinstance(chosen, range) else self._item(chosen)

    items.__getitem__ = get
    for name in ("__iter__", "__contains__", "__reversed__", "index", "count"):
        setattr(items, name, getattr(Sequence, name))
    items.__eq__ = lambda self, other: isinstance(other, Sequence) and list(self) == list(other)
    items.__repr__ = lambda self: repr(list(self))
    items.__reduce__ = lambda self: (list, (list(self),))
    Sequence.register(items)
