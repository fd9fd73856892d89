"""Gives every side of a comparison the same number of runs, at about the same times."""

from collections.abc import Callable
from typing import Any

REPEATS = 3
"""Runs in a row, of which the fastest counts."""

ROUNDS = 3


def seconds_of(run: Any) -> float:
    if isinstance(run, dict):
        return float(run["seconds"])
    return float(run[0] if isinstance(run, tuple) else run.seconds)


def take_turns(*sides: Callable[[], Any]) -> list[Any]:
    """Each side's fastest round, since a shared machine can be slow for the whole of a short turn."""
    rounds = [[side() for side in sides] for _ in range(ROUNDS)]
    return [min(runs, key=seconds_of) for runs in zip(*rounds, strict=True)]
