"""Pins a release: writes its folder here from its checkout and its build."""

import argparse
import json
import pickle
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from pinning import command_line, cpp_api, files, python_api, records, scenes
from pinning.values import to_json

import surefoot


def write_json(path: Path, entries: dict[str, Any]) -> None:
    """One entry a line keeps the file small, and lets grep find an entry."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def pin_cpp(folder: Path, checkout: Path, clang: str, formatter: str) -> None:
    (folder / "api.cpp").write_text(cpp_api.source(checkout / "include", clang))
    subprocess.run([formatter, "-i", folder / "api.cpp"], check=True)


def pin_command_line(folder: Path, program: Path) -> None:
    write_json(folder / "program.json", command_line.describe_program(program))
    write_json(folder / "flags.json", command_line.describe_flags(program))
    with tempfile.TemporaryDirectory() as scratch:
        scenes.write_inputs(Path(scratch))
        runs = {line: command_line.describe_run(program, line, Path(scratch)) for line in command_line.RUNS}
    write_json(folder / "reports.json", runs)


def pin_pickles(folder: Path) -> None:
    samples = records.samples()
    (folder / "pickles").mkdir()
    for name, sample in samples.items():
        (folder / "pickles" / f"{name}.pickle").write_bytes(pickle.dumps(sample))
    write_json(folder / "pickles.json", {name: to_json(sample) for name, sample in samples.items()})


def pin_files(folder: Path, program: Path) -> None:
    root = folder / "files"
    files.write(root, program)
    paths = sorted(path for path in root.rglob("*") if path.is_file())
    write_json(folder / "files.json", {str(p.relative_to(root)): to_json(files.read(p)) for p in paths})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("build", type=Path)
    parser.add_argument("--clang", default="clang++-19")
    parser.add_argument("--clang-format", default="clang-format-19")
    arguments = parser.parse_args()
    checkout, build = arguments.checkout.resolve(), arguments.build.resolve()
    folder = Path(__file__).resolve().parent / surefoot.version().rpartition(".")[0]
    if build not in Path(surefoot.__file__).absolute().parents:
        parser.error(f"set PYTHONPATH to {build / 'python'}")
    if folder.exists():
        parser.error(f"{folder} exists, and a release is pinned only once")

    shutil.copytree(
        checkout / "examples", folder / "examples", ignore=shutil.ignore_patterns("CMakeLists.txt")
    )
    pin_cpp(folder, checkout, arguments.clang, arguments.clang_format)
    write_json(folder / "python_api.json", python_api.describe())
    pin_command_line(folder, build / "bin/surefoot")
    pin_pickles(folder)
    pin_files(folder, build / "bin/surefoot")


if __name__ == "__main__":
    main()
