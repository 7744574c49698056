"""Reading depths by cell and bin, and finding each mutation's bin."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from scphy.errors import InputError, listed
from scphy.io import headings
from scphy.io.loci import bare_chromosome, locus
from scphy.io.table import BLANKS, Row, Table, as_text, integer_in
from scphy.io.text import shown
from scphy.scarlet.tables import (
    open_cell_table,
    open_table,
    require_distinct,
    require_width,
    split_header,
)

_REGION = re.compile(r"(.{1,100}?)[:_.-](\d[\d,]{0,15})[-_:.–]+(\d[\d,]{0,15})", re.ASCII)
_PLACE = ("bin", "region", *headings.POSITION, "locus")


@dataclass(frozen=True)
class Depths:
    """``values`` is [cells, bins]: each depth over its cell's median, or NaN if not given."""

    source: str
    cells: list[str]
    bins: list[str]
    values: np.ndarray


def read_depths(
    source: Any, cells: Sequence[str] | None, notices: list[str], encoding: str | None = None
) -> Depths:
    """Read a table of cells by bins, or of bins by cells, keeping ``cells`` in their order."""
    table, header = open_cell_table(source, "depths", notices, encoding)
    rows, words = table.rows, [headings.plain(text) for text in header[:3]]
    is_bed = words[0] in headings.CHROMOSOME and words[1:] == ["start", "end"]
    first = 3 if is_bed else 1
    for row in rows:
        require_width(table, row, len(header))
    kept = _depth_columns(table, header, first, notices)
    if not rows or not (columns := [header[column] for column in kept]):
        raise InputError(f"{table.source}: needs a header of bins and a row of depths per cell")
    marks = _thousands_marks(table, kept, notices)
    values = np.array([_numbers(table, row, kept, marks) for row in rows])
    labels = ["{}:{}-{}".format(*row.fields) if is_bed else row.fields[0] for row in rows]
    if cells is None:
        is_transposed = all(map(_REGION.fullmatch, labels)) and not all(map(_REGION.match, columns))
    else:
        is_transposed = len(set(cells) & set(columns)) > len(set(cells) & set(labels))
    if is_bed or is_transposed:
        labels, columns, values = columns, labels, values.T
    require_distinct(table.source, "cell", labels)
    require_distinct(table.source, "bin", columns)
    if cells is not None:
        values, labels = _keep_cells(table.source, values, labels, cells, notices)

    # The median, unlike the total, is not moved by gains and deletions elsewhere.
    medians = np.array([np.median(row[row > 0]) if (row > 0).any() else np.nan for row in values])
    if np.isnan(medians).all():
        raise InputError(f"{table.source}: no cell has any depth")
    if empty := [label for label, median in zip(labels, medians, strict=True) if np.isnan(median)]:
        notices.append(f"{Path(table.source).name}: {listed(empty)} have no depth in any bin.")
    return Depths(table.source, labels, columns, values / medians[:, None])


def _depth_columns(table: Table, header: list[str], first: int, notices: list[str]) -> list[int]:
    """All columns but the cells' states and those without a number."""

    def is_depth(column: int) -> bool:
        if column == first and headings.plain(header[column]) in headings.STATE:
            return False
        return any(re.search(r"\d", row.fields[column]) for row in table.rows)

    if skipped := [header[column] for column in range(first, len(header)) if not is_depth(column)]:
        notices.append(f"{Path(table.source).name}: the columns {listed(skipped)} were skipped.")
    return [column for column in range(first, len(header)) if is_depth(column)]


def _thousands_marks(table: Table, columns: list[int], notices: list[str]) -> str:
    """Which of comma and point only ever group digits in threes, beside numbers without them."""
    marks = ""
    for mark in ",." if table.separator == ";" else ",":
        grouped = re.compile(rf"[1-9]\d{{0,2}}([{mark}]\d{{3}})+([^\d{mark}]\d+)?")
        marked = [row.fields[c] for row in table.rows for c in columns if mark in row.fields[c]]
        if 0 < len(marked) < len(table.rows) * len(columns) and all(map(grouped.fullmatch, marked)):
            notices.append(f"{Path(table.source).name}: in {marked[0]}, '{mark}' groups thousands.")
            marks += mark
    return marks


def _numbers(table: Table, row: Row, columns: list[int], thousands_marks: str) -> np.ndarray:
    fields = [row.fields[column] for column in columns]
    for mark in thousands_marks:
        fields = [text.replace(mark, "") for text in fields]
    try:
        numbers = np.array(fields, dtype=np.float64)
    except ValueError:
        numbers = np.array([_number(text) for text in fields])
    if (wrong := np.flatnonzero((numbers < 0) | (numbers > 1e15))).size:
        column = columns[wrong[0]]
        raise InputError(
            f"{table.place(row, column)}: {shown(row.fields[column])} is not a depth; "
            "give reads or ratios, which are never negative, and not their logarithms"
        )
    return numbers


