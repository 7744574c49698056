"""Opening BAM and CRAM files, and checking that they belong together."""

from __future__ import annotations

import hashlib
import os
import tempfile
import threading
import unicodedata
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from scphy.errors import InputError, listed
from scphy.files import PathLike

_INDEX_ENDINGS = {"bam": (".csi", ".bai"), "cram": (".crai",)}
#: zlib's name for the gzip container, which each block of a BAM file is.
GZIP = 31
_SAMPLED_BYTES = 1 << 20
_SECONDS_TO_COPY = 60


@dataclass(frozen=True)
class Alignments:
    """An indexed BAM or CRAM file.

    ``contigs`` gives lengths by name. ``reference`` is the FASTA that a CRAM file is decoded with.
    """

    path: str
    index: str
    is_cram: bool
    contigs: Mapping[str, int]
    reference: str | None = None

    @property
    def name(self) -> str:
        # macOS stores accents apart from their letters; names must match those in tables.
        return unicodedata.normalize("NFC", Path(self.path).stem)

    @property
    def index_is_old(self) -> bool:
        return os.path.getmtime(self.index) < os.path.getmtime(self.path) - _SECONDS_TO_COPY

    @contextmanager
    def opened(self) -> Iterator[Any]:
        with _SILENCE, ExitStack() as stack:
            reference = self.reference
            if self.is_cram and reference is None:
                reference = stack.enter_context(_reference_without_bases(self.contigs))
            yield stack.enter_context(
                _open(self.path, index_filename=self.index, reference_filename=reference)
            )

    def unreadable(self, place: str, cause: object) -> str:
        """The message for a failure while reading."""
        if self.is_cram and self.reference is None:
            return (
                f"{self.path}: this CRAM file needs the FASTA that it was written against. "
                "Give it with --reference (reference=); nothing is downloaded"
            )
        suspect = f", or {self.reference} is not its reference" if self.is_cram else ""
        return (
            f"{self.path}: cannot be read in {place} ({cause}). It is damaged, or its index is "
            f"out of date{suspect}"
        )

    def fingerprint(self) -> str:
        """SHA-256 of the size, both ends and the index: it tells files apart in milliseconds."""
        size = os.path.getsize(self.path)
        with open(self.index, "rb") as stream:
            digest = hashlib.file_digest(stream, "sha256")
        with open(self.path, "rb") as stream:
            digest.update(str(size).encode() + stream.read(_SAMPLED_BYTES))
            stream.seek(max(size - _SAMPLED_BYTES, 0))
            digest.update(stream.read())
        return digest.hexdigest()


class _Silence:
    """Keeps htslib quiet while any thread uses it: it would repeat itself for every region."""

    _lock = threading.Lock()
    _users = _verbosity = 0

    def __enter__(self) -> None:
        import pysam

        with self._lock:
            if not self._users:
                self._verbosity = pysam.set_verbosity(0)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        import pysam

        with self._lock:
            self._users -= 1
            if not self._users:
                pysam.set_verbosity(self._verbosity)


_SILENCE = _Silence()


@contextmanager
def _open(path: str, **options: Any) -> Iterator[Any]:
    import pysam

    try:
        opened = pysam.AlignmentFile(path, check_sq=False, **options)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: cannot be opened ({error}); it or its index is damaged"
        ) from error
    try:
        yield opened
    finally:
        # htslib reports a failed read once more on closing.
        with suppress(OSError):
            opened.close()


@contextmanager
def _reference_without_bases(contigs: Mapping[str, int]) -> Iterator[str]:
    """A FASTA whose index names every contig, but which is empty.

    htslib searches elsewhere, even on the network, only for contigs that its FASTA's index lacks.
    With this one, a CRAM file that holds its own bases can be read and any other fails.
    """
    with tempfile.TemporaryDirectory(prefix="scphy-") as folder:
        fasta = Path(folder, "none.fa")
        fasta.write_text(">none\n")
        lines = (f"{name}\t{max(length, 1)}\t6\t60\t61\n" for name, length in contigs.items())
        Path(folder, "none.fa.fai").write_text("".join(lines))
        yield str(fasta)


