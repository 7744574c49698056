"""Simulated fragments as an indexed BAM file, without a Python object for each read."""

import struct
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from scphy.simulate.amplicons import Fragments

CONTIG = "chr1"
_FIRST_MATE, _SECOND_MATE = 99, 147
_MAPPING_QUALITY = 60
_NAME_DIGITS = 10


def _layout(read_length: int) -> np.dtype:
    """A BAM record with one CIGAR operation and no tags."""
    return np.dtype(
        [
            *(("size", "<i4"), ("contig", "<i4"), ("position", "<i4"), ("name_bytes", "u1")),
            *(("mapping_quality", "u1"), ("bin", "<u2"), ("operations", "<u2"), ("flag", "<u2")),
            *(("length", "<i4"), ("mate_contig", "<i4"), ("mate_position", "<i4")),
            *(("insert", "<i4"), ("name", "u1", _NAME_DIGITS), ("name_end", "u1")),
            *(("cigar", "<u4"), ("bases", "u1", ((read_length + 1) // 2,))),
            ("qualities", "u1", (read_length,)),
        ]
    )


def _bins(start: np.ndarray, last: np.ndarray) -> np.ndarray:
    """The smallest bin of BAM's index that holds each read."""
    bins = np.zeros_like(start)
    for level in range(1, 6):
        shift, first_bin = 29 - 3 * level, (8**level - 1) // 7
        bins = np.where(start >> shift == last >> shift, first_bin + (start >> shift), bins)
    return bins


def _records(fragments: Fragments, first_number: int) -> np.ndarray:
    starts, length = fragments.starts, fragments.bases.shape[-1]
    records = np.zeros(starts.shape, _layout(length))
    records["size"], records["name_bytes"] = records.itemsize - 4, _NAME_DIGITS + 1
    records["position"], records["bin"] = starts, _bins(starts, starts + length - 1)
    records["mapping_quality"], records["length"] = _MAPPING_QUALITY, length
    records["operations"], records["cigar"] = 1, length << 4
    numbers = first_number + np.arange(len(starts))
    digits = numbers[:, None, None] // 10 ** np.arange(_NAME_DIGITS)[::-1] % 10
    records["name"] = ord("0") + digits
    nibbles = np.left_shift(1, fragments.bases, dtype=np.uint8)
    records["bases"] = nibbles[..., 0::2] * np.uint8(16)
    records["bases"][..., : length // 2] |= nibbles[..., 1::2]
    records["qualities"] = fragments.qualities
    if starts.shape[1] == 2:
        records["flag"], records["mate_position"] = (_FIRST_MATE, _SECOND_MATE), starts[:, ::-1]
        records["insert"] = (starts[:, 1:] + length - starts[:, :1]) * np.array([1, -1])
    else:
        records["mate_contig"] = records["mate_position"] = -1
    return records.ravel()


def _header(sample: str, length: int) -> bytes:
    text = f"@HD\tVN:1.6\tSO:coordinate\n@SQ\tSN:{CONTIG}\tLN:{length}\n@CO\tsimulated {sample}\n"
    name = CONTIG.encode() + b"\0"
    start = b"BAM\1" + struct.pack("<i", len(text)) + text.encode()
    return start + struct.pack("<ii", 1, len(name)) + name + struct.pack("<i", length)


def write_bam(path: Path, length: int, stretches: Iterable[tuple[int, Fragments]]) -> None:
    """Each stretch comes with its end, before which no later stretch has a read."""
    import pysam

    waiting: list[np.ndarray] = []
    written = 0
    # Level 1 compresses random bases nearly as well as the default, several times sooner.
    with pysam.BGZFile(str(path), "wb1", None) as stream:  # type: ignore[call-arg,arg-type]
        stream.write(_header(path.stem, length))
        for end, fragments in stretches:
            records = _records(fragments, written)
            written += len(fragments.starts)
            # As plain bytes, records are copied whole and not field by field.
            whole = np.concatenate([*waiting, records.view(f"V{records.itemsize}")])
            position = whole.view(records.dtype)["position"]
            whole = whole[np.argsort(position, kind="stable")]
            ready = np.count_nonzero(position < end)
            stream.write(whole[:ready].tobytes())
            waiting = [whole[ready:]]
    pysam.index(str(path))
