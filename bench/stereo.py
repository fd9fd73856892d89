"""The stereo benchmarks."""

import itertools
import statistics
from collections.abc import Iterator
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cloud_pairs import Array
from program import data_folder, run_case
from stereo_peers import Solver, opencv_pipeline, opencv_solver, poselib_solver, read_rig, timed_solves
from tables import begin_table, headline, milliseconds, print_row, ratio
from turns import REPEATS

RATES = (0.1, 0.3, 0.5, 0.7, 0.9)
METHODS = {"robust": {}, "robust without RD-CR": {"rank-filter": 0}, "rd-cr": {"method": 1}}


def detection(_: Path) -> None:
    begin_table(
        "Figures 3 and 4: matches decided rightly / right ones removed, in % of all",
        ["Matches", "Method", *(f"{rate:.0%} outliers" for rate in RATES)],
    )
    for count in (100, 500, 1000, 2000):
        runs = [run_case("detection", count=count, rate=rate) for rate in RATES]
        for method in ("rd-cr", "apg"):
            cells = []
            for trials in runs:
                own = [
                    (t["outliers"] - t["caught"], t["flagged"] - t["caught"])
                    for t in trials
                    if t["method"] == method
                ]
                missed, excess = 100 * np.mean(own, axis=0) / count
                cells.append(f"{100 - missed - excess:.0f} / {excess:.0f}")
            print_row([f"{count:,}", method, *cells])


def stereo_accuracy(_: Path) -> None:
    begin_table(
        "Median motion error in %, and trials of 100 that are over 5% off with the status ok",
        ["Wrong matches", "Method", *(f"{rate:.0%}" for rate in RATES)],
    )
    for (model, name), (method, flags) in itertools.product(
        enumerate(("shifted view", "kept rows", "moving object")), METHODS.items()
    ):
        cells = []
        for rate in RATES:
            trials = run_case("motion-trials", model=model, rate=rate, trials=100, **flags)
            wrong = sum(t["status"] == "ok" and t["error"] > 0.05 for t in trials)
            cells.append(f"{100 * statistics.median(t['error'] for t in trials):.2f}, {wrong}")
        print_row([name, method, *cells])


class Errors(NamedTuple):
    motion: float
    drift: float
    degrees: float

    def __str__(self) -> str:
        return f"{self.motion:.2f}, {self.drift:.2f}, {self.degrees:.3f}"


def twist_size(pose: Any) -> tuple[float, float]:
    """Of a small motion: the whole of it, and its angle."""
    angle = float(np.linalg.norm((pose - pose.T)[[2, 0, 1], [1, 2, 0]])) / 2
    return float(np.hypot(np.linalg.norm(pose[:3, 3]), angle)), angle


def errors_of(name: str, motions: list[Array]) -> Errors:
    rows = np.loadtxt(data_folder() / f"stereo/poses/{name}.txt").reshape(-1, 3, 4)
    truth = [np.r_[row, [[0, 0, 0, 1]]] for row in rows[: len(motions) + 1]]
    steps = [np.linalg.solve(a, b) for a, b in itertools.pairwise(truth)]
    sizes = np.array([twist_size(step) for step in steps])
    misses = np.array(
        [twist_size(np.linalg.solve(found, step)) for found, step in zip(motions, steps, strict=True)]
    )
    end = reduce(np.matmul, motions, truth[0])[:3, 3] - truth[-1][:3, 3]
    length = sum(np.linalg.norm(step[:3, 3]) for step in steps)
    return Errors(
        100 * np.mean(misses[:, 0] / sizes[:, 0]),
        float(100 * np.linalg.norm(end) / length),
        np.degrees(np.median(misses[:, 1])),
    )


def sequence_folder(name: str) -> Path:
    return data_folder() / "stereo/sequences" / name


def timed(runs: list[Any]) -> tuple[float, list[Array]]:
    return statistics.mean(run["seconds"] for run in runs), [np.reshape(run["pose"], (4, 4)) for run in runs]


def our_solves(scratch: Path, name: str, frames: list[Array], **flags: object) -> tuple[float, list[Array]]:
    path = scratch / "matches.txt"
    np.savetxt(
        path,
        np.concatenate([np.c_[np.full(len(m), k), m] for k, m in enumerate(frames)]),
        fmt=["%d"] + 8 * ["%.4f"],
    )
    return timed(run_case("solves", folder=sequence_folder(name), matches=path, repeats=REPEATS, **flags))


