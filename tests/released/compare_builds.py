"""Records what a build answers on the real data in $SUREFOOT_DATA, and compares two recordings."""

import argparse
import json
import math
import os
import re
import shutil
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

Case = tuple[str, list[str]]

REPORT = "report.json"
TIMINGS = {"seconds", "update_seconds"}
WORDING = {"message", "warnings", "reason", "free_descriptions"}
# Rounding can change these integers while the answer stays the same, so they are not decisions.
COUNTS = {"iterations", "points", "patches", "patches_found"}
NUMBER = re.compile(rb"-?\d+\.?\d*(?:[eE][-+]?\d+)?")

GRAPH_FILES = ["graphs/*.g2o", "graphs/*.graph", "graphs/w20000.txt", "real-graphs/*.g2o"]
GRAPH_METHODS = ["robust", "least-squares", "degnc-laf", "rpg-opt", "se-sync"]
LOOP_METHODS = ["robust", "surfel-icp", "visual-icp", "photogeo-seq", "photogeo-seq-plus"]
RULES = ["observability", "condition-number", "fixed-threshold", "none"]
# Each of these takes seconds, and a whole recording should take about a minute.
TOO_SLOW = {
    "robust": {"corridor_dense", "cubicle", "w20000"},
    "degnc-laf": {"corridor_dense"},
    "rpg-opt": {"corridor_dense", "w20000"},
    "se-sync": {"corridor_dense"},
}


def graph_cases(data: Path) -> Iterator[Case]:
    outputs = ["-o", "out.g2o", "--trajectory", "out.tum"]
    for path in sorted(path for pattern in GRAPH_FILES for path in data.glob(pattern)):
        yield f"info-{path.name}", ["info", str(path)]
        is_3d = re.search(rb"EDGE_SE3|EDGE3", path.read_bytes()) is not None
        for method in GRAPH_METHODS[:2] if is_3d else GRAPH_METHODS:
            if path.stem not in TOO_SLOW.get(method, ()):
                yield f"optimize-{path.stem}-{method}", ["optimize", str(path), "--method", method, *outputs]
    intel, grid = str(data / "graphs/intel.g2o"), str(data / "graphs/smallGrid3D.g2o")
    for start in ("file", "chordal"):
        yield (
            f"optimize-intel-from-{start}",
            ["optimize", intel, "--method=rpg-opt", "--init", start, *outputs],
        )
    yield "optimize-batch", ["optimize", intel, grid, str(data / "graphs/MIT.g2o"), "-o", ".", "--plot", "."]
    yield (
        "optimize-reference",
        ["optimize", str(data / "graphs/ring.g2o"), grid, "--backend=reference", "-o", "."],
    )


def cloud_cases(data: Path) -> Iterator[Case]:
    clouds = data / "clouds"
    for path in sorted((clouds / "formats").iterdir()):
        yield f"info-{path.name}", ["info", str(path)]
    pairs = {
        "outdoor": ("pair_outdoor/target.ply", "pair_outdoor/source.ply"),
        "car": ("pair_car/car_cloud400.csv", "pair_car/car_cloud401.csv"),
        "kitti": ("kitti00/000000.bin", "kitti00/000001.bin"),
        "college": ("newer_college/planes_000000.bin", "newer_college/planes_000010.bin"),
        "corridor": ("corridor/scan000.3d", "corridor/scan001.3d"),
        "terrain": ("flat_terrain/samp21-utm-ground.pcd",) * 2,
    }
    for name, files in pairs.items():
        for rule in RULES:
            yield f"register-{name}-{rule}", ["register", *(str(clouds / f) for f in files), "--rule", rule]
    college = ["register", *(str(clouds / file) for file in pairs["college"])]
    yield (
        "register-prior",
        [*college, "--prior", "1,1,0.01,0.01,0.01,inf", "-o", "out.ply", "--plot", "out.svg"],
    )
    yield "register-reference", [*college, "--backend=reference"]

    for name in ("kitti00", "kitti07_submaps", "newer_college"):
        yield f"map-{name}", ["map", str(clouds / name), "-o", "."]
    for name in ("nclt", "vlp16"):
        command = ["map", str(data / "lidar" / name / "scans"), "-o", "."]
        yield f"map-{name}-odometry", [*command, "--odometry", str(data / "lidar" / name / "odometry.txt")]
    command = ["map", str(data / "lidar/vlp16/scans"), "-o", "."]
    yield "map-vlp16", command
    yield (
        "map-vlp16-zpr",
        [*command, "--odometry", str(data / "lidar/vlp16/odometry.txt"), "--drift-free-zpr"],
    )


