"""Writes a release's api.cpp from clang's syntax tree of its public headers."""

import graphlib
import json
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Node = dict[str, Any]

PREAMBLE = """// The public C++ names of one release. It is written by pin.py, and is compiled but never run.

#include "api_checks.hpp"

#if !SEPARATE_HEADERS
#include <surefoot/surefoot.hpp>
#endif

namespace surefoot {}
using namespace surefoot;
using namespace released;
"""

# The syntax tree does not say which arguments a constructor template is meant for.
POINT_LISTS = ["const std::vector<Eigen::Vector3f>&", "const std::vector<Eigen::Vector3d>&"]
TEMPLATE_ARGUMENTS = {
    "PointView": POINT_LISTS,
    "CloudView": POINT_LISTS,
    "PoseGuess": ["Pose3d", "Eigen::Isometry3d", "Eigen::Affine3d"],
}


def children(node: Node, kind: str) -> list[Node]:
    return [child for child in node.get("inner", []) if child.get("kind") == kind]


def type_of(node: Node) -> str:
    return str(node["type"]["qualType"]).replace("surefoot::", "")


def argument_lists(function: Node) -> Iterator[str]:
    """One for each number of arguments, and one with {} for those that have defaults."""
    parameters = children(function, "ParmVarDecl")
    given = [f"arg<{type_of(parameter)}>()" for parameter in parameters]
    required = sum("init" not in parameter for parameter in parameters)
    for count in range(required, len(given) + 1):
        yield ", ".join(given[:count])
    if required < len(given):
        yield ", ".join(given[:required] + ["{}"] * (len(given) - required))


def call_checks(callee: str, function: Node) -> Iterator[str]:
    result = type_of(function).partition("(")[0]
    for arguments in argument_lists(function):
        yield f"RETURNS({callee}({arguments}), {result});"


def constructor_checks(name: str, constructor: Node, header: str) -> Iterator[str]:
    parameters = children(constructor, "ParmVarDecl")
    if parameters and "noexcept" in type_of(constructor):
        types = ", ".join([name, *map(type_of, parameters)])
        yield f"static_assert(std::is_nothrow_constructible_v<{types}>);"
        return
    # With {}, a call of one argument also matches the move constructor.
    for arguments in argument_lists(constructor):
        if arguments != "{}":
            yield f"RETURNS({name}({arguments}), {name});"
    takes_one = parameters and all("init" in parameter for parameter in parameters[1:])
    if takes_one and f"explicit {name}(" not in header:
        yield f"static_assert(std::is_convertible_v<{type_of(parameters[0])}, {name}>);"


def public_members(record: Node) -> Iterator[Node]:
    public = record["tagUsed"] == "struct"
    for member in record.get("inner", []):
        if member["kind"] == "AccessSpecDecl":
            public = member["access"] == "public"
        elif public and not member.get("isImplicit") and not member.get("explicitlyDeleted"):
            yield member


def record_checks(record: Node, header: str) -> Iterator[str]:
    name = record["name"]
    members = list(public_members(record))
    fields = [member for member in members if member["kind"] == "FieldDecl"]
    bases = [type_of(base) for base in record.get("bases", [])]
    is_aggregate = record["definitionData"].get("isAggregate")
    yield ""
    for base in bases:
        yield f"static_assert(std::is_convertible_v<{name}*, {base}*>);"
    if not record["definitionData"]["moveCtor"].get("userDeclared"):
        yield f"static_assert(is_copyable<{name}>);"
    if is_aggregate:
        yield f"static_assert(is_aggregate_of<{', '.join([name, *bases, *map(type_of, fields)])}>);"
        yield f"static_assert(std::is_default_constructible_v<{name}>);"
    for k, field in enumerate(fields):
        rest = f"{field['name']}, {type_of(field)}"
        if not is_aggregate:
            yield f"FIELD({name}, {rest});"
        elif k == 0:
            yield f"FIRST_FIELD({name}, {f'sizeof({bases[0]})' if bases else 0}, {rest});"
        else:
            yield f"NEXT_FIELD({name}, {fields[k - 1]['name']}, {rest});"
    for member in members:
        if member["kind"] == "CXXMethodDecl":
            const = "const " if re.search(r"\) const\b", type_of(member)) else ""
            yield from call_checks(f"arg<{const}{name}&>().{member['name']}", member)
        elif member["kind"] == "CXXConstructorDecl":
            yield from constructor_checks(name, member, header)
        elif member["kind"] == "FunctionTemplateDecl":
            yield from (
                f"static_assert(std::is_convertible_v<{kind}, {name}>);" for kind in TEMPLATE_ARGUMENTS[name]
            )
        elif member["kind"] == "UsingDecl":
            yield f"static_assert(std::is_constructible_v<{name}, std::string>);"
        elif not re.search("Field|Destructor|Comment|Attr", member["kind"]):
            raise NotImplementedError(f"there is no check for the {member['kind']} in {name}")


def enum_checks(enum: Node) -> Iterator[str]:
    yield ""
    value = -1
    for constant in children(enum, "EnumConstantDecl"):
        stated = children(constant, "ConstantExpr")
        value = int(stated[0]["value"]) if stated else value + 1
        yield f"ENUMERATOR({enum['name']}::{constant['name']}, {value});"


def declaration_checks(node: Node, header: str) -> Iterator[str]:
    if node["kind"] == "CXXRecordDecl":
        if node.get("completeDefinition"):
            yield from record_checks(node, header)
    elif node["kind"] == "EnumDecl":
        yield from enum_checks(node)
    elif node["kind"] == "TypeAliasDecl":
        yield f"ALIAS({node['name']}, {type_of(node)});"
    elif node["kind"] == "FunctionDecl":
        yield from call_checks(f"surefoot::{node['name']}", node)
    # A nested namespace holds only forward declarations of private types.
    elif node["kind"] != "NamespaceDecl":
        raise NotImplementedError(f"there is no check for the {node['kind']} {node.get('name')}")


def namespaces(include: Path, clang: str) -> Iterator[Node]:
    eigen = subprocess.check_output(["pkg-config", "--cflags", "eigen3"], text=True).split()
    command = [clang, "-std=c++17", "-fsyntax-only", "-xc++", f"-I{include}", *eigen]
    command += ["-Xclang", "-ast-dump=json", "-Xclang", "-ast-dump-filter=surefoot", "-"]
    text = subprocess.check_output(command, input="#include <surefoot/surefoot.hpp>\n", text=True)
    for start in re.finditer(r"(?m)^\{", text):
        node = json.JSONDecoder().raw_decode(text, start.start())[0]
        if node["kind"] == "NamespaceDecl":
            yield node


def source(include: Path, clang: str) -> str:
    headers = {path.name: path.read_text() for path in sorted((include / "surefoot").glob("*.hpp"))}
    checks: dict[str, list[str]] = {name: [] for name in headers}
    for namespace in namespaces(include, clang):
        name = Path(namespace["loc"]["file"]).name
        checks[name] += [
            line for node in namespace["inner"] for line in declaration_checks(node, headers[name])
        ]
    # Each header comes before those that include it, so a check fails if its name moves to one of them.
    includes = {name: re.findall(r'#include "surefoot/(.*)"', text) for name, text in headers.items()}
    return PREAMBLE + "".join(
        f"\n#if SEPARATE_HEADERS\n#include <surefoot/{name}>\n#endif\n" + "\n".join(checks[name]) + "\n"
        for name in graphlib.TopologicalSorter(includes).static_order()
    )
