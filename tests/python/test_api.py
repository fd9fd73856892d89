import copy
import inspect
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import surefoot as sf

ROOT = Path(__file__).resolve().parents[2]
RECORDS = [kind for kind in vars(sf).values() if inspect.isclass(kind) and hasattr(kind, "replace")]


@pytest.fixture(scope="module")
def context():
    return sf.Context()


def graph_with_outliers(poses=300, seed=1):
    town = sf.simulate_graph_2d(sf.SimulateGraphOptions(poses=poses, seed=seed))
    graph = copy.deepcopy(town.graph) if poses < 1000 else town.graph
    return graph, sf.add_outliers(graph, town.truth)


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem)
def test_examples_run(example):
    subprocess.run([sys.executable, example], check=True)


def test_the_stub_is_current():
    made = subprocess.run(
        [sys.executable, ROOT / "python/tools/make_stub.py"], check=True, capture_output=True, text=True
    )
    assert made.stdout == (ROOT / "python/surefoot/_core.pyi").read_text()


def test_every_public_type_function_and_field_is_bound():
    text = re.sub(
        r"//.*", "", "".join(path.read_text() for path in (ROOT / "include/surefoot").glob("*.hpp"))
    )
    names = set(re.findall(r"(?m)^(?:struct|enum class|class) (?:SUREFOOT_API )?(\w+) [:{]", text))
    names |= set(re.findall(r"(?m)^(?:SUREFOOT_API|inline) [^(]*?(\w+)\(", text))
    arrays = {
        "CloudView",
        "Image",
        "ImageView",
        "Memory",
        "Pixel",
        "PixelFormat",
        "PointView",
        "Pose2d",
        "StereoMatch",
    }
    plain_python = {"KeyframeView", "OnlineGraph", "Progress", "RegistrationPair", "inverse", "to_string"}
    assert {name for name in names if not hasattr(sf, name)} == arrays | plain_python
    for kind in RECORDS:
        body = re.search(rf"(?ms)^struct (?:SUREFOOT_API )?{kind.__name__} [:{{].*?^}};", text)[0]
        for field in set(re.findall(r"(?m)^  [\w:<>, ]+ (\w+)(?:;| =|\{)", body)) - {"progress"}:
            assert any(hasattr(kind, field + end) for end in ("", "_id")), (kind, field)


def test_every_record_pickles():
    assert len(RECORDS) > 60
    for kind in RECORDS:
        assert pickle.loads(pickle.dumps(kind())) == kind()
        assert repr(kind()).startswith(kind.__name__)


def test_problems_and_results_come_back_from_a_pickle_bit_for_bit(context):
    graph, outliers = graph_with_outliers()
    result = sf.optimize(context, graph)
    assert set(outliers) <= set(result.rejected)
    again = sf.optimize(context, pickle.loads(pickle.dumps(graph)))
    assert pickle.loads(pickle.dumps(result)) == again.replace(seconds=result.seconds)
    assert result != again.replace(seconds=result.seconds, chi2=0)
    keyframe = sf.simulate_places().places[0].source()
    assert pickle.loads(pickle.dumps(keyframe)) == keyframe


def test_a_pickle_of_format_1_opens_and_a_later_one_is_refused():
    stored = b"csurefoot._records\nrestore\n(I1\nVOptimizeOptions\n"
    stored += b"(dVmethod\ncsurefoot._core\nOptimizeMethod\n(I4\ntRstR."
    assert pickle.loads(stored) == sf.OptimizeOptions(method=sf.OptimizeMethod.se_sync)
    with pytest.raises(sf.Error, match="format 2"):
        pickle.loads(stored.replace(b"I1", b"I2"))


def test_no_write_is_lost_in_silence():
    graph = sf.PoseGraph2d(edges=[sf.Edge2d(0, 1)])
    with pytest.raises(AttributeError):
        graph.edges.append(sf.Edge2d(1, 2))
    with pytest.raises(AttributeError):
        graph.edges[0].to_id = 5
    with pytest.raises(ValueError, match="read-only"):
        graph.edges[0].information[0, 0] = 5
    options = sf.RevisitOptions()
    options.loop.min_places = 2
    assert options.loop.min_places == 2
    with pytest.raises(AttributeError):
        options.mingap = 2