def kitchen_places(kitchen: Path, pairs: list[tuple[int, int]]) -> dict[str, Any]:
    def view(frame: int) -> dict[str, Any]:
        stem = f"{kitchen}/frame-{frame:06}"
        rows = Path(f"{stem}.pose.txt").read_text().strip().splitlines()
        pose = [[float(word) for word in row.split()] for row in rows]
        return {"depth": f"{stem}.depth.png", "image": f"{stem}.color.jpg", "T_world_sensor": pose}

    # The calibration is the library's default for 7-Scenes, in src/io/datasets/rgbd.cpp.
    return {
        "camera": {"fx": 525, "fy": 525, "cx": 320, "cy": 240},
        "depth_camera": {"fx": 585, "fy": 585, "cx": 320, "cy": 240, "metres_per_unit": 0.001},
        "T_camera_sensor": [
            [0.999965, 0.002678, -0.007901, -0.025560],
            [-0.002742, 0.999963, -0.008149, 0.000100],
            [0.007879, 0.008171, 0.999936, 0.002030],
            [0, 0, 0, 1],
        ],
        "places": [{"reference": view(a), "source": view(b)} for a, b in pairs],
    }


def read_calibration(path: Path) -> dict[str, list[float]]:
    rows = (line.partition(":") for line in path.read_text().splitlines())
    return {name: [float(word) for word in text.split()] for name, _, text in rows if name != "calib_time"}


def road_places(drive: Path, pairs: list[tuple[int, int]]) -> dict[str, Any]:
    def view(frame: int) -> dict[str, str]:
        return {
            "cloud": f"{drive}/velodyne_points/data/{frame:010}.bin",
            "image": f"{drive}/image_02/data/{frame:010}.png",
        }

    cameras = read_calibration(drive.parent / "calib_cam_to_cam.txt")
    lidar = read_calibration(drive.parent / "calib_velo_to_cam.txt")
    fx, _, cx, tx, _, fy, cy, ty, _, _, _, tz = cameras["P_rect_02"]
    T_unrectified_sensor = np.column_stack([np.reshape(lidar["R"], (3, 3)), lidar["T"]])
    T_camera_sensor = np.reshape(cameras["R_rect_00"], (3, 3)) @ T_unrectified_sensor
    T_camera_sensor[:, 3] += [(tx - cx * tz) / fx, (ty - cy * tz) / fy, tz]
    return {
        "camera": {"fx": fx, "fy": fy, "cx": cx, "cy": cy},
        # Rounded, so that the input does not depend on how NumPy sums.
        "T_camera_sensor": T_camera_sensor.round(6).tolist(),
        "places": [{"reference": view(a), "source": view(b)} for a, b in pairs],
    }


def image_cases(data: Path, scratch: Path) -> Iterator[Case]:
    kitchen = data / "places/redkitchen"
    drive = data / "places/kitti/2011_09_26/2011_09_26_drive_0013_sync"
    places = {
        "kitchen": kitchen_places(kitchen, [(270, 480), (280, 500), (300, 520)]),
        "kitchen-wrong": kitchen_places(kitchen, [(100, 400)]),
        "road": road_places(drive, [(50, 52)]),
        "road-wrong": road_places(drive, [(50, 110)]),
    }
    for name, content in places.items():
        path = scratch / f"{name}.json"
        path.write_text(json.dumps(content))
        for method in LOOP_METHODS[:1] if name.endswith("wrong") else LOOP_METHODS:
            yield f"localize-{name}-{method}", ["localize", str(path), "--method", method]
    yield "revisits-kitchen", ["revisits", str(kitchen), "--min-gap", "600", "--plot", "out.svg"]
    yield "revisits-road", ["revisits", str(drive), "--min-gap", "16", "--max-candidates", "1"]
    for name in ("01", "06"):
        command = [
            "odometry",
            f"{data}/stereo/sequences/{name}",
            "--truth",
            f"{data}/stereo/poses/{name}.txt",
        ]
        for method in ("robust", "rd-cr"):
            yield f"odometry-{name}-{method}", [*command, "--method", method, "-o", "poses.txt"]


