"""From BAM records to piles of bases.

A *call* is one byte, ``4 * quality + base``; 0 means no usable base. A *segment* is a stretch of a
read that aligns without gaps, and is a row of four numbers: see the columns below.
"""

import numpy as np

from scphy.compiled import bare_kernel, inner_kernel, kernel

START, LENGTH, FIRST_CALL, FRAGMENT = range(4)
HIGHEST_QUALITY = 63
#: A record's fixed fields take so many bytes. Its name, CIGAR, bases and qualities follow.
FIXED_BYTES = 36
WANTS_MORE, FINISHED, DAMAGED = range(3)

# By CIGAR operation, in the order MIDNSHP=X and then the unassigned codes.
USES_READ = np.array([1, 1, 0, 0, 1, 0, 0, 1, 1] + [0] * 7)
USES_REFERENCE = np.array([1, 0, 1, 1, 0, 0, 0, 1, 1] + [0] * 7)
#: The index in ACGT of BAM's four-bit bases; 4 for N and the other ambiguous ones.
BASE_OF_NIBBLE = np.array([4, 0, 1, 4, 2, 4, 4, 4, 3, 4, 4, 4, 4, 4, 4, 4])


@inner_kernel
def integer_at(data: np.ndarray, at: int, size: int) -> int:
    value = 0
    for byte in range(size):
        value += data[at + byte] * (1 << 8 * byte)
    return value


@bare_kernel
def find_records(
    data: np.ndarray, contig: int, end: int, offsets: np.ndarray
) -> tuple[int, int, int]:
    """List the whole records that start before ``end``.

    Returns their number, the bytes that they take, and why the listing stopped. Later kernels
    trust the sizes that are checked here.
    """
    count = at = 0
    while at + FIXED_BYTES <= len(data):
        size = 4 + integer_at(data, at, 4)
        bases = integer_at(data, at + 20, 4)
        cigar_bytes = 4 * integer_at(data, at + 16, 2)
        if size < FIXED_BYTES + data[at + 12] + cigar_bytes + (bases + 1) // 2 + bases:
            return count, at, DAMAGED
        if integer_at(data, at + 4, 4) != contig or np.int32(integer_at(data, at + 8, 4)) >= end:
            return count, at, FINISHED
        if at + size > len(data):
            break
        offsets[count] = at
        count += 1
        at += size
    return count, at, WANTS_MORE


