"""PHYLIP and FASTA files, in which one letter is one genotype."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scphy import states
from scphy.data import Genotypes
from scphy.errors import InputError
from scphy.files import PathLike
from scphy.io import limits
from scphy.io.text import open_text, shown

#: The numbers of cells and sites, and perhaps the old option letters.
PHYLIP_HEADER = re.compile(r"\s*(\d{1,12})\s+(\d{1,12})(?:\s+[IiSs])?\s*")
_STRICT_NAME_WIDTH = 10
_MISSING_LETTERS = "N-?OX"
_NOT_A_CODE = 255
_CODE_OF_BYTE = np.full(256, _NOT_A_CODE, dtype=np.uint8)
for _code, _letters in [*enumerate(states.LETTERS), (states.MISSING, _MISSING_LETTERS)]:
    _CODE_OF_BYTE[list((_letters + _letters.lower()).encode())] = _code
_ONLY_LETTERS = re.compile(rf"[{states.LETTERS}NOX?\-\s]*", re.IGNORECASE)

Lines = list[tuple[int, str]]
Splitter = Callable[[str, int | None], tuple[str, str]]


class _Row(NamedTuple):
    name: str
    #: Its letters, by line number.
    pieces: Lines

    @property
    def length(self) -> int:
        return sum(len(letters) for _, letters in self.pieces)


def read_fasta(path: PathLike, encoding: str | None) -> Genotypes:
    notices: list[str] = []
    rows: list[_Row] = []
    for number, line in _lines_from(re.compile(r"\s*>.*"), path, encoding, notices):
        if line.startswith(">"):
            if not line[1:].strip():
                raise InputError(f"{path}, line {number}: the cell has no name")
            rows.append(_Row(line[1:].strip(), [(number, "")]))
            limits.check_size(str(path), len(rows), 0)
        elif not line.startswith(";"):
            rows[-1].pieces.append((number, _letters_in(line)))
    sites = Counter(row.length for row in rows).most_common(1)[0][0]
    return _genotypes(path, rows, sites, "other cells have", notices)


def read_phylip(path: PathLike, encoding: str | None) -> Genotypes:
    """Sequential or interleaved, with names that end at a space or after ten characters."""
    notices: list[str] = []
    stream = _lines_from(PHYLIP_HEADER, path, encoding, notices)
    header_line, header = next(stream)
    cells, sites = map(int, header.split()[:2])
    limits.check_size(f"{path}, line {header_line}", cells, sites)
    lines = list(stream)
    if not 0 < cells <= len(lines):
        raise InputError(
            f"{path}, line {header_line}: the header gives {cells} cells, but "
            f"{len(lines)} rows follow"
        )
    # The layout is not declared, so take the reading that best fits the header.
    best: list[_Row] = []
    for arrange in (_interleaved, _sequential):
        for split in (_split_at_space, _split_at_width):
            rows = arrange(lines, cells, sites, split)
            if not best or _misfit(rows, cells, sites) < _misfit(best, cells, sites):
                best = rows
        if not any(_misfit(best, cells, sites)):
            break
    if len(best) != cells and all(row.length == sites for row in best):
        raise InputError(
            f"{path}, line {header_line}: the header gives {cells} cells, but there are {len(best)}"
        )
    return _genotypes(path, best, sites, "the header gives", notices)


def _lines_from(
    first: re.Pattern[str], path: PathLike, encoding: str | None, notices: list[str]
) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, from the first that matches."""
    has_started, title, size = False, "", 0
    with open_text(path, notices, encoding=encoding) as lines:
        for number, line in enumerate(map(str.strip, lines), 1):
            has_started = has_started or bool(first.fullmatch(line))
            size += len(line)
            if size > limits.ENTRIES:
                raise InputError(f"{path}: is beyond the limit of {limits.ENTRIES:,} letters")
            if not has_started:
                title = title or line
            elif line:
                yield number, line
    if title:
        notices.append(f"Skipped the text above the data, from {shown(title)}.")


def _letters_in(text: str) -> str:
    return "".join(text.split())


