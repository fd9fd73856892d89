"""Checks the order of modules in src/CMakeLists.txt. Usage: check_layers.py ROOT [MODULE=OBJECT:OBJECT...]"""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

Uses = dict[str, list[str]]

BACKENDS = {"cpu", "cuda"}
FRONT_ENDS = ("include", "cli", "python", "examples")


def read_modules(root: Path) -> Uses:
    lines = re.findall(r"^surefoot_module\((.*)\)", (root / "src/CMakeLists.txt").read_text(), re.MULTILINE)
    return {words[0]: words[2:] for words in map(str.split, lines)}


def order_faults(root: Path, modules: Uses) -> Iterator[str]:
    for position, (name, uses) in enumerate(modules.items()):
        for used in uses:
            if used not in list(modules)[:position]:
                yield f"{name} uses {used}, which is not above it"
            if used in BACKENDS and name != "runtime":
                yield f"{name} uses {used}, but only runtime may name a backend"
    for folder in (root / "src").iterdir():
        if folder.is_dir() and folder.name not in modules:
            yield f"src/{folder.name} is not listed as a module"


def includes(folder: Path) -> Iterator[tuple[Path, str]]:
    for path in sorted(folder.rglob("*")):
        if path.suffix in {".cpp", ".hpp", ".cu", ".cuh"}:
            for header in re.findall(r'^\s*#\s*include\s*["<]([^">]+)', path.read_text(), re.MULTILINE):
                yield path, header


def include_faults(root: Path, modules: Uses) -> Iterator[str]:
    allowed = {
        root / (name if name == "kernels" else f"src/{name}"): {name, *modules[name]} for name in modules
    }
    allowed |= {root / name: set() for name in FRONT_ENDS}
    for folder, visible in allowed.items():
        for path, header in includes(folder):
            first = header.removeprefix("src/").split("/")[0]
            if first == ".." or (first in modules and first not in visible):
                yield f"{path.relative_to(root)} includes {header}"


def symbols(objects: list[str], kinds: str) -> set[str]:
    listing = subprocess.run(["nm", "-C", *objects], check=True, capture_output=True, text=True).stdout
    return set(re.findall(rf"^[0-9a-f ]+ [{kinds}] (.*surefoot::.*)$", listing, re.MULTILINE))


def call_faults(modules: Uses, objects: dict[str, list[str]]) -> Iterator[str]:
    """A public header hides which module defines a function, so the object files are checked too."""
    defined = {name: symbols(files, "TDBRWV") for name, files in objects.items()}
    order = list(modules)
    for name, files in objects.items():
        above = [defined[other] for other in order[: order.index(name) + 1] if other in defined]
        for symbol in sorted(symbols(files, "U").difference(*above)):
            yield f"{name} calls {symbol}, which no module above it defines"


def faults(root: Path, objects: dict[str, list[str]]) -> list[str]:
    modules = read_modules(root)
    return [*order_faults(root, modules), *include_faults(root, modules), *call_faults(modules, objects)]


if __name__ == "__main__":
    listed = (argument.split("=", 1) for argument in sys.argv[2:])
    sys.exit("\n".join(faults(Path(sys.argv[1]), {name: files.split(":") for name, files in listed})) or None)
