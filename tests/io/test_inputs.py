"""The same 30 SNVs as every caller writes them, and broken files."""

import csv
import json

import numpy as np
import pytest

import scphy
from scphy.cli import main
from tests.io.support import CELLS, INPUTS

EXPECTED = list(csv.DictReader((INPUTS / "expected.tsv").read_text().splitlines(), delimiter="\t"))
EVERY_FILE = pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])


@EVERY_FILE
def test_info_describes_the_file(row, capsys):
    assert main(["info", str(INPUTS / row["file"]), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["cells"], facts["sites"], facts["kind"]) == (8, 30, row["kind"])
    assert facts["names"] == list(CELLS)


@EVERY_FILE
def test_every_form_holds_the_same_data(row):
    data, clean = (
        scphy.read(INPUTS / row["file"], ignore_phase=True),
        scphy.read(INPUTS / "clean.vcf"),
    )
    np.testing.assert_array_equal(data.calls, clean.calls)
    if row["kind"] == "likelihoods":
        found, expected = (10 ** d.log10_likelihoods[d.likelihood_rows] for d in (data, clean))
        np.testing.assert_allclose(found, expected, rtol=1e-14, atol=1e-90)


@EVERY_FILE
def test_every_form_scores_the_same(row, capsys):
    options = ["--tree", str(INPUTS / "tree.nwk"), "--params", str(INPUTS / f"{row['kind']}.json")]
    assert main(["evaluate", str(INPUTS / row["file"]), *options]) == 0
    score = json.loads(capsys.readouterr().out)["log_likelihood"]
    assert score == pytest.approx(float(row["log_likelihood"]), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("cut-short.vcf", ["line 35", "too few columns"]),
        ("cut-short.vcf.gz", ["truncated"]),
        ("same-name-twice.vcf", ["'T1'"]),
        ("only-indels.vcf", ["all 30 records were skipped", "indel"]),
        ("short-row.phy", ["'M2'", "29", "30"]),
        ("empty.vcf", ["empty"]),
        ("absent.vcf", ["no such file"]),
    ],
)
def test_broken_files_are_refused_with_their_cause(name, words, capsys):
    assert main(["info", str(INPUTS / "refused" / name)]) == 2
    message = capsys.readouterr().err
    assert [word for word in [name, *words] if word not in message] == []


def test_info_reports_to_people(capsys):
    assert main(["info", str(INPUTS / "gatk.vcf")]) == 0
    out, err = capsys.readouterr()
    assert "8 cells × 30 sites, likelihoods" in out and "Skipped, indel: 1" in out
    assert "from PL" in err


def test_real_matrices_hold_the_calls_of_the_vcf(shared_data):
    sifit, scite, vcf = (
        scphy.read(shared_data / "real" / f"CRC24.{name}.gz")
        for name in ("SiFit", "infSCITE", "CellPhy.vcf")
    )
    assert sifit.cells == scite.cells == vcf.cells
    np.testing.assert_array_equal(sifit.calls, scite.calls)
    np.testing.assert_array_equal(sifit.calls == 0, vcf.calls == vcf.reference)
    np.testing.assert_array_equal(sifit.missing, vcf.missing)
