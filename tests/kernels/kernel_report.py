"""Assembles the PTX in a CUDA module and prints each kernel's resources as a Markdown table.

Exits with 1 if one of the project's kernels spills registers or can reach a trap.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

BLOCK_THREADS = 256  # As in kernels/common/block_reduce.cuh.
WARP_THREADS = 32
REGISTERS_PER_SM = 65536
REGISTER_UNIT = 8  # A thread's registers are granted in multiples of this.


@dataclass(frozen=True)
class Architecture:
    name: str
    threads: int  # Resident on one SM.
    shared_bytes: int  # On one SM.
    reserved_bytes: int  # Of shared memory, for each block.


ARCHITECTURES = [
    Architecture("sm_75", 1024, 64 << 10, 0),
    Architecture("sm_86", 1536, 100 << 10, 1 << 10),
    Architecture("sm_90", 2048, 228 << 10, 1 << 10),
]


@dataclass(frozen=True)
class Usage:
    registers: int
    shared_bytes: int
    spilled_bytes: int

    def occupancy(self, architecture: Architecture) -> float:
        """The share of an SM's warps that can be resident."""
        granted = -(-self.registers // REGISTER_UNIT) * REGISTER_UNIT
        # Each of an SM's four schedulers holds whole warps in its quarter of the registers.
        warps = REGISTERS_PER_SM // 4 // (granted * WARP_THREADS) * 4
        blocks = min(
            architecture.threads // BLOCK_THREADS,
            warps * WARP_THREADS // BLOCK_THREADS,
            architecture.shared_bytes // max(1, self.shared_bytes + architecture.reserved_bytes),
        )
        return blocks * BLOCK_THREADS / architecture.threads


def ptx_texts(module: Path) -> list[str]:
    """The module is built without compression, so each source file's PTX lies in it as a C string."""
    return [
        text.decode() for text in re.findall(rb"\.version \d+\.\d+\s+\.target [^\0]*", module.read_bytes())
    ]


def short_name(symbol: str) -> str | None:
    """A kernel's own name, or None for one of Thrust's or CUB's."""
    name = subprocess.run(["c++filt", symbol], capture_output=True, text=True, check=True).stdout
    name = name.removeprefix("void ").replace("(anonymous namespace)::", "").split("(")[0]
    return None if name.startswith(("cub::", "thrust::")) else name.split("::")[-1].strip()


def trapping_symbols(ptx: str) -> set[str]:
    """The kernels and functions that have a trap, or call one that has."""
    pieces = re.split(r"^[^\n/]*\.(?:entry|func)\s+(?:\([^)]*\)\s*)?([\w$]+)", ptx, flags=re.MULTILINE)
    bodies = dict(zip(pieces[1::2], pieces[2::2], strict=True))
    found = {symbol for symbol, body in bodies.items() if re.search(r"\btrap;|__assertfail,", body)}
    while callers := {
        s for s, body in bodies.items() if s not in found and any(f"{f}," in body for f in found)
    }:
        found |= callers
    return found


def assemble(ptxas: list[str], ptx: str, architecture: Architecture) -> dict[str, Usage]:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "kernels.ptx"
        source.write_text(ptx)
        command = [*ptxas, "-v", f"-arch={architecture.name}", source.name]
        log = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stderr
    usages = {}
    for entry in log.split("Compiling entry function '")[1:]:
        registers, shared, spilled = (
            sum(map(int, re.findall(rf"(\d+) {what}", entry)))
            for what in ("registers", "bytes smem", "bytes spill stores")
        )
        usages[entry.split("'")[0]] = Usage(registers, shared, spilled)
    return usages


def report(ptxas: list[str], ptx: str) -> tuple[list[str], list[str]]:
    """The table's rows and the faults for one source file."""
    rows, faults = [], []
    traps = trapping_symbols(ptx)
    usages = {architecture: assemble(ptxas, ptx, architecture) for architecture in ARCHITECTURES}
    for symbol, first in usages[ARCHITECTURES[0]].items():
        if (name := short_name(symbol)) is None:
            continue
        cells = [f"{u[symbol].registers}, {u[symbol].occupancy(a):.0%}" for a, u in usages.items()]
        rows.append(f"| `{name}` | {first.shared_bytes} | {' | '.join(cells)} |")
        faults += [f"{name} spills on {a.name}" for a, u in usages.items() if u[symbol].spilled_bytes]
        if symbol in traps:
            faults.append(f"{name} can reach a trap")
    return rows, faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("module", type=Path)
    parser.add_argument("ptxas", nargs=argparse.REMAINDER, help="the assembler, and any options for it")
    arguments = parser.parse_args()
    reports = [report(arguments.ptxas or ["ptxas"], ptx) for ptx in ptx_texts(arguments.module)]
    rows = sorted(row for file_rows, _ in reports for row in file_rows)
    faults = [fault for _, file_faults in reports for fault in file_faults]
    if not rows:
        faults.append("the module holds no PTX")
    print(f"| Kernel | Shared bytes | {' | '.join(a.name for a in ARCHITECTURES)} |")
    print("|---" * (2 + len(ARCHITECTURES)) + "|", *rows, *faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