def test_bad_input_is_named(context):
    with pytest.raises(TypeError, match=r"Edge3d.T_from_to .* \(3, 3\).* \(4, 4\)"):
        sf.Edge3d(0, 1, np.eye(3))
    with pytest.raises(TypeError, match="no field voxel"):
        sf.RegistrationOptions(voxel=1)
    with pytest.raises(sf.Error, match="max_iterations"):
        sf.optimize(context, sf.PoseGraph2d(), sf.OptimizeOptions(max_iterations=0))
    with pytest.raises(sf.Error, match="nowhere"):
        sf.read_point_cloud("nowhere.ply")


def test_a_refused_array_is_named_by_its_shape(context):
    with pytest.raises(
        TypeError, match=r"(?s)align\(\) cannot take .*float32 array \(100, 2\).*N x 3.*target"
    ):
        sf.align(context, np.zeros((100, 2), np.float32), np.zeros((100, 3)))
    with pytest.raises(TypeError, match=r"add_edges.*\[-1\].*information=\[float64 array \(3, 3\)\]"):
        sf.PoseGraph2d().add_edges([-1], [0], [[0, 0, 0]], information=[np.eye(3)])
    cloud = np.random.default_rng(1).random((500, 3))
    with pytest.raises(TypeError, match=r"^version\(\)"):
        sf.align(context, cloud, cloud, progress=lambda stage, fraction: sf.version(stage))


def test_graphs_take_arrays_and_keep_64_bit_ids(context, tmp_path):
    ids = np.array([2**63, 2**63 + 1, 2**63 + 2], np.uint64)
    step = np.eye(4)
    step[:3, 3] = 1, 2, 3
    graph = sf.PoseGraph3d()
    graph.add_edges(ids[:-1], ids[1:], [step, step], [np.eye(6)] * 2)
    sf.write_pose_graph(tmp_path / "a.g2o", graph)
    result = sf.optimize(context, [sf.read_pose_graph(tmp_path / "a.g2o")])[0]
    assert np.array_equal(result.ids, ids)
    assert np.allclose(result.poses[2, :3, 3], [2, 4, 6])
    assert np.allclose(sf.marginal_covariances(context, graph, result, ids[1:2]), np.eye(6))


def test_clouds_of_any_layout_give_the_same_pose(context):
    scans = sf.simulate_scans(sf.SimulateScansOptions(points=3000))
    source = scans.source.points.astype(np.float32)
    expected = sf.align(context, scans.target, source, guess=None).T_target_source
    assert np.allclose(expected, scans.T_target_source, atol=0.02)
    kitti = np.c_[source, source[:, :1]]
    layouts = [
        kitti,
        kitti[:, :3],
        np.asfortranarray(source),
        source[::-1].copy()[::-1],
        source.tolist(),
        source.astype(">f4"),
    ]
    for result in sf.align(context, [(scans.target, cloud, np.eye(4)) for cloud in layouts]):
        assert np.allclose(result.T_target_source, expected, atol=1e-6)
    prepared = sf.RegistrationTarget(context, scans.target)
    assert sf.icp_equations(context, [(prepared, source)], 0.1)[0].matches > 100
    assert sf.align(context, prepared, np.zeros((0, 3))).status == sf.Status.failed


def test_images_of_any_layout_give_the_same_patch(context, tmp_path):
    image = sf.simulate_places().places[0].source().image
    colour = np.dstack([image] * 3)
    sf.write_image(tmp_path / "a.png", colour)
    assert np.array_equal(sf.read_image(tmp_path / "a.png"), colour)
    for other in (image, np.asfortranarray(image), colour[..., ::-1], image.astype(np.uint16) << 8):
        found = sf.refine_patches(context, [image, other[2:, 5:]], [sf.Patch((300, 300), (300, 300))])
        assert np.allclose(found.matches[0].position, (295, 298), atol=0.05)


def test_the_mapper_and_the_odometry_keep_their_context_alive():
    route = sf.simulate_route(sf.SimulateRouteOptions(route=sf.Route.corridors, laps=1))
    mapper = sf.Mapper(sf.Context(), route.mapper)
    for k, pose in enumerate(route.odometry[:20]):
        mapper.add(route.scan(k), pose)
    assert mapper.map().trajectory.shape == (20, 4, 4)
    image = sf.simulate_places().places[0].source().image
    odometry = sf.StereoOdometry(sf.Context(), sf.StereoRig(sf.Camera(400, 400, 300, 200), 0.5))
    # A wall with 20 pixels of disparity is 10 m away, so a shift of 4 pixels is 0.1 m.
    steps = [odometry.add(image[:, k : k + 600], image[:, k + 20 : k + 620]) for k in (0, 4)]
    assert np.allclose(steps[1].T_world_camera[:3, 3], (0.1, 0, 0), atol=0.005)
    assert not odometry.add(None, None).usable


