"""Puts what a part prints between its markers in docs/benchmarks.md, and redraws the summary."""

import contextlib
import io
import math
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from tables import HEADLINES, ratio

PAGE = Path(__file__).resolve().parents[1] / "docs" / "benchmarks.md"


class _Echo(io.StringIO):
    def write(self, text: str) -> int:
        print(text, end="", file=sys.__stdout__, flush=True)
        return super().write(text)


@contextlib.contextmanager
def section(part: str) -> Iterator[None]:
    """A part that fails leaves the page as it was."""
    with contextlib.redirect_stdout(_Echo()) as printed:
        yield
    text, found = re.subn(
        rf"(?s)(<!-- {part} -->\n).*?(<!-- end -->)",
        lambda m: f"{m[1]}{printed.getvalue()}\n{m[2]}",
        PAGE.read_text(),
    )
    if found != 1:
        raise SystemExit(f"error: {PAGE} has no place for {part}")
    summary, heading, tables = text.partition("\n## ")
    for work, value in HEADLINES.items():
        row = rf"(?m)^(\| {re.escape(work)} \| [^|]* \| )[^|]* \|"
        summary = re.sub(row, rf"\g<1>{ratio(value)} |", summary)
    PAGE.write_text(summary + heading + tables)
    draw(re.findall(r"(?m)^\| ([^|]*) \| ([^|]*) \| ([\d,.]+) \| (\d+) \|$", summary))


def draw(rows: list[tuple[str, str, str, str]]) -> None:
    """A bar for each ratio, on a logarithmic axis, with a tick at its aim."""

    def x(value: float) -> float:
        return round(250 + 140 * math.log10(value), 1)

    height = 40 * len(rows) + 44
    parts = [f'<rect width="760" height="{height}" fill="white"/>']
    for power in (1, 10, 100, 1000):
        parts.append(f'<path d="M{x(power)} 8V{height - 30}" stroke="#ddd"/>')
        parts.append(f'<text x="{x(power)}" y="{height - 12}" text-anchor="middle">{power:,}&#215;</text>')
    for k, (work, peer, measured, aim) in enumerate(rows):
        y, end, goal = 40 * k + 26, x(float(measured.replace(",", ""))), x(float(aim))
        colour = "#0072b2" if end >= goal else "#d55e00"
        parts += [
            f'<text x="240" y="{y - 2}" text-anchor="end">{work}</text>',
            f'<text x="240" y="{y + 12}" text-anchor="end" font-size="11" fill="#666">{peer}</text>',
            f'<path d="M250 {y}H{end}" stroke="{colour}" stroke-width="18"/>',
            f'<path d="M{goal} {y - 13}v26" stroke="#222" stroke-width="2"/>',
            f'<text x="{max(end, goal) + 8}" y="{y + 5}">{measured}</text>',
        ]
    frame = (
        f'xmlns="http://www.w3.org/2000/svg" viewBox="0 0 760 {height}" width="760" font-family="sans-serif"'
    )
    PAGE.with_name("speed.svg").write_text("\n".join([f'<svg {frame} font-size="13">', *parts, "</svg>\n"]))