def local_file(path: PathLike) -> Path:
    """An absolute path, which htslib cannot take for an address and workers can find."""
    found = Path(os.path.abspath(os.path.expanduser(path)))
    if not found.is_file():
        cause = "is a folder, not a file" if found.is_dir() else "there is no such file"
        raise InputError(f"{path}: {cause}")
    if not os.access(found, os.R_OK):
        raise InputError(f"{path}: cannot be read (permission denied)")
    return found


def _format_of(path: Path) -> str:
    with open(path, "rb") as stream:
        start = stream.read(1 << 16)
    if start.startswith(b"CRAM"):
        return "cram"
    with suppress(zlib.error):
        if zlib.decompressobj(GZIP).decompress(start, 4) == b"BAM\1":
            return "bam"
    if not start:
        raise InputError(f"{path}: the file is empty")
    raise InputError(f"{path}: is not a BAM or CRAM file. `samtools sort` makes a BAM from SAM")


def inspect(path: PathLike, reference: PathLike | None, notices: list[str]) -> Alignments:
    """Check one file's header and index, and find its reference if it is CRAM."""
    path = local_file(path)
    kind = _format_of(path)
    with _SILENCE, _open(str(path)) as opened:
        header = opened.header.to_dict()
        contigs = dict(zip(opened.references, opened.lengths, strict=True))
    if not contigs:
        raise InputError(f"{path}: names no contigs, so its reads have not been aligned")
    order = header.get("HD", {}).get("SO", "unknown")
    beside = [
        candidate
        for ending in _INDEX_ENDINGS[kind]
        for candidate in (path.with_name(path.name + ending), path.with_suffix(ending))
        if candidate.is_file()
    ]
    # Headers are often wrong about the order, whereas only a sorted file can be indexed.
    if order == "queryname" or (order == "unsorted" and not beside):
        raise InputError(
            f"{path}: is not sorted by position (its header says {order}). "
            "Run `samtools sort`, then `samtools index`"
        )
    if not beside:
        raise InputError(
            f"{path}: has no index ({' or '.join(_INDEX_ENDINGS[kind])}) beside it. Run "
            "`samtools index`, after `samtools sort` if the file is not sorted by position"
        )
    index = max(beside, key=lambda candidate: candidate.stat().st_mtime)
    file = Alignments(str(path), str(local_file(index)), kind == "cram", contigs)
    if file.is_cram and reference is None:
        reference = _reference_in_header(header)
        if reference is not None:
            notices.append(f"CRAM is decoded with {reference}, which its header names.")
    if file.is_cram and reference is not None:
        file = replace(file, reference=_checked_reference(reference, file))
    return file


def _reference_in_header(header: Mapping[str, Any]) -> str | None:
    place = str(header["SQ"][0].get("UR", "")).removeprefix("file:").removeprefix("//")
    return place if os.path.isabs(place) and os.path.isfile(place) else None


def _checked_reference(reference: PathLike, file: Alignments) -> str:
    """htslib would search for a contig that the FASTA lacks, so all must be there."""
    import pysam

    path = str(local_file(reference))
    try:
        with _SILENCE, pysam.FastaFile(path) as fasta:
            lengths = dict(zip(fasta.references, fasta.lengths, strict=True))
    except (OSError, ValueError) as error:
        raise InputError(
            f"{reference}: is not a FASTA file that `samtools faidx` can index ({error})"
        ) from error
    if wrong := [name for name, length in file.contigs.items() if lengths.get(name) != length]:
        raise InputError(
            f"{reference}: is not the reference of {file.path}; the contigs {listed(wrong)} "
            "are missing or have other lengths"
        )
    return path


def check_contigs(cell: Alignments, bulk: Alignments, needed: list[str]) -> None:
    if missing := [name for name in needed if name not in cell.contigs]:
        raise InputError(
            f"{cell.path}: its contigs do not match the bulk's. It lacks {listed(missing)} of "
            f"{bulk.path}, and has {listed(cell.contigs, 3)}. Align all to one reference"
        )
    for name, length in bulk.contigs.items():
        if cell.contigs.get(name, length) != length:
            raise InputError(
                f"{cell.path}: its contigs do not match the bulk's. {name!r} has "
                f"{cell.contigs[name]:,} bases here and {length:,} in {bulk.path}. "
                "Align all to one reference"
            )
