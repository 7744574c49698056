"""The options of ``scphy.read``, as the readers receive them."""

from collections.abc import Sequence
from dataclasses import dataclass

from scphy.errors import InputError, listed
from scphy.files import PathLike

FIELDS = ("G10N", "G10", "PL", "GL", "GT", "AD")
CODES = ("binary", "ternary", "scphylo")
CELLS_IN = ("rows", "columns")


@dataclass(frozen=True, kw_only=True)
class Options:
    """See ``scphy.read``."""

    field: str | None = None
    drop_filtered: bool = False
    ignore_phase: bool = False
    cells_in: str | None = None
    codes: str | None = None
    cell_names: PathLike | Sequence[str] | None = None
    site_names: PathLike | Sequence[str] | None = None
    layer: str | None = None
    sheet: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for name, choices in (("field", FIELDS), ("codes", CODES), ("cells_in", CELLS_IN)):
            value = getattr(self, name)
            if value is not None and value not in choices:
                raise InputError(f"{name} is {value!r}, but must be one of {listed(choices)}")