def _number(text: str) -> float:
    """NaN if blank, and -1 if no number."""
    if text.lower() in BLANKS:
        return np.nan
    text = re.sub(r"(?<=\d)['’ ](?=\d{3})", "", unicodedata.normalize("NFKC", text))
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return -1.0


def _keep_cells(
    source: str, values: np.ndarray, labels: list[str], cells: Sequence[str], notices: list[str]
) -> tuple[np.ndarray, list[str]]:
    row_of = {label: row for row, label in enumerate(labels)}
    kept = [cell for cell in cells if cell in row_of]
    if not kept:
        raise InputError(
            f"{source}: names none of the cells ({listed(cells, 3)}), only {listed(labels, 3)}"
        )
    if absent := [cell for cell in cells if cell not in row_of]:
        notices.append(f"{Path(source).name}: has no depths for {listed(absent)}.")
    if unused := sorted(row_of.keys() - set(cells)):
        notices.append(f"{Path(source).name}: the data have no cell named {listed(unused)}.")
    return values[[row_of[cell] for cell in kept]], kept


def mutation_bins(
    positions: Any,
    sites: Sequence[str] | None,
    depths: Depths,
    notices: list[str],
    encoding: str | None = None,
) -> dict[str, int]:
    """The column of ``depths`` for each mutation that lies in a bin."""
    if positions is None:
        name, places = depths.source, {site: site for site in sites or ()}
    elif isinstance(positions, Mapping) or getattr(positions, "ndim", 0) == 1:
        name = "positions"
        places = {as_text(site): _place(place) for site, place in positions.items()}
    else:
        table = open_table(positions, "positions", notices, encoding)
        name, places = table.source, _places(table, notices)
    if sites is not None and (unknown := sorted(places.keys() - set(sites))):
        notices.append(f"{Path(name).name}: the data have no mutation named {listed(unknown)}.")

    regions: dict[str, list[tuple[int, int, int]]] = {}
    for column, label in enumerate(depths.bins):
        if found := _REGION.fullmatch(label):
            start, end = (int(text.replace(",", "")) for text in found.groups()[1:])
            regions.setdefault(bare_chromosome(found[1]), []).append((start, end, column))
    by_name = {label: column for column, label in enumerate(depths.bins)}
    bins, sites = {}, list(places) if sites is None else sites
    for site in sites:
        place = places.get(site, "")
        chromosome, position = locus(place) or ("", -1)
        holding = [bin for bin in regions.get(chromosome, ()) if bin[0] <= position <= bin[1]]
        if place in by_name or holding:
            bins[site] = by_name[place] if place in by_name else min(holding)[2]
    if not bins:
        first = listed(list(places.values())[:1]) if places else "not given"
        raise InputError(
            f"{name}: no mutation lies in a bin. The first place is {first}, and the first bin "
            f"{listed(depths.bins[:1])}. "
            "Name bins like 'chr1:1-10000000', and give positions (--positions) with the columns "
            "mutation, chromosome and position, or mutation and bin"
        )
    if outside := [site for site in sites if site not in bins]:
        notices.append(
            f"{Path(name).name}: no bin is known for {listed(outside)}, "
            "so depth supports no loss of them."
        )
    return bins


def _place(value: Any) -> str:
    return ":".join(map(as_text, value)) if isinstance(value, tuple | list) else as_text(value)


def _places(table: Table, notices: list[str]) -> dict[str, str]:
    """Each mutation's bin, or its CHROMOSOME:POSITION."""
    table, columns = _position_columns(table, notices)
    places: dict[str, str] = {}
    for row in table.rows:
        site, *where = map(row.get, columns)
        if all(text.lower() in BLANKS for text in where):
            continue
        if len(where) == 2:
            position = integer_in(where[1])
            if position is None or position < 0:
                place = table.place(row, columns[2])
                raise InputError(f"{place}: {shown(where[1])} is not a position")
            where = [re.sub(r"[.,]0$", "", where[0]), str(position)]
        if places.setdefault(site, ":".join(where)) != ":".join(where):
            raise InputError(f"{table.place(row)}: {shown(site)} has a second, different position")
    return places


def _position_columns(table: Table, notices: list[str]) -> tuple[Table, list[int]]:
    """The rows below any header, and the columns of the mutation and of its place."""
    for start, row in enumerate(table.rows[:50]):
        if row.width < 2 or headings.find(row.fields, _PLACE) is None:
            continue
        table, header = split_header(table.from_row(start, notices))
        found = [headings.find(header, names) for names in (headings.CHROMOSOME, headings.POSITION)]
        found = [headings.find(header, _PLACE)] if None in found else found
        place = [column for column in found if column is not None]
        site = headings.find(header, (*headings.SITE, *headings.NAME), *place)
        return table, [min({0, 1, 2} - set(place)) if site is None else site, *place]
    table = table.without_title(notices)
    width = table.rows[0].width
    if width not in (2, 3):
        raise InputError(
            f"{table.place(table.rows[0])}: positions need the columns mutation, chromosome and "
            "position, or mutation and bin"
        )
    return table, list(range(width))
