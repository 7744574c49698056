"""PHYLIP and VCF files that CellPhy and scphy read."""

import gzip
import itertools
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np

from scphy import states
from scphy.data import Genotypes, ReadCounts
from scphy.errors import InputError, announce, listed
from scphy.files import PathLike, atomic_writer
from scphy.io.loci import numbered_repeats

_LETTER_OF_CALL = np.frombuffer((states.LETTERS + "N").encode(), np.uint8)[states.GENOTYPE_OF_CALL]
#: CellPhy refuses these in a name.
_NOT_FOR_CELLPHY = r"[\s,:;()\[\]']"
#: Stands for a likelihood of zero, since readers take neither a dot nor an infinity for it.
_LOG10_OF_ZERO = -300
_FORMATS = {
    "GT": 'Number=1,Type=String,Description="Genotype"',
    "PL": 'Number=G,Type=Integer,Description="Phred-scaled genotype likelihoods"',
    "GL": 'Number=G,Type=Float,Description="Genotype likelihoods, log10"',
    "AD": 'Number=R,Type=Integer,Description="Reads of each allele"',
}


def write_phylip(data: Genotypes | ReadCounts, path: PathLike) -> None:
    """Write the calls, unphased, a letter each. In names, ``_`` replaces what CellPhy refuses."""
    if not isinstance(data, Genotypes):
        raise InputError(f"{path}: PHYLIP holds genotype calls, and these data are read counts")
    names = _cell_names(data, _NOT_FOR_CELLPHY, path)
    width = max(9, *map(len, names))
    rows = (
        f"{name:{width}} {_LETTER_OF_CALL[calls].tobytes().decode()}"
        for name, calls in zip(names, data.calls, strict=True)
    )
    _write(path, [f"{len(names)} {len(data.sites)}"], rows)


def write_vcf(data: Genotypes | ReadCounts, path: PathLike) -> None:
    """Write calls as GT, likelihoods as PL (or GL, if PL would round them), and reads as AD."""
    loci = [re.fullmatch(r"([^\s:,<>=]+):(\d{1,9})( \(\d+\))?", site) for site in data.sites]
    places = [found.group(1, 2) if found else ("1", str(n)) for n, found in enumerate(loci, 1)]
    if isinstance(data, ReadCounts):
        keys, records = ["AD"], _count_records(data)
    else:
        keys = ["GT", *_likelihood_key(data)]
        records = _genotype_records(data, keys[-1])
    columns = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT"
    header = [
        "##fileformat=VCFv4.2",
        "##source=scphy",
        *(f"##contig=<ID={name}>" for name in dict.fromkeys(name for name, _ in places)),
        '##INFO=<ID=GENE,Number=1,Type=String,Description="Gene">',
        *(f"##FORMAT=<ID={key},{_FORMATS[key]}>" for key in keys),
        "\t".join([*columns.split(), *_cell_names(data, r"[\t\r\n]", path)]),
    ]

    def lines() -> Iterator[str]:
        for site, found, place, (bases, entries) in zip(
            data.sites, loci, places, records, strict=True
        ):
            reference, *variants = (states.BASES[base] for base in bases)
            info = f"GENE={_escaped(data.genes[site])}" if site in data.genes else "."
            fixed = ["." if found else _escaped(site), reference, ",".join(variants), ".", "PASS"]
            yield "\t".join([*place, *fixed, info, ":".join(keys), *entries])

    _write(path, header, lines())
    if awkward := [name for name in data.cells if re.search(_NOT_FOR_CELLPHY, name)]:
        announce([f"CellPhy refuses names such as {listed(awkward, 3)}; rename them for its use."])


def likeliest_reference(data: Genotypes) -> np.ndarray:
    """Each site's reference base; where unknown, the commonest base among its calls."""
    reference = np.full(len(data.sites), states.UNKNOWN_BASE, np.uint8)
    if data.reference is not None:
        reference[:] = data.reference
    unknown = reference == states.UNKNOWN_BASE
    genotypes = states.GENOTYPE_OF_CALL[data.calls[:, unknown]]
    copies = np.zeros((len(states.BASES), unknown.sum()), dtype=np.int64)
    for genotype, alleles in enumerate(states.ALLELES[:10]):
        for base in alleles:
            copies[base] += (genotypes == genotype).sum(axis=0)
    reference[unknown] = copies.argmax(axis=0)
    return reference