def half_wrong(frames: list[Array]) -> list[Array]:
    """Moves both current views of half of the matches by up to 50 px."""
    random = np.random.default_rng(1)
    wrong = [m.copy() for m in frames]
    for m in wrong:
        chosen = random.permutation(len(m))[: len(m) // 2]
        m[chosen, 4:] += np.tile(random.uniform(-50, 50, (len(chosen), 2)), 2)
    return wrong


def peer_settings(peer: str) -> Iterator[tuple[str, Solver]]:
    for threshold, confidence in itertools.product((1, 2, 4), (0.9, 0.99)):
        limits = f"{threshold} px, {confidence}"
        if peer == "OpenCV":
            yield from (
                (f"{m}, {limits}", opencv_solver(m, threshold, confidence))
                for m in ("ITERATIVE", "AP3P", "SQPNP")
            )
        else:
            yield from ((f"{n} tries, {limits}", poselib_solver(n, threshold, confidence)) for n in (1, 10))


def stereo_solve(scratch: Path) -> None:
    columns = ["Matches", "Solver", "ms", "Motion error, %", "Peer / ours"]
    begin_table("The solve on sequence 06, one thread", columns)
    folder = sequence_folder("06")
    sets = {
        "Ours": [np.reshape(run["matches"], (-1, 8)) for run in run_case("sequence", folder=folder)[1:]],
        "Lucas-Kanade": opencv_pipeline(folder, 1200, "Shi-Tomasi", 21)[2],
    }
    sets["Lucas-Kanade, half wrong"] = half_wrong(sets["Lucas-Kanade"])
    ratios = []
    for source, frames in sets.items():
        ratios.append(np.inf)
        label = f"{source} ({statistics.mean(map(len, frames)):.0f})"
        ours = {method: our_solves(scratch, "06", frames, **flags) for method, flags in METHODS.items()}
        for method, (seconds, motions) in ours.items():
            print_row([label, method, f"{1e3 * seconds:.3f}", f"{errors_of('06', motions).motion:.2f}", ""])
        limit = 1.3 * errors_of("06", ours["robust"][1]).motion
        for peer in ("OpenCV", "PoseLib"):
            runs = [
                (name, *timed_solves(solve, read_rig(folder), frames)) for name, solve in peer_settings(peer)
            ]
            scored = [(errors_of("06", motions).motion, seconds, name) for name, seconds, motions in runs]
            # The fastest that is accurate enough, or else the most accurate.
            error, seconds, name = min(scored, key=lambda run: (max(run[0], limit), run[1]))
            print_row(
                [
                    label,
                    f"{peer}: {name}",
                    f"{1e3 * seconds:.3f}",
                    f"{error:.2f}",
                    ratio(seconds / ours["robust"][0]),
                ]
            )
            ratios[-1] = min(ratios[-1], seconds / ours["robust"][0])
    headline("Stereo solve, real matches", ratios[:2])


def stereo_pipeline(_: Path) -> None:
    columns = ["Sequence", "Pipeline", "Matches", "ms a frame", "Motion %, drift %, degrees", "OpenCV / ours"]
    begin_table("From images to pose with 800 corners, one thread", columns)
    usual, fastest = [], []
    for name in ("06", "01"):
        folder = sequence_folder(name)
        ours = {
            method: run_case("sequence", folder=folder, repeats=REPEATS, **flags)[1:]
            for method, flags in METHODS.items()
        }
        ours["robust, two threads"] = run_case("sequence", folder=folder, repeats=REPEATS, threads=2)[1:]
        for method, runs in ours.items():
            seconds, motions = timed(runs)
            count = statistics.mean(len(run["matches"]) / 8 for run in runs)
            print_row(
                [name, method, f"{count:.0f}", milliseconds(seconds), str(errors_of(name, motions)), ""]
            )
        ratios = []
        for detector, window in (("Shi-Tomasi", 21), ("FAST", 21), ("FAST", 9)):
            seconds, motions, frames = opencv_pipeline(folder, 800, detector, window)
            cells = [
                f"{statistics.mean(map(len, frames)):.0f}",
                milliseconds(seconds),
                str(errors_of(name, motions)),
            ]
            print_row(
                [
                    name,
                    f"OpenCV: {detector}, {window} px window",
                    *cells,
                    ratio(seconds / timed(ours["robust"])[0]),
                ]
            )
            ratios.append(seconds / timed(ours["robust"])[0])
        usual.append(ratios[0])
        fastest.append(min(ratios))
    headline("Stereo, images to pose", usual)
    headline("The same, OpenCV tuned", fastest)


PARTS = [detection, stereo_accuracy, stereo_solve, stereo_pipeline]
