"""How scphy tells its user that something is wrong, skipped or assumed."""

import logging
from collections.abc import Iterable
from numbers import Integral

log = logging.getLogger("scphy")


class InputError(ValueError):
    """A file, table or option cannot be used. The message names the place and the cause."""


class Cancelled(Exception):
    """A run was stopped before it had anything to return."""


def announce(notices: Iterable[str]) -> None:
    """Send notices to the ``scphy`` logger, which writes to standard error by default."""
    for notice in notices:
        log.warning("%s", notice)


def listed(names: Iterable[object], most: int = 8) -> str:
    """Names for a message, cut short when there are many."""
    texts = [repr(str(name)) for name in names]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def whole_number(given: object, name: str, least: int = 0) -> int:
    """An option as an int, or an error that names it."""
    if isinstance(given, bool) or not isinstance(given, Integral) or int(given) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {given!r}")
    return int(given)


def replicate_count(given: object) -> int | str:
    return "auto" if given == "auto" else whole_number(given, "bootstrap, unless 'auto',")
