"""The online solver against iSAM2, a pose at a time."""

import importlib
import time
from collections import defaultdict
from pathlib import Path

import numpy as np

from graph_peers import Array
from isolated import run_isolated
from pose_graphs import source, surefoot
from program import run_case
from real_graph_peers import Measurement, factor_of, read_measurements
from tables import begin_table, headline, print_mean, print_row, ratio

GRAPHS = ["intel", "kitti_00", "manhattan", "city10000", "parking-garage", "sphere2500"]


def feed_isam2(path: Path, cauchy: bool, factorization: str) -> Array:
    """A row for each update: its seconds, and the newest position. Building the factors is not timed."""
    gtsam = importlib.import_module("gtsam")
    arriving: dict[int, list[Measurement]] = defaultdict(list)
    for edge in read_measurements(gtsam, path):
        arriving[max(edge.source or 0, edge.target)].append(edge)
    pose = type(arriving[1][0].pose)()
    planar = isinstance(pose, gtsam.Pose2)
    parameters = gtsam.ISAM2Params()
    parameters.setFactorization(factorization)
    isam = gtsam.ISAM2(parameters)
    read = isam.calculateEstimatePose2 if planar else isam.calculateEstimatePose3
    rows = []
    for key in range(max(arriving) + 1):
        graph, values = gtsam.NonlinearFactorGraph(), gtsam.Values()
        if key == 0:
            prior = gtsam.PriorFactorPose2 if planar else gtsam.PriorFactorPose3
            graph.add(prior(0, pose, gtsam.noiseModel.Isotropic.Sigma(3 if planar else 6, 1e-4)))
        for edge in arriving[key]:
            graph.add(factor_of(gtsam, edge, cauchy))
            pose = pose.compose(edge.pose) if edge.odometry else pose
        values.insert(key, pose)
        start = time.perf_counter()
        isam.update(graph, values)
        pose = read(key)
        rows.append([time.perf_counter() - start, pose.x(), pose.y(), 0 if planar else pose.z()])
    return np.array(rows)


def best_isam2(path: Path, cauchy: bool) -> Array:
    """With Cholesky, or with QR where that throws."""
    try:
        return feed_isam2(path, cauchy, "CHOLESKY")
    except RuntimeError:
        return feed_isam2(path, cauchy, "QR")


def theirs(path: Path, cauchy: bool) -> Array:
    rows = run_isolated(1, best_isam2, path, cauchy)
    assert rows is not None, "it has no time limit"
    return rows


def ours(path: Path, scratch: Path) -> Array:
    run_case("online", file=path, write=scratch / "online.txt", threads=1)
    return np.loadtxt(scratch / "online.txt")


def times_of(rows: Array) -> str:
    return " / ".join(
        f"{1e3 * value:.3g}" for value in (rows[:, 0].mean(), np.percentile(rows[:, 0], 99), rows[:, 0].max())
    )


def online(scratch: Path) -> None:
    begin_table(
        "One update in ms, mean / 99th percentile / worst, on one thread",
        ["Graph", "Surefoot", "iSAM2", "iSAM2 / ours"],
    )
    ratios = []
    for name in GRAPHS:
        path = Path(str(source(name)["file"]))
        runs = ours(path, scratch), theirs(path, False)
        ratios.append(runs[1][:, 0].mean() / runs[0][:, 0].mean())
        print_row([name, *map(times_of, runs), ratio(ratios[-1])])
    print_mean("iSAM2 / ours", ratios)
    headline("Online update", ratios)
    begin_table("An update with odometry alone, median of 500", ["Poses", "µs"])
    (scratch / "chain.g2o").write_text(
        "".join(f"EDGE_SE2 {k} {k + 1} 1 0 0.001 1e4 0 0 1e4 0 1e6\n" for k in range(100_000))
    )
    seconds = ours(scratch / "chain.g2o", scratch)[:, 0]
    for poses in (1000, 100_000):
        print_row([f"{poses:,}", f"{1e6 * np.median(seconds[poses - 500 : poses]):.1f}"])


def online_outliers(scratch: Path) -> None:
    begin_table(
        "The newest pose's error in m with 30% random outliers, RMS / worst",
        ["Graph", "Surefoot", "iSAM2 with a Cauchy kernel"],
    )
    for name, poses in (("intel", 0), ("kitti_00", 0), ("manhattan", 1500), ("parking-garage", 600)):
        clean, spoiled = scratch / "clean.g2o", scratch / "spoiled.g2o"
        for path, rate in ((clean, 0), (spoiled, 0.3)):
            surefoot(**source(name), poses=poses, rate=rate, write=path)
        pairs = (ours(clean, scratch), ours(spoiled, scratch)), (theirs(clean, False), theirs(spoiled, True))
        errors = (np.linalg.norm(a[:, 1:] - b[:, 1:], axis=1) for a, b in pairs)
        print_row(
            [
                f"{name}, first {poses:,}" if poses else name,
                *(f"{np.sqrt(np.mean(error**2)):.2f} / {error.max():.2f}" for error in errors),
            ]
        )


PARTS = [online, online_outliers]
