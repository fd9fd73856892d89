import os
import signal
import time
from pathlib import Path

import distributed
import pytest

import surefoot as sf
from surefoot import cluster

SIMULATOR = Path(os.environ.get("SUREFOOT_BUILD", "")) / "gpusim"


@pytest.fixture(scope="module")
def client():
    gpus = {"LD_LIBRARY_PATH": str(SIMULATOR), "GPUSIM_DEVICES": "2"} if SIMULATOR.exists() else {}
    settings = {
        "host": "127.0.0.1",
        "scheduler_port": 0,
        "dashboard_address": "127.0.0.1:0",
        "threads_per_worker": 1,
    }
    with pytest.MonkeyPatch.context() as patch:
        # The loader reads its path once, as a worker's process starts.
        for name, value in gpus.items():
            patch.setenv(name, value)
        with (
            distributed.LocalCluster(n_workers=2, **settings) as workers,
            distributed.Client(workers) as connected,
        ):
            yield connected


def timeless(results):
    return [result.replace(seconds=0) for result in results]


def test_each_kind_of_batch_equals_a_local_run(client):
    frames = [sf.simulate_matches(sf.SimulateMatchesOptions(matches=200, seed=k)).frame for k in range(9)]
    rig, options = sf.simulate_matches().rig, sf.MotionOptions(method=sf.MotionMethod.rd_cr)
    local = sf.estimate_motion(sf.Context(), rig, frames, options)
    assert timeless(cluster.solve(client, sf.estimate_motion, frames, rig, options=options)) == timeless(
        local
    )
    scans = [sf.simulate_scans(sf.SimulateScansOptions(points=1000, seed=k)) for k in range(3)]
    pairs = [(pair.target, pair.source.points) for pair in scans]
    assert timeless(cluster.solve(client, sf.align, pairs)) == timeless(sf.align(sf.Context(), pairs))
    assert cluster.solve(client, sf.optimize, []) == []
    with pytest.raises(sf.Error, match="baseline"):
        cluster.solve(client, sf.estimate_motion, frames, rig.replace(baseline=0))


@pytest.mark.skipif(not SIMULATOR.exists(), reason="there is no CUDA module")
def test_each_worker_has_one_context_on_a_gpu_of_its_own(client):
    def describe(context, problems):
        time.sleep(0.1)
        return [(os.getpid(), id(context), context.options.device) for _ in problems]

    seen = set(cluster.solve(client, describe, range(8), context=sf.ContextOptions(backend=sf.Backend.cuda)))
    assert sorted(device for _, _, device in seen) == [0, 1]


def test_a_batch_finishes_rightly_when_a_worker_is_killed_midway(client, tmp_path):
    graphs = [sf.simulate_graph_2d(sf.SimulateGraphOptions(poses=100 + k, seed=k)).graph for k in range(16)]
    mark = tmp_path / "killed"

    def optimize_or_die(context, problems):
        if len(problems[0].vertices) == 108 and not mark.exists():
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return sf.optimize(context, problems)

    results = cluster.solve(client, optimize_or_die, graphs, chunk=2)
    assert mark.exists()
    assert timeless(results) == timeless(sf.optimize(sf.Context(), graphs))
