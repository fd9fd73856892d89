"""Small simulated inputs."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import surefoot as sf

Array = NDArray[np.float64]

# GTSAM's symbol x0. Ids above 2^53 do not survive a detour through a double.
FIRST_ID = ord("x") << 56
WIDTH, HEIGHT, FOCAL = 320, 240, 260.0


def rigid(yaw: float, pitch: float, translation: tuple[float, float, float]) -> Array:
    """Turns about y and then about x, as a camera pans and tilts."""
    pan = np.array([[np.cos(yaw), 0, np.sin(yaw)], [0, 1, 0], [-np.sin(yaw), 0, np.cos(yaw)]])
    tilt = np.array([[1, 0, 0], [0, np.cos(pitch), -np.sin(pitch)], [0, np.sin(pitch), np.cos(pitch)]])
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = pan @ tilt, translation
    return matrix


def pose(k: int) -> Array:
    return rigid(0.7 * k, 0.1 * k, (3 * np.sin(0.7 * k), 0.1 * k, 3 * np.cos(0.7 * k)))


def graph_2d() -> sf.PoseGraph2d:
    """It has a fixed vertex, a prior, and true closures. Its last edge is false."""
    town = sf.simulate_graph_2d(sf.SimulateGraphOptions(poses=12))
    truth = [vertex.T_world_pose for vertex in town.truth]
    information = np.array([[400, 20, -5], [20, 300, 10], [-5, 10, 2500]])
    graph = town.graph
    graph.vertices = [vertex.replace(fixed=vertex.id == 0) for vertex in graph.vertices]
    graph.add(sf.Prior2d(5, truth[5], information / 100))
    for a, b in ((0, 6), (2, 9), (4, 11)):
        graph.add(sf.Edge2d(a, b, sf.compose_2d(sf.inverse_2d(truth[a]), truth[b]), information))
    graph.add(sf.Edge2d(1, 10, (-20, 15, 2), information))
    return graph


def graph_3d() -> sf.PoseGraph3d:
    """It has large ids, a fixed vertex, a partial prior and a partial edge. Its last edge is false."""
    information = np.diag([400, 300, 200, 2500, 2400, 2300]) + 10.0
    graph = sf.PoseGraph3d([sf.Vertex3d(FIRST_ID + k, pose(k), fixed=k == 0) for k in range(6)])
    for a, b in [*((k, k + 1) for k in range(5)), (0, 3), (1, 5)]:
        measured = np.linalg.inv(pose(a)) @ pose(b) @ rigid(0.002 * a, -0.001 * b, (0.01, -0.002 * a, 0))
        graph.add(sf.Edge3d(FIRST_ID + a, FIRST_ID + b, measured, information))
    graph.add(sf.xyh_factor(FIRST_ID, FIRST_ID + 2, pose(0), pose(2), 0.1, 0.02))
    graph.add(sf.zpr_prior(FIRST_ID + 4, pose(4), 0.05, 0.01))
    graph.add(sf.Edge3d(FIRST_ID + 1, FIRST_ID + 4, pose(9), information))
    return graph


def cloud(size: int) -> sf.PointCloud:
    points = sf.simulate_scans().target.points[:size]
    return sf.PointCloud(points, -points / np.linalg.norm(points, axis=1, keepdims=True))


def render(T_world_camera: Array) -> tuple[NDArray[np.uint8], NDArray[np.uint16]]:
    """The grey image and the depth in millimetres, from inside a box whose walls have random tiles."""
    rows, columns = np.mgrid[:HEIGHT, :WIDTH]
    rays = np.stack([(columns - WIDTH / 2) / FOCAL, (rows - HEIGHT / 2) / FOCAL, np.ones_like(rows)], axis=-1)
    rays, origin = rays @ T_world_camera[:3, :3].T + 1e-12, T_world_camera[:3, 3]
    depth = ((np.sign(rays) * [2.013, 1.017, 3.011] - origin) / rays).min(axis=-1)
    points = origin + depth[..., None] * rays
    # NumPy promises the same numbers in every version only for RandomState.
    shades = np.random.RandomState(1).uniform(0, 125, (64, 64, 64))
    grey = sum(
        shades[tuple(np.floor(points / tile).astype(int).transpose(2, 0, 1) % 64)] for tile in (0.11, 0.37)
    )
    return np.asarray(grey).astype(np.uint8), np.round(1000 * depth).astype(np.uint16)


def write_rgbd(folder: Path) -> None:
    """A 7-Scenes folder with one revisit, and places.json for that pair, with every optional key."""
    folder.mkdir()
    (folder / "camera-intrinsics.txt").write_text(f"{FOCAL} 0 {WIDTH / 2}\n0 {FOCAL} {HEIGHT / 2}\n0 0 1\n")
    views: list[dict[str, Any]] = []
    for number, where in ((0, rigid(0.6, -0.15, (0, 0, 0))), (200, rigid(0.52, -0.18, (0.2, 0.05, 0.1)))):
        view = {"image": f"frame-{number:06}.color.png", "depth": f"frame-{number:06}.depth.png"}
        grey, depth = render(where)
        sf.write_image(folder / view["image"], grey)
        sf.write_image(folder / view["depth"], depth)
        views.append(view)
    sf.write_trajectory(folder / "odometry.tum", np.array([np.eye(4)] * 2), sf.TrajectoryFormat.tum)
    camera = {"fx": FOCAL, "fy": FOCAL, "cx": WIDTH / 2, "cy": HEIGHT / 2}
    reference, source = (
        views[0] | {"time": 0.5, "image_time": 0.51},
        views[1] | {"T_world_sensor": pose(1).tolist()},
    )
    places = {
        "camera": camera | {"distortion": [0, 0, 0, 0, 0]},
        "depth_camera": camera | {"metres_per_unit": 0.001},
        "T_camera_sensor": np.eye(4).tolist(),
        "trajectory": "odometry.tum",
        "uncertainty": {"pixel": 1, "time": 0.005, "translation": 0.01, "rotation": 0.01},
        "bin_floats": 4,
        "places": [{"reference": reference, "source": source}],
    }
    (folder / "places.json").write_text(json.dumps(places))


def write_stereo(folder: Path) -> None:
    """A KITTI odometry sequence of three frames."""
    baseline = 0.15
    poses = np.array([rigid(0.6 + 0.01 * k, -0.15, (0.05 * k, 0, 0.1 * k)) for k in range(3)])
    calibration = ""
    for side in (0, 1):
        (folder / f"image_{side}").mkdir(parents=True)
        calibration += (
            f"P{side}: {FOCAL} 0 {WIDTH / 2} {-side * FOCAL * baseline} 0 {FOCAL} {HEIGHT / 2} 0 0 0 1 0\n"
        )
        for k, left in enumerate(poses):
            image, _ = render(left @ rigid(0, 0, (side * baseline, 0, 0)))
            sf.write_image(folder / f"image_{side}/{k:06}.png", image)
    (folder / "calib.txt").write_text(calibration)
    sf.write_trajectory(folder / "truth.txt", np.linalg.inv(poses[0]) @ poses, sf.TrajectoryFormat.kitti)


def write_scans(folder: Path) -> None:
    """Scans of a room from two places in turn, and their odometry beside the folder."""
    folder.mkdir()
    room = sf.simulate_scans(sf.SimulateScansOptions(points=5000))
    for k in range(4):
        sf.write_point_cloud(folder / f"{k}.ply", room.source if k % 2 else room.target)
    poses = np.array([np.eye(4), room.T_target_source] * 2)
    sf.write_trajectory(folder.with_suffix(".txt"), poses, sf.TrajectoryFormat.kitti)


def write_inputs(folder: Path) -> None:
    """Everything that the pinned command lines read. Every release's commands use these names."""
    sf.write_pose_graph(folder / "planar.g2o", graph_2d())
    sf.write_pose_graph(folder / "spatial.g2o", graph_3d())
    corridor = sf.simulate_scans(sf.SimulateScansOptions(scene=sf.Scene.corridor))
    sf.write_point_cloud(folder / "target.ply", corridor.target)
    sf.write_point_cloud(folder / "source.pcd", corridor.source)
    np.savetxt(folder / "guess.txt", corridor.T_target_source)
    write_scans(folder / "scans")
    write_rgbd(folder / "rgbd")
    write_stereo(folder / "stereo")
