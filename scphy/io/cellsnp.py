"""The folder that cellsnp-lite writes: sparse matrices of reads, SNPs by cells."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from scphy.data import ReadCounts
from scphy.errors import InputError
from scphy.io import limits
from scphy.io.matrix.counts import read_two_grids
from scphy.io.matrix.grid import grid_from_array
from scphy.io.options import Options
from scphy.io.text import read_lines


def is_cellsnp_folder(folder: Path) -> bool:
    return any(folder.glob("cellSNP.tag.AD.mtx*"))


def read_cellsnp(folder: Path, options: Options) -> ReadCounts:
    notices = ["Read variant and total reads from cellsnp-lite's AD and DP."]

    def filled_lines(name: str) -> tuple[Path, list[str]]:
        path = next(
            (folder / n for n in (name, name + ".gz") if (folder / n).exists()), folder / name
        )
        lines = map(str.strip, read_lines(path, notices, encoding=options.encoding))
        return path, [line for line in lines if line and not line.startswith(("%", "##", "#CHROM"))]

    cells = filled_lines("cellSNP.samples.tsv")[1]
    path, lines = filled_lines("cellSNP.base.vcf")
    records = [line.split("\t") for line in lines]
    for number, record in enumerate(records, 1):
        if len(record) < 5:
            raise InputError(f"{path}, record {number}: has too few columns")
    limits.check_size(str(folder), len(cells), len(records))
    sites = [f"{record[0]}:{record[1]}" for record in records]
    notes = {"ref": [record[3] for record in records], "alt": [record[4] for record in records]}
    variant, total = (
        grid_from_array(
            _matrix(*filled_lines(f"cellSNP.tag.{tag}.mtx"), (len(sites), len(cells))),
            str(folder.resolve()),
            sites,
            cells,
        )
        for tag in ("AD", "DP")
    )
    options = replace(options, cells_in="columns")
    return read_two_grids(replace(variant, notes=notes), total, options, notices)


def _matrix(path: Path, lines: list[str], shape: tuple[int, int]) -> np.ndarray:
    """A Matrix Market file: its shape and number of entries, then row, column and value."""
    try:
        triples = np.loadtxt(lines or ["0"], dtype=np.int32, ndmin=2).reshape(len(lines), 3)
    except ValueError as error:
        raise InputError(f"{path}: is not a sparse matrix of counts ({error})") from error
    size, (rows, columns, counts) = triples[0], triples[1:].T
    if tuple(size[:2]) != shape:
        raise InputError(
            f"{path}: is {size[0]} × {size[1]}, but there are {shape[0]} SNPs and {shape[1]} cells"
        )
    if size[2] != len(counts):
        raise InputError(f"{path}: has {len(counts)} of its {size[2]} entries; is it truncated?")
    if ((rows < 1) | (rows > shape[0]) | (columns < 1) | (columns > shape[1])).any():
        raise InputError(f"{path}: an entry lies outside the matrix")
    matrix = np.zeros(shape, dtype=np.int32)
    matrix[rows - 1, columns - 1] = counts
    return matrix