def _likelihood_key(data: Genotypes) -> list[str]:
    if data.log10_likelihoods is None:
        return []
    values = data.log10_likelihoods[np.isfinite(data.log10_likelihoods)]
    is_phred = (values <= 0) & (values > -1e8) & (np.round(values * 10) / 10 == values)
    return ["PL" if is_phred.all() else "GL"]


def _genotype_records(data: Genotypes, key: str) -> Iterator[tuple[list[int], list[str]]]:
    """Each site's alleles, the reference first, and its cells' columns."""
    for site, reference in enumerate(likeliest_reference(data).tolist()):
        calls, possible = data.calls[:, site], np.zeros(0, dtype=np.intp)
        if data.likelihood_rows is not None and data.log10_likelihoods is not None:
            rows, row_of = np.unique(data.likelihood_rows[:, site], return_inverse=True)
            table = data.log10_likelihoods[rows]
            possible = np.flatnonzero(np.isfinite(table[rows != 0]).any(axis=0))
            # CellPhy needs a cell to have both a call and likelihoods, or neither.
            calls = np.where(calls == states.MISSING, table.argmax(axis=1)[row_of], calls)
            calls[rows[row_of] == 0] = states.MISSING
        called = states.GENOTYPE_OF_CALL[calls]
        genotypes = np.union1d(called[called != states.MISSING], possible)
        variants = sorted(set(states.ALLELES[genotypes].ravel().tolist()) - {reference})
        # A record without ALT would be skipped on reading, so an unvaried site gets any.
        bases = [reference, *(variants or [(reference + 2) % 4])]
        text_of = {call: _call_text(call, bases) for call in np.unique(calls).tolist()}
        entries = list(map(text_of.__getitem__, calls.tolist()))
        if key != "GT":
            order = [states.GENOTYPE_OF[a, b] for n, b in enumerate(bases) for a in bases[: n + 1]]
            values = np.where(np.isfinite(table), table, _LOG10_OF_ZERO)[:, order]
            values = np.rint(-10 * values).astype(int) if key == "PL" else values
            texts = [
                ",".join(map(str, listed_values)) if row else "."
                for row, listed_values in zip(rows, values.tolist(), strict=True)
            ]
            entries = [
                f"{call}:{texts[row]}" for call, row in zip(entries, row_of.tolist(), strict=True)
            ]
        yield bases, entries


def _call_text(call: int, bases: list[int]) -> str:
    if call == states.MISSING:
        return "./."
    is_phased = call >= states.FIRST_PHASED
    state = call - states.FIRST_PHASED + 4 if is_phased else states.GENOTYPE_OF_CALL[call]
    alleles = [str(bases.index(base)) for base in states.ALLELES[state]]
    return "|".join(alleles) if is_phased else "/".join(sorted(alleles))


def _count_records(data: ReadCounts) -> Iterator[tuple[list[int], list[str]]]:
    for site in range(len(data.sites)):
        bases = [states.PLACEHOLDER_REFERENCE, states.PLACEHOLDER_VARIANT]
        if data.reference is not None and data.alternative is not None:
            bases = [int(data.reference[site]), int(data.alternative[site])]
        reads = zip(data.variant[:, site].tolist(), data.total[:, site].tolist(), strict=True)
        yield bases, [f"{total - variant},{variant}" for variant, total in reads]


def _cell_names(data: Genotypes | ReadCounts, forbidden: str, path: PathLike) -> list[str]:
    """The names, with ``_`` for the characters that match ``forbidden``."""
    # Names that need no change come first, so that they are never the ones to be numbered.
    order = sorted(data.cells, key=lambda name: bool(re.search(forbidden, name)))
    changed = numbered_repeats((re.sub(forbidden, "_", name) for name in order), "{}_{}")
    names = list(map(dict(zip(order, changed, strict=True)).__getitem__, data.cells))
    changes = [f"{old} → {new}" for old, new in zip(data.cells, names, strict=True) if old != new]
    if changes:
        announce([f"{Path(path).name}: the format cannot hold some names: {listed(changes)}."])
    return names


def _escaped(text: str) -> str:
    return re.sub(r"[\s;=%\"]", lambda found: quote(found[0], safe=""), text)


def _write(path: PathLike, header: list[str], lines: Iterable[str]) -> None:
    with atomic_writer(path) as file, ExitStack() as stack:
        stream: Any = file
        if str(path).lower().endswith(".gz"):
            stream = stack.enter_context(gzip.GzipFile("", "wb", 6, file, mtime=0))
        for line in itertools.chain(header, lines):
            stream.write(line.encode() + b"\n")
