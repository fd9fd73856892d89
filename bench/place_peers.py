"""Open3D's global registration, from raw points to a pose. Files are read beforehand."""

import importlib
import os
from typing import Any

import numpy as np

from cloud_pairs import Array
from isolated import fastest
from place_cases import frame_files
from turns import REPEATS


def open3d_place(
    scene: str, pair: tuple[int, int], voxel: float, iterations: int, threads: int
) -> tuple[float, Array]:
    os.environ["OMP_NUM_THREADS"] = str(threads)
    o3d = importlib.import_module("open3d")
    o3d.utility.set_verbosity_level(o3d.utility.VerbosityLevel.Error)
    steps = o3d.pipelines.registration
    near = o3d.geometry.KDTreeSearchParamHybrid

    def read(files: dict[str, str]) -> Any:
        if "cloud" in files:
            points = np.fromfile(files["cloud"], np.float32).reshape(-1, 4)[:, :3]
            return o3d.geometry.PointCloud(o3d.utility.Vector3dVector(points.astype(float)))
        camera = o3d.camera.PinholeCameraIntrinsic(640, 480, 585, 585, 320, 240)
        return o3d.geometry.PointCloud.create_from_depth_image(
            o3d.io.read_image(files["depth"]), camera, depth_trunc=60
        )

    raw = [read(frame_files(scene, frame)) for frame in pair]

    def solve() -> Any:
        o3d.utility.random.seed(1)
        target, source = clouds = [cloud.voxel_down_sample(voxel) for cloud in raw]
        for cloud in clouds:
            cloud.estimate_normals(near(2 * voxel, 30))
            cloud.orient_normals_towards_camera_location()
        shapes = [steps.compute_fpfh_feature(cloud, near(5 * voxel, 100)) for cloud in (source, target)]
        rough = steps.registration_ransac_based_on_feature_matching(
            source,
            target,
            *shapes,
            True,
            1.5 * voxel,
            steps.TransformationEstimationPointToPoint(False),
            3,
            [
                steps.CorrespondenceCheckerBasedOnEdgeLength(0.9),
                steps.CorrespondenceCheckerBasedOnDistance(1.5 * voxel),
            ],
            steps.RANSACConvergenceCriteria(iterations, 0.999),
        )
        return steps.registration_icp(
            source, target, voxel, rough.transformation, steps.TransformationEstimationPointToPlane()
        )

    seconds, result = fastest(lambda: solve, REPEATS)
    return seconds, np.array(result.transformation)
