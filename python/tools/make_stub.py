"""Prints surefoot/_core.pyi: nanobind's stub, with each record's constructor and setters typed."""

import importlib
import inspect
import re
from typing import Any

HEADER = """# Written by python/tools/make_stub.py.
# mypy: disable-error-code="overload-cannot-match,overload-overlap"

from typing_extensions import Self
"""


def as_input(kind: str) -> str:
    return re.sub(r"NDArray\[.*?\]", "ArrayLike", kind)


def complete(text: str, module: Any, kinds: dict[str, dict[str, str]]) -> str:
    """Of the text of one class. `kinds` gathers the types of each class's attributes."""
    name = re.findall(r"\w+", text)[1]
    kinds[name] = dict(re.findall(r"@property\n    def (\w+)\(self\) -> (.*?): \.\.\.", text))
    record = getattr(module, name)
    if not hasattr(record, "replace"):
        return text
    known = {field: kind for base in record.__mro__ for field, kind in kinds.get(base.__name__, {}).items()}
    fields = "".join(f"\n        {field}: {as_input(known[field])} = ...," for field in record()._values())
    text = text.replace("def __init__(self, *args, **kwargs)", f"def __init__(\n        self,{fields}\n    )")
    text = re.sub(
        r"def (\w+)\(self, value: object \| None\)",
        lambda m: f"def {m[1]}(self, value: {as_input(known[m[1]])})",
        text,
    )
    text = re.sub(r"    (__hash__|replace|def replace|def __eq__)\b.*\n(        .*\n)?\n?", "", text)
    return text.replace(
        "    def __init__", "    def replace(self, **changes: object) -> Self: ...\n\n    def __init__"
    )


def unwrap_methods(module: Any) -> None:
    """Only the compiled methods have signatures."""
    for kind in filter(inspect.isclass, vars(module).values()):
        for name, method in list(vars(kind).items()):
            if hasattr(method, "__wrapped__"):
                setattr(kind, name, method.__wrapped__)


def stub() -> str:
    module = importlib.import_module("surefoot._core")
    unwrap_methods(module)
    generator = importlib.import_module("nanobind.stubgen").StubGen(module, include_internal_imports=False)
    generator.put(module)
    kinds: dict[str, dict[str, str]] = {}
    text = re.sub(
        r"(?m)^class .*\n(?:    .*\n|\n)*", lambda m: complete(m[0], module, kinds), generator.get()
    )
    text = text.replace("os.PathLike", "os.PathLike[str]")
    return HEADER + text.replace("\n\n", "\n").replace("\nclass ", "\n\nclass ")


if __name__ == "__main__":
    print(stub(), end="")
