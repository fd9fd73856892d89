"""Measures and writes the tables and the plot of docs/benchmarks.md. Run it with `./dev bench`."""

import argparse
import tempfile
from pathlib import Path

import graph_growth
import honesty
import hot_paths
import landmarks
import loop_closure
import online
import page
import pose_graphs
import real_graphs
import registration
import spatial
import stereo

PARTS = {
    part.__name__.replace("_", "-"): part
    for part in (
        *pose_graphs.PARTS,
        *real_graphs.PARTS,
        *honesty.PARTS,
        *graph_growth.PARTS,
        *online.PARTS,
        *landmarks.PARTS,
        *registration.PARTS,
        *spatial.PARTS,
        *loop_closure.PARTS,
        *stereo.PARTS,
        *hot_paths.PARTS,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all)")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as scratch:
        for part in parts:
            with page.section(part):
                PARTS[part](Path(scratch))


if __name__ == "__main__":
    main()
