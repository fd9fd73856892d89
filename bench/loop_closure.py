"""The patch and loop-closure benchmarks."""

import importlib
import itertools
import statistics
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from cloud_pairs import Array, pose_error
from isolated import fastest, run_isolated
from place_cases import GOOD, GUESSES, HARD, TOLERANCE, WRONG, reference_alignment, write_places
from place_peers import open3d_place
from program import data_folder, run_case
from tables import begin_table, headline, milliseconds, print_row, ratio
from turns import REPEATS, take_turns

SHIFT = np.array([0.37, -0.71])


class ShiftedImage:
    """A KITTI image, a copy that is moved by Fourier interpolation, and the corners of the first."""

    def __init__(self, scratch: Path, gain: float = 1, bias: float = 0) -> None:
        self.cv = importlib.import_module("cv2")
        self.cv.setNumThreads(1)
        self.paths = data_folder() / "stereo/sequences/06/image_0/000010.png", scratch / "moved.png"
        self.list = scratch / "patches.txt"
        self.first = self.cv.imread(str(self.paths[0]), 0)
        down, across = np.meshgrid(*map(np.fft.fftfreq, self.first.shape), indexing="ij")
        ramp = np.exp(-2j * np.pi * (SHIFT[0] * across + SHIFT[1] * down))
        moved = np.fft.ifft2(np.fft.fft2(self.first) * ramp).real
        self.second = np.clip(np.round(gain * moved + bias), 0, 255).astype(np.uint8)
        self.cv.imwrite(str(self.paths[1]), self.second)
        inside = np.pad(np.ones(np.array(self.first.shape) - 60, np.uint8), 30)
        self.corners = self.cv.goodFeaturesToTrack(self.first, 2000, 0.005, 7, mask=inside)[:, 0]

    def guesses(self, offset: float) -> Array:
        angles = np.random.default_rng(1).uniform(0, 2 * np.pi, len(self.corners))
        return np.asarray(self.corners + SHIFT + offset * np.c_[np.cos(angles), np.sin(angles)])

    def score(self, seconds: float, found: Array, good: Any) -> tuple[float, float, float]:
        """Microseconds a patch, the share within half a pixel, and the median error."""
        errors = np.where(good, np.linalg.norm(found - self.corners - SHIFT, axis=1), np.inf)
        return 1e6 * seconds / len(errors), float(np.mean(errors < 0.5)), float(np.median(errors))

    def ours(self, offset: float, search: str, levels: int) -> tuple[float, float, float]:
        np.savetxt(self.list, np.c_[self.corners, self.guesses(offset)])
        files = {"reference": self.paths[0], "source": self.paths[1], "list": self.list}
        run = run_case(
            "patches", **files, search=search, levels=levels, repeats=3 if search == "phase" else 30
        )[0]
        found = np.reshape(run["found"], (-1, 3))
        return self.score(run["seconds"], found[:, :2], found[:, 2] > 0)

    def opencv(self, offset: float, levels: int) -> tuple[float, float, float]:
        def prepare() -> Any:
            start = self.guesses(offset).astype(np.float32)
            # It stops where ours does, which is sooner than its default.
            stop = (self.cv.TERM_CRITERIA_COUNT | self.cv.TERM_CRITERIA_EPS, 20, 0.03)
            settings = {
                "winSize": (21, 21),
                "maxLevel": levels - 1,
                "criteria": stop,
                "flags": self.cv.OPTFLOW_USE_INITIAL_FLOW,
            }
            return lambda: self.cv.calcOpticalFlowPyrLK(
                self.first, self.second, self.corners, start, **settings
            )

        seconds, (found, good, _) = fastest(prepare, 30)
        return self.score(seconds, found, good[:, 0] > 0)


def patches(scratch: Path) -> None:
    plain = ShiftedImage(scratch)
    columns = ["Levels", "Surefoot, µs", "Error, px", "OpenCV, µs", "Error, px", "OpenCV / ours"]
    begin_table(f"{len(plain.corners):,} patches from 1.5 px away, pyramids included, one thread", columns)
    for levels in (1, 2, 4):
        ours, peer = take_turns(partial(plain.ours, 1.5, "none", levels), partial(plain.opencv, 1.5, levels))
        print_row(
            [
                str(levels),
                *(f"{s[k]:.{1 + k}f}" for s in (ours, peer) for k in (0, 2)),
                ratio(peer[0] / ours[0]),
            ]
        )

    dimmed = ShiftedImage(scratch, 0.6, 30)
    offsets = (4, 8, 16)
    begin_table(
        "Patches found after a gain of 0.6 and a bias of 30",
        ["Search", "Levels", *(f"From {d} px" for d in offsets), "Error from 4 px", "µs"],
    )
    for search, levels in (
        ("correlation", 1),
        ("correlation", 2),
        ("phase", 1),
        ("phase", 2),
        ("none", 4),
        ("OpenCV", 4),
    ):
        runs = [
            dimmed.opencv(d, levels) if search == "OpenCV" else dimmed.ours(d, search, levels)
            for d in offsets
        ]
        print_row(
            [
                search,
                str(levels),
                *(f"{run[1]:.1%}" for run in runs),
                f"{runs[0][2]:.3f}",
                f"{runs[0][0]:.1f}",
            ]
        )


