"""What users stored with a release opens whole."""

import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from pinning import RELEASES, files, pinned
from pinning.python_api import is_record
from pinning.values import assert_matches

import surefoot as sf

PICKLES = pinned("pickles.json")
RECORDS = [case for case, (_, name, old) in PICKLES.items() if "fields" in old and name != "Trajectory"]
FILES = pinned("files.json")


def load(release: Path, name: str) -> Any:
    return pickle.loads((release / "pickles" / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("case", PICKLES)
def test_the_pickle_has_its_values(case: str) -> None:
    release, name, old = PICKLES[case]
    assert_matches(load(release, name), old, name)
    assert_matches(pickle.loads(pickle.dumps(load(release, name))), old, name)


@pytest.mark.parametrize("case", RECORDS)
def test_the_record_takes_its_fields_in_the_same_positions(case: str) -> None:
    release, name, old = PICKLES[case]
    stored = load(release, name)
    kind, given = type(stored), []
    assert is_record(kind)
    # A base's fields come first, so those that it has gained lie before this record's own. The base's own
    # case checks that they follow its old ones.
    # With one more argument each time, even two neighbours of equal value cannot trade places unseen.
    for field, value in old["fields"].items():
        is_loader = value is None
        given.append(sf.Keyframe if is_loader else getattr(stored, field))
        for record in (kind(*given), kind(**{field: given[-1]})):
            if is_loader:
                assert getattr(record, field) is not None
            else:
                assert_matches(getattr(record, field), value, f"{name}.{field}")


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
@pytest.mark.parametrize("dimension", ["2d", "3d"])
def test_a_pickled_graph_solves_again_from_its_pickled_result(release: Path, dimension: str) -> None:
    graph, old = load(release, f"PoseGraph{dimension}"), load(release, f"OptimizeResult{dimension}")
    context = sf.Context()
    result = sf.reoptimize(context, graph, old)
    assert result.usable
    # The last edge is grossly false. The poses are compared with this build's, which may correct the old.
    assert len(graph.edges) - 1 in result.rejected
    np.testing.assert_allclose(result.poses, sf.optimize(context, graph).poses, atol=0.01)


@pytest.mark.parametrize("case", FILES)
def test_the_file_has_its_values(case: str) -> None:
    release, name, old = FILES[case]
    assert_matches(files.read(release / "files" / name), old, name, from_file=True)
