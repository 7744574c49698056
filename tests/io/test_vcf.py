import numpy as np
import pytest
from pysam import bcftools

import scphy
from scphy import InputError
from scphy.io import likelihood_table
from scphy.io.vcf import batches
from tests.io.support import INPUTS, likelihoods, read, save, says, spelled, vcf

SCCALLER = ["##source=SCcallerV2.0.0"]


@pytest.mark.parametrize(
    ("record", "expected", "notice"),
    [
        ("1 a g GT 0/1 1/1", ["AG", "GG"], "from GT"),
        ("1 A G,T GT 2/1 0/2", ["GT", "AT"], "from GT"),
        ("1 A G GT 1 0", ["GG", "AA"], "2 haploid"),
        ("1 A G GT ./1 0/0", [".", "AA"], "1 half"),
        ("1 A G GT 0/0/1 0/1", [".", "AG"], "more than two"),
        ("1 A *,G GT 0/1 0/2", [".", "AG"], "no SNV"),
        ("1 A G GT 0|1 1|0", ["A|G", "G|A"], "are phased"),
        ("1 A G GT:PS 0|1:5 1|0:5", ["AG", "AG"], "phase of 2"),
        ("1 A G GT:DP 0/1:0 0/1", [".", "AG"], "no reads"),
        ("1 A G GT:AD 0/0:0,0 0/1:3,2", [".", "AG"], "no reads"),
        ("1 A G PL 9,0,9 .", ["AG", "."], "from PL"),
        ("1 A G GT:PL ./.:9,0,9 ./.:9,9,0", ["AG", "GG"], "from PL"),
        ("1 A G GT:PL ./.:9,0,9 1/1:9,9,0", [".", "GG"], "but GT ./."),
        ("1 A G,AT GT 0/1 0/0", ["AG", "AA"], "from GT"),
    ],
)
def test_calls(tmp_path, record, expected, notice):
    data = read(tmp_path, vcf(record))
    assert spelled(data) == expected and says(data, notice)
    assert data.missing[:, 0].tolist() == [call == "." for call in expected]


@pytest.mark.parametrize(
    ("record", "meta", "expected"),
    [
        ("1 C A GT:PL 0/1:12,3,45", [], {"CC": -1.2, "AC": -0.3, "AA": -4.5}),
        ("1 C A GT:PL 0/1:-12,0,-45", [], {"CC": -1.2, "AC": 0, "AA": -4.5}),
        ("1 C A GT:GL:PL 0/1:-1,-2,-3:10,0,10", [], {"CC": -1, "AC": 0, "AA": -1}),
        ("1 C A GT:GL:PL 0/1:-1,-2,-3:.", [], {"CC": -1, "AC": -2, "AA": -3}),
        ("1 C A GT:PL 1:30,0", [], {"CC": -3, "AA": 0}),
        ("1 C A,T GT:PL 0/2:9,.,.,0,.,7", [], {"CC": -0.9, "CT": 0, "TT": -0.7}),
        ("1 C <*>,A GT:PL 0/2:1,2,3,4,5,6", [], {"CC": -0.1, "AC": -0.4, "AA": -0.6}),
        ("1 C A GT:PL 0/1:50,40,2,9", SCCALLER, {"CC": -4, "AC": -0.2, "AA": -0.9}),
        ("1 C A,T GT:BI:PL 0/1:0.6:40,50,2,9", [], {"CC": -4, "AC": -0.2, "AA": -0.9}),
        ("1 C A,T GT:PL 0/1:40,2,9", SCCALLER, {"CC": -4, "AC": -0.2, "AA": -0.9}),
    ],
)
def test_likelihoods_are_exact(tmp_path, record, meta, expected):
    assert likelihoods(read(tmp_path, vcf(record, cells=["a"], meta=meta)), 0, 0) == expected


def test_g10_comes_first_and_has_its_own_order(tmp_path):
    text = vcf("1 A G GT:PL:G10 0/1:9,0,9:0,-1,-2,-3,-4,-5,-6,-7,-8,-9", cells=["a"])
    order = ["AA", "AC", "AG", "AT", "CC", "CG", "CT", "GG", "GT", "TT"]
    assert likelihoods(read(tmp_path, text), 0, 0) == {state: -n for n, state in enumerate(order)}
    assert likelihoods(read(tmp_path, text, field="PL"), 0, 0)["AG"] == 0
    assert read(tmp_path, text, field="GT").kind == "calls"
    with pytest.raises(InputError, match="no cell has data in GL"):
        read(tmp_path, text, field="GL")


