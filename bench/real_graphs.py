"""`robust` against GTSAM on graphs whose false closures and fixes come from real front ends."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from graph_peers import Array, Outcome, run_alone
from pose_graphs import surefoot
from program import data_folder
from real_graph_peers import gtsam_robust
from tables import begin_table, headline, milliseconds, print_mean, print_row, ratio
from turns import REPEATS, take_turns

LIMITS = {
    "bicocca": 1.35,
    "bicocca_3d": 1.25,
    "kitti00": 2.1,
    "kitti02": 5.5,
    "corridor": 2.9,
    "corridor_dense": 2.9,
    "corridor_3d": 3.0,
    "lecture_hall": 0.36,
    "nclt_rtk": 0.5,
    "berlin_gnss": 7.0,
    "kitti09": 3.4,
    "bicocca_sessions": 1.5,
    "kitti00_sessions_3d": 2.5,
}
"""The ATE in metres within which a map counts as right."""


def path_of(name: str) -> Path:
    return data_folder() / "real-graphs" / f"{name}.g2o"


def fitted_error(positions: Array, truth: Array) -> float:
    """The position RMSE after a rigid fit."""
    a, b = (points - points.mean(axis=0) for points in (positions, truth))
    left, _, right = np.linalg.svd(a.T @ b)
    turn = left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right
    return float(np.sqrt(3 * np.mean((a @ turn - b) ** 2)))


def error_of(name: str, positions: Array | None) -> float:
    """The truth has rows of `k x y [z]`, where k counts the poses in id order."""
    if positions is None:
        return float("inf")
    rows = np.loadtxt(path_of(name).with_suffix(".truth"))
    rows = rows[rows[:, 0] < len(positions)]
    return fitted_error(
        positions[rows[:, 0].astype(int)], np.pad(rows[:, 1:], ((0, 0), (0, 4 - rows.shape[1])))
    )


def solve_real(name: str, scratch: Path, repeats: int) -> Any:
    poses = scratch / "real.tum"
    run = surefoot(file=path_of(name), trajectory=poses, repeats=repeats)
    return {**run, "ate": error_of(name, np.loadtxt(poses)[:, 1:4])}


def best_gnc(name: str) -> Outcome:
    """The faster scheduler, unless it ends on a wrong map and the slower one does not."""
    fast = run_alone(gtsam_robust, path_of(name), REPEATS, "SuperLinear")
    if error_of(name, fast.positions) <= LIMITS[name]:
        return fast
    slow = run_alone(gtsam_robust, path_of(name), REPEATS, "Linear")
    return slow if error_of(name, slow.positions) <= LIMITS[name] else fast


def real_outliers(scratch: Path) -> None:
    columns = [
        "Graph",
        "Limit",
        "robust",
        "ATE",
        "Status",
        "GNC",
        "ATE",
        "GNC / ours",
        "Cauchy",
        "ATE",
        "Cauchy / ours",
    ]
    begin_table("Real outliers, ms on one thread and ATE in m", columns)
    ratios: dict[str, list[float]] = {"GNC": [], "Cauchy": []}
    for name, limit in LIMITS.items():
        ours, cauchy = take_turns(
            partial(solve_real, name, scratch, REPEATS),
            partial(run_alone, gtsam_robust, path_of(name), REPEATS, "cauchy"),
        )
        row = [name, str(limit), milliseconds(ours["seconds"]), f"{ours['ate']:.2f}", f"`{ours['status']}`"]
        for values, peer in zip(ratios.values(), (best_gnc(name), cauchy), strict=True):
            values.append(peer.seconds / ours["seconds"])
            error = "stopped" if peer.positions is None else f"{error_of(name, peer.positions):.2f}"
            row += [milliseconds(peer.seconds), error, ratio(values[-1])]
        print_row(row)
    for peer_name, values in ratios.items():
        print_mean(f"{peer_name} / ours", values)
    headline("Graph with real outliers", ratios["GNC"])
    headline("The same, against a kernel", ratios["Cauchy"])


PARTS = [real_outliers]