def _split_at_space(line: str, wanted: int | None) -> tuple[str, str]:
    """A name and its letters. Knowing how many letters are wanted lets a name hold spaces."""
    if "\t" in line:
        name, _, rest = line.partition("\t")
        return name.strip(), _letters_in(rest)
    words = line.split()
    start, length = 1, sum(map(len, words[1:]))
    while wanted is not None and length > wanted and _can_be_in_name(words, start):
        length -= len(words[start])
        start += 1
    if length != wanted:
        start = 1
        while _can_be_in_name(words, start) and not _ONLY_LETTERS.fullmatch(words[start]):
            start += 1
    rest = line.split(None, start)[start] if start < len(words) else ""
    return line[: len(line) - len(rest)].strip(), "".join(words[start:])


def _can_be_in_name(words: list[str], index: int) -> bool:
    """False of a block of genotypes, so that a row that is too long does not pass unnoticed."""
    if index >= len(words) - 1:
        return False
    word = words[index]
    letters = sum(bool(_ONLY_LETTERS.fullmatch(letter)) for letter in word[:100])
    is_like_the_next = letters == len(word) == len(words[index + 1])
    return not is_like_the_next and (letters < 5 or letters < 0.8 * len(word[:100]))


def _split_at_width(line: str, wanted: int | None) -> tuple[str, str]:
    name, rest = line[:_STRICT_NAME_WIDTH], line[_STRICT_NAME_WIDTH:]
    if re.search(rf"\s[{states.LETTERS}NOX?-]+$", name, re.IGNORECASE) and rest[:1].strip():
        return _split_at_space(line, wanted)  # The genotypes have already begun.
    return name.strip(), _letters_in(rest)


def _interleaved(lines: Lines, cells: int, sites: int, split: Splitter) -> list[_Row]:
    """Blocks with a line per cell. One line a cell is the case of a single block."""
    rows = []
    for cell in range(cells):
        (number, line), *later = lines[cell::cells]
        name = split(line, None)[0]
        # Some programs repeat the names in every block.
        if all(text.startswith((name + " ", name + "\t")) for _, text in later):
            later = [(at, text[len(name) :]) for at, text in later]
        pieces = [(at, _letters_in(text)) for at, text in later]
        name, letters = split(line, sites - _Row(name, pieces).length)
        rows.append(_Row(name, [(number, letters), *pieces]))
    return rows


def _sequential(lines: Lines, cells: int, sites: int, split: Splitter) -> list[_Row]:
    """Each cell's letters run on over lines until they are complete."""
    rows: list[_Row] = []
    length = sites
    for number, line in lines:
        if length >= sites or not _ONLY_LETTERS.fullmatch(line):
            name, letters = split(line, sites)
            rows.append(_Row(name, []))
            length = 0
        else:
            letters = _letters_in(line)
        rows[-1].pieces.append((number, letters))
        length += len(letters)
    return rows


def _misfit(rows: list[_Row], cells: int, sites: int) -> tuple[int, int]:
    wrong_lengths = sum(row.length != sites for row in rows)
    wrong_letters = sum(not _ONLY_LETTERS.fullmatch(text) for row in rows for _, text in row.pieces)
    return wrong_lengths + (len(rows) != cells), wrong_letters


def _genotypes(
    path: PathLike, rows: list[_Row], sites: int, authority: str, notices: list[str]
) -> Genotypes:
    limits.check_size(str(path), len(rows), sites)
    for row in rows:
        if row.length != sites:
            raise InputError(
                f"{path}, line {row.pieces[0][0]}: the cell {shown(row.name)} has {row.length} "
                f"sites, but {authority} {sites}"
            )
    if not sites:
        raise InputError(f"{path}: no usable site: the cells have no letters")
    calls = np.empty((len(rows), sites), dtype=np.uint8)
    for cell, row in enumerate(rows):
        letters = "".join(text for _, text in row.pieces)
        codes = np.minimum(np.frombuffer(letters.encode("utf-32-le", "surrogatepass"), "<u4"), 255)
        calls[cell] = _CODE_OF_BYTE[codes]
        for site in np.flatnonzero(calls[cell] == _NOT_A_CODE)[:1]:
            line = next(number for number, text in row.pieces if letters[site] in text)
            raise InputError(
                f"{path}, line {line}: the cell {shown(row.name)} has {letters[site]!r} at site "
                f"{site + 1}. Genotypes are {states.LETTERS}, and {_MISSING_LETTERS} are missing"
            )
    return Genotypes(
        cells=tuple(row.name for row in rows),
        sites=tuple(map(str, range(1, sites + 1))),
        calls=calls,
        source=Path(path).name,
        notices=tuple(notices),
    )
