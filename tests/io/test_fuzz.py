"""Whatever is done to a file, nothing but a result or an InputError comes out."""

import contextlib
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scphy
from scphy import states
from scphy.io.trees import read_trees
from tests.io.support import INPUTS, save, vcf
from tests.io.test_saved_forms import FORMS, SAMPLES

SEEDS = {name: text.encode() for name, (text, _) in SAMPLES.items()} | {
    "interleaved": (INPUTS / "interleaved.phy").read_bytes(),
    "callers": vcf(
        "1 5 . A G,<*> . q ANN=G|x|y|APC GT:AD:DP:GL 0|1:1,2,0:3:-1,0,-2,-3,-4,-5 1:.:0:.",
        "1 6 . CA TA,C . . END=9 GT:BI:PL 0/1:1:9,8,0,7 .",
        "1 7 . C <NON_REF> . . END=9 GT:PL 0/0:0,8,9 .",
    ).encode(),
    "sites": b"CHROM,POS,REF,ALT,gene,a,b\n1,5,G,T,APC,0/1,1/1\n2,6,C,A,,0/0,./.\n",
    "compass": b"name,a,b\nx,8:1,7:0\ny,0:0:3,1:2:0\n",
    "gzip": FORMS["gzip"](SAMPLES["vcf"][0]),
    "zip": FORMS["zip"](SAMPLES["vcf"][0]),
    "workbook": FORMS["workbook"](SAMPLES["counts"][0]),
}
PIECES = [
    *(bytes([byte]) for byte in b"\t\n\r ,;:|/.\"'()[]<>#=-0129Ax\0\xff"),
    *(
        b"",
        b"nan",
        b"inf",
        b"1e999",
        b"9" * 5000,
        b"-1",
        "²".encode(),
        "٣".encode(),
        b"Total",
        b"cell",
    ),
]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 10**6), st.sampled_from([0, 1, 1, 1, 2, 5, 50]), st.sampled_from(PIECES)
    ),
    min_size=1,
    max_size=4,
)


def edited(content, edits):
    """Each edit replaces some words or separators with a piece."""
    words = re.findall(rb"\w+|\W", content)
    for place, count, piece in edits:
        start = place % (len(words) + 1)
        words[start : start + count] = [piece]
    return b"".join(words)


def try_every_reader(path, other):
    for options in ({}, {"cells_in": "rows", "codes": "ternary", "field": "AD"}):
        for source in (path, [path, other]):
            with contextlib.suppress(scphy.InputError):
                data = scphy.read(source, **options)
                assert data.cells and data.sites and all(data.cells)
                assert data.kind == "counts" or data.calls.max() < states.CALL_CODES
    for keyword in ("genes", "groups", "cell_names"):
        with contextlib.suppress(scphy.InputError):
            scphy.read(other, **{keyword: path})
    with contextlib.suppress(scphy.InputError):
        read_trees(path)


@pytest.mark.parametrize("seed", SEEDS)
@settings(max_examples=20)
@given(edits=EDITS)
def test_damaged_files(tmp_path, seed, edits):
    other = SEEDS["scite" if seed in ("scite", "names", "matrix") else "vcf"]
    try_every_reader(save(tmp_path, edited(SEEDS[seed], edits)), save(tmp_path, other, "other"))


@given(st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=30).map(b"".join))
def test_noise(tmp_path, content):
    try_every_reader(save(tmp_path, content), save(tmp_path, SEEDS["vcf"], "other"))
