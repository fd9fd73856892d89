"""Markdown tables and the summary statistics in them."""

import statistics
from collections.abc import Iterable, Sequence

HEADLINES: dict[str, float] = {}
"""The ratios for the summary that this run has measured."""


def headline(work: str, ratios: Sequence[float]) -> None:
    HEADLINES[work] = statistics.geometric_mean(ratios)


def begin_table(title: str, columns: Sequence[str]) -> None:
    print(f"\n{title}:\n")
    print_row(columns)
    print_row(["---"] * len(columns))


def print_row(cells: Iterable[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def milliseconds(seconds: float) -> str:
    return f"{1e3 * seconds:,.1f}" if seconds < 0.1 else f"{1e3 * seconds:,.0f}"


def ratio(value: float) -> str:
    return f"{value:.1f}" if value < 100 else f"{value:,.0f}"


def print_mean(what: str, ratios: Sequence[float]) -> None:
    mean, least = ratio(statistics.geometric_mean(ratios)), ratio(min(ratios))
    print(f"\n{what}: geometric mean {mean}, least {least}.", flush=True)
