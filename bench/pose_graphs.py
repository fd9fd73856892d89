"""The planar pose-graph benchmarks."""

import statistics
from functools import partial
from pathlib import Path
from typing import Any

from graph_peers import Array, Outcome, ate, g2o_clean, gtsam_solve, run_alone
from program import data_folder, run_case
from tables import begin_table, headline, milliseconds, print_mean, print_row, ratio
from turns import REPEATS, take_turns

GRAPHS = ["intel", "kitti_00", "kitti_05", "manhattan", "city5000"]
SEEDS = range(1, 11)
# A peer's map counts as right within this ATE, in metres: the median that Surefoot is held to.
RIGHT = 0.2


def source(name: str) -> dict[str, object]:
    folder = data_folder() / "graphs"
    if name == "city5000":
        return {"file": folder / "city10000.g2o", "poses": 5000}
    return {"file": folder / (name if "." in name else f"{name}.g2o")}


def surefoot(**flags: object) -> Any:
    return run_case("graph", **flags)[0]


def clean(scratch: Path) -> None:
    columns = ["Graph", "least-squares", "g2o", "GTSAM", "Faster peer / ours", "Our cost", "g2o's cost"]
    begin_table("Clean graphs, ms on one thread", columns)
    ratios = []
    for name in GRAPHS:
        path = scratch / "clean.g2o"
        ours, g2o, gtsam = take_turns(
            partial(surefoot, **source(name), method="least-squares", repeats=REPEATS, write=path),
            partial(run_alone, g2o_clean, path, REPEATS),
            partial(run_alone, gtsam_solve, path, REPEATS, "plain"),
        )
        ratios.append(min(g2o.seconds, gtsam.seconds) / ours["seconds"])
        times = map(milliseconds, (ours["seconds"], g2o.seconds, gtsam.seconds))
        print_row([name, *times, ratio(ratios[-1]), f"{ours['chi2']:.7g}", f"{g2o.chi2:.7g}"])
    print_mean("Faster peer / ours", ratios)
    headline("Clean planar graph", ratios)


def error_of(outcome: Outcome, truth: Array | None) -> float:
    return float("nan") if outcome.positions is None or truth is None else ate(outcome.positions, truth)


def best_gnc(path: Path, truth: Array | None) -> Outcome:
    """The faster scheduler, unless it ends on a wrong map and the slower one does not."""
    fast = run_alone(gtsam_solve, path, REPEATS, "SuperLinear")
    if not error_of(fast, truth) > RIGHT:
        return fast
    slow = run_alone(gtsam_solve, path, REPEATS, "Linear")
    return slow if error_of(slow, truth) <= RIGHT else fast


def outliers(scratch: Path) -> None:
    columns = ["Graph", "robust", "ATE", "GTSAM GNC", "ATE", "GNC / ours", "GTSAM DCS", "ATE", "DCS / ours"]
    begin_table("30% random outliers, ms on one thread and ATE in m", columns)
    ratios = []
    for name in GRAPHS:
        path = scratch / "outliers.g2o"
        # GTSAM minimises a slightly different cost, so its error is measured from its own clean solution.
        surefoot(**source(name), method="least-squares", write=path)
        truth = run_alone(gtsam_solve, path, 1, "plain").positions
        ours = surefoot(**source(name), rate=0.3, repeats=REPEATS, write=path)
        row = [name, milliseconds(ours["seconds"]), f"{ours['ate']:.3f}"]
        gnc = best_gnc(path, truth)
        for peer in (gnc, run_alone(gtsam_solve, path, REPEATS, "dcs")):
            error = "stopped" if peer.positions is None else f"{error_of(peer, truth):.3f}"
            row += [milliseconds(peer.seconds), error, ratio(peer.seconds / ours["seconds"])]
        ratios.append(gnc.seconds / ours["seconds"])
        print_row(row)
    print_mean("GNC / ours", ratios)
    headline("Planar graph, 30% outliers", ratios)


def over_seeds(name: str, **flags: object) -> str:
    errors = [surefoot(**source(name), seed=seed, threads=2, **flags)["ate"] for seed in SEEDS]
    return f"{statistics.median(errors):.2f} / {max(errors):.2f}"


def accuracy(_: Path) -> None:
    names = [*GRAPHS, "MIT"]
    begin_table("ATE in m over 10 seeds, median / worst", ["Outliers", *names])
    cases = [(model, rate) for model in ("random", "uniform") for rate in (0.1, 0.5, 0.9)]
    for model, rate in [*cases, ("local", 0.5), ("grouped", 0.5)]:
        print_row([f"{model} {rate:.0%}", *(over_seeds(name, model=model, rate=rate) for name in names)])
    published = (over_seeds(name, rate=0.5, method="degnc-laf") for name in names)
    print_row(["random 50%, `degnc-laf`", *published])


def harm(_: Path) -> None:
    begin_table("`robust` on clean graphs", ["Graph", "Edges rejected", "ATE from `least-squares`, m"])
    names = (
        "intel kitti_00 kitti_02 kitti_05 manhattan manhattanOlson3500 M3500 M3500a M3500b M3500c city10000"
    )
    names += " CSAIL FR079 MIT ais2klinik ring CSAIL_P_toro.graph FR079_P_toro.graph FRH_P_toro.graph"
    for name in [*names.split(), "w100.graph", "w20000.txt"]:
        ours = surefoot(**source(name))
        print_row([name, str(ours["true_rejected"]), f"{ours['ate']:.3f}"])


def scaling(_: Path) -> None:
    begin_table("A batch of 16 graphs with 30% outliers, ms", ["Graph", "One thread", "Two threads", "Ratio"])
    for name in ("intel", "kitti_00", "manhattan"):
        batch = partial(surefoot, **source(name), rate=0.3, batch=16, repeats=REPEATS)
        one, two = (run["seconds"] for run in take_turns(*(partial(batch, threads=n) for n in (1, 2))))
        print_row([name, milliseconds(one), milliseconds(two), f"{one / two:.2f}"])
    begin_table(
        "Simulated graphs with 30% outliers, one thread", ["Poses", "ms", "Peak memory, MB", "ATE, m"]
    )
    sizes = (10_000, 100_000)
    small, large = runs = take_turns(*(partial(surefoot, poses=n, rate=0.3, repeats=REPEATS) for n in sizes))
    for poses, run in zip(sizes, runs, strict=True):
        print_row(
            [f"{poses:,}", milliseconds(run["seconds"]), f"{run['megabytes']:.0f}", f"{run['ate']:.3f}"]
        )
    print_row(["Ratio", *(ratio(large[key] / small[key]) for key in ("seconds", "megabytes")), ""])


def resolve(_: Path) -> None:
    columns = ["Graph", "Cold, ms", "ATE, m", "Again, ms", "ATE, m", "Cold / again"]
    begin_table("`robust` with 30% outliers after 1% more poses, one thread", columns)
    ratios = []
    for name in [*GRAPHS, "sphere2500", "parking-garage"]:
        runs = take_turns(
            *(partial(surefoot, **source(name), rate=0.3, repeats=REPEATS, warm=k) for k in (0, 1))
        )
        ratios.append(runs[0]["seconds"] / runs[1]["seconds"])
        cells = [cell for run in runs for cell in (milliseconds(run["seconds"]), f"{run['ate']:.3f}")]
        print_row([name, *cells, ratio(ratios[-1])])
    print_mean("Cold / again", ratios)
    headline("Re-solve after 1% more", ratios)


PARTS = [clean, outliers, resolve, accuracy, harm, scaling]
