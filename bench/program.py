"""Runs Surefoot's side of a benchmark."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

PROGRAM = Path(__file__).resolve().parents[1] / "build" / "bin" / "surefoot_bench"


def data_folder() -> Path:
    if "SUREFOOT_DATA" not in os.environ:
        raise SystemExit(
            "error: set SUREFOOT_DATA to the folder that holds graphs/, clouds/, places/ and stereo/"
        )
    return Path(os.environ["SUREFOOT_DATA"])


def run_case(kind: str, **flags: object) -> list[Any]:
    words = [word for flag, value in flags.items() for word in (f"--{flag}", str(value))]
    # OpenCV has threads of its own, so a case that names its threads gets that many cores.
    cores = sorted(os.sched_getaffinity(0))[: int(str(flags.get("threads", 0))) or None]
    command = ["taskset", "--cpu-list", ",".join(map(str, cores)), str(PROGRAM), kind, *words]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return [json.loads(line) for line in output.splitlines()]


def convert_graph(path: Path, for_g2o: Path, for_gtsam: Path) -> None:
    """Solves a 3D graph, and writes the result in each peer's scale."""
    subprocess.run([str(PROGRAM), "convert", str(path), str(for_g2o), str(for_gtsam)], check=True)
