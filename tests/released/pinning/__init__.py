"""What pin.py records about a release, and what the tests read back."""

import json
from pathlib import Path
from typing import Any

RELEASES = sorted(Path(__file__).resolve().parents[1].glob("[0-9]*"))


def pinned(file: str) -> dict[str, tuple[Path, str, Any]]:
    """The entries of one JSON file in every release, as (release folder, key, value) by test id."""
    return {
        f"{release.name}-{key}": (release, key, value)
        for release in RELEASES
        for key, value in json.loads((release / file).read_text()).items()
    }
