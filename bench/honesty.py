"""Counts how often `robust` says `ok` of a wrong map, and `ambiguous` of a right one."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from pose_graphs import GRAPHS, SEEDS, source
from program import run_case
from real_graphs import LIMITS, solve_real
from tables import begin_table, print_row

# A map is wrong beyond this ATE from the least-squares poses of the true measurements, in metres.
WRONG = 1.0
FAULT_GRAPHS = {"intel": 1728, "CSAIL": 1045, "kitti_05": 2761, "kitti_02": 4661, "manhattan": 3500}
"""With their numbers of poses."""
CLOSURES_3D = {"sphere2500": 2450, "parking-garage": 4615}

Flags = dict[str, object]


def outlier_cases(names: list[str]) -> Iterator[Flags]:
    rates = {"random": (0.1, 0.5, 0.9), "uniform": (0.1, 0.5, 0.9), "local": (0.5,), "grouped": (0.5,)}
    for name in names:
        for model in rates:
            for rate in rates[model]:
                yield from ({**source(name), "model": model, "rate": rate, "seed": seed} for seed in SEEDS)


def scale_cases() -> Iterator[Flags]:
    for name in [
        *FAULT_GRAPHS,
        "kitti_00",
        "FR079",
        "MIT",
        "ring",
        "ais2klinik",
        "parking-garage",
        "smallGrid3D",
    ]:
        for factor in (0.01, 1, 100, 10_000):
            yield from ({**source(name), "information-factor": factor, "rate": rate} for rate in (0, 0.3))


def fault_cases(fault: Flags) -> Iterator[Flags]:
    return ({**source(name), **fault, "seed": seed} for name in FAULT_GRAPHS for seed in SEEDS)


def bias_cases() -> Iterator[Flags]:
    for name, poses in FAULT_GRAPHS.items():
        yield from ({**source(name), "heading-bias": total / poses, "rate": 0.3} for total in (0.3, 1, 3))


def group_cases() -> Iterator[Flags]:
    for name, closures in CLOSURES_3D.items():
        for edges in (30, 100, 400):
            rate = edges / (edges + closures)
            yield from (
                {**source(name), "model": "grouped", "rate": rate, "seed": seed} for seed in (1, 2, 3)
            )


def solve_all(cases: Iterator[Flags]) -> list[Any]:
    with ThreadPoolExecutor(2) as pool:
        runs = pool.map(lambda flags: run_case("graph", **flags, certify=0)[0], cases)
        return [{**run, "right": run["ate"] <= WRONG} for run in runs]


def print_counts(what: str, runs: list[Any]) -> None:
    counts = [
        sum((run["status"] == "ok") == ok and run["right"] == right for run in runs)
        for ok, right in ((True, False), (False, True), (False, False))
    ]
    worst = max(run["ate"] for run in runs if run["status"] == "ok")
    print_row([what, str(len(runs)), *map(str, counts), f"{worst:.2f}"])


def honesty(scratch: Path) -> None:
    columns = [
        "Cases",
        "Runs",
        "`ok` and wrong",
        "Not `ok`, right",
        "Not `ok`, wrong",
        "Worst ATE with `ok`, m",
    ]
    begin_table("The status of `robust` against the truth", columns)
    real = {name: solve_real(name, scratch, 1) for name in LIMITS}
    everything = [{**run, "right": run["ate"] <= LIMITS[name]} for name, run in real.items()]
    print_counts("Real outliers", everything)
    for what, cases in {
        "The outlier models on five graphs": outlier_cases(GRAPHS),
        "The outlier models on MIT": outlier_cases(["MIT"]),
        "Information times 0.01 to 10,000": scale_cases(),
        "One odometry edge turned by 90 degrees": fault_cases({"false-odometry": 1}),
        "Five of 50 priors 30 m off": fault_cases({"priors": 50}),
        "Heading bias of 0.3 to 3 rad in all": bias_cases(),
        "3 to 40 false groups in 3D": group_cases(),
    }.items():
        runs = solve_all(cases)
        print_counts(what, runs)
        everything += runs
    print_counts("All", everything)


PARTS = [honesty]
