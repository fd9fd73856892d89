"""Writes one file of each kind that a user can store, and reads them."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import surefoot as sf
from pinning import command_line, scenes


def read(path: Path) -> Any:
    if path.suffix == ".g2o":
        scale = sf.InformationScale.gtsam if "gtsam" in path.name else sf.InformationScale.g2o
        return sf.read_pose_graph(path, sf.ReadGraphOptions(information_scale=scale))
    if path.suffix in (".ply", ".pcd"):
        return sf.read_point_cloud(path)
    return sf.read_image(path) if path.suffix == ".png" else sf.read_trajectory(path)


def write(folder: Path, program: Path) -> None:
    folder.mkdir()
    planar, spatial = scenes.graph_2d(), scenes.graph_3d()
    sf.write_pose_graph(folder / "planar.g2o", planar)
    sf.write_pose_graph(folder / "spatial.g2o", spatial)
    sf.write_pose_graph(folder / "spatial_gtsam.g2o", spatial, sf.InformationScale.gtsam)
    for form in sf.TrajectoryFormat:
        sf.write_trajectory(folder / f"planar.{form.name}", planar.vertices, form)
        sf.write_trajectory(folder / f"spatial.{form.name}", spatial.vertices, form)

    cloud = scenes.cloud(12)
    # Coordinates this large are written as doubles. The last two points stand for missing returns.
    utm = sf.PointCloud(np.vstack([cloud.points + np.array([513566, 5403235, 290]), [np.nan] * 3, [0] * 3]))
    for suffix in ("ply", "pcd"):
        sf.write_point_cloud(folder / f"normals.{suffix}", cloud)
        sf.write_point_cloud(folder / f"utm.{suffix}", utm)

    grey, depth = (image[::48, ::48] for image in scenes.render(np.eye(4)))
    sf.write_image(folder / "grey8.png", grey)
    sf.write_image(folder / "grey16.png", depth)
    sf.write_image(folder / "rgb8.png", np.stack([grey, grey // 2, 255 - grey], axis=-1))

    with tempfile.TemporaryDirectory() as scratch:
        scenes.write_scans(Path(scratch) / "scans")
        line = "map scans --odometry scans.txt --submap-scans 2 --voxel 1 -o"
        command_line.run(program, [*line.split(), str(folder / "map")], Path(scratch)).check_returncode()
