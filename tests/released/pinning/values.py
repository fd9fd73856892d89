"""Turns Surefoot's values into JSON, and compares a value with that JSON."""

import enum
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import numpy as np


def to_json(value: Any) -> Any:
    if hasattr(value, "_values"):
        return {"type": type(value).__name__, "fields": {k: to_json(v) for k, v in value._values().items()}}
    if isinstance(value, np.ndarray):
        return {"dtype": str(value.dtype), "shape": list(value.shape), "values": value.ravel().tolist()}
    if isinstance(value, enum.Enum):
        return {"type": type(value).__name__, "member": value.name}
    if isinstance(value, PurePath):
        return {"path": str(value)}
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [to_json(item) for item in value]
    return value


def assert_matches(value: Any, old: Any, where: str, *, from_file: bool = False) -> None:
    """Fields that a record has gained since must have their defaults.

    A value from a file may differ by rounding, since rotations are normalised as they are read. A later
    reader may also fill new fields from the file.
    """
    if isinstance(old, list):
        assert len(value) == len(old), f"{where} has {len(value)} items, not {len(old)}"
        for k, (item, old_item) in enumerate(zip(value, old, strict=True)):
            assert_matches(item, old_item, f"{where}[{k}]", from_file=from_file)
    elif isinstance(old, dict) and "fields" in old:
        assert type(value).__name__ == old["type"], f"{where} is not a {old['type']}"
        fields = value._values()
        for name, old_field in old["fields"].items():
            # Trajectory has no attributes for what it pickles.
            field = fields[name] if old["type"] == "Trajectory" else getattr(value, name)
            assert_matches(field, old_field, f"{where}.{name}", from_file=from_file)
        for name in () if from_file else fields.keys() - old["fields"].keys():
            default = getattr(type(value)(), name)
            assert repr(to_json(fields[name])) == repr(to_json(default)), f"{where}.{name} is not its default"
    elif isinstance(old, dict) and "dtype" in old:
        assert (str(value.dtype), list(value.shape)) == (old["dtype"], old["shape"]), where
        expected = np.array(old["values"], old["dtype"]).reshape(old["shape"])
        if from_file and value.dtype.kind == "f":
            np.testing.assert_allclose(value, expected, rtol=1e-13, atol=1e-13, err_msg=where)
        else:
            np.testing.assert_array_equal(value, expected, err_msg=where)
    else:
        assert type(to_json(value)) is type(old) and to_json(value) == old, (
            f"{where} is {value!r}, not {old!r}"
        )
