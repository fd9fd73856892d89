"""OpenCV's and PoseLib's pose from stereo matches, and OpenCV's whole pipeline. Files are read beforehand."""

import importlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cloud_pairs import Array
from isolated import fastest
from turns import REPEATS


class Rig(NamedTuple):
    camera: Array
    baseline: float


def read_rig(folder: Path) -> Rig:
    left, right = np.loadtxt(folder / "calib.txt", usecols=range(1, 13), max_rows=2).reshape(2, 3, 4)
    return Rig(left[:, :3].copy(), -right[0, 3] / right[0, 0])


def triangulate(rig: Rig, matches: Array) -> tuple[Array, Array]:
    """The previous points, and where the left camera sees them now."""
    near = matches[matches[:, 0] - matches[:, 2] > 0.5]
    depths = rig.camera[0, 0] * rig.baseline / (near[:, 0] - near[:, 2])
    rays = np.c_[near[:, :2], np.ones(len(near))] @ np.linalg.inv(rig.camera).T
    return rays * depths[:, None], np.ascontiguousarray(near[:, 4:6])


def camera_motion(rotation: Array, translation: Array) -> Array:
    return np.asarray(np.linalg.inv(np.r_[np.c_[rotation, translation], [[0, 0, 0, 1]]]))


Solver = Callable[[Rig, Array, Array], Callable[[], Array]]
"""Solves, and returns what turns its answer into T_previous_current outside the timing."""


def opencv_solver(method: str, threshold: float, confidence: float) -> Solver:
    cv = importlib.import_module("cv2")
    cv.setNumThreads(1)
    flags = getattr(cv, f"SOLVEPNP_{method}")

    def solve(rig: Rig, points: Array, pixels: Array) -> Callable[[], Array]:
        found, turn, shift, _ = cv.solvePnPRansac(
            points,
            pixels,
            rig.camera,
            None,
            reprojectionError=threshold,
            confidence=confidence,
            flags=flags,
            iterationsCount=500,
        )
        return lambda: camera_motion(cv.Rodrigues(turn)[0], shift) if found else np.eye(4)

    return solve


def poselib_solver(iterations: int, threshold: float, confidence: float) -> Solver:
    poselib = importlib.import_module("poselib")
    options = {
        "max_reproj_error": threshold,
        "min_iterations": iterations,
        "success_prob": confidence,
        "dyn_num_trials_mult": 1.0,
    }

    def solve(rig: Rig, points: Array, pixels: Array) -> Callable[[], Array]:
        k = rig.camera
        camera = {"model": "PINHOLE", "width": 0, "height": 0, "params": [k[0, 0], k[1, 1], k[0, 2], k[1, 2]]}
        pose, _ = poselib.estimate_absolute_pose(
            pixels, points, camera, options, {"max_iterations": iterations + 2}
        )
        return lambda: camera_motion(pose.R, pose.t)

    return solve


def timed_solves(solve: Solver, rig: Rig, frames: list[Array]) -> tuple[float, list[Array]]:
    """The mean time of a frame, and the motions. Triangulation is not timed."""

    def run(matches: Array) -> tuple[float, Any]:
        points, pixels = triangulate(rig, matches)
        return fastest(lambda: lambda: solve(rig, points, pixels), REPEATS)

    runs = [run(matches) for matches in frames]
    return float(np.mean([seconds for seconds, _ in runs])), [motion() for _, motion in runs]


def opencv_pipeline(
    folder: Path, features: int, detector: str, window: int
) -> tuple[float, list[Array], list[Array]]:
    """Corners, Lucas-Kanade and solvePnPRansac: the mean time of a frame, the motions and the matches."""
    cv = importlib.import_module("cv2")
    rig, solve = read_rig(folder), opencv_solver("ITERATIVE", 1, 0.99)
    left, right = (
        [cv.imread(str(file), 0) for file in sorted((folder / f"image_{k}").glob("*.png"))] for k in (0, 1)
    )
    stop = (cv.TERM_CRITERIA_COUNT | cv.TERM_CRITERIA_EPS, 10, 0.03)
    fast = cv.FastFeatureDetector_create(25)

    def corners(image: Any) -> Any:
        if detector == "FAST":
            found = cv.KeyPoint_convert(fast.detect(image))
            return found[np.linspace(0, len(found) - 1, min(features, len(found))).astype(int)]
        return cv.goodFeaturesToTrack(image, features, 0.005, 12)[:, 0]

    def track(first: Any, second: Any, points: Any, start: Any, levels: int) -> tuple[Any, Any]:
        settings = {
            "winSize": (window, window),
            "maxLevel": levels,
            "criteria": stop,
            "flags": cv.OPTFLOW_USE_INITIAL_FLOW,
        }
        found, good, _ = cv.calcOpticalFlowPyrLK(first, second, points, start.copy(), **settings)
        return found, good[:, 0] > 0

    def step(k: int) -> tuple[Array, Callable[[], Array]]:
        a = corners(left[k - 1])
        b, across = track(left[k - 1], right[k - 1], a, a, 3)
        c, over_time = track(left[k - 1], left[k], a, a, 3)
        d, again = track(left[k], right[k], c, c + b - a, 1)
        rows = (np.abs(a[:, 1] - b[:, 1]) < 2) & (np.abs(c[:, 1] - d[:, 1]) < 2)
        matches = np.c_[a, b, c, d][across & over_time & again & rows].astype(float)
        return matches, solve(rig, *triangulate(rig, matches))

    def once(k: int) -> tuple[float, Any]:
        return fastest(lambda: lambda: step(k), 1)

    # Each frame's fastest over several passes, as for Surefoot.
    passes = [[once(k) for k in range(1, len(left))] for _ in range(REPEATS)]
    seconds = np.min([[time for time, _ in steps] for steps in passes], axis=0).mean()
    frames, motions = zip(*(result for _, result in passes[0]), strict=True)
    return float(seconds), [motion() for motion in motions], list(frames)
