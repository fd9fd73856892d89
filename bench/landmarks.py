"""Graphs with landmarks against g2o, and NCLT's odometry with its GNSS fixes."""

import importlib
import itertools
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from graph_peers import Outcome, run_alone
from isolated import fastest
from pose_graphs import surefoot
from program import data_folder
from real_graphs import fitted_error
from tables import begin_table, milliseconds, print_row, ratio
from turns import REPEATS

# A peer is told the fewest iterations that end this near our cost, and is stopped after the most.
COST_TOLERANCE = 2e-3
MOST_ITERATIONS = 150


def g2o_with_landmarks(path: Path, damped: bool) -> Any:
    """From dead reckoning, with each landmark where it was first seen."""
    g2o = importlib.import_module("g2opy")
    optimizer = g2o.SparseOptimizer()
    algorithm = g2o.OptimizationAlgorithmLevenberg if damped else g2o.OptimizationAlgorithmGaussNewton
    optimizer.set_algorithm(algorithm(g2o.BlockSolverX(g2o.LinearSolverEigenX())))
    optimizer.load(str(path))
    optimizer.vertex(0).set_fixed(True)
    optimizer.initialize_optimization()
    return optimizer


def write_start(path: Path, start: Path) -> None:
    lines = [line for line in path.read_text().splitlines() if line.startswith("EDGE")]
    poses = {0: np.zeros(3)}
    points: dict[int, complex] = {}
    for tag, first, second, *numbers in map(str.split, lines):
        x, y, heading = poses[int(first)]
        point = complex(x, y) + np.exp(1j * heading) * complex(float(numbers[0]), float(numbers[1]))
        if tag == "EDGE_SE2":
            poses.setdefault(int(second), np.array([point.real, point.imag, heading + float(numbers[2])]))
        else:
            points.setdefault(int(second), point)
    vertices = [f"VERTEX_SE2 {key} {x} {y} {heading}" for key, (x, y, heading) in poses.items()]
    vertices += [f"VERTEX_XY {key} {point.real} {point.imag}" for key, point in points.items()]
    start.write_text("\n".join([*vertices, *lines, ""]))


def g2o_landmarks(path: Path, goal: float) -> Outcome:
    """The faster of Gauss-Newton and Levenberg-Marquardt among those that reach the goal; else the lower."""
    outcomes = []
    for damped in (False, True):
        probe, cost, steps = g2o_with_landmarks(path, damped), np.inf, 0
        while steps < MOST_ITERATIONS and not cost <= goal:
            probe.optimize(1)
            probe.compute_active_errors()
            cost, steps = probe.active_chi2(), steps + 1

        def prepare(damped: bool = damped, steps: int = steps) -> Callable[[], Any]:
            return partial(g2o_with_landmarks(path, damped).optimize, steps)

        outcomes.append(Outcome(fastest(prepare, REPEATS)[0], chi2=cost))
        if cost <= goal:
            break
    return min(outcomes, key=lambda outcome: outcome.chi2)


def landmarks(scratch: Path) -> None:
    begin_table(
        "Landmarks from no guess, ms on one thread",
        ["Graph", "least-squares", "Cost", "g2o", "Cost", "g2o / ours", "robust"],
    )
    for name in ("dlr.g2o", "victoria_park.txt"):
        file = data_folder() / "real-graphs" / name
        solve = partial(
            surefoot, file=file, trajectory=scratch / "poses.tum", repeats=REPEATS, write=scratch / "ours.g2o"
        )
        plain = solve(method="least-squares")
        write_start(scratch / "ours.g2o", scratch / "start.g2o")
        peer = run_alone(g2o_landmarks, scratch / "start.g2o", plain["chi2"] * (1 + COST_TOLERANCE))
        cells = [
            milliseconds(plain["seconds"]),
            f"{plain['chi2']:.7g}",
            milliseconds(peer.seconds),
            f"{peer.chi2:.7g}",
        ]
        print_row([name, *cells, ratio(peer.seconds / plain["seconds"]), milliseconds(solve()["seconds"])])


def gnss(scratch: Path) -> None:
    gtsam = importlib.import_module("gtsam")
    folder = data_folder() / "lidar" / "nclt"
    odometry = np.loadtxt(folder / "odometry.txt").reshape(-1, 3, 4)
    truth = np.loadtxt(folder / "truth.txt").reshape(-1, 3, 4)[:, :, 3]
    fixes = np.loadtxt(folder / "gnss.csv", delimiter=",", skiprows=1)[:, 1:]
    poses = [gtsam.Pose3(gtsam.Rot3.ClosestTo(rows[:, :3]), rows[:, 3]) for rows in odometry]
    information = " ".join(map(str, np.diag([1e4] * 3 + [4e6] * 3)[np.triu_indices(6)]))
    lines = []
    for k, step in enumerate(a.between(b) for a, b in itertools.pairwise(poses)):
        numbers = " ".join(map(str, [*step.translation(), *step.rotation().toQuaternion().coeffs()]))
        lines.append(f"EDGE_SE3:QUAT {k} {k + 1} {numbers} {information}\n")
    lines += [
        f"EDGE_SE3_PRIORXYZ {k} {x} {y} {z} 0.25 0 0 0.25 0 0.0025\n" for k, (x, y, z) in enumerate(fixes)
    ]
    (scratch / "nclt.g2o").write_text("".join(lines))
    begin_table("NCLT's odometry with its RTK fixes", ["Estimate", "ATE, m", "Status"])
    print_row(["The odometry alone", f"{fitted_error(odometry[:, :, 3], truth):.2f}", ""])
    print_row(["The fixes alone", f"{fitted_error(fixes, truth):.2f}", ""])
    for method in ("least-squares", "robust"):
        run = surefoot(file=scratch / "nclt.g2o", trajectory=scratch / "nclt.tum", method=method)
        print_row(
            [
                f"`{method}`",
                f"{fitted_error(np.loadtxt(scratch / 'nclt.tum')[:, 1:4], truth):.2f}",
                f"`{run['status']}`",
            ]
        )


PARTS = [landmarks, gnss]