def test_a_callback_can_cancel_or_raise_but_not_call_again(context):
    graph, _ = graph_with_outliers()
    seen = []
    assert sf.optimize(context, graph, progress=lambda stage, fraction: seen.append(fraction)).usable
    assert seen[-1] == 1
    assert sf.optimize(context, graph, progress=lambda *_: False).status == sf.Status.cancelled
    with pytest.raises(ZeroDivisionError):
        sf.optimize(context, graph, progress=lambda *_: 1 / 0)
    with pytest.raises(sf.Error, match="callback"):
        sf.optimize(context, graph, progress=lambda *_: sf.optimize(context, graph))


@pytest.mark.parametrize("threads", [1, 2])
def test_another_thread_runs_meanwhile_and_its_ctrl_c_ends_the_call(threads):
    scene = sf.simulate_matches()
    context = sf.Context(sf.ContextOptions(threads=threads))
    # Minutes of work. The timer's thread could not even send the signal if the call held the GIL.
    endless = sf.DecomposeOptions(iterations=5000), [scene.frame] * 4000
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    before = os.times().user
    with pytest.raises(KeyboardInterrupt):
        sf.decompose(context, scene.rig, endless[1], endless[0])
    assert os.times().user - before < 20
    assert sf.estimate_motion(context, scene.rig, scene.frame).usable


def test_the_cuda_module_is_found_from_python():
    simulator = Path(os.environ.get("SUREFOOT_BUILD", "")) / "gpusim"
    if not simulator.exists():
        pytest.skip("there is no CUDA module")
    code = (
        "import surefoot as s; r = s.check_backend(s.Context()); assert r.usable and r.backend.name == 'cuda'"
    )
    subprocess.run(
        [sys.executable, "-c", code], check=True, env=os.environ | {"LD_LIBRARY_PATH": str(simulator)}
    )


def test_what_was_read_from_an_attribute_does_not_change_later():
    a, b = sf.PoseGraph2d(edges=[sf.Edge2d(0, 1)]), sf.PoseGraph2d(edges=[sf.Edge2d(5, 6)])
    a.edges, b.edges = b.edges, a.edges
    for edge in b.edges:
        b.add(sf.Edge2d(edge.to_id, edge.from_id))
    assert [edge.from_id for edge in (*a.edges, *b.edges)] == [5, 0, 1]
    rig = sf.StereoRig(sf.Camera(fx=1))
    camera = rig.camera
    rig.camera = sf.Camera(fx=2)
    assert camera.fx == 1


def test_numpy_habits_work(context):
    assert sf.Vertex2d(fixed=np.True_).fixed
    graph = sf.PoseGraph2d()
    graph.add_edges([1, 2**63 + 5], [2**63 + 5, 3], np.zeros((2, 3)), [np.eye(3)] * 2)
    assert graph.edges[1].from_id == 2**63 + 5
    assert sf.optimize(context, graph, progress=lambda *_: np.False_).status == sf.Status.cancelled
    points = sf.simulate_scans().target.points
    assert not sf.align(context, np.ma.array(points, mask=True), points).usable
    assert np.array_equal(sf.Keyframe(points).cloud.points, points)
    scene = sf.simulate_matches()
    assert sf.estimate_motion(context, scene.rig, scene.frame.matches).usable
    assert pickle.loads(pickle.dumps(sf.Trajectory([0, 1], [np.eye(4)] * 2))).covers(0.5)


def test_a_python_loader_that_fails_skips_its_frame(context):
    passes = sf.simulate_places()
    loaders = [passes.places[0].reference, lambda: sf.read_image("nowhere.png"), passes.places[0].source]
    sequence = sf.Sequence(
        passes.rig, [sf.SequenceFrame(200 * k, load=load) for k, load in enumerate(loaders)], False
    )
    result = sf.find_revisits(context, sequence, progress=lambda *_: setattr(sequence, "frames", []))
    assert result.keyframes == 2
    assert "nowhere.png" in result.warnings[0]


@pytest.mark.parametrize("progress", ["None", "lambda *_: time.sleep(0.001)"])
def test_python_can_exit_while_a_daemon_thread_is_in_a_call(progress):
    code = f"""import surefoot as s, threading, time
context, graphs = s.Context(), [s.simulate_graph_2d(s.SimulateGraphOptions(100)).graph] * 4
def work():
    while True: s.optimize(context, graphs, progress={progress})
threading.Thread(target=work, daemon=True).start()
time.sleep(0.2)"""
    subprocess.run([sys.executable, "-c", code], check=True, timeout=120)
