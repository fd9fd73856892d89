"""GTSAM's GNC and Cauchy kernel on a 2D or 3D g2o file with priors and singular information."""

import importlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from graph_peers import Array, Outcome
from isolated import fastest

# For each tag: the number of ids, of values in the measurement, and of rows in the information.
LAYOUTS = {
    "EDGE_SE2": (2, 3, 3),
    "EDGE_PRIOR_SE2_XY": (1, 2, 2),
    "EDGE_SE3:QUAT": (2, 7, 6),
    "EDGE_SE3_PRIOR": (2, 7, 6),
}


@dataclass
class Measurement:
    source: int | None  # None for a prior, which measures a position.
    target: int
    pose: Any
    information: Array  # In GTSAM's order and scale.
    odometry: bool = False


def read_measurement(gtsam: Any, tag: str, fields: list[str]) -> Measurement:
    ids, size, rows = LAYOUTS[tag]
    values = np.array(fields[ids:], dtype=float)
    information = np.zeros((rows, rows))
    information[np.triu_indices(rows)] = values[size:]
    information += np.triu(information, 1).T
    if "PRIOR" in tag:
        axes = min(rows, 3)
        return Measurement(None, int(fields[0]), values[:axes], information[:axes, :axes])
    if rows == 3:
        return Measurement(int(fields[0]), int(fields[1]), gtsam.Pose2(*values[:3]), information)
    # g2o's rotation error is half the rotation vector, and GTSAM puts the rotation first.
    to_g2o = np.roll(np.diag([1, 1, 1, 0.5, 0.5, 0.5]), 3, axis=1)
    pose = gtsam.Pose3(gtsam.Rot3.Quaternion(values[6], *values[3:6]), values[:3])
    return Measurement(int(fields[0]), int(fields[1]), pose, to_g2o.T @ information @ to_g2o)


def read_measurements(gtsam: Any, path: Path) -> list[Measurement]:
    lines = (line.split() for line in path.read_text().splitlines())
    found = [read_measurement(gtsam, words[0], words[1:]) for words in lines if words and words[0] in LAYOUTS]
    chained: set[int] = set()
    for edge in found:
        edge.odometry = edge.source == edge.target - 1 and edge.target not in chained
        if edge.odometry:
            chained.add(edge.target)
    return found


def dead_reckon(gtsam: Any, measurements: list[Measurement]) -> Any:
    """Where the odometry breaks off, the next session starts at the last pose."""
    steps = {edge.target: edge.pose for edge in measurements if edge.odometry}
    pose = type(next(iter(steps.values())))()
    values = gtsam.Values()
    for key in sorted({key - back for key in steps for back in (0, 1)}):
        pose = pose.compose(steps[key]) if key in steps else pose
        values.insert(key, pose)
    return values


def factor_of(gtsam: Any, edge: Measurement, cauchy: bool) -> Any:
    # GTSAM cannot factor singular information.
    floor = 1e-9 * np.trace(edge.information) * np.eye(len(edge.information))
    noise = gtsam.noiseModel.Gaussian.Information(edge.information + floor)
    if cauchy and not edge.odometry:
        noise = gtsam.noiseModel.Robust.Create(gtsam.noiseModel.mEstimator.Cauchy.Create(1.0), noise)
    if edge.source is not None:
        between = gtsam.BetweenFactorPose2 if len(edge.information) == 3 else gtsam.BetweenFactorPose3
        return between(edge.source, edge.target, edge.pose, noise)
    if len(edge.pose) == 3:
        return gtsam.GPSFactor(edge.target, edge.pose, noise)
    return gtsam.PoseTranslationPrior2D(edge.target, gtsam.Pose2(*edge.pose, 0), noise)


def gtsam_robust(path: Path, repeats: int, mode: str) -> Outcome:
    """Levenberg-Marquardt from odometry. `mode` is "cauchy", or the name of a GNC scheduler."""
    gtsam = importlib.import_module("gtsam")
    measurements = read_measurements(gtsam, path)
    initial = dead_reckon(gtsam, measurements)
    planar = any(isinstance(edge.pose, gtsam.Pose2) for edge in measurements)
    graph = gtsam.NonlinearFactorGraph()
    for edge in measurements:
        graph.add(factor_of(gtsam, edge, mode == "cauchy"))
    known = [k for k, edge in enumerate(measurements) if edge.odometry]
    if all(edge.source is not None for edge in measurements):
        known.append(graph.size())
        prior, origin = (
            (gtsam.PriorFactorPose2, gtsam.Pose2()) if planar else (gtsam.PriorFactorPose3, gtsam.Pose3())
        )
        graph.add(
            prior(min(initial.keys()), origin, gtsam.noiseModel.Isotropic.Sigma(3 if planar else 6, 1e-4))
        )
    gnc = gtsam.GncLMParams()
    gnc.setKnownInliers(known)
    gnc.setScheduler(gtsam.GncScheduler.Linear if mode == "Linear" else gtsam.GncScheduler.SuperLinear)

    def solve() -> Any:
        if mode == "cauchy":
            return gtsam.LevenbergMarquardtOptimizer(graph, initial).optimize()
        return gtsam.GncLMOptimizer(graph, initial, gnc).optimize()

    seconds, values = fastest(lambda: solve, repeats)
    if planar:
        return Outcome(seconds, np.pad(gtsam.utilities.extractPose2(values)[:, :2], ((0, 0), (0, 1))))
    return Outcome(seconds, gtsam.utilities.extractPose3(values)[:, 9:])
