"""Gene names for sites and groups for cells, from tables that users bring."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from scphy.data import CellData
from scphy.errors import InputError, listed
from scphy.io.loci import bare_chromosome, locus
from scphy.io.table import Row, Table, as_text, read_table, whole_number
from scphy.io.text import shown

Data = TypeVar("Data", bound=CellData)

# Column names in order of preference, in lower case and without spaces or punctuation.
_CHROMOSOME = ("chr", "chrom", "chromosome", "contig", "seqnames")
_POSITION = ("pos", "position", "startposition", "start")
_SITE = ("site", "mutation", "variant", "locus", "snv", "id", "siteid", "mutationid", "variantid")
_GENE = ("gene", "genename", "symbol", "genesymbol", "hugosymbol", "geneid", "generefgene", "genes")
_GROUP = ("group", "cellgroup", "groups", "cluster", "clone", "celltype", "type", "tissue", "label")
_CELL = ("cell", "cellid", "cellname", "cells", "barcode", "sample", "sampleid", "name", "id")


def with_genes(data: Data, source: Any, *, encoding: str | None = None) -> Data:
    """Add gene names from a path, a DataFrame or a mapping from site to gene.

    A table has columns for chromosome, position and gene, or for site and gene. Positions match
    with or without ``chr``. These names replace any that the same sites had.
    """
    notices: list[str] = []
    if _is_mapping(source):
        name, pairs = "genes", [(as_text(site), as_text(gene)) for site, gene in source.items()]
    else:
        table = read_table(source, notices, encoding=encoding)
        name, pairs = table.source, _gene_pairs(table, notices)
    known = set(data.sites)
    by_key: dict[object, list[str]] = {}
    for site, gene in pairs:
        for key in {site, locus(site)} - {None} if gene not in ("", ".") else ():
            by_key.setdefault(key, []).append(gene)
    genes = {
        site: ",".join(dict.fromkeys(found))
        for site in data.sites
        if (found := by_key.get(site) or by_key.get(locus(site)))
    }
    known_loci = {locus(site) for site in genes} - {None}
    unmatched = [site for site, _ in pairs if site not in known and locus(site) not in known_loci]
    if unmatched:
        notices.append(
            f"{Path(name).name}: {len(unmatched):,} of {len(pairs):,} rows match no site "
            f"({listed(unmatched, 3)}); sites have names such as {listed(data.sites[:1])}."
        )
    return replace(data, genes={**data.genes, **genes}, notices=(*data.notices, *notices))


def with_groups(data: Data, source: Any, *, encoding: str | None = None) -> Data:
    """Set the cells' groups from a path, a DataFrame or a mapping from cell to group."""
    notices: list[str] = []
    if _is_mapping(source):
        name = "groups"
        entries = [(name, as_text(cell), as_text(group)) for cell, group in source.items()]
    else:
        table = read_table(source, notices, encoding=encoding)
        name, entries = table.source, _group_entries(table, set(data.cells), notices)
    given: dict[str, str] = {}
    for place, cell, group in entries:
        if group and given.setdefault(cell, group) != group:
            raise InputError(
                f"{place}: the cell {shown(cell)} is in both {shown(given[cell])} and {shown(group)}"
            )
    groups = {cell: given[cell] for cell in data.cells if cell in given}
    if not groups:
        raise InputError(f"{name}: gives a group for none of the cells ({listed(data.cells, 3)})")
    if unknown := [cell for cell in given if cell not in groups]:
        notices.append(f"{Path(name).name}: the data have no cell named {listed(unknown)}.")
    if ungrouped := [cell for cell in data.cells if cell not in groups]:
        notices.append(f"{Path(name).name}: gives no group for {listed(ungrouped)}.")
    return replace(data, groups=groups, notices=(*data.notices, *notices))