def all_cases(data: Path, scratch: Path) -> Iterator[Case]:
    yield from graph_cases(data)
    yield from cloud_cases(data)
    yield from image_cases(data, scratch)
    yield "check", ["check"]
    yield "demo", ["demo", "-o", "."]


def record(build: Path, out: Path, data: Path, only: str) -> None:
    program = (build / "bin/surefoot").resolve(strict=True)
    with tempfile.TemporaryDirectory() as scratch:
        for name, arguments in all_cases(data, Path(scratch)):
            if not re.search(only, name):
                continue
            folder = out / name
            # A file from an earlier recording would hide that this build no longer writes it.
            if (folder / REPORT).exists():
                shutil.rmtree(folder)
            folder.mkdir(parents=True, exist_ok=True)
            backend = [] if "--backend=reference" in arguments else ["--backend=cpu"]
            start = time.monotonic()
            command = [str(program), *arguments, *backend, "--threads=1", "--json"]
            run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            lines = run.stdout.replace(str(data), "DATA").replace(scratch, "SCRATCH").splitlines()
            reports = [{k: v for k, v in json.loads(line).items() if k not in TIMINGS} for line in lines]
            (folder / REPORT).write_text(json.dumps({"exit": run.returncode, "reports": reports}) + "\n")
            print(f"{name}: exit {run.returncode}, {time.monotonic() - start:.2f} s", flush=True)


@dataclass
class Differences:
    decisions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    additions: list[str] = field(default_factory=list)
    largest: tuple[float, str] | None = None

    def add_numbers(self, where: str, old: float, new: float) -> None:
        # The representations differ for 0.0 and -0.0, and agree for two NaNs.
        if repr(old) == repr(new):
            return
        gap = math.inf if math.isnan(old - new) else abs(old - new)
        if self.largest is None or gap > self.largest[0]:
            self.largest = gap, f"{where} ({old!r} -> {new!r})"

    def add_json(self, where: str, key: str, old: Any, new: Any) -> None:
        if key in WORDING:
            if old != new:
                self.notes.append(f"{where} is worded differently")
        elif isinstance(old, dict) and isinstance(new, dict):
            self.additions += [name for name in new if name not in old]
            for name in old:
                if name in new:
                    self.add_json(f"{where}.{name}".lstrip("."), name, old[name], new[name])
                else:
                    self.decisions.append(f"{where}.{name} is missing")
        elif isinstance(old, list) and isinstance(new, list):
            self.add_lists(where, key, old, new)
        elif type(old) is type(new) and (isinstance(old, float) or key in COUNTS):
            self.add_numbers(where, old, new)
        elif old != new:
            self.decisions.append(f"{where}: {old!r} -> {new!r}")

    def add_lists(self, where: str, key: str, old: list[Any], new: list[Any]) -> None:
        if key == "kernels":
            # A later build may check more hot paths, in any order.
            self.add_json(where, key, *({kernel["name"]: kernel for kernel in side} for side in (old, new)))
        elif old != new and all(isinstance(item, int) for item in old + new):
            lost, gained = sorted(set(old) - set(new)), sorted(set(new) - set(old))
            self.decisions.append(
                f"{where} lost {len(lost)} {lost[:5]} and gained {len(gained)} {gained[:5]}"
            )
        elif len(old) != len(new):
            self.decisions.append(f"{where} has {len(new)} items, not {len(old)}")
        else:
            for k, (a, b) in enumerate(zip(old, new, strict=True)):
                self.add_json(f"{where}[{k}]", key, a, b)

    def add_files(self, old: Path, new: Path) -> None:
        if not new.exists():
            self.decisions.append(f"{old.name} is missing")
        elif old.read_bytes() != new.read_bytes():
            (old_text, old_numbers), (new_text, new_numbers) = split_numbers(old), split_numbers(new)
            if len(old_numbers) != len(new_numbers):
                self.notes.append(f"{old.name} has {len(new_numbers)} numbers, not {len(old_numbers)}")
                return
            if old_text != new_text or old_numbers == new_numbers:
                self.notes.append(f"{old.name} differs in its text")
            for a, b in zip(old_numbers, new_numbers, strict=True):
                self.add_numbers(old.name, a, b)

    def same_bits(self) -> bool:
        return not (self.decisions or self.notes or self.largest)

    def __str__(self) -> str:
        parts = ["same bits"] if self.same_bits() else [f"CHANGED {text}" for text in self.decisions]
        if self.largest:
            parts.append(f"largest difference {self.largest[0]:.3g} in {self.largest[1]}")
        if self.additions:
            parts.append(f"new: {', '.join(sorted(set(self.additions)))}")
        return "; ".join(parts + self.notes)


