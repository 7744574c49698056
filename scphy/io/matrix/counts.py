"""Read counts from tables: SCARLET's pairs of columns, COMPASS's entries, or two matrices."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from scphy import states
from scphy.data import ReadCounts
from scphy.errors import InputError
from scphy.io import headings
from scphy.io.matrix import grid as grids
from scphy.io.matrix.grid import Grid
from scphy.io.matrix.orientation import Oriented, orient
from scphy.io.options import Options
from scphy.io.table import BLANKS, Table, integer_in, whole_number
from scphy.io.text import shown

_BLANK = -1
_MOST_READS = 10**9
_PAIRED_HEADING = re.compile(r"(.+?)[_ .:-]([a-z]{1,9}(?:[_ ](?:reads|counts?))?)", re.IGNORECASE)
_ROLES = {
    **dict.fromkeys(headings.VARIANT_READS, "variant"),
    **dict.fromkeys(headings.TOTAL_READS, "total"),
    **dict.fromkeys(headings.REFERENCE_READS, "reference"),
}


def reads_in(grid: Grid) -> np.ndarray:
    """The entries as numbers of reads; -1 where they are blank."""
    filled = [text for text in grid.texts if text.lower() not in BLANKS]
    # 1.000 is one if every entry has three decimals, and a thousand if some have none.
    has_decimals = all(re.fullmatch(r"\d+[.,]\d{3}", text) for text in filled)
    numbers = []
    for index, text in enumerate(grid.texts):
        if text.lower() in BLANKS:
            numbers.append(_BLANK)
            continue
        number = whole_number(text + "0") if has_decimals else integer_in(text)
        if number is None or not 0 <= number <= _MOST_READS:
            raise grid.bad_entry(index, "is not a number of reads")
        numbers.append(number)
    return np.array(numbers, dtype=np.int32)[grid.index]


def read_counts(
    grid: Grid, variant: np.ndarray, total: np.ndarray, oriented: Oriented, notices: list[str]
) -> ReadCounts:
    """Check and label two matrices that lie as the grid does."""
    is_blank = (variant == _BLANK) | (total == _BLANK)
    if is_blank.any():
        notices.append(
            f"{is_blank.sum():,} entries lack a count and are missing; the first is at "
            f"{grid.place(*np.argwhere(is_blank)[0].tolist()).removeprefix(grid.source + ', ')}."
        )
    variant, total = variant * ~is_blank, total * ~is_blank
    for row, column in np.argwhere(variant > total)[:1].tolist():
        raise InputError(
            f"{grid.place(row, column)}: {variant[row, column]} variant reads are more than the "
            f"total, {total[row, column]}"
        )
    if not total.any():
        raise InputError(f"{grid.source}: no usable site: no cell has any reads")
    sites = len(oriented.labels["sites"])
    reference, alternative = oriented.bases or (
        np.full(sites, states.PLACEHOLDER_REFERENCE, dtype=np.uint8),
        np.full(sites, states.PLACEHOLDER_VARIANT, dtype=np.uint8),
    )
    return ReadCounts(
        variant=oriented.turn(variant),
        total=oriented.turn(total),
        reference=reference,
        alternative=alternative,
        nucleotides=oriented.bases is not None,
        notices=tuple(notices),
        **oriented.labels,
    )


def with_reference_reads(variant: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """The total reads."""
    return np.where(reference == _BLANK, _BLANK, variant + reference)


def paired_header(table: Table) -> int | None:
    """The row with headings such as ``TP53_v`` and ``TP53_t``, if there is one."""
    for start, row in enumerate(table.rows[: grids.HEADER_SEARCH]):
        roles = _columns_by_role(row.fields[:1000])
        if any("variant" in found and len(found) > 1 for found in roles.values()):
            return start
    return None


def read_paired_columns(
    table: Table, start: int, options: Options, notices: list[str]
) -> ReadCounts:
    header, rows = grids.split_at_header(table, start, notices)
    names, variant_columns, other_columns, adds_up = [], [], [], []
    used: set[int] = set()
    by_role = _columns_by_role(header)
    endings = {
        header[columns[0]].removeprefix(name)
        for name, found in by_role.items()
        for columns in found.values()
        if len(found) > 1
    }
    for name, found in by_role.items():
        other = found.get("total") or found.get("reference")
        columns = [column for each in found.values() for column in each]
        place = table.place(table.rows[start], columns[0])
        if len(columns) > len(found):
            raise InputError(f"{place}: {shown(name)} has the same column twice")
        if not ("variant" in found and other):
            if not any(header[columns[0]].endswith(ending) for ending in endings):
                continue  # Another kind of column, such as total_reads.
            raise InputError(
                f"{place}: {shown(name)} needs a column of variant reads (_v) and one of total "
                "reads (_t), but has only one"
            )
        names.append(name)
        variant_columns.append(found["variant"][0])
        other_columns.append(other[0])
        adds_up.append("total" not in found)
        used.update(columns)
    grid = grids.grid_of_columns(table, rows, variant_columns)
    variant, other_reads = (
        reads_in(grid),
        reads_in(grids.grid_of_columns(table, rows, other_columns)),
    )
    total = np.where(adds_up, with_reference_reads(variant, other_reads), other_reads)
    aside = [column for column in range(len(header)) if column not in used]
    grid = replace(grid, column_labels=names, usually_cells_in="rows")
    grid = grids.with_row_labels(grid, header, rows, aside, notices)
    if grid.note(headings.STATE) and not options.cells_in:  # As only SCARLET's tables have.
        options = replace(options, cells_in="rows")
    return read_counts(grid, variant, total, orient(grid, options, notices), notices)


def _columns_by_role(header: list[str]) -> dict[str, dict[str, list[int]]]:
    """For each name, its columns of variant, total and reference reads."""
    found: dict[str, dict[str, list[int]]] = {}
    for column, heading in enumerate(header):
        parts = _PAIRED_HEADING.fullmatch(heading[:500])
        if parts and (role := _ROLES.get(headings.plain(parts[2]))):
            found.setdefault(parts[1], {}).setdefault(role, []).append(column)
    return found


def compass_entry(text: str) -> int | None:
    """1 for COMPASS's ``reference:variant`` or ``reference:variant:genotype``."""
    return 1 if re.fullmatch(r"\d{1,9}:\d{1,9}(:[0-3])?", text) else None