@kernel
def hash_names(data: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """64-bit FNV-1a of each read's name, by which mates find each other."""
    out = np.empty(len(offsets), np.uint64)
    for read in range(len(offsets)):
        name = offsets[read] + FIXED_BYTES
        value = np.uint64(0xCBF29CE484222325)
        for at in range(name, name + data[offsets[read] + 12]):
            value = (value ^ np.uint64(data[at])) * np.uint64(0x100000001B3)
        out[read] = value
    return out


@inner_kernel
def copy_calls(
    packed: np.ndarray, qualities: np.ndarray, first: int, min_quality: int, out: np.ndarray
) -> None:
    """Fill ``out`` with the calls of a read, from its base number ``first`` on."""
    for index in range(len(out)):
        at = np.uint64(first + index)
        pair = packed[at >> np.uint64(1)]
        base = BASE_OF_NIBBLE[np.uint8(pair & 15 if at & np.uint64(1) else pair >> 4)]
        quality = qualities[at]
        call = 4 * min(max(quality, 1), HIGHEST_QUALITY) + base
        out[index] = call if (base < 4) & (quality >= min_quality) else 0


@inner_kernel
def merge_overlap(one: np.ndarray, other: np.ndarray, calls: np.ndarray, min_quality: int) -> None:
    """Where two segments of a fragment overlap, leave one call.

    It is the better of the two. If they disagree its quality is the difference of theirs.
    """
    end = min(one[START] + one[LENGTH], other[START] + other[LENGTH])
    for position in range(max(one[START], other[START]), end):
        kept = one[FIRST_CALL] + position - one[START]
        dropped = other[FIRST_CALL] + position - other[START]
        better = np.int64(max(calls[kept], calls[dropped]))
        worse = np.int64(min(calls[kept], calls[dropped]))
        if worse and (better ^ worse) & 3:
            quality = (better >> 2) - (worse >> 2)
            better = (4 * quality + (better & 3)) * (quality >= max(min_quality, 1))
        calls[kept], calls[dropped] = better, 0


@kernel
def align_reads(
    data: np.ndarray,
    offsets: np.ndarray,
    fragment: np.ndarray,
    min_quality: int,
    segments: np.ndarray,
    calls: np.ndarray,
) -> int:
    """Fill ``segments`` and ``calls``, and count the segments; -1 if a CIGAR overruns its read.

    ``fragment`` gives for each read the first read of its pair.
    """
    first_segment = np.zeros(len(offsets) + 1, np.int64)
    count = used = 0
    for read in range(len(offsets)):
        at = offsets[read]
        position = np.int64(np.int32(integer_at(data, at + 8, 4)))
        bases = integer_at(data, at + 20, 4)
        cigar = at + FIXED_BYTES + data[at + 12]
        packed = cigar + 4 * integer_at(data, at + 16, 2)
        qualities = packed + (bases + 1) // 2
        passed = 0
        for step in range(cigar, packed, 4):
            operation, length = data[step] & 15, integer_at(data, step, 4) >> 4
            if USES_READ[operation] and passed + length > bases:
                return -1
            if USES_READ[operation] and USES_REFERENCE[operation]:
                segments[count, START], segments[count, LENGTH] = position, length
                segments[count, FIRST_CALL], segments[count, FRAGMENT] = used, fragment[read]
                out = calls[used : used + length]
                copy_calls(data[packed:], data[qualities:], passed, min_quality, out)
                count += 1
                used += length
            passed += length * USES_READ[operation]
            position += length * USES_REFERENCE[operation]
        first_segment[read + 1] = count
        mate = fragment[read]
        if mate != read:
            for one in range(first_segment[mate], first_segment[mate + 1]):
                for other in range(first_segment[read], count):
                    merge_overlap(segments[one], segments[other], calls, min_quality)
    return count


@kernel
def count_bases(segments: np.ndarray, calls: np.ndarray, start: int, end: int) -> np.ndarray:
    """[end - start, 4] the reads that show each base."""
    counts = np.zeros((end - start, 4), np.int32)
    for segment in range(len(segments)):
        begins, first_call = segments[segment, START], segments[segment, FIRST_CALL]
        for position in range(max(begins, start), min(begins + segments[segment, LENGTH], end)):
            call = calls[np.uint64(first_call + position - begins)]
            counts[np.uint64(position - start), np.uint8(call & 3)] += call != 0
    return counts


@kernel
def supported_bases(counts: np.ndarray, min_reads: int, min_fraction: float) -> np.ndarray:
    """[positions] with bit b set where base b has enough of the reads."""
    out = np.zeros(len(counts), np.uint8)
    for row in range(len(counts)):
        total = counts[row, 0] + counts[row, 1] + counts[row, 2] + counts[row, 3]
        bits = 0
        for base in range(4):
            # Dividing keeps 3 of 15 at exactly 0.2; 0.2 * 15 is a little over 3.
            enough = (counts[row, base] >= min_reads) & (counts[row, base] / total >= min_fraction)
            bits |= enough << base
        out[row] = bits
    return out


@bare_kernel
def calls_at(
    segments: np.ndarray,
    calls: np.ndarray,
    positions: np.ndarray,
    first: np.ndarray,
    out: np.ndarray,
) -> int:
    """List (index into ``positions``, fragment, call) in ``out``, as far as it has room.

    ``first`` is each segment's first index into the sorted ``positions``. Returns the full count.
    """
    count = 0
    for segment in range(len(segments)):
        begins = segments[segment, START]
        for index in range(first[segment], len(positions)):
            if positions[index] >= begins + segments[segment, LENGTH]:
                break
            call = calls[segments[segment, FIRST_CALL] + positions[index] - begins]
            if call:
                if count < len(out):
                    out[count, 0], out[count, 1] = index, segments[segment, FRAGMENT]
                    out[count, 2] = call
                count += 1
    return count
