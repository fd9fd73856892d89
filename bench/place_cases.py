"""The real places of data/places, as PLACES.json files with their reference alignments."""

import json
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from cloud_pairs import Array
from program import data_folder


def pairs(text: str) -> list[tuple[int, int]]:
    return [(int(a), int(b)) for a, b in (word.split("/") for word in text.split())]


# From the folder's SOURCES.md. Frame -1 is the one frame of another drive.
GOOD = {
    "kitti": pairs(
        "50/52 54/56 58/60 62/64 66/68 110/112 114/116 118/120 50/56 54/60 58/64 62/68 110/116 114/120"
    ),
    "kitchen": pairs(
        "270/480 280/500 300/520 240/540 240/560 200/580 200/600 180/620 170/640 170/660 170/700 "
        "310/900 310/920 290/940 280/960 290/980 20/240 0/300 320/840 460/860"
    ),
}
HARD = {
    "kitti": pairs("50/60 52/62 54/64 56/66 58/68 110/120 50/64 52/66 54/68 50/68"),
    "kitchen": pairs(
        "10/290 20/650 20/990 30/990 50/480 50/620 60/630 80/630 90/670 130/690 140/720 210/960 260/880 "
        "270/800 290/440 310/810 340/530 340/880 340/890 350/540 360/530 370/830 470/840 490/780 490/900 "
        "500/820 510/850 560/950 580/770 600/780"
    ),
}
WRONG = {
    "kitti": pairs("50/110 54/114 58/118 52/120 60/112 64/120 56/-1 66/-1 110/-1 118/-1"),
    "kitchen": pairs(
        "100/400 100/450 100/850 100/900 150/400 150/450 150/800 150/900 150/950 400/650 400/700 "
        "650/850 650/900 700/850"
    ),
}
# Metres and degrees.
TOLERANCE = {"kitti": (0.3, 1.0), "kitchen": (0.1, 3.0)}

RIGS: dict[str, dict[str, Any]] = {
    "kitti": {
        "camera": {"fx": 721.5377, "fy": 721.5377, "cx": 609.5593, "cy": 172.854},
        "T_camera_sensor": [
            [0.000235, -0.999944, -0.010563, 0.057052],
            [0.010449, 0.010565, -0.999890, -0.075467],
            [0.999945, 0.000124, 0.010451, -0.269387],
        ],
    },
    "kitchen": {
        "camera": {"fx": 525, "fy": 525, "cx": 320, "cy": 240},
        "depth_camera": {"fx": 585, "fy": 585, "cx": 320, "cy": 240, "metres_per_unit": 0.001},
        "T_camera_sensor": [
            [0.999965, 0.002678, -0.007901, -0.025560],
            [-0.002742, 0.999963, -0.008149, 0.000100],
            [0.007879, 0.008171, 0.999936, 0.002030],
        ],
    },
}


def rigid(turn: Array, shift: Array) -> Array:
    """From a rotation vector and a translation."""
    angle = np.linalg.norm(turn)
    cross = np.cross(np.eye(3), turn / max(float(angle), 1e-12))
    pose = np.eye(4)
    pose[:3, :3] += np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
    pose[:3, 3] = shift
    return pose


def kitti_drive(frame: int) -> Path:
    return data_folder() / f"places/kitti/2011_09_26/2011_09_26_drive_00{'05' if frame < 0 else '13'}_sync"


@cache
def stamps(path: Path) -> Array:
    return np.array([datetime.fromisoformat(line[:26]).timestamp() for line in path.read_text().splitlines()])


def kitti_pose(frame: int) -> Array:
    if frame < 0:
        return rigid(np.zeros(3), np.array([1100.0, 0, 0])) @ kitti_pose(50)
    drive = kitti_drive(frame)
    records = np.array([np.loadtxt(drive / f"oxts/data/{k:010d}.txt")[:6] for k in (0, frame - 1, frame)])
    before, after = stamps(drive / "oxts/timestamps.txt")[frame - 1 : frame + 1]
    share = (stamps(drive / "velodyne_points/timestamps.txt")[frame] - before) / (after - before)
    latitude, longitude, altitude, *angles = records[1] + share * (records[2] - records[1])
    scale = 6378137 * np.cos(np.radians(records[0, 0]))
    position = [scale * np.radians(longitude), scale * np.arcsinh(np.tan(np.radians(latitude))), altitude]
    pose = rigid(np.zeros(3), np.array(position))
    for axis in (2, 1, 0):
        pose = pose @ rigid(angles[axis] * np.eye(3)[axis], np.zeros(3))
    rows = dict(
        line.split(":", 1) for line in (drive.parent / "calib_imu_to_velo.txt").read_text().splitlines()
    )
    mounting = rigid(np.zeros(3), np.array(rows["T"].split(), float))
    mounting[:3, :3] = np.array(rows["R"].split(), float).reshape(3, 3)
    return np.asarray(pose @ np.linalg.inv(mounting))


def frame_files(scene: str, frame: int) -> dict[str, str]:
    if scene == "kitchen":
        stem = data_folder().resolve() / f"places/redkitchen/frame-{frame:06d}"
        return {"depth": f"{stem}.depth.png", "image": f"{stem}.color.jpg"}
    drive, name = kitti_drive(frame).resolve(), f"{max(frame, 0):010d}"
    return {"cloud": f"{drive}/velodyne_points/data/{name}.bin", "image": f"{drive}/image_02/data/{name}.png"}


@cache
def frame_pose(scene: str, frame: int) -> Array:
    if scene == "kitti":
        pose = kitti_pose(frame)
    else:
        pose = np.loadtxt(frame_files(scene, frame)["depth"].replace("depth.png", "pose.txt"))
    left, _, right = np.linalg.svd(pose[:3, :3])
    pose[:3, :3] = left @ right
    return pose


@dataclass(frozen=True)
class Guess:
    """Standard deviations of the drift, in metres and radians."""

    translation: float
    rotation: float


GUESSES = {"easy": Guess(0.5, 0.1), "medium": Guess(5, 1), "hard": Guess(50, 10)}


def reference_alignment(scene: str, pair: tuple[int, int]) -> Array:
    return np.asarray(np.linalg.inv(frame_pose(scene, pair[0])) @ frame_pose(scene, pair[1]))


def write_places(path: Path, scene: str, places: list[tuple[int, int]], guess: Guess, seed: int = 1) -> Path:
    random = np.random.default_rng([seed, *(frame + 1 for frame in places[0])])
    error = rigid(random.normal(0, guess.rotation, 3), random.normal(0, guess.translation, 3))
    first = frame_pose(scene, places[0][1])

    def view(frame: int, drifted: bool) -> dict[str, Any]:
        pose = frame_pose(scene, frame)
        pose = first @ error @ (np.linalg.inv(first) @ pose) if drifted else pose
        return {**frame_files(scene, frame), "T_world_sensor": pose.tolist()}

    views = [{"reference": view(a, False), "source": view(b, True)} for a, b in places]
    path.write_text(json.dumps({**RIGS[scene], "places": views}))
    return path