def test_records_that_are_no_snv_are_counted_by_reason(tmp_path):
    alleles = ["A AT", "A -1C", "AT GC", "A .", "A <NON_REF>", "A *", "A <DEL>", "N A", "A G,AT"]
    records = [f"1 {pair} GT 0/0 0/{1 + pair.count(',')}" for pair in alleles]
    data = read(tmp_path, vcf(*records, "10 CAT CGT GT 0/0 0/1"))
    assert (data.sites, spelled(data)) == (("1:11",), ["AA", "AG"])
    assert data.skipped == {
        "indel": 2,
        "multi-base substitution": 1,
        "no variant allele": 2,
        "spanning deletion": 1,
        "structural variant": 1,
        "unknown base": 1,
        "SNV mixed with another kind of variant": 1,
    }


@pytest.mark.parametrize(("meta", "kept"), [([], 2), (["##source=MonoVar"], 1)])
def test_filtered_records_are_kept_unless_dropped(tmp_path, meta, kept):
    filters = enumerate([".", "PASS", "LowQual"])
    text = vcf(*(f"1 {n} . A G . {name} . GT 0/1 0/0" for n, name in filters), meta=meta)
    data, strict = read(tmp_path, text), read(tmp_path, text, drop_filtered=True)
    assert len(data.sites) == 3 and says(data, f"Kept {3 - kept} record")
    assert len(strict.sites) == kept and strict.skipped == {"failed a filter": 3 - kept}


def test_records_at_one_position_stay_apart(tmp_path):
    data = read(tmp_path, vcf("5 A G GT 0/1 0/0", "5 A T GT 0/0 0/1"))
    assert data.sites == ("1:5", "1:5 (2)") and spelled(data) == ["AG AA", "AA AT"]


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ("2 A G GT 0/1 0/2", "line 4, cell 'b': GT is '0/2'"),
        ("2 A G GT 0/1 01-Jan", "line 4, cell 'b': GT is '01-Jan'"),
        ("2 A G GT:PL 0/1:9,x,9 0/0", "line 4, cell 'a': PL holds 'x'"),
        ("2 A G GT:PL 0/0 0/1:9,0", "line 4, cell 'b': PL has 2 value.*3 are expected"),
        ("2 A G GT:PL 0/0 0/1:9,0,9,9", "line 4, cell 'b': PL has 4 value"),
        ("2 A G GT:PL 0/0 0/1:-9,0,9", "line 4, cell 'b': PL is '-9,0,9'"),
        ("2 A G GT 0/1:7 0/0", "line 4, cell 'a'.*more fields than FORMAT"),
        ("two A G GT 0/1 0/0", "line 4: POS is 'two'"),
        ("1 2 . A G . . . GT 0/1 0/0 0/0", "line 4: has too many columns: 12"),
    ],
)
def test_a_broken_record_is_named(tmp_path, record, message):
    with pytest.raises(InputError, match=f"data.txt, {message}"):
        read(tmp_path, vcf("1 A G GT:PL 0/1:9,0,9 0/0:0,9,9", record))


@pytest.mark.parametrize(
    ("info", "declaration", "gene"),
    [
        ("ANN=T|missense|HIGH|OTHER|,G|missense|HIGH|TP53|", "", "TP53"),
        ("ANN=G|intergenic_region|MODIFIER|A-B|", "", None),
        ("DP=3;CSQ=G||x,G|APC|x", 'CSQ,Description="From VEP. Format: Allele|SYMBOL|Gene">', "APC"),
        ("BCSQ=missense|KRAS|ENST1", "", "KRAS"),
        ("GeneID=ALK", "", "ALK"),
    ],
)
def test_genes_come_from_info(tmp_path, info, declaration, gene):
    text = vcf(f"1 5 . A G . . {info} GT 0/1 0/0", meta=[f"##INFO=<ID={declaration}"])
    assert read(tmp_path, text).genes.get("1:5") == gene