def split_numbers(path: Path) -> tuple[bytes, list[float]]:
    """Returns the text around a file's numbers, and the numbers."""
    content = path.read_bytes()
    if path.suffix != ".ply":
        return NUMBER.sub(b"0", content), [float(word) for word in NUMBER.findall(content)]
    header, _, body = content.partition(b"end_header\n")
    kind = "<d" if b"property double" in header else "<f"
    whole = len(body) - len(body) % struct.calcsize(kind)
    return header, [value for (value,) in struct.iter_unpack(kind, body[:whole])]


def compare_case(old: Path, new: Path) -> Differences:
    found = Differences()
    if not (new / REPORT).exists():
        found.decisions.append("the case is missing")
        return found
    found.add_json("", "", *(json.loads((side / REPORT).read_text()) for side in (old, new)))
    found.additions += [path.name for path in new.iterdir() if not (old / path.name).exists()]
    for path in sorted(old.iterdir()):
        if path.name != REPORT:
            found.add_files(path, new / path.name)
    return found


def compare(old: Path, new: Path, only: str) -> int:
    names = sorted(path.parent.name for path in old.glob(f"*/{REPORT}") if re.search(only, path.parent.name))
    if not names:
        print(f"{old} holds no recorded case to compare.", file=sys.stderr)
        return 2
    same = changed = 0
    for name in names:
        found = compare_case(old / name, new / name)
        same += found.same_bits()
        changed += bool(found.decisions)
        print(f"{name}: {found}")
    print(f"Of {len(names)} cases, {same} have the same bits and {changed} changed a decision.")
    return 1 if changed else 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    recorder = commands.add_parser("record", help="run every case on one thread")
    recorder.add_argument("build", type=Path, metavar="BUILD_DIR")
    recorder.add_argument("out", type=Path, metavar="OUT_DIR")
    comparer = commands.add_parser("compare", help="exit with 1 if a decision or a status changed")
    comparer.add_argument("old", type=Path, metavar="OLD")
    comparer.add_argument("new", type=Path, metavar="NEW")
    for command in (recorder, comparer):
        command.add_argument("--only", default="", metavar="REGEX", help="the cases whose names match")
    arguments = parser.parse_args()
    if arguments.command == "compare":
        return compare(arguments.old, arguments.new, arguments.only)
    if not Path(os.environ.get("SUREFOOT_DATA") or os.devnull).is_dir():
        parser.error("set SUREFOOT_DATA to the folder of real data")
    if not (arguments.build / "bin/surefoot").exists():
        parser.error(f"{arguments.build} has no bin/surefoot")
    record(arguments.build, arguments.out, Path(os.environ["SUREFOOT_DATA"]).resolve(), arguments.only)
    return 0


if __name__ == "__main__":
    sys.exit(main())
