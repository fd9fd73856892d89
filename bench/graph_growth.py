"""What `robust` costs over `least-squares` on clean 3D graphs of awkward shapes."""

from functools import partial
from pathlib import Path

import numpy as np

from graph_peers import Array
from pose_graphs import source, surefoot
from tables import begin_table, milliseconds, print_row, ratio
from turns import take_turns

INFORMATION = " ".join(map(str, np.diag([2500] * 3 + [160_000] * 3)[np.triu_indices(6)]))


def write_graph(path: Path, positions: Array, closures: list[tuple[int, int]]) -> Path:
    """Odometry through the positions, and the closures, with the noise that INFORMATION states."""
    ends = np.array([(k, k + 1) for k in range(len(positions) - 1)] + closures)
    random = np.random.default_rng(1)
    moves = positions[ends[:, 1]] - positions[ends[:, 0]] + random.normal(0, 0.02, (len(ends), 3))
    rows = np.hstack([ends, moves, random.normal(0, 0.0025, (len(ends), 3))])
    np.savetxt(path, rows, fmt=f"EDGE_SE3:QUAT %d %d {'%.6f ' * 6}1 {INFORMATION}")
    return path


def hub(path: Path, closures: int) -> Path:
    angles = 0.1 * np.arange(closures + 2)
    positions = np.column_stack([10 * np.cos(angles), 10 * np.sin(angles), np.sin(angles / 7)])
    return write_graph(path, positions, [(0, k) for k in range(2, len(angles))])


def grid(path: Path, side: int) -> Path:
    """A field that is mown in rows, with each pose tied to the one beside it in the row before."""
    row, step = np.divmod(np.arange(side * side), side)
    positions = np.column_stack([np.where(row % 2, side - 1 - step, step), row, 0 * row]).astype(float)
    beside = [(k - 2 * int(step[k]) - 1, k) for k in range(side, side * side) if step[k] > 0]
    return write_graph(path, positions, beside)


def growth(scratch: Path) -> None:
    columns = ["Graph", "least-squares", "robust", "Ratio", "With the certificate", "Ratio", "Edges rejected"]
    begin_table("Clean 3D graphs, ms on one thread", columns)
    files = {name: source(name)["file"] for name in ("sphere2500", "parking-garage", "torus3D", "cubicle")}
    files["One pose with 30,000 closures"] = hub(scratch / "hub.g2o", 30_000)
    files["A grid of 100,000 poses"] = grid(scratch / "grid.g2o", 317)
    for name, file in files.items():
        solve = partial(surefoot, file=file, trajectory=scratch / "growth.tum")
        plain, *robust = take_turns(partial(solve, method="least-squares"), partial(solve, certify=0), solve)
        cells = [
            cell
            for run in robust
            for cell in (milliseconds(run["seconds"]), ratio(run["seconds"] / plain["seconds"]))
        ]
        print_row([name, milliseconds(plain["seconds"]), *cells, str(robust[0]["true_rejected"])])


PARTS = [growth]
