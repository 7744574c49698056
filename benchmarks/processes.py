"""Timing whole processes, and finding the peers."""

import argparse
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

# A child's peak memory starts from its parent's, so this small process stands in between.
RELAY = """
import resource, subprocess, sys, time
began = time.perf_counter()
status = subprocess.call(sys.argv[1:])
used = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print("\\n", time.perf_counter() - began, used.ru_utime + used.ru_stime, peak / 2**20)
sys.exit(status)
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str


def measure(*words: object) -> Cost:
    """Wall time, CPU time and peak memory of a command, which must succeed."""
    command = [sys.executable, "-S", "-c", RELAY, *map(str, words)]
    finished = subprocess.run(command, capture_output=True, text=True)
    if finished.returncode:
        sys.exit(f"{words} failed:\n{finished.stdout[-2000:]}\n{finished.stderr[-2000:]}")
    output, _, last_line = finished.stdout.rstrip().rpartition("\n")
    seconds, cpu_seconds, megabytes = map(float, last_line.split())
    return Cost(seconds, cpu_seconds, megabytes, output)


def scphy_infer(data: Path, out: Path, *options: object, threads: int = 1, runs: int = 1) -> Cost:
    """The run of median time. Every run writes all results, report included."""
    words = ["infer", data, "--out", out, "--overwrite", "--threads", threads, *options]
    costs = [measure(sys.executable, "-m", "scphy", *words) for _ in range(runs)]
    return sorted(costs, key=lambda cost: cost.seconds)[runs // 2]


def cellphy_engine() -> Path:
    engine = os.environ.get("CELLPHY_BIN") or sys.exit("Set CELLPHY_BIN to CellPhy's engine.")
    return Path(shutil.which(engine) or sys.exit(f"CELLPHY_BIN is no program: {engine}")).resolve()


def cellphy(data: Path, prefix: Path, *options: object) -> Cost:
    model = "GT16+FO+E" if data.suffix == ".phy" else "GT16+FO"
    common = ["--model", model, "--seed", 2, "--threads", 1, "--prefix", prefix, "--redo"]
    return measure(cellphy_engine(), "--msa", data, *common, *options)


def argument_parser(purpose: str | None, parts: list[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=purpose)
    parser.add_argument("--data", type=Path, default=SHARED_DATA, help="the reference data")
    parser.add_argument(
        "--only", nargs="+", choices=parts, default=parts, metavar="NAME", help=", ".join(parts)
    )
    return parser
