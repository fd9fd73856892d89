"""Makes one of every record from simulated data, with no field at its default."""

import enum
from pathlib import Path
from typing import Any

import numpy as np

import surefoot as sf
from pinning import scenes
from pinning.python_api import is_record
from pinning.values import to_json

# Loaders are functions, which do not pickle.
LOADERS = {("Place", "reference"), ("Place", "source"), ("SequenceFrame", "load"), ("SimulatedRoute", "scan")}


def graph_records(context: sf.Context) -> list[Any]:
    planar, spatial = scenes.graph_2d(), scenes.graph_3d()
    edges = [sf.GncEdge(k, k + 1, (1.5 + k, -2, 0.25)) for k in range(3)]
    problem = sf.GncProblem(
        4, 3, 11.3, [*edges, sf.GncEdge(0, 2, (4, -4, 0.5)), sf.GncEdge(1, 3, (90, 0, 0))]
    )
    return [
        planar,
        spatial,
        sf.optimize(context, planar),
        sf.optimize(context, spatial),
        sf.simulate_graph_2d(sf.SimulateGraphOptions(poses=4)),
        problem,
        sf.solve_gnc(context, problem),
    ]


def cloud_records(context: sf.Context) -> list[Any]:
    scans = sf.simulate_scans(sf.SimulateScansOptions(scene=sf.Scene.corridor))
    match = sf.align(context, scans.target, scans.source)
    route = sf.simulate_route(sf.SimulateRouteOptions(laps=1))
    mapper = sf.Mapper(context, route.mapper.replace(submap_scans=2))
    steps = [mapper.add(route.scan(k), route.odometry[k]) for k in range(4)]
    return [
        scans.replace(target=scenes.cloud(4), source=scenes.cloud(3)),
        match,
        sf.PoseGuess(match.T_target_source, match.information),
        *sf.icp_equations(context, [(scans.target, scans.source)], 0.1),
        sf.SimulatedRoute(route.truth[:2], route.odometry[:2], mapper=route.mapper),
        steps[-1],
        mapper.map().replace(cloud=scenes.cloud(4)),
    ]


def image_records(context: sf.Context) -> list[Any]:
    passes = sf.simulate_places(sf.SimulatePlacesOptions(places=1))
    reference, source = passes.places[0].reference(), passes.places[0].source()
    closure = sf.LoopVerifier(context, passes.rig).add(reference, source)
    patch = sf.Patch((100, 90), (102, 91))
    frames = [sf.SequenceFrame(7, source.state.T_world_sensor)]
    return [
        source.replace(cloud=scenes.cloud(4), image=source.image[100:104, 100:106]),
        passes.replace(places=[sf.Place()]),
        sf.Places(passes.rig, [sf.Place()]),
        sf.Sequence(passes.rig, frames),
        sf.RevisitResult(loop_closures=[sf.Revisit(7, 300, closure)]),
        patch,
        sf.refine_patches(context, [reference.image] * 2, [patch]),
    ]


def stereo_records(context: sf.Context) -> list[Any]:
    scene = sf.simulate_matches(sf.SimulateMatchesOptions(matches=40))
    motion: Any = sf.estimate_motion(context, scene.rig, scene.frame)
    split = sf.decompose(context, scene.rig, [scene.frame])[0]
    few = sf.StereoMatches(scene.frame.matches[:3], scene.T_previous_current)
    return [
        scene.replace(frame=few),
        motion,
        sf.OdometryResult(**motion._values(), matches=few.matches),
        split.replace(low_rank=split.low_rank[:3], sparse=split.sparse[:3]),
        sf.StereoSequence(scene.rig, [sf.StereoFiles(3, Path("image_0/3.png"), Path("image_1/3.png"))]),
    ]


def other_value(default: Any, name: str, k: int) -> Any:
    """A value that is not the default, and differs from field to field by the field's position k."""
    if is_record(type(default)):
        return filled(default)
    if isinstance(default, enum.Enum):
        return [member for member in type(default) if member != default][-1]
    if isinstance(default, bool):
        return not default
    if isinstance(default, int | float):
        return default + (k + 1 if isinstance(default, int) else (k + 1) / 7)
    if isinstance(default, str):
        return f"The {name}, with non-ASCII text: 5 \N{MICRO SIGN}m."
    if isinstance(default, np.ndarray) and default.shape == (4, 4):
        return scenes.pose(k + 1)
    if isinstance(default, np.ndarray):
        shape = tuple(size or 2 for size in default.shape)
        return (np.arange(np.prod(shape)).reshape(shape) + k + 1).astype(default.dtype)
    if name == "warnings":
        return ["The first warning.", "The second warning."]
    raise NotImplementedError(f"give a record a value for its field {name}")


def filled(record: Any) -> Any:
    """A copy in which the fields that the simulation left at their defaults have other values."""
    kind = type(record)
    defaults, changes = kind()._values(), {}
    for k, (name, value) in enumerate(record._values().items()):
        if (kind.__name__, name) not in LOADERS and to_json(value) == to_json(defaults[name]):
            changes[name] = other_value(value, name, k)
    return record.replace(**changes)


def samples() -> dict[str, Any]:
    context = sf.Context(sf.ContextOptions(sf.Backend.cpu, threads=1))
    queue: list[Any] = [
        *graph_records(context),
        *cloud_records(context),
        *image_records(context),
        *stereo_records(context),
        sf.DeviceList([filled(sf.Device())]),
        sf.CheckResult(kernels=[filled(sf.KernelCheck())]),
    ]
    found: dict[type, Any] = {}
    while queue:
        record = queue.pop(0)
        found.setdefault(type(record), record)
        for value in record._values().values():
            items = list(value) if isinstance(to_json(value), list) else [value]
            queue += [item for item in reversed(items) if is_record(type(item))]
    result: dict[str, Any] = {}
    for name, kind in vars(sf).items():
        if is_record(kind):
            result[name] = filled(found.get(kind, kind()))
        elif isinstance(kind, enum.EnumMeta):
            result[name] = list(kind)
    result["Trajectory"] = sf.Trajectory([0.5, 2], [scenes.pose(1), scenes.pose(2)])
    return result
