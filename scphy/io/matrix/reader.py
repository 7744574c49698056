"""From a matrix file, a table, a DataFrame or an array to genotypes or read counts."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from scphy.data import Genotypes, ReadCounts
from scphy.errors import InputError
from scphy.io import headings
from scphy.io.matrix import codes, counts, name_files
from scphy.io.matrix.grid import Grid, grid_from_array, grid_from_table
from scphy.io.matrix.long_table import long_layout, read_long_table
from scphy.io.options import Options
from scphy.io.table import Row, Table, as_text, integer_in, read_table


def read_matrix(source: Any, options: Options) -> Genotypes | ReadCounts:
    notices: list[str] = []
    if not _is_table(source):
        grid = _array_grid(source)
        return codes.genotypes_from_grid(grid, codes.likeliest_parser(grid.texts), options, notices)
    table = _table(source, options, notices)
    if layout := long_layout(table):
        return read_long_table(table, layout, options, notices)
    if (start := counts.paired_header(table)) is not None:
        return counts.read_paired_columns(table, start, options, notices)
    sample = (text for row in table.rows[-200:] for text in row.fields[-200:])
    parse = codes.likeliest_parser(sample, counts.compass_entry)
    grid = grid_from_table(table, lambda text: parse(text) is not None, notices)
    if parse is counts.compass_entry:
        return counts.read_compass(grid, options, notices)
    if not isinstance(source, str | os.PathLike):
        grid = replace(grid, usually_cells_in="rows")
    elif grid.column_labels is None:
        options = _with_name_files(Path(source), grid, options, notices)
    return codes.genotypes_from_grid(grid, parse, options, notices)


def read_count_matrices(variant: Any, total: Any, options: Options) -> ReadCounts:
    notices: list[str] = []

    def grid_of(source: Any) -> Grid:
        if not _is_table(source):
            return _array_grid(source)
        table = _table(source, options, notices)
        return grid_from_table(table, lambda text: integer_in(text) is not None, notices)

    return counts.read_two_grids(grid_of(variant), grid_of(total), options, notices)


def _is_table(source: Any) -> bool:
    """False of arrays, and of DataFrames that hold nothing but entries, which are read faster."""
    if not hasattr(source, "columns"):
        return isinstance(source, str | os.PathLike)
    names = [as_text(name) for name in source.columns]
    known = headings.CELL + headings.SITE + headings.POSITION + headings.GROUP + ("unnamed0",)
    return (
        any(dtype.kind not in "biuf" for dtype in source.dtypes)
        or headings.find(names, known) is not None
        or counts.paired_header(Table("DataFrame", [Row(1, names)])) is not None
    )


def _array_grid(source: Any) -> Grid:
    if not hasattr(source, "columns"):
        dense = source.toarray() if hasattr(source, "toarray") else source
        if np.ma.isMaskedArray(dense):
            dense = np.where(np.ma.getmaskarray(dense), None, dense)  # type: ignore[call-overload]
        return grid_from_array(np.asarray(dense), "array", None, None)
    values = source.to_numpy(dtype=np.float64, na_value=np.nan)
    grid = grid_from_array(values, "DataFrame", source.index, source.columns)
    return replace(grid, corner=headings.plain(as_text(source.index.name)))


def _table(source: Any, options: Options, notices: list[str]) -> Table:
    if hasattr(source, "columns"):
        # pandas calls a column without a heading "Unnamed: 0".
        source = source.rename(columns={"Unnamed: 0": ""})
        first = headings.plain(as_text(source.columns[0])) if len(source.columns) else ""
        has_label_column = first in ("", *headings.CELL, *headings.SITE, *headings.NAME) or any(
            dtype.kind not in "biuf" and source.iloc[:, at].is_unique
            for at, dtype in enumerate(source.dtypes[:1])
        )
        if source.index.nlevels > 1:
            source = source.reset_index()
        elif source.index.name is None and not has_label_column:
            source = source.rename_axis("")
    return read_table(source, notices, encoding=options.encoding, sheet=options.sheet)


def _with_name_files(path: Path, grid: Grid, options: Options, notices: list[str]) -> Options:
    """Use the files of names that lie beside a matrix without a header."""
    if options.cell_names is None:
        file = name_files.names_beside(path, name_files.CELL_ENDINGS)
        twins = (names for twin, names in name_files.named_twins(path) if _is_same(grid, twin))
        if file := file or next(twins, None):
            notices.append(f"Took the cells' names from {file.name}.")
            options = replace(options, cell_names=file)
    if options.site_names is None and (
        file := name_files.names_beside(path, name_files.SITE_ENDINGS)
    ):
        notices.append(f"Took the sites' names from {file.name}.")
        options = replace(options, site_names=file)
    return options


def _is_same(grid: Grid, path: Path) -> bool:
    """Whether a file holds the very same entries, so that its names apply here too."""
    try:
        other = grid_from_table(read_table(path), lambda text: text in grid.texts, [])
    except InputError:
        return False
    return other.texts == grid.texts and np.array_equal(other.index, grid.index)
