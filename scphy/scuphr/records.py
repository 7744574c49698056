"""The alignments of a region, as the bytes of BAM records.

pysam finds where a region starts. From there a BAM file is inflated in bulk, which makes no
Python object for a read and lets other threads run. CRAM is decoded by pysam, read by read.
"""

from __future__ import annotations

import itertools
import struct
import threading
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from scphy.errors import InputError
from scphy.jobs import Monitor
from scphy.scuphr.alignments import GZIP, Alignments

#: The fixed fields that start a record.
FIELDS = np.dtype(
    [
        *(("size", "<i4"), ("contig", "<i4"), ("position", "<i4"), ("name_bytes", "u1")),
        *(("mapping_quality", "u1"), ("bin", "<u2"), ("operations", "<u2"), ("flag", "<u2")),
        *(("bases", "<i4"), ("mate_contig", "<i4"), ("mate_position", "<i4"), ("insert", "<i4")),
    ]
)
NO_QUALITY = 255
_PACK_FIELDS = struct.Struct("<iiiBBHHHiiii").pack
_NIBBLES = str.maketrans("=ACMGRSVTWYHKDBN", "0123456789abcdef")
_MOST_OPERATIONS = 0xFFFF
_BLOCK_HEADER_BYTES, _BLOCKS_AT_ONCE, _READS_AT_ONCE = 18, 4, 2000
# pysam hands the GIL over at every read, so two threads in it are slower than one.
_ONE_AT_A_TIME = threading.Lock()


def _encoded(read: Any) -> bytes:
    name = read.query_name.encode() + b"\0"
    cigar = [length << 4 | code for code, length in read.cigartuples or ()][:_MOST_OPERATIONS]
    bases = (read.query_sequence or "").translate(_NIBBLES)
    rest = (
        name
        + struct.pack(f"<{len(cigar)}I", *cigar)
        + bytes.fromhex(bases + "0" * (len(bases) % 2))
        + bytes(read.query_qualities or [NO_QUALITY] * len(bases))
    )
    size = FIELDS.itemsize - 4 + len(rest)
    place = read.reference_id, read.reference_start
    fields = len(name), read.mapping_quality, 0, len(cigar), read.flag, len(bases)
    return _PACK_FIELDS(size, *place, *fields, -1, -1, 0) + rest


def _decoded_by_pysam(reads: Iterator[Any]) -> Iterator[bytes]:
    while True:
        with _ONE_AT_A_TIME:
            piece = b"".join(map(_encoded, itertools.islice(reads, _READS_AT_ONCE)))
        if not piece:
            return
        yield piece


def _inflated(path: str, virtual_offset: int) -> Iterator[bytes]:
    """A BGZF file's contents from an offset on, a few blocks at a time."""
    block_start, skip = divmod(virtual_offset, 1 << 16)
    with open(path, "rb") as stream:
        stream.seek(block_start)
        while stream.peek(1):
            blocks = []
            for _ in range(_BLOCKS_AT_ONCE):
                if header := stream.read(_BLOCK_HEADER_BYTES):
                    size = int.from_bytes(header[-2:], "little") + 1
                    block = header + stream.read(max(size - len(header), 0))
                    blocks.append(zlib.decompress(block, GZIP, 1 << 16))
            yield b"".join(blocks)[skip:]
            skip = 0


def _pieces(file: Alignments, opened: Any, contig: str, start: int, end: int) -> Iterator[bytes]:
    reads = opened.fetch(contig, start, end)
    if opened.is_cram:
        yield from _decoded_by_pysam(reads)
    elif (first := next(reads, None)) is not None:
        # The offset is only known once the first read has been taken.
        yield _encoded(first)
        yield from _inflated(file.path, opened.tell())


def read_records(
    file: Alignments, contig: str, start: int, end: int, monitor: Monitor
) -> tuple[np.ndarray, np.ndarray]:
    """The bytes of all records that overlap a region (and of some before it), and their offsets."""
    from scphy.scuphr import read_kernels as kernels

    data, listed, offsets = bytearray(), 0, [np.empty(0, np.int64)]
    with file.opened() as opened:
        try:
            for piece in _pieces(file, opened, contig, start, end):
                monitor.check()
                data += piece
                found = np.empty((len(data) - listed) // FIELDS.itemsize, np.int64)
                # A copy: data cannot grow while a profiler or a debugger holds on to a view.
                unlisted = np.frombuffer(data[listed:], np.uint8)
                count, size, state = kernels.find_records(
                    unlisted, opened.get_tid(contig), end, found
                )
                offsets.append(found[:count] + listed)
                listed += size
                if state == kernels.FINISHED:
                    break
                if state == kernels.DAMAGED:
                    raise ValueError("a record is shorter than its fields")
            else:
                if listed < len(data):
                    raise ValueError("the last record is cut short")
        except (OSError, ValueError, zlib.error) as error:
            raise InputError(file.unreadable(f"{contig}:{start + 1}-{end}", error)) from error
    return np.frombuffer(data, np.uint8), np.concatenate(offsets)
