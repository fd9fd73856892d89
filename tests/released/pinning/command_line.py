"""Describes the program: the flags that it parses, and the reports and files that its commands give."""

import json
import os
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

# Between them these give every key of every report, and every kind of output file.
RUNS = [
    "optimize ../planar.g2o -o out.g2o --trajectory out.tum --plot out.svg",
    "optimize ../spatial.g2o -o out.g2o --trajectory out.kitti",
    "optimize ../planar.g2o ../spatial.g2o -o graphs --trajectory poses --plot plots",
    *(f"optimize ../planar.g2o --method {m}" for m in ("least-squares", "degnc-laf", "rpg-opt", "se-sync")),
    "optimize missing.g2o",
    "register ../target.ply ../source.pcd --init ../guess.txt -o out.ply --plot out.svg",
    "register ../target.ply ../source.pcd --init ../guess.txt -o out.pcd",
    "map ../scans --odometry ../scans.txt --submap-scans 1 -o out --plot out.svg",
    "map ../scans -o out",
    "localize ../rgbd/places.json --plot out.svg",
    "localize ../rgbd/places.json --min-places 2",
    "revisits ../rgbd --plot out.svg",
    "odometry ../stereo -o poses.txt --calib ../stereo/calib.txt --truth ../stereo/truth.txt --plot out.svg",
    "info ../planar.g2o",
    "info ../spatial.g2o",
    "info ../target.ply",
    "demo",
    "check --backend cpu",
    "bench rd-cr --max-batch 1",
]
# The parser refuses this before any file is read, and names with it whatever else it does not know.
UNKNOWN = "--no-such-flag"
# The values of these strings are for programs to test, so they are pinned as well as their keys.
NAMES = {"format_version", "status", "verdict", "kind", "demo", "hot_path", "name"}
# A correction to the graph solver may turn one usable status into another.
GRAPH_COMMANDS = {"optimize", "map", "demo"}
USABLE = {f"status = {status}" for status in ("ok", "ambiguous", "degenerate")}
FINDINGS = ("warnings", "disputed", "unconstrained")


def run(program: Path, words: list[str], folder: Path | None = None) -> subprocess.CompletedProcess[str]:
    # With the simulated GPU in place, `check` has a device to list.
    search = [str(program.parents[1] / "gpusim"), *filter(None, [os.environ.get("LD_LIBRARY_PATH")])]
    environment = os.environ | {"LD_LIBRARY_PATH": os.pathsep.join(search)}
    return subprocess.run(
        [program, *words], cwd=folder, env=environment, capture_output=True, text=True, check=False
    )


def parses(program: Path, command: str, flags: list[str]) -> list[bool]:
    """Whether each flag, with its value, leaves the parser with no complaint but the one about UNKNOWN."""
    start = command.split()
    complaint = run(program, [*start, UNKNOWN]).stderr
    return [
        UNKNOWN in complaint and run(program, [*start, *flag.split(), UNKNOWN]).stderr == complaint
        for flag in flags
    ]


def describe_program(program: Path) -> dict[str, list[str]]:
    """The flags that stand without a command, and the commands."""
    text = run(program, ["--help"]).stdout.partition("Example:")[0]
    options, _, commands = text.partition("Subcommands:")
    return {
        "flags": [flag for group in re.findall(r"(?m)^  (-\S+)", options) for flag in group.split(",")],
        "commands": re.findall(r"(?m)^  (\w\S*)", commands),
    }


def describe_flags(program: Path) -> dict[str, list[str]]:
    """By the shortest line of each command: every spelling of every flag, with each of its choices."""
    found: dict[str, list[str]] = {}
    for name in describe_program(program)["commands"]:
        command, flags = name, []
        text = run(program, [name, "--help"]).stdout.partition("Example:")[0]
        for spellings, kind in re.findall(r"(?m)^  (\S+)((?: \S+)*)", text):
            choices = re.search(r"\{(.*)\}", kind)
            sample = "3,3,3,3,3,3" if "," in kind else "3" if kind else ""
            values = choices[1].split(",") if choices else [sample]
            names = spellings.split(",") if spellings.startswith("-") else [""]
            if "REQUIRED" in kind:
                command += f" {names[0]} x" if names[0] else " x"
            elif "--help" not in names:
                flags += [f"{flag} {value}".strip() for flag in names for value in values]
            if "REQUIRED" in kind and names[0]:
                found |= {f"{command.replace(names[0], other)}": ["--json"] for other in names[1:]}
        found[command] = flags
    return found


def key_paths(value: Any, path: str = "") -> set[str]:
    """Such as "places[].overlap: float"."""
    if isinstance(value, dict):
        return {line for key, item in value.items() for line in key_paths(item, f"{path}.{key}".lstrip("."))}
    if isinstance(value, list):
        return {f"{path}: list"}.union(*(key_paths(item, f"{path}[]") for item in value))
    if path in NAMES or path == "kernels[].name":
        return {f"{path} = {value}"}
    return {path} if value is None else {path, f"{path}: {type(value).__name__}"}


def missing_keys(line: str, old: list[str], new: list[str]) -> set[str]:
    """The pinned key paths that a run no longer gives, apart from those that depend on its numbers."""
    found = set(new)
    if line.split()[0] in GRAPH_COMMANDS and found & USABLE:
        found |= USABLE
    # A list of findings must keep its key, but may become empty.
    empty = tuple(f"{name}[]" for name in FINDINGS if f"{name}[]" not in found)
    return {key for key in old if key not in found and not key.startswith(empty)}


def file_layout(path: Path) -> set[str]:
    """What another tool's reader depends on: a cloud's fields, and the tag and the length of each line."""
    content = path.read_bytes()
    if path.suffix in (".ply", ".pcd"):
        header = re.split(rb"end_header|(?<=DATA binary)", content)[0].decode().splitlines()
        return {line for line in header if re.match("format|property|FIELDS|SIZE|TYPE|DATA", line)}
    if path.suffix not in (".g2o", ".txt", ".tum", ".kitti"):
        return {"exists"}
    lines = [line.split() for line in content.decode().splitlines() if line]
    return {f"{words[0] if words[0][0].isalpha() else 'a line'} of {len(words)} words" for words in lines}


def describe_run(program: Path, line: str, inputs: Path) -> dict[str, Any]:
    with tempfile.TemporaryDirectory(dir=inputs) as scratch:
        folder = Path(scratch)
        done = run(program, [*line.split(), "--threads", "1", "--json"], folder)
        files = sorted(path for path in folder.rglob("*") if path.is_file())
        reports = [json.loads(report) for report in done.stdout.splitlines()]
        return {
            "exit": done.returncode,
            "keys": sorted(set().union(*map(key_paths, reports))),
            "files": [f"{f.relative_to(folder)}: {fact}" for f in files for fact in sorted(file_layout(f))],
        }
