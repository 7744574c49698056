"""Scuphr's speed for a site, and the time and memory of whole runs.

The authors' program is not run: their times are those measured on an AMD EPYC core, so the ratios
hold on such a machine. Simulating the 10 Mb takes most of the time, and 2 GB of disk.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import scphy
from benchmarks.processes import SHARED_DATA, Cost, measure
from scphy.io.trees import read_tree
from scphy.jobs.machine import usable_cores
from scphy.scuphr.amplification import coefficients_of
from scphy.scuphr.posterior import Model
from scphy.scuphr.sites import NO_GERMLINE, Sites
from scphy.tree.splits import accuracy

#: CPU seconds for a singleton and for a paired site, by cells and depth.
AUTHORS_SITE = {(10, 10): (1.7, 21.6), (20, 10): (3.7, 48.2), (20, 20): (10.6, 191.7)}
AUTHORS_RUN = 277.0
AUTHORS_BAMS = SHARED_DATA / "scuphr" / "bams"
SITES = 500


def seconds_per_site(cells: int, mean_depth: int, paired: bool) -> float:
    """From reads to the distances between cells, as the authors' times are."""
    random, monitor = np.random.default_rng(0), scphy.Monitor()
    depth = random.poisson(mean_depth, (SITES, cells)).astype(np.uint8)
    bulk = np.tile(np.array([0, 4 * paired], np.uint8), (SITES, 1))
    allele = random.integers(2, size=depth.sum())
    mutated = np.repeat(random.random(depth.size) < 0.3, depth.ravel())
    reads = (4 * paired * allele + (allele & mutated)).astype(np.uint8)
    errors = 10 ** (-random.integers(30, 43, (len(reads), 2)) / 10)
    places = np.zeros(SITES), np.ones(SITES), np.full(SITES, 0 if paired else NO_GERMLINE)
    model, times = Model(0.1, 0.001), []
    for _ in range(3):
        began = time.process_time()
        coefficients = coefficients_of(bulk, np.full(SITES, paired), depth, reads, errors, monitor)
        sites = Sites(*places, bulk, depth, *coefficients)
        model.evidence(sites)
        model.mean_distances(sites, np.ones((1, SITES)), monitor)
        times.append(time.process_time() - began)
    return float(np.median(times)) / SITES


def whole_run(folder: Path, out: Path, *options: object) -> Cost:
    words = ["scuphr", "--bulk", folder / "bulk.bam", folder, "--out", out, "--overwrite"]
    return measure(sys.executable, "-m", "scphy", *words, *options)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabases", type=float, nargs="*", default=[1, 10])
    lengths = parser.parse_args().megabases

    print("| Cells × depth | Site | ms | Authors' s | Ratio |\n|---|---|---|---|---|")
    for (cells, depth), theirs in AUTHORS_SITE.items():
        for paired, kind in enumerate(("singleton", "paired")):
            ours = seconds_per_site(cells, depth, bool(paired))
            ratio = f"{theirs[paired] / ours:,.0f}×"
            print(
                f"| {cells} × {depth} | {kind} | {1000 * ours:.3f} | {theirs[paired]} | {ratio} |"
            )

    with tempfile.TemporaryDirectory() as scratch:
        folder, out = Path(scratch, "reads"), Path(scratch, "out")
        scphy.scuphr.demo(Path(scratch, "demo"))
        whole_run(Path(scratch, "demo"), out)  # compiles the kernels, if need be
        if AUTHORS_BAMS.is_dir():
            rates = ["--ado", 0.1, "--amplification-error", 1e-5]
            cpu = whole_run(AUTHORS_BAMS, out, *rates).cpu_seconds
            print(
                f"\nThe authors' BAMs: {cpu:.2f} CPU seconds, {AUTHORS_RUN / cpu:.0f}× their speed"
            )
        print("\n20 cells at depth 10, 100-base pairs, error 0.001 (estimated), 100 replicates:\n")
        print("| Mb | Threads | Sites | Wall s | CPU s | Peak MB | Accuracy |\n" + "|---" * 7 + "|")
        for megabases in lengths:
            length = round(megabases * 1e6)
            truth = scphy.simulate.bams(
                folder,
                cells=20,
                length=length,
                mutations_per_branch=max(1, round(10 * megabases)),
                read_length=100,
                amplification_error=1e-3,
            )
            for threads in sorted({1, usable_cores()}):
                cost = whole_run(folder, out, "--bootstrap", 100, "--threads", threads)
                sites = len((out / "sites.tsv").read_text().splitlines()) - 1
                right = accuracy(read_tree(out / "best.nwk"), truth.phylogeny)
                used = f"{cost.seconds:.1f} | {cost.cpu_seconds:.1f} | {cost.megabytes:.0f}"
                figures = f"{sites:,} | {used} | {right:.2f}"
                print(f"| {megabases:g} | {threads} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
