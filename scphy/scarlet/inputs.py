"""Checking read counts, and reading the cells' copy-number states."""

import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from scphy.data import ReadCounts
from scphy.errors import InputError, listed
from scphy.io.annotations import plain_heading
from scphy.io.table import as_text, read_table
from scphy.io.text import shown
from scphy.scarlet.edges import state_name

STATE_HEADINGS = ("c", "cn", "state", "copynumberstate", "cluster", "clone", "group")


def read_counts(source: Any, encoding: str | None) -> ReadCounts:
    from scphy.io import read

    counts = source if isinstance(source, ReadCounts) else read(source, encoding=encoding)
    if not isinstance(counts, ReadCounts):
        raise InputError(
            f"{counts.source}: holds genotypes, but SCARLET needs read counts: the columns c, "
            "MUTATION_v and MUTATION_t, or a VCF read with field='AD' (--field AD)"
        )
    if not counts.cells or not counts.sites:
        raise InputError(f"{counts.source}: has no cells or no mutations")
    if repeated := [site for site, count in Counter(counts.sites).items() if count > 1]:
        raise InputError(f"{counts.source}: more than one mutation is named {listed(repeated)}")
    variant, total = counts.variant, counts.total
    is_right = (variant >= 0) & (variant <= total) & (total < 2**53)
    is_right &= (variant == np.floor(variant)) & (total == np.floor(total))
    for cell, site in np.argwhere(~is_right)[:1]:
        raise InputError(
            f"{counts.source}: the cell {shown(counts.cells[cell])} cannot have "
            f"{variant[cell, site]} variant reads of {total[cell, site]} "
            f"at {shown(counts.sites[site])}"
        )
    return counts


def with_states(counts: ReadCounts, state_of: Mapping[str, Any]) -> ReadCounts:
    states = {cell: as_text(state_of.get(cell)) for cell in counts.cells}
    if unknown := [cell for cell, state in states.items() if not state]:
        raise InputError(
            f"{counts.source}: no copy-number state is given for {listed(unknown)}. Give a column "
            "c, a table of states (--states), or depths to cluster (--depths)"
        )
    return replace(counts, groups=states)


def read_states(source: Any, notices: list[str], encoding: str | None = None) -> dict[str, str]:
    """States by cell, from read counts, a mapping, a Series, or a table of cell and state."""
    if isinstance(source, ReadCounts):
        return dict(with_states(source, source.groups).groups)
    if isinstance(source, Mapping) or getattr(source, "ndim", 0) == 1 and hasattr(source, "items"):
        return {as_text(cell): state_name(as_text(state), ()) for cell, state in source.items()}
    if not (isinstance(source, str | os.PathLike) or hasattr(source, "itertuples")):
        raise InputError("states: give a mapping from cell to state, a path or a DataFrame")
    table = read_table(source, notices, encoding=encoding).without_title(notices)
    words = list(map(plain_heading, table.rows[0].fields))
    if all(len(row.fields) == len(words) + 1 for row in table.rows[1:]) and table.rows[1:]:
        words = ["", *words]  # As R's write.table leaves it.
    named = [words.index(word, 1) for word in STATE_HEADINGS if word in words[1:]]
    column, states = named[0] if named else 1, {}
    for row in table.rows[bool(named) :]:
        if row.width <= column:
            raise InputError(f"{table.place(row)}: needs a cell and its state")
        state = state_name(row.fields[column], ())
        if states.setdefault(row.fields[0], state) != state:
            raise InputError(f"{table.place(row)}: {shown(row.fields[0])} is given a second state")
    return states
