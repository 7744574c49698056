"""The sizes beyond which input is refused. All lie far above real data."""

from scphy.errors import InputError

CELLS = 200_000
SITES = 20_000_000
#: Cells times sites.
ENTRIES = 4_000_000_000
LINE_CHARACTERS = 100_000_000
#: Of files that are streamed: VCF, PHYLIP and FASTA.
UNPACKED_BYTES = 500_000_000_000
#: Of files that are held whole: tables, workbooks and trees.
WHOLE_FILE_BYTES = 1_000_000_000
WHOLE_FILE_LINES = 10_000_000
WORKBOOK_VALUES = 100_000_000
#: Of a VCF file.
HEADER_LINES = 2_000_000
#: Unpacked over packed size. It applies from RATIO_APPLIES_FROM unpacked bytes.
PACKING_RATIO = 900
RATIO_APPLIES_FROM = 50_000_000
#: How often a file may have been compressed.
PACKING_LAYERS = 3


def check_size(source: str, cells: int, sites: int) -> None:
    """Refuse a matrix of this shape if it is too large."""
    for count, limit, noun in (
        (cells, CELLS, "cells"),
        (sites, SITES, "sites"),
        (cells * sites, ENTRIES, "cells × sites"),
    ):
        if count > limit:
            raise InputError(f"{source}: {count:,} {noun} are beyond the limit of {limit:,}")