def test_reads_are_counted_when_there_is_nothing_else(tmp_path):
    data = read(tmp_path, vcf("1 A *,G AD 5,1,2 .", "2 C T AD:DP 3:10 0:0"))
    assert (data.variant.tolist(), data.total.tolist()) == ([[2, 3], [0, 0]], [[7, 10], [0, 0]])
    assert data.alternative.tolist() == [2, 3]
    assert scphy.read(INPUTS / "monovar.vcf", field="AD").variant[:, 0].tolist() == [0] * 4 + [
        5
    ] * 3 + [0]


def test_bcf_equals_vcf(tmp_path):
    path = tmp_path / "data.bcf"
    bcftools.view("-Ob", "-o", str(path), str(INPUTS / "gatk.vcf"), catch_stdout=False)
    assert scphy.read(path)._checksum() == scphy.read(INPUTS / "clean.vcf")._checksum()
    with pytest.raises(InputError, match="truncated"):
        read(tmp_path, path.read_bytes()[:-28])


def test_batch_size_and_hash_collisions_change_nothing(monkeypatch):
    expected = scphy.read(INPUTS / "gatk.vcf")
    monkeypatch.setattr(batches, "_WAITING_CHARACTERS", 500)
    assert scphy.read(INPUTS / "gatk.vcf")._checksum() == expected._checksum()
    real = likelihood_table._hash
    monkeypatch.setattr(likelihood_table, "_hash", lambda rows: real(rows) % np.uint64(5))
    found = scphy.read(INPUTS / "gatk.vcf")
    np.testing.assert_array_equal(
        *(d.log10_likelihoods[d.likelihood_rows] for d in (found, expected))
    )
    np.testing.assert_array_equal(found.missing, expected.missing)


class TestSeveralFiles:
    def test_one_file_a_cell_equals_one_for_all(self, tmp_path):
        lines = (INPUTS / "sccaller.vcf").read_text().splitlines()
        meta = [line for line in lines if line.startswith("##")]
        header, *records = (line.split("\t") for line in lines[len(meta) :])
        for column, name in enumerate(header[9:], 9):
            own = [" ".join([*r[:9], r[column]]) for r in records if not r[column].startswith(".")]
            save(tmp_path, vcf(*own, cells=["CELL001"], meta=meta), f"{name}.sccaller.vcf")
        clean = scphy.read(INPUTS / "clean.vcf")
        assert scphy.read(tmp_path).select(cells=clean.cells)._checksum() == clean._checksum()

    def files(self, folder, **records):
        return [
            save(folder, vcf(*own, cells=[cell]), f"{cell}.vcf") for cell, own in records.items()
        ]

    def test_an_absent_record_is_missing_and_a_reference_record_is_not(self, tmp_path):
        files = self.files(
            tmp_path,
            a=["20 C T GT:PL 1/1:9,9,0", "9 A G GT:PL 0/1:9,0,9"],
            b=["chr1 9 . A T . . . GT:PL 1|0:9,0,9"],
            c=["1 5 . G <NON_REF> . . END=15 GT:PL 0/0:0,30,90"],
        )
        data = scphy.read(files)
        assert data.sites == ("1:9", "1:20") and spelled(data) == ["AG TT", "AT .", "AA ."]
        assert likelihoods(data, 2, 0) == {"AA": 0, "AG": -3, "GG": -9}

    def test_a_record_without_alt_has_one_likelihood(self, tmp_path):
        data = scphy.read(
            self.files(tmp_path, a=["9 A G GT:GL 0/1:-1,0,-1"], b=["9 A . GT:GL 0/0:0"])
        )
        assert likelihoods(data, 1, 0) == {"AA": 0} and data.skipped == {}

    def test_different_genomes_are_refused(self, tmp_path):
        with pytest.raises(InputError, match="b.vcf, line 3: REF at 1:9 is C, but A"):
            scphy.read(self.files(tmp_path, a=["9 A G GT 0/1"], b=["9 C G GT 0/1"]))

    def test_files_of_the_same_cells_add_sites(self, tmp_path):
        texts = [vcf("1 A G GT 0/1 0/0"), vcf("2 C T GT 0/1 1/1", cells=["b", "a"])]
        files = [save(tmp_path, text, f"{n}.vcf") for n, text in enumerate([*texts, texts[0]])]
        assert spelled(scphy.read(files[:2])) == ["AG TT", "AA CT"]
        with pytest.raises(InputError, match="two files give the cell 'a' at 1:1"):
            scphy.read(files)