def our_place(scratch: Path, scene: str, pair: tuple[int, int], guess: str, **flags: object) -> Any:
    return run_case(
        "place", places=write_places(scratch / "places.json", scene, [pair], GUESSES[guess]), **flags
    )[0]


def errors_of(scene: str, pairs: list[tuple[int, int]], poses: list[Any]) -> tuple[Array, Any]:
    """Metres and degrees for each pair, and whether it is solved."""
    errors = np.array(
        [
            pose_error(np.reshape(pose, (4, 4)), reference_alignment(scene, pair))
            for pair, pose in zip(pairs, poses, strict=True)
        ]
    )
    return errors, (errors < TOLERANCE[scene]).all(axis=1)


def places(scratch: Path) -> None:
    begin_table(
        "Real places, one at a time",
        ["Pairs", "Guess", "Solved", "Accepted", "Accepted, not solved", "RMSE, m and degrees"],
    )
    for (kind, sets), scene in itertools.product({"good": GOOD, "hard": HARD, "wrong": WRONG}.items(), GOOD):
        for guess in GUESSES if kind == "good" else ["hard"]:
            runs = [our_place(scratch, scene, pair, guess) for pair in sets[scene]]
            errors, solved = errors_of(scene, sets[scene], [run["pose"] for run in runs])
            accepted = np.array([run["verdict"] == "accepted" for run in runs])
            rmse = (
                "{:.3f}, {:.2f}".format(*np.sqrt(np.mean(errors[solved] ** 2, axis=0)))
                if solved.any()
                else ""
            )
            print_row(
                [
                    f"{len(runs)} {kind}, {scene}",
                    guess,
                    *(str(np.sum(x)) for x in (solved, accepted, accepted & ~solved)),
                    rmse,
                ]
            )


# Open3D's voxel, and its most RANSAC iterations.
PEER_SETTINGS = {
    "kitti": [(4, 10_000), (3, 10_000), (2.5, 10_000), (2, 10_000), (1.5, 10_000), (1, 10_000), (1, 100_000)],
    "kitchen": [(0.16, 10_000), (0.12, 10_000), (0.08, 10_000), (0.08, 100_000), (0.05, 10_000)],
}


def place_speed(scratch: Path) -> None:
    columns = ["Pairs", "Surefoot, ms", "Solved", "Open3D voxel, iterations", "ms", "Solved", "Open3D / ours"]
    begin_table("One place from no guess, one thread", columns)
    ratios = []
    for scene, pairs in GOOD.items():
        runs = [our_place(scratch, scene, pair, "hard", threads=1, repeats=REPEATS) for pair in pairs]
        seconds = statistics.mean(run["seconds"] for run in runs)
        solved = errors_of(scene, pairs, [run["pose"] for run in runs])[1].sum()
        # From the fastest setting up, until one solves as many. The first of the best counts.
        tried = []
        for voxel, iterations in PEER_SETTINGS[scene]:
            timed = run_isolated(1, open3d_places, scene, pairs, voxel, iterations) or []
            peer_seconds = statistics.mean(time for time, _ in timed)
            peer_solved = errors_of(scene, pairs, [pose for _, pose in timed])[1].sum()
            cells = [
                f"{voxel} m, {iterations:,}",
                milliseconds(peer_seconds),
                str(peer_solved),
                ratio(peer_seconds / seconds),
            ]
            print_row([f"{len(pairs)} good, {scene}", milliseconds(seconds), str(solved), *cells])
            tried.append((-peer_solved, peer_seconds / seconds))
            if peer_solved >= solved:
                break
        ratios.append(min(tried)[1])
    headline("Loop closure, one place", ratios)


def open3d_places(
    scene: str, pairs: list[tuple[int, int]], voxel: float, iterations: int
) -> list[tuple[float, Array]]:
    return [open3d_place(scene, pair, voxel, iterations, 1) for pair in pairs]


def place_table(_: Path) -> None:
    with ThreadPoolExecutor(2) as pool:
        cases = list(itertools.product(range(3), (1, 2)))
        scenes = list(pool.map(lambda case: run_case("place-trials", scene=case[0], seed=case[1]), cases))
    trials = [trial for scene in scenes for trial in scene]
    methods = {1: "surfel-icp", 2: "visual-icp", 3: "photogeo-seq", 4: "photogeo-seq-plus", 0: "robust"}
    begin_table(
        f"Table I on {len(cases)} simulated scenes: RMSE in m (rad), and closures accepted",
        ["Guess", *methods.values()],
    )
    for degrees, (name, guess) in itertools.product((True, False), GUESSES.items()):
        cells = []
        for method in methods:
            own = [
                t
                for t in trials
                if (t["degrees"], t["level"], t["method"]) == (degrees, guess.rotation, method)
            ]
            metres, radians = (np.sqrt(np.mean([t[key] ** 2 for t in own])) for key in ("metres", "radians"))
            accepted = f", {sum(t['accepted'] for t in own)}" if method not in (1, 2) else ""
            cells.append(f"{metres:.3f} ({radians:.4f}){accepted}")
        print_row([f"{name}, {'degrees' if degrees else 'radians'}", *cells])
    wrong = [
        sum(t["accepted"] and t["metres"] > 0.3 for t in trials if t["method"] == method)
        for method in methods
    ]
    print_row(["Accepted, over 0.3 m off", *map(str, wrong)])


PARTS = [patches, places, place_speed, place_table]
