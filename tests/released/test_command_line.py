"""Scripts that were written against a released program keep working."""

import os
import re
from pathlib import Path

import pytest
from pinning import command_line, pinned, scenes

BUILD = Path(os.environ["SUREFOOT_BUILD"]).resolve()
PROGRAM = BUILD / "bin/surefoot"
TOP_LEVEL = pinned("program.json")
FLAGS = pinned("flags.json")
RUNS = pinned("reports.json")


@pytest.fixture(scope="module")
def inputs(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("inputs")
    scenes.write_inputs(folder)
    return folder


def test_the_program_gives_its_version() -> None:
    assert re.fullmatch(r"surefoot \d+\.\d+\.\d+\n", command_line.run(PROGRAM, ["--version"]).stdout)


@pytest.mark.parametrize("case", TOP_LEVEL)
def test_the_program_keeps_its_flags_and_commands(case: str) -> None:
    _, kind, names = TOP_LEVEL[case]
    assert set(names) - set(command_line.describe_program(PROGRAM)[kind]) == set()
    for name in names:
        assert command_line.run(PROGRAM, [name] if kind == "flags" else [name, "--help"]).returncode == 0


@pytest.mark.parametrize("case", FLAGS)
def test_the_command_takes_its_flags(case: str) -> None:
    _, command, flags = FLAGS[case]
    *taken, takes_anything = command_line.parses(PROGRAM, command, [*flags, "--never-a-flag"])
    assert not takes_anything
    assert [flag for flag, found in zip(flags, taken, strict=True) if not found] == []


@pytest.mark.parametrize("case", RUNS)
def test_the_command_gives_its_keys_and_files(case: str, inputs: Path) -> None:
    _, line, old = RUNS[case]
    new = command_line.describe_run(PROGRAM, line, inputs)
    assert new["exit"] == old["exit"]
    # A build without CUDA has no simulated GPU to list.
    keys = [key for key in old["keys"] if (BUILD / "gpusim").is_dir() or not key.startswith("devices[]")]
    assert command_line.missing_keys(line, keys, new["keys"]) == set()
    assert set(old["files"]) - set(new["files"]) == set()