def plain_heading(text: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", text.lower())


def _is_mapping(source: Any) -> bool:
    """True of a pandas Series too."""
    return isinstance(source, Mapping) or (hasattr(source, "items") and source.ndim == 1)


def _column(row: Row, names: tuple[str, ...], taken: int | None = None) -> int | None:
    headings = [
        "" if index == taken else plain_heading(text) for index, text in enumerate(row.fields)
    ]
    return next((headings.index(name) for name in names if name in headings), None)


def _field(row: Row, column: int) -> str:
    return row.fields[column] if column < len(row.fields) else ""


def _gene_pairs(table: Table, notices: list[str]) -> list[tuple[str, str]]:
    """Each row's site and gene."""
    table, site_columns, gene_column = _gene_layout(table, notices)
    pairs = []
    for row in table.rows:
        fields = [_field(row, column) for column in site_columns]
        if len(fields) == 2:
            position = _position(fields[1])
            if position is None and plain_heading(row.fields[0]) in ("total", "totals", "sum"):
                continue
            if position is None:
                raise InputError(
                    f"{table.place(row, site_columns[1])}: {shown(fields[1])} is not a position"
                )
            fields = [bare_chromosome(re.sub(r"^(\d+)[.,]0$", r"\1", fields[0])), str(position)]
        pairs.append((":".join(fields), _field(row, gene_column)))
    if not pairs:
        raise InputError(f"{table.source}: has a header, but no genes")
    return pairs


def _position(text: str) -> int | None:
    # Unlike a count of reads, a position is never written with three decimals.
    return whole_number(re.sub(r"^(\d{1,3})[.,]000$", r"\g<1>000", text))


def _gene_layout(table: Table, notices: list[str]) -> tuple[Table, list[int], int]:
    """The rows below the header, the columns that give the site, and that of the gene."""
    for start, row in enumerate(table.rows[:50]):
        gene = _column(row, _GENE)
        if gene is None or row.width < 2:
            continue
        chromosome, position = _column(row, _CHROMOSOME), _column(row, _POSITION)
        site = _column(row, _SITE)
        if chromosome is not None and position is not None:
            columns = [chromosome, position]
        elif site is not None:
            columns = [site]
        elif row.width == 2:
            columns = [1 - gene]
        else:
            continue
        table = table.from_row(start, notices)
        return replace(table, rows=_below_header(table.rows, row)), columns, gene
    table = table.without_title(notices)
    width, last = max(row.width for row in table.rows), table.rows[-1]
    if width == 3 and _position(_field(last, 1)) is not None:
        has_header = _position(_field(table.rows[0], 1)) is None
        return replace(table, rows=table.rows[has_header:]), [0, 1], 2
    if width == 2:
        return table, [0], 1
    raise InputError(
        f"{table.place(table.rows[0])}: a gene table needs the columns chromosome, position and "
        "gene, or site and gene"
    )


def _below_header(rows: list[Row], header: Row) -> list[Row]:
    body = rows[1:]
    # R's write.table gives the row names no heading.
    if body and all(len(row.fields) == len(header.fields) + 1 for row in body):
        return [Row(row.line, row.fields[1:]) for row in body]
    return body


def _group_entries(table: Table, cells: set[str], notices: list[str]) -> list[tuple[str, str, str]]:
    """The place, cell and group of each row. The cells' column is the one that names most cells."""
    width = max(row.width for row in table.rows)
    hits = [len(cells.intersection(_field(row, c) for row in table.rows)) for c in range(width)]
    cell_column = hits.index(max(hits))
    if width < 2:
        raise InputError(f"{table.source}: needs two columns, one of cells and one of groups")
    first = next((i for i, row in enumerate(table.rows) if _field(row, cell_column) in cells), 0)
    group_column, start = None, first
    for index, row in enumerate(table.rows[:first]):
        if len(row.fields) == width - 1 and cell_column == 0:  # As R's write.table leaves it.
            row = Row(row.line, ["", *row.fields])
        named = _column(row, _GROUP, cell_column)
        if named is not None or (row.width > 1 and _column(row, _CELL) == cell_column):
            group_column, start = named, index + 1
            table.from_row(index, notices)
            break
    else:
        table.from_row(max(0, first - 1), notices)
    if group_column is None:
        group_column = cell_column + 1 if cell_column + 1 < width else cell_column - 1
        if width > 2:
            notices.append(
                f"{Path(table.source).name}: no column is named 'group', so column "
                f"{group_column + 1} gives the groups."
            )
    return [
        (table.place(row), _field(row, cell_column), _field(row, group_column))
        for row in table.rows[start:]
    ]
