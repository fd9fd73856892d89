"""Describes the Python package's public names, and decides whether a signature still takes the old calls."""

import ast
import enum
import importlib
import inspect
import re
from dataclasses import dataclass
from typing import Any

import surefoot

MODULES = ["surefoot", "surefoot.cluster"]


@dataclass
class Parameter:
    name: str
    types: set[str]
    optional: bool

    def __str__(self) -> str:
        annotation = ": " + " | ".join(sorted(self.types)) if self.types else ""
        return self.name + annotation + (" = ..." if self.optional else "")

    def accepts(self, old: "Parameter") -> bool:
        return self.name == old.name and self.types >= old.types and self.optional >= old.optional


@dataclass
class Signature:
    """Of each annotation it keeps Surefoot's own types, which tell overloads apart."""

    positional: list[Parameter]
    keywords: list[Parameter]
    variadic: tuple[bool, bool]
    returns: set[str]

    @staticmethod
    def parse(text: str) -> "Signature":
        def types(annotation: ast.expr | None) -> set[str]:
            source = ast.unparse(annotation) if annotation else ""
            names = re.findall(r"[\w.]+", re.sub(r"surefoot\.(_core\.)?", "", source))
            return {name for name in names if inspect.isclass(getattr(surefoot, name, None))}

        function = ast.parse(f"def f{text}: ...").body[0]
        assert isinstance(function, ast.FunctionDef)
        given = function.args
        positional = given.posonlyargs + given.args
        required = len(positional) - len(given.defaults)
        return Signature(
            [Parameter(p.arg, types(p.annotation), k >= required) for k, p in enumerate(positional)],
            [
                Parameter(p.arg, types(p.annotation), default is not None)
                for p, default in zip(given.kwonlyargs, given.kw_defaults, strict=True)
            ],
            (given.vararg is not None, given.kwarg is not None),
            types(function.returns),
        )

    def __str__(self) -> str:
        star = ["*args"] if self.variadic[0] else ["*"] * bool(self.keywords)
        parts = [*self.positional, *star, *self.keywords, *["**kwargs"] * self.variadic[1]]
        returns = " -> " + " | ".join(sorted(self.returns)) if self.returns else ""
        return f"({', '.join(map(str, parts))}){returns}"

    def accepts(self, old: "Signature") -> bool:
        count = len(old.positional)
        others = self.positional[count:] + self.keywords
        old_names = {parameter.name for parameter in old.keywords}
        return (
            len(self.positional) >= count
            and all(map(Parameter.accepts, self.positional, old.positional))
            and all(any(new.accepts(keyword) for new in others) for keyword in old.keywords)
            and all(new.optional or new.name in old_names for new in others)
            and all(new >= was for new, was in zip(self.variadic, old.variadic, strict=True))
            # A new positional parameter would take the first of the old variadic arguments.
            and not (old.variadic[0] and len(self.positional) > count)
            and self.returns >= old.returns
        )


def signatures(function: Any) -> list[Signature]:
    function = inspect.unwrap(function)
    if hasattr(function, "__nb_signature__"):
        # nanobind writes a default value as a backslash and a number.
        forms = [re.sub(r"\\=?\d+", "...", form) for form, _, _ in function.__nb_signature__]
        return [Signature.parse(form[form.index("(") :]) for form in forms]
    signature = inspect.signature(function)
    # The repr of a default value need not be valid Python.
    parameters = [p if p.default is p.empty else p.replace(default=0) for p in signature.parameters.values()]
    return [Signature.parse(str(signature.replace(parameters=parameters)))]


def is_record(kind: Any) -> bool:
    return inspect.isclass(kind) and hasattr(kind, "replace") and hasattr(kind, "_values")


def describe_class(name: str, kind: type) -> dict[str, Any]:
    if issubclass(kind, enum.Enum):
        return {name: {"members": {member.name: member.value for member in kind}}}
    found: dict[str, Any] = {name: {"bases": [base.__name__ for base in kind.__mro__[1:-1]]}}
    if issubclass(kind, Exception):
        return found
    # A record's constructor is variadic, so test_stored.py calls it to check its arguments.
    constructor = [] if is_record(kind) else ["__init__"]
    for attribute in constructor + [a for a in vars(kind) if not a.startswith("_")]:
        found[f"{name}.{attribute}"] = describe_member(getattr(kind, attribute))
    return found


def describe_member(member: Any) -> dict[str, Any]:
    if isinstance(member, property):
        return {"writable": member.fset is not None}
    return {"signatures": [str(form) for form in signatures(member)]} if callable(member) else {}


def describe() -> dict[str, Any]:
    found: dict[str, Any] = {"surefoot:__version__": {}}
    for module in map(importlib.import_module, MODULES):
        for name in getattr(module, "__all__", [name for name in vars(module) if not name.startswith("_")]):
            member, key = getattr(module, name), f"{module.__name__}:{name}"
            if inspect.isclass(member):
                found |= describe_class(key, member)
            elif not inspect.ismodule(member):
                found[key] = describe_member(member)
    return found
