"""Throughput, growth, the CPU kernels against the machine's limits, and the CUDA kernels' counts."""

import json
import os
import re
import subprocess
import sys
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path
from typing import Any

from program import PROGRAM
from tables import begin_table, print_row, ratio
from turns import ROUNDS, take_turns

INSIDE = PROGRAM.with_name("surefoot_bench_inside")
BUILD = PROGRAM.parents[1]

# The problem, how many make a batch, and whether it has a size to multiply.
SOLVERS = {
    "planar": ("Planar graph, 2,000 poses, 30% outliers", 16, True),
    "spatial": ("The same as a 3D graph", 4, True),
    "icp": ("ICP, 20,000 points", 16, True),
    "place": ("Loop closure, one place", 4, False),
    "motion": ("Stereo solve, 2,000 matches, 30% outliers", 256, True),
    "images": ("Stereo from 640 x 400 images", 20, False),
}


def inside(*words: object) -> list[Any]:
    output = subprocess.run([INSIDE, *map(str, words)], check=True, stdout=subprocess.PIPE).stdout
    return [json.loads(line) for line in output.splitlines()]


def batch(solver: str, scale: int, count: int, threads: int) -> Any:
    return inside(solver, scale, count, threads)[0]


def throughput(_: Path) -> None:
    columns = ["Problem", "Batch", "A second, one thread", "Two threads", "Peak MB", "In the hot paths"]
    begin_table("Simulated problems with default options", [*columns, "Time at 10 times the size", "Memory"])
    for solver, (name, count, scales) in SOLVERS.items():
        one, two = take_turns(*(partial(batch, solver, 1, count, threads) for threads in (1, 2)))
        growth = ["", ""]
        if scales:
            small, large = take_turns(*(partial(batch, solver, scale, 1, 1) for scale in (1, 10)))
            growth = [ratio(large[key] / small[key]) for key in ("seconds", "megabytes")]
        rates = (ratio(1 / run["seconds"]) for run in (one, two))
        print_row([name, str(count), *rates, f"{one['megabytes']:.0f}", f"{one['hot_share']:.0%}", *growth])


def roofline(_: Path) -> None:
    limits, *rounds = zip(*(inside() for _ in range(ROUNDS)), strict=True)
    peaks = {limit: max(run[limit] for run in limits) for limit in limits[0]}
    kernels = [max(runs, key=lambda run: run["rate"]) for runs in rounds]
    title = f"One core peaks at {peaks['arithmetic'] / 1e9:.0f} GFLOP/s in float"
    title += f", and at {peaks['memory'] / 1e9:.0f} GB/s"
    begin_table(title, ["Kernel", "Limit", "GFLOP/s or GB/s", "Share", "Reference / cpu"])
    for k in kernels:
        share = k["rate"] / peaks[k["limit"]]
        print_row([k["kernel"], k["limit"], f"{k['rate'] / 1e9:.1f}", f"{share:.0%}", ratio(k["speed_up"])])


def profiles_of(command: list[Any]) -> dict[str, Counter[str]]:
    environment = os.environ | {"GPUSIM_PROFILE": "1", "LD_LIBRARY_PATH": str(BUILD / "gpusim")}
    errors = subprocess.run(command, check=True, capture_output=True, text=True, env=environment).stderr
    profiles: dict[str, Counter[str]] = defaultdict(Counter)
    for counts in map(json.loads, re.findall(r"gpusim: profile (.*)", errors)):
        if name := re.search(r"\b((?:gnc|graph|icp|patch|shape|stereo)_\w+)[(<]", counts.pop("kernel")):
            profiles[name[1]].update(counts)
    return profiles


def kernels(_: Path) -> None:
    module = next((BUILD / "lib").glob("libsurefoot_cuda-*.so"), None)
    if module is None:
        raise SystemExit("error: there is no CUDA module to count")
    script = BUILD.parent / "tests/kernels/kernel_report.py"
    report = subprocess.run(
        [sys.executable, script, module], check=True, capture_output=True, text=True
    ).stdout
    usage = {
        cells[1].strip("` "): cells[4].strip()
        for line in report.splitlines()[2:]
        if (cells := line.split("|"))
    }
    # The check reaches every kernel, but on small problems. Those of usual size take precedence.
    profiles = profiles_of([BUILD / "bin/surefoot", "check", "--backend", "cuda"])
    for solver, count in (
        ("planar", 1),
        ("spatial", 1),
        ("icp", 1),
        ("place", 1),
        ("images", 2),
        ("motion", 2),
    ):
        profiles |= profiles_of([INSIDE, solver, "1", str(count), "1", "cuda"])
    columns = ["Kernel", "Sectors a request", "Coalescing", "Conflicts a request", "Active lanes", "Double"]
    begin_table("Counted on the simulator", [*columns, "Registers and occupancy, sm_86"])
    for name, p in sorted(profiles.items()):

        def share(part: float, whole: float, form: str = ".0%") -> str:
            return format(part / whole, form) if whole else ""

        cells = [
            share(p["sectors"], p["global_requests"], ".1f"),
            share(p["least_sectors"], p["sectors"]),
            share(p["bank_conflicts"], p["shared_requests"], ".2f"),
            share(p["active_lanes"], 32 * p["instructions"]),
            share(p["double"], p["double"] + p["single"]),
        ]
        print_row([f"`{name}`", *cells, usage[name]])


PARTS = [throughput, roofline, kernels]
