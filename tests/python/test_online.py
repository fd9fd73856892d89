import numpy as np
import pytest

import surefoot as sf


def test_an_online_graph_grows_is_saved_and_finishes(tmp_path):
    context = sf.Context()
    online = sf.OnlineGraph2d(context)
    for k in range(1, 11):
        online.add(sf.Edge2d(k - 1, k, [1, 0, 0], 100 * np.eye(3)))
        online.add(sf.Sighting2d(k, 0, [5 - k, 2], 100 * np.eye(2)))
        assert online.update().status == sf.Status.ok
    false_closure = online.add(sf.Edge2d(1, 9, [-30, 0, 0], 100 * np.eye(3)))
    assert list(online.update().rejected) == [false_closure]
    online.save(tmp_path / "graph")
    opened = sf.OnlineGraph2d.open(context, tmp_path / "graph")
    assert opened.pose(10) == pytest.approx([10, 0, 0], abs=1e-9)
    assert opened.landmark(0) == pytest.approx([5, 2])
    assert opened.covariance(10) == pytest.approx(online.covariance(10))
    assert list(opened.finish().rejected) == [10]


def test_gnss_fixes_give_the_result_an_origin():
    graph = sf.PoseGraph3d()
    sf.add_gnss_fix(graph, 0, sf.Geodetic(47.0, 8.0, 400.0), np.eye(3))
    assert sf.optimize(sf.Context(), graph).origin == sf.Geodetic(47.0, 8.0, 400.0)
    assert sf.position_fix(0, [1, 2], np.eye(2), [0.5, 0]).T_pose_sensor == pytest.approx([0.5, 0, 0])
