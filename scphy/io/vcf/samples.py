"""Decoding the cells' columns, for many records at once."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from scphy import states
from scphy.io.distinct import distinct
from scphy.io.likelihood_table import LikelihoodTable
from scphy.io.text import shown
from scphy.io.vcf.alleles import OTHER
from scphy.io.vcf.likelihoods import FIELDS, BadValue, Likelihoods, parse_numbers

_CALL = re.compile(r"[/|]?(?:\.|\d{1,4})(?:[/|](?:\.|\d{1,4}))*", re.ASCII)
_PHASE_SET_KEYS = ("PS", "PID")
#: Passing call codes for entries with likelihoods: GT is ./., or FORMAT has no GT.
NO_CALL, NO_GT = 254, 255


class Layout(NamedTuple):
    """What records must share to be decoded together."""

    keys: str
    bases: tuple[int, ...]


@dataclass
class Decoder:
    """Turns the distinct columns of a batch of records into numbers, and counts what it meets.

    Attributes
    ----------
    only_field
        The FORMAT key to read; None for the best that is there.
    tally
        How many entries were of each kind. ``reader`` words the notices.
    """

    only_field: str | None
    keeps_phase: bool
    table: LikelihoodTable = field(default_factory=LikelihoodTable)
    tally: Counter[str] = field(default_factory=Counter)

    def genotypes(
        self, layout: Layout, entries: list[str], repeats: np.ndarray, *, is_sccaller: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each entry's call and its row in the table. ``repeats`` says how often each occurs."""
        columns = _by_key(layout.keys, entries)
        kinds: dict[str, np.ndarray] = {}
        calls, ploidy = self._calls(layout, columns, len(entries), kinds)
        rows = np.zeros(len(entries), dtype=np.uint32)
        is_listed = np.zeros(len(entries), dtype=bool)
        for key in FIELDS:
            if key not in columns or self.only_field not in (None, key):
                continue
            is_wanted = ~is_listed & (ploidy <= 2)
            texts, text_of = distinct(
                text if wanted else "."
                for text, wanted in zip(columns[key], is_wanted.tolist(), strict=True)
            )
            with _blaming_entry(text_of):
                found = Likelihoods(
                    key, texts, layout.bases, is_sccaller=is_sccaller or "BI" in columns
                )
            _check_counts(key, found, text_of, ploidy)
            kinds[key] = found.counts[text_of] > 0
            is_listed |= kinds[key]
            rows += self.table.add(found.rows)[text_of]
            if key == "PL":
                kinds["four values"] = found.is_four_value[text_of]
                kinds["negative PL"] = found.is_negative[text_of]

        has_no_reads = (rows == 0) & (is_listed | _has_zero_depth(columns, len(entries)))
        kinds["no reads"] = has_no_reads & (calls != states.MISSING)
        calls[has_no_reads] = states.MISSING
        kinds["GT"] = calls != states.MISSING
        kinds["likelihoods"] = rows != 0
        kinds["no call"] = kinds["likelihoods"] & (ploidy == 0) & ("GT" in columns)
        calls[kinds["likelihoods"] & (ploidy == 0)] = NO_CALL if "GT" in columns else NO_GT
        kinds["only a call"] = kinds["GT"] & (rows == 0)
        self.tally.update({kind: int(repeats[chosen].sum()) for kind, chosen in kinds.items()})
        return calls, rows

    def _calls(
        self, layout: Layout, columns: dict[str, list[str]], size: int, kinds: dict[str, np.ndarray]
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each entry's call code and ploidy, which is 0 where no allele is called."""
        texts, text_of = distinct(columns.get("GT", ["."] * size))
        with _blaming_entry(text_of):
            parsed = [_call(index, text, layout.bases) for index, text in enumerate(texts)]
        calls = np.array([call.code for call in parsed], dtype=np.uint8)[text_of]
        for kind in {call.kind for call in parsed} - {""}:
            kinds[kind] = np.array([call.kind == kind for call in parsed])[text_of]
        is_phased = calls >= states.FIRST_PHASED
        # Within a phase set, which haplotype comes first is arbitrary in every cell.
        if self.keeps_phase and not any(key in columns for key in _PHASE_SET_KEYS):
            kinds["phased"] = is_phased
        else:
            kinds["phase ignored"] = is_phased
            calls = states.GENOTYPE_OF_CALL[calls]
        return calls, np.array([call.ploidy for call in parsed])[text_of]


def read_counts(layout: Layout, entries: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each entry's reads of the first variant base, and those plus the reference's reads."""
    columns = _by_key(layout.keys, entries)
    variants = [i for i, base in enumerate(layout.bases) if base not in (OTHER, layout.bases[0])]

    def depths(key: str, index: int) -> tuple[np.ndarray, np.ndarray]:
        """One value of the field, or its last if it has fewer; and how many it has."""
        values, counts = parse_numbers(key, columns.get(key, ["."] * len(entries)))
        chosen = values[np.cumsum(counts) - counts + np.minimum(index, counts - 1)]
        is_known = ~np.isnan(chosen)
        is_bad = is_known & ~((chosen >= 0) & (chosen < 2**30) & (chosen == np.floor(chosen)))
        if is_bad.any():
            raise BadValue(int(is_bad.argmax()), f"{key} does not hold numbers of reads")
        return np.where(is_known, chosen, 0).astype(np.int32), counts * is_known

    if not variants or not columns.keys() & {"AD", "AO"}:
        # A record without a variant, such as a gVCF block, has only reference reads.
        is_reference = not variants or "MIN_DP" in columns
        return np.zeros(len(entries), np.int32), depths("DP", 0)[0] * is_reference
    allele = variants[0]
    if "AD" not in columns:  # As in older FreeBayes files.
        variant = depths("AO", allele - 1)[0]
        return variant, variant + depths("RO", 0)[0]
    variant, counts = depths("AD", allele)
    # SCIPhI, VarScan and cellsnp-lite write only the variant's reads in AD.
    total = np.where(counts == 1, depths("DP", 0)[0], variant + depths("AD", 0)[0]) * (counts > 0)
    if (variant > total).any():
        raise BadValue(int((variant > total).argmax()), "AD is one number, and larger than DP")
    return variant, total


class _Call(NamedTuple):
    code: int
    ploidy: int
    kind: str = ""


def _call(index: int, text: str, bases: tuple[int, ...]) -> _Call:
    if text and not _CALL.fullmatch(text):
        raise BadValue(index, f"GT is {shown(text)}, which is not a call such as 0/1")
    alleles = re.split("[/|]", text.lstrip("/|") or ".")
    called = [int(allele) for allele in alleles if allele != "."]
    if not called:
        return _Call(states.MISSING, 0 if len(alleles) <= 2 else len(alleles))
    if max(called) >= len(bases):
        raise BadValue(index, f"GT is {shown(text)}, but ALT has only {len(bases) - 1} allele(s)")
    if len(alleles) > 2:
        return _Call(states.MISSING, len(alleles), "polyploid")
    if len(called) < len(alleles):
        return _Call(states.MISSING, 2, "half")
    first, second = bases[called[0]], bases[called[-1]]
    if OTHER in (first, second):
        return _Call(states.MISSING, len(alleles), "other allele")
    if len(alleles) == 1:
        return _Call(first, 1, "haploid")
    if first != second and "|" in text[1:]:
        return _Call(states.FIRST_PHASED + int(states.STATE_OF[first, second]) - 4, 2)
    return _Call(int(states.GENOTYPE_OF[first, second]), 2)


def _by_key(keys: str, entries: list[str]) -> dict[str, list[str]]:
    """Each key's text in every entry. Entries may leave off their last fields."""
    names = keys.split(":")
    colons = np.fromiter(map(str.count, entries, itertools.repeat(":")), np.intp, len(entries))
    padded = list(entries)
    for index in np.flatnonzero(colons != len(names) - 1).tolist():
        fields = entries[index].split(":")
        if any(text not in ("", ".") for text in fields[len(names) :]):
            raise BadValue(index, f"{shown(entries[index])} has more fields than FORMAT, {keys}")
        padded[index] = ":".join((fields + ["."] * len(names))[: len(names)])
    flat = ":".join(padded).split(":")
    return {name: flat[offset :: len(names)] for offset, name in enumerate(names)}


def _has_zero_depth(columns: dict[str, list[str]], size: int) -> np.ndarray:
    if "DP" in columns:
        return np.fromiter(map("0".__eq__, columns["DP"]), bool, size)
    if "AD" in columns:
        return np.fromiter(map({"0,0", "0,0,0", "0,0,0,0"}.__contains__, columns["AD"]), bool, size)
    return np.zeros(size, dtype=bool)


def _check_counts(key: str, found: Likelihoods, text_of: np.ndarray, ploidy: np.ndarray) -> None:
    misfits = ~found.fits[text_of] | (found.is_haploid[text_of] & (ploidy == 2))
    if misfits.any():
        entry = int(misfits.argmax())
        count = found.counts[text_of[entry]]
        raise BadValue(entry, f"{key} has {count} value(s), where {found.expected} are expected")


@contextmanager
def _blaming_entry(text_of: np.ndarray) -> Iterator[None]:
    """Turn the index of a bad text into that of the first entry that has it."""
    try:
        yield
    except BadValue as error:
        text, cause = error.args
        raise BadValue(int((text_of == text).argmax()), cause) from None
