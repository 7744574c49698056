"""The files in which SCITE and SiFit keep the names of a matrix's cells and sites."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from scphy.files import PathLike
from scphy.io import headings
from scphy.io.table import as_text, read_table
from scphy.io.text import read_lines

CELL_ENDINGS = (".cellid", ".cellids", ".cellnames", ".cells")
SITE_ENDINGS = (".genenames", ".mutnames", ".mutationnames", ".sitenames")
_EXTENSION = re.compile(r"(\.(txt|csv|tsv))?(\.(gz|bz2|xz|zip))?$")


def read_names(
    source: PathLike | Sequence[str], encoding: str | None, notices: list[str]
) -> list[str]:
    """Names from a list, or from a file that has one a line, or all on one line."""
    if not isinstance(source, str | os.PathLike):
        return list(map(as_text, source))
    names = [line.strip() for line in read_lines(source, notices, encoding=encoding)]
    names = [name for name in names if name]
    if len(names) == 1:
        return [name for name in read_table(source, encoding=encoding).rows[0].fields if name]
    names = [
        name[1:-1].replace('""', '"') if re.fullmatch('".+"', name) else name for name in names
    ]
    return names


def without_heading(names: list[str], counts: Sequence[int]) -> list[str]:
    """Drop a first name such as ``cell`` if that makes their number one of ``counts``."""
    if len(names) not in counts and len(names) - 1 in counts:
        known = ("x", *headings.CELL, *headings.SITE, *headings.GENE, *headings.NAME)
        return names[1:] if headings.plain(names[0]) in known else names
    return names


def names_beside(matrix: Path, endings: tuple[str, ...]) -> Path | None:
    """The file such as ``tumour.CellID`` or ``tumour.geneNames`` that lies beside a matrix."""
    wanted = [_stem(matrix) + ending for ending in endings]
    return next((file for file in _siblings(matrix) if _stem(file) in wanted), None)


def named_twins(matrix: Path) -> list[tuple[Path, Path]]:
    """Other matrices of the same data set that have a file of cell names, with that file."""
    prefix = matrix.name.split(".")[0] + "."
    others = [file for file in _siblings(matrix) if file.name.startswith(prefix) and file != matrix]
    return [
        (other, names)
        for names in others
        if _stem(names).endswith(CELL_ENDINGS)
        for other in others
        if _stem(other) == _stem(names).rpartition(".")[0]
    ]


def _siblings(matrix: Path) -> list[Path]:
    return sorted(matrix.parent.glob("*"))


def _stem(file: Path) -> str:
    return _EXTENSION.sub("", file.name.lower(), count=1)
