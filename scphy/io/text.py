"""Text as people really save it: in any compression and encoding, with any line ends."""

import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scphy.errors import InputError
from scphy.files import PathLike
from scphy.io import code_pages, limits
from scphy.io.packing import open_bytes

_BLOCK = 1 << 18
_CODE_FENCE = re.compile(r"^```\w*\s*$", re.MULTILINE)


@contextmanager
def open_text(
    path: PathLike, notices: list[str] | None = None, *, encoding: str | None = None
) -> Iterator[Iterator[str]]:
    """The lines of a file, without their ends. Blank lines are kept, so that they can be counted.

    What had to be assumed is appended to ``notices``. ``encoding`` serves files that do not
    mark their own.
    """
    with open_bytes(path) as stream:
        encoding = code_pages.marked_encoding(stream.peek(200)) or encoding or "utf-8"
        errors = "surrogateescape" if encoding == "utf-8" else "strict"
        try:
            decoded = io.TextIOWrapper(stream, encoding, errors)
        except (LookupError, ValueError) as error:
            raise InputError(f"{path}: there is no text encoding named {encoding!r}") from error
        try:
            yield _lines(decoded, path, [] if notices is None else notices)
        except UnicodeError as error:
            raise InputError(f"{path}: is truncated, or is not {encoding} text") from error


def read_text(
    path: PathLike, notices: list[str] | None = None, *, encoding: str | None = None
) -> str:
    """A whole file, with ``\\n`` between its lines. An empty file is refused."""
    return "\n".join(read_lines(path, notices, encoding=encoding))


def read_lines(
    path: PathLike, notices: list[str] | None = None, *, encoding: str | None = None
) -> list[str]:
    """All lines of a file. An empty file is refused."""
    kept, size = [], 0
    with open_text(path, notices, encoding=encoding) as lines:
        for line in lines:
            kept.append(line)
            size += len(line) + 1
            if size > limits.WHOLE_FILE_BYTES or len(kept) > limits.WHOLE_FILE_LINES:
                raise InputError(
                    f"{path}: is beyond the limit of {limits.WHOLE_FILE_LINES:,} lines or "
                    f"{limits.WHOLE_FILE_BYTES:,} characters"
                )
    if not any(map(str.strip, kept)):
        raise InputError(f"{path}: the file is empty")
    return kept


def shown(text: str, most: int = 40) -> str:
    """A piece of input for a message, quoted and cut short."""
    return repr(text if len(text) <= most else text[:most] + "…")


def _lines(stream: io.TextIOWrapper, path: PathLike, notices: list[str]) -> Iterator[str]:
    lines_before, code_page = 0, None
    while block := stream.read(_BLOCK):
        rest = "" if block.endswith("\n") else stream.readline(limits.LINE_CHARACTERS)
        if len(rest) + len(block) - block.rfind("\n") - 1 > limits.LINE_CHARACTERS:
            line = lines_before + block.count("\n") + 1
            raise InputError(
                f"{path}, line {line}: is longer than the limit of "
                f"{limits.LINE_CHARACTERS:,} characters"
            )
        # Old Windows programs end a file with Ctrl-Z.
        block = (block + rest).removesuffix("\x1a")
        if "\0" in block:
            line = lines_before + block.count("\n", 0, block.index("\0")) + 1
            raise InputError(
                f"{path}, line {line}: holds a NUL byte, so the file is damaged or is not text"
            )
        if not block.isascii():
            if code_pages.STRAY_BYTES.search(block):
                block, code_page = _from_code_page(block, code_page, path, notices)
            # macOS stores accents apart from their letters; names must match across files.
            block = unicodedata.normalize("NFC", block.replace("\ufeff", ""))
        lines = block.removesuffix("\n").split("\n")
        if "`" in block:
            lines = [_CODE_FENCE.sub("", line) for line in lines]
        lines_before += len(lines)
        yield from lines


def _from_code_page(
    block: str, code_page: str | None, path: PathLike, notices: list[str]
) -> tuple[str, str]:
    """Decode the lines that are not UTF-8, in the code page already chosen if there is one."""
    lines = block.split("\n")
    raw = {
        number: line.encode("utf-8", "surrogateescape")
        for number, line in enumerate(lines)
        if code_pages.STRAY_BYTES.search(line)
    }
    page = code_page or code_pages.likeliest_code_page(b"\n".join(raw.values()))
    for number, content in raw.items():
        lines[number] = code_pages.decode(content, page)
    if code_page is None:
        words = re.split("[\t,;]", lines[min(raw)])
        example = next((word for word in words if not word.isascii()), "")
        notices.append(
            f"{Path(path).name} is not UTF-8 and was read as {page}, which gives {shown(example)}. "
            "If that is wrong, name the encoding (--encoding) or save the file as UTF-8."
        )
    return "\n".join(lines), page