def read_compass(grid: Grid, options: Options, notices: list[str]) -> ReadCounts:
    for index, text in enumerate(grid.texts):
        if not compass_entry(text) and text.lower() not in BLANKS:
            raise grid.bad_entry(index, "is not reference and variant reads, such as 12:3")
    parts = [text.split(":") if compass_entry(text) else ["", ""] for text in grid.texts]
    reference, variant = (
        reads_in(replace(grid, texts=[pair[side] for pair in parts])) for side in (0, 1)
    )
    notices.append("Read entries such as 12:3 as reference and then variant reads, as in COMPASS.")
    oriented = orient(replace(grid, usually_cells_in="columns"), options, notices)
    return read_counts(grid, variant, with_reference_reads(variant, reference), oriented, notices)


def read_two_grids(variant: Grid, total: Grid, options: Options, notices: list[str]) -> ReadCounts:
    """Matrices of variant and of total reads, whose labels may be in different orders."""
    if variant.index.shape != total.index.shape:
        raise InputError(
            f"{variant.source} has {variant.index.shape} rows and columns, but {total.source} has "
            f"{total.index.shape}; matrices of variant and total reads must match"
        )
    orders = []
    for size, ours, theirs in zip(
        variant.index.shape,
        (variant.row_labels, variant.column_labels),
        (total.row_labels, total.column_labels),
        strict=True,
    ):
        if ours == theirs or ours is None or theirs is None:
            orders.append(list(range(size)))
            continue
        position = {name: index for index, name in enumerate(theirs)}
        if len(position) < size or position.keys() != set(ours):
            raise InputError(f"{variant.source} and {total.source} have different labels")
        orders.append([position[name] for name in ours])
    first, second = reads_in(variant), reads_in(total)[np.ix_(*orders)]
    if (first >= second).all() and (first > second).any():
        notices.append(
            f"Took {Path(variant.source).name} for the totals, as its counts are larger."
        )
        first, second = second, first
    return read_counts(variant, first, second, orient(variant, options, notices), notices)
