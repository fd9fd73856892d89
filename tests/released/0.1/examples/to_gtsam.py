"""ICP in a corridor becomes a partial factor in a graph. GTSAM then takes over the graph and its solution."""

import gtsam
import numpy as np

import surefoot

scans = surefoot.simulate_scans(surefoot.SimulateScansOptions(scene=surefoot.Scene.corridor))
odometry = scans.T_target_source.copy()
odometry[2, 3] += 0.2

context = surefoot.Context()
match = surefoot.align(context, scans.target, scans.source, odometry)
graph = surefoot.PoseGraph3d(edges=[surefoot.Edge3d(0, 1, odometry, 25 * np.eye(6))])
graph.add(surefoot.partial_factor(0, 1, match))
result = surefoot.optimize(context, graph)

factors, values = gtsam.NonlinearFactorGraph(), gtsam.Values()
for vertex in result.vertices:
    values.insert(vertex.id, gtsam.Pose3(vertex.T_world_pose))
factors.add(gtsam.NonlinearEqualityPose3(0, values.atPose3(0)))
for edge in surefoot.solved_graph(graph, result).edges:  # Without those that were rejected.
    # GTSAM puts the rotation first. It is given a square root, which a singular matrix has too.
    sizes, directions = np.linalg.eigh(surefoot.to_gtsam_order(edge.information))
    root = np.linalg.qr(np.sqrt(sizes.clip(0))[:, None] * directions.T, mode="r")
    noise = gtsam.noiseModel.Gaussian.SqrtInformation(root, False)
    factors.add(gtsam.BetweenFactorPose3(edge.from_id, edge.to_id, gtsam.Pose3(edge.T_from_to), noise))

refined = gtsam.LevenbergMarquardtOptimizer(factors, values).optimize().atPose3(1).matrix()
print(f"GTSAM moves the pose by {np.abs(refined - result.poses[1]).max():.1e}.")
assert np.allclose(refined, result.poses[1], atol=1e-3)
assert np.allclose(refined, scans.T_target_source, atol=0.05)
