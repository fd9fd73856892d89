"""The ICP benchmarks."""

import statistics
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from cloud_pairs import Array, Pair, pose_error, real_sets
from cloud_peers import open3d_align, small_gicp_align
from isolated import run_isolated
from program import run_case
from tables import begin_table, headline, milliseconds, print_mean, print_row, ratio
from turns import REPEATS, take_turns

VOXEL = 0.25
GATE = 1.0

Timed = tuple[float, Array]


def ours(pair: Pair, scratch: Path, **flags: object) -> Timed:
    np.savetxt(scratch / "guess.txt", pair.guess)
    run = run_case("cloud", target=pair.target, source=pair.source, init=scratch / "guess.txt", **flags)[0]
    if run["status"] != "ok":
        raise RuntimeError(f"{pair.source}: {run['status']}")
    return run["seconds"], np.reshape(run["pose"], (4, 4))


def peer(align: Callable[..., Timed], pair: Pair, threads: int) -> Timed:
    result = run_isolated(threads, align, pair, VOXEL, GATE, threads, REPEATS)
    if result is None:
        raise RuntimeError(f"{align.__name__} did not finish {pair.source}")
    return result


def compare(pair: Pair, scratch: Path, threads: int) -> list[Timed]:
    return take_turns(
        partial(ours, pair, scratch, voxel=VOXEL, gate=GATE, threads=threads, repeats=REPEATS),
        *(partial(peer, align, pair, threads) for align in (small_gicp_align, open3d_align)),
    )


def summary(pairs: list[Pair], runs: list[Timed]) -> tuple[float, str]:
    """The mean time, and the worst errors."""
    errors = np.max(
        [pose_error(pose, pair.reference) for pair, (_, pose) in zip(pairs, runs, strict=True)], axis=0
    )
    return statistics.mean(seconds for seconds, _ in runs), f"{errors[0]:.3f}, {errors[1]:.2f}"


def icp(scratch: Path) -> None:
    columns = ["Set", "Surefoot", "Error", "small_gicp", "Error", "Open3D", "Error", "Faster peer / ours"]
    for threads in (1, 2):
        begin_table(f"ICP on {threads} thread(s): ms a pair, and worst error in m and degrees", columns)
        ratios = []
        for name, pairs in real_sets().items():
            sides = zip(*(compare(pair, scratch, threads) for pair in pairs), strict=True)
            results = [summary(pairs, list(runs)) for runs in sides]
            ratios.append(min(seconds for seconds, _ in results[1:]) / results[0][0])
            cells = [cell for seconds, error in results for cell in (milliseconds(seconds), error)]
            print_row([name, *cells, ratio(ratios[-1])])
        print_mean("Faster peer / ours", ratios)
        if threads == 1:
            headline("ICP from raw points", ratios)


def icp_defaults(scratch: Path) -> None:
    begin_table("ICP with default options, one thread", ["Set", "ms a pair", "Worst error, m and degrees"])
    for name, pairs in real_sets().items():
        seconds, error = summary(pairs, [ours(pair, scratch, repeats=10) for pair in pairs])
        print_row([name, milliseconds(seconds), error])


def icp_scaling(_: Path) -> None:
    begin_table("A simulated room with default options, one thread", ["Points", "ms", "Peak memory, MB"])
    runs = {points: run_case("cloud", points=points, repeats=5)[0] for points in (100_000, 1_000_000)}
    for points, run in runs.items():
        print_row([f"{points:,}", milliseconds(run["seconds"]), f"{run['megabytes']:.0f}"])
    small, large = runs.values()
    print_row(["Ratio", *(ratio(large[key] / small[key]) for key in ("seconds", "megabytes"))])


def right_count(scene: Any) -> bool:
    return scene["status"] in ("ok", "degenerate") and scene["free"] == scene["true_free"]


def degeneracy(_: Path) -> None:
    settings: dict[str, dict[str, float]] = {
        "Metres": {},
        "Millimetres": {"scale": 1000},
        "1e6 m away": {"shift": 1e6},
    }
    begin_table("Scenes with the right number of free directions", ["Rule", *settings])
    for rule in ("observability", "condition-number", "fixed-threshold"):
        runs = (run_case("scenes", rule=rule, **flags) for flags in settings.values())
        print_row([rule, *(f"{sum(map(right_count, scenes))} of {len(scenes)}" for scenes in runs)])


def calibration(_: Path) -> None:
    columns = ["Scans", "Trials", "Mean squared error", "Median", "95th percentile"]
    begin_table("Squared error for each constrained direction, normalised by the information", columns)
    scenes = [scene for seed in range(1, 6) for scene in run_case("scenes", seed=seed)]
    usable = [scene for scene in scenes if scene["status"] in ("ok", "degenerate")]
    for name, kinds in (("sampled", [False]), ("ray-cast", [True]), ("both", [False, True])):
        errors = [scene["error"] for scene in usable if scene["lidar"] in kinds]
        figures = (np.mean(errors), np.median(errors), np.percentile(errors, 95))
        print_row([name, str(len(errors)), *(f"{figure:.2f}" for figure in figures)])


PARTS = [icp, icp_defaults, icp_scaling, degeneracy, calibration]
