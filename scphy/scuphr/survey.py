"""The pass over the reads: planning its regions, running them and gathering their sites."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scphy.errors import InputError, listed
from scphy.files import PathLike
from scphy.jobs import Monitor, Runner
from scphy.jobs.machine import require_memory
from scphy.scuphr import regions as genome
from scphy.scuphr.alignments import Alignments, check_contigs, inspect, local_file
from scphy.scuphr.germline import read_germline
from scphy.scuphr.pileup import FATES
from scphy.scuphr.selection import Survey, survey_region
from scphy.scuphr.sites import Sites
from scphy.scuphr.thresholds import Thresholds

#: A run needs about so many times the memory of its sites' coefficients.
WORKING_COPIES = 3


def plan(
    bulk: PathLike,
    cells: PathLike | Iterable[PathLike],
    options: Mapping[str, Any],
    limits: Thresholds,
    notices: list[str],
    monitor: Monitor,
) -> Survey:
    """Check all input, and cut the genome into regions."""
    bulk_file = inspect(bulk, options["reference"], notices)
    files = []
    for path in _cell_paths(cells, bulk_file, notices):
        monitor.check()
        files.append(inspect(path, options["reference"], notices))
    _check_names([*files, bulk_file])
    most = len(files) - 1 if limits.max_cells is None else min(limits.max_cells, len(files))
    if len(files) < 3 or most < limits.min_cells:
        raise InputError(
            f"Scuphr needs at least 3 cells besides the bulk, and got {len(files)}"
            if len(files) < 3
            else f"no site can have at least {limits.min_cells} cells and at most {most}"
        )

    contigs = bulk_file.contigs
    targets = {name: np.array([[0, length]]) for name, length in contigs.items() if length}
    if options["regions"] is not None:
        targets = genome.read_bed(options["regions"], contigs, notices)
    targets = _with_reads(bulk_file, targets)
    if old := [Path(file.path).name for file in (bulk_file, *files) if file.index_is_old]:
        notices.append(
            f"The index is older than the file for {listed(old)}. Copying can cause that; "
            "if the file has changed, run `samtools index` again."
        )
    for file in files:
        check_contigs(file, bulk_file, list(targets))
    if extra := {name: 0 for file in files for name in file.contigs if name not in contigs}:
        notices.append(f"Skipped the cells' contigs {listed(extra)}, which the bulk lacks.")
    germline = None
    if options["germline"] is not None:
        germline = read_germline(options["germline"], bulk_file, notices, monitor)

    size = options["region_size"] or genome.default_size(targets)
    regions = tuple(genome.cut(targets, contigs, size, limits.pair_distance))
    mode, seed = options["sites"], options["seed"]
    return Survey(bulk_file, tuple(files), targets, regions, germline, mode, limits, seed)


def _cell_paths(
    cells: PathLike | Iterable[PathLike], bulk: Alignments, notices: list[str]
) -> list[PathLike]:
    paths: list[PathLike] = []
    for given in [cells] if isinstance(cells, str | os.PathLike) else cells:
        if (folder := Path(os.path.expanduser(given))).is_dir():
            inside = sorted(folder.glob("[!.]*"))
            paths += [path for path in inside if path.suffix.lower() in (".bam", ".cram")]
        else:
            paths.append(given)
    others = [path for path in paths if not local_file(path).samefile(bulk.path)]
    if len(others) < len(paths):
        notices.append(f"{Path(bulk.path).name} is the bulk, so it does not count as a cell.")
    return others


def _check_names(files: list[Alignments]) -> None:
    seen: dict[str, Alignments] = {}
    for file in files:
        if (other := seen.setdefault(file.name, file)) is not file:
            raise InputError(
                f"{other.path} and {file.path} would both be named {file.name!r}. "
                "Cells are named after their files, so give each once, under its own name"
            )


def _with_reads(bulk: Alignments, targets: genome.Targets) -> genome.Targets:
    """The targets on contigs where the bulk has reads."""
    covered = {}
    with bulk.opened() as opened:
        for name in (name for name in bulk.contigs if name in targets):
            try:
                if next(opened.fetch(name), None) is not None:
                    covered[name] = targets[name]
            except (OSError, ValueError) as error:
                raise InputError(bulk.unreadable(name, error)) from error
    if not covered:
        raise InputError(f"{bulk.path}: has no reads on {listed(targets, 3)}")
    return covered


def input_checksum(survey: Survey) -> str:
    """Of the files, the regions and the germline variants, wherever they are kept."""
    digest = hashlib.sha256()
    for file in (*survey.cells, survey.bulk):
        digest.update(os.fsencode(file.name) + file.fingerprint().encode())
    for name, intervals in survey.targets.items():
        digest.update(name.encode() + intervals.tobytes())
    for name, variants in (survey.germline or {}).items():
        digest.update(name.encode() + variants.position.tobytes() + variants.bases.tobytes())
    return digest.hexdigest()


def find_sites(survey: Survey, runner: Runner, notices: list[str]) -> tuple[Sites, dict[str, Any]]:
    """All candidates in the order of the genome, and an account of the reads for the summary."""
    runner.monitor.begin("reading regions", len(survey.regions))
    parts, held = {}, 0
    totals: dict[str, Any] = {"fates": 0, "callable": 0, "subsampled": 0, "unpaired": 0}
    for index, arrays in runner.map("region", survey_region, survey, range(len(survey.regions))):
        parts[index] = Sites.from_arrays(arrays)
        totals = {name: total + arrays[name] for name, total in totals.items()}
        held += parts[index].coefficients.nbytes
        if len(parts) % 100 == 0 or len(parts) == len(survey.regions):
            require_memory(
                WORKING_COPIES * held,
                f"Keeping the sites of {len(parts):,} of {len(survey.regions):,} regions",
                "Select fewer, with --regions, --min-cells or --sites paired",
            )
    sites = Sites.joined([parts[index] for index in sorted(parts)])
    reads = dict(zip(FATES, totals["fates"].sum(axis=0).tolist(), strict=True))
    skipped = ", ".join(f"{reads[fate]:,} {fate}" for fate in FATES[1:] if reads[fate])
    if not len(sites):
        cause = _why_no_sites(survey, totals)
        raise InputError(f"{cause}. Reads skipped: {skipped}" if skipped else cause)
    if skipped:
        notices.append(f"Used {reads['used']:,} reads, and skipped these: {skipped}.")
    if totals["subsampled"]:
        notices.append(
            f"Where a cell had more than {survey.limits.max_depth} reads at a site "
            f"({totals['subsampled']:,} times), they were subsampled to that depth (max_depth), "
            f"with seed {survey.seed}."
        )
    account = {name: int(totals[name]) for name in ("callable", "subsampled", "unpaired")}
    return sites, account | {"reads": reads}


def _why_no_sites(survey: Survey, totals: Mapping[str, Any]) -> str:
    limits = survey.limits
    if not totals["callable"]:
        return (
            f"{survey.bulk.path}: no sites were found, because nowhere does one base have "
            f"{limits.reference_reads} reads (reference_reads) and "
            f"{limits.reference_fraction:.0%} of this bulk sample"
        )
    if totals["unpaired"]:
        return (
            f"no paired sites were found: none of {totals['unpaired']:,} candidates shares reads "
            "with a germline variant. Try --sites hybrid"
        )
    return (
        f"no sites were found: at none of {totals['callable']:,} positions do {limits.min_cells} "
        "or more cells (min_cells), but not all, support a base that the bulk lacks"
    )
