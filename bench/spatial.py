"""The benchmarks of 3D pose graphs and of mapping."""

import statistics
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from graph_peers import Outcome, run_alone
from pose_graphs import SEEDS, source, surefoot
from program import convert_graph, run_case
from spatial_peers import file_positions, g2o_spatial, gtsam_spatial
from tables import begin_table, headline, milliseconds, print_mean, print_row, ratio
from turns import REPEATS, take_turns

GRAPHS = ["sphere2500", "parking-garage", "torus3D", "smallGrid3D", "cubicle"]


def peers_on(path: Path, scratch: Path, repeats: int) -> list[Callable[[], Outcome]]:
    """g2o and GTSAM on the files that Surefoot writes."""
    for_g2o, for_gtsam = scratch / "g2o.g2o", scratch / "gtsam.g2o"
    convert_graph(path, for_g2o, for_gtsam)
    return [
        partial(run_alone, g2o_spatial, for_g2o, for_gtsam, repeats),
        partial(run_alone, gtsam_spatial, for_gtsam, repeats),
    ]


def gap_of(peer: Outcome, scratch: Path) -> str:
    """How far a peer's positions end from those that Surefoot wrote for it."""
    ours = file_positions(scratch / "g2o.g2o")
    return f"{np.inf if peer.positions is None else np.sqrt(3 * np.mean((peer.positions - ours) ** 2)):.4f}"


def clean_3d(scratch: Path) -> None:
    columns = ["Graph", "least-squares", "g2o", "GTSAM", "Faster peer / ours", "Our cost", "g2o's cost"]
    begin_table("Clean 3D graphs, ms on one thread", [*columns, "g2o's gap, m", "GTSAM's gap, m"])
    ratios = []
    for name in GRAPHS:
        ours, *peers = take_turns(
            partial(surefoot, **source(name), method="least-squares", repeats=REPEATS),
            *peers_on(Path(str(source(name)["file"])), scratch, REPEATS),
        )
        gaps = (gap_of(peer, scratch) for peer in peers)
        ratios.append(min(peer.seconds for peer in peers) / ours["seconds"])
        times = map(milliseconds, (ours["seconds"], *(peer.seconds for peer in peers)))
        print_row([name, *times, ratio(ratios[-1]), f"{ours['chi2']:.6g}", f"{peers[0].chi2:.6g}", *gaps])
    print_mean("Faster peer / ours", ratios)
    headline("Clean 3D graph", ratios)


def exchange(scratch: Path) -> None:
    begin_table(
        "A mapper's graph with partial factors, solved again",
        ["Partial factors", "g2o's gap, m", "GTSAM's gap, m"],
    )
    run = run_case("route", route="corridors", write=scratch / "map.g2o")[0]
    print_row(
        [
            str(run["partial"]),
            *(gap_of(peer(), scratch) for peer in peers_on(scratch / "map.g2o", scratch, 1)),
        ]
    )


def outliers_3d(_: Path) -> None:
    columns = ["Graph", "Outliers", "Worst ATE, m", "Most true closures rejected", "Median ms"]
    begin_table("`robust` in 3D, over 3 seeds", columns)
    for name in GRAPHS[:2]:
        for model in ("random", "uniform", "local", "grouped"):
            runs = [surefoot(**source(name), model=model, rate=0.3, seed=seed) for seed in (1, 2, 3)]
            worst = (f"{max(run['ate'] for run in runs):.3f}", str(max(run["true_rejected"] for run in runs)))
            print_row(
                [
                    name,
                    f"{model} 30%",
                    *worst,
                    milliseconds(statistics.median(run["seconds"] for run in runs)),
                ]
            )


def sonar(_: Path) -> None:
    begin_table(
        "Map RMSE in m, mean of 10 seeds", ["Scene", "Odometry", "Prior and full factors", "Partial factors"]
    )
    for route in ("pilings", "propeller"):
        ours, full = (
            [run_case("route", route=route, seed=seed, **{"full-factors": flag})[0] for seed in SEEDS]
            for flag in (0, 1)
        )
        columns = ((ours, "odometry_error"), (full, "error"), (ours, "error"))
        print_row([route, *(f"{statistics.mean(run[key] for run in runs):.3f}" for runs, key in columns)])


def corridors(laps: int) -> Any:
    return run_case("route", route="corridors", laps=laps)[0]


def map_scaling(_: Path) -> None:
    begin_table("Laps of the simulated corridors, one thread", ["Scans", "Submaps", "ms", "Peak memory, MB"])
    for laps in (1, 2):
        small, large = take_turns(partial(corridors, laps), partial(corridors, 10 * laps))
        for run in (small, large):
            cells = (
                f"{run['scans']:,}",
                str(run["submaps"]),
                milliseconds(run["seconds"]),
                f"{run['megabytes']:.0f}",
            )
            print_row(cells)
        print_row(
            [
                f"{ratio(large[key] / small[key])} times"
                for key in ("scans", "submaps", "seconds", "megabytes")
            ]
        )


PARTS = [clean_3d, exchange, outliers_3d, sonar, map_scaling]
