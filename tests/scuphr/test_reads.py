import numpy as np
import pysam
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scphy
from scphy.scuphr import selection
from scphy.scuphr.alignments import inspect
from scphy.scuphr.lineage import candidates_of
from scphy.scuphr.pileup import FATES, pile_up
from scphy.scuphr.regions import Region
from scphy.scuphr.thresholds import Thresholds
from tests.scuphr.twins import BASES, plain_pileup, plain_selection, write_bam


def piled(path, start=0, end=1000, **limits):
    region = Region(0, "chr1", start, end, np.array([[start, end]]))
    return pile_up(inspect(path, None, []), region, Thresholds(**limits), scphy.Monitor())


def calls(pileup, position):
    return sorted((BASES[call & 3], call >> 2) for call in pileup.at(np.array([position]))[2])


def messy_read(random, name):
    inner = [(random.integers(1, 9), op) for op in random.choice(list("MMM=XIDN"), 4)]
    cigar = [(2, "H"), (random.integers(1, 4), "S"), (3, "M"), *inner, (2, "M"), (1, "S")]
    cigar = cigar[random.integers(3) :]
    length = sum(count for count, op in cigar if op in "MIS=X")
    return {
        "name": name,
        "contig": int(random.random() < 0.1),
        "start": random.integers(60),
        "cigar": "".join(f"{count}{op}" for count, op in cigar),
        "bases": "".join(random.choice(list("AAACGTN"), length)),
        "qualities": random.integers(2, 45, length).tolist(),
        "flag": random.choice([1, 1, 3, 17, 3, 0, 1025, 257, 2049, 513]),
    }


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(0, 50))
def test_pileups_of_messy_reads_match_pysam_base_by_base(tmp_path_factory, seed, start):
    random = np.random.default_rng(seed)
    reads = [messy_read(random, f"pair{number // 2}") for number in range(120)]
    path = write_bam(tmp_path_factory.mktemp("messy") / "a.bam", reads, {"chr1": 200, "chr2": 200})
    slow, fast = plain_pileup(path, "chr1"), piled(path, start, start + 30)
    for position, counts in enumerate(fast.counts(start, start + 30), start):
        expected = sorted(slow[position].values())
        assert calls(fast, position) == expected
        assert counts.tolist() == [sum(base == b for base, _ in expected) for b in BASES]


def test_overlapping_mates_count_once(tmp_path):
    first = {"name": "a", "flag": 65, "start": 0, "bases": "ACGT", "qualities": [30, 30, 40, 30]}
    second = {"name": "a", "flag": 129, "start": 1, "bases": "CTAA", "qualities": [35, 20, 30, 30]}
    pileup = piled(write_bam(tmp_path / "a.bam", [first, second]))
    expected = [[("A", 30)], [("C", 35)], [("G", 20)], [], [("A", 30)]]
    assert [calls(pileup, position) for position in range(5)] == expected


def test_each_skipped_read_is_counted_and_no_other_is_dropped(tmp_path):
    read = {"start": 5, "bases": "A", "mapq": 30}
    faulty = [read | {"flag": flag} for flag in (4, 256, 2048, 512, 1024)]
    faulty += [read | {"mapq": 9}, read | {"qualities": None}]
    # pysam's pileup would drop the orphans, and all beyond a depth of 8,000.
    path = write_bam(tmp_path / "a.bam", faulty + [read | {"flag": 9}] * 9000)
    pileup = piled(path, min_mapping_quality=10)
    assert pileup.fates.tolist() == [9000] + [1] * (len(FATES) - 1)
    assert pileup.counts(5, 6).tolist() == [[9000, 0, 0, 0]]
    assert piled(path, keep_duplicates=True).counts(5, 6).sum() == 9002
    assert piled(path, min_base_quality=31).counts(5, 6).sum() == 0


def test_a_csi_index_serves(tmp_path):
    path = write_bam(tmp_path / "a.bam", [{"start": 3, "bases": "ACG"}] * 2, index=False)
    pysam.index("-c", str(path))
    assert calls(piled(path), 4) == [("C", 30)] * 2


def test_sites_match_the_rules_applied_base_by_base(reads, lineage):
    piles = [plain_pileup(path, "chr1") for path in (reads.bulk, *reads.cells)]
    slow = plain_selection(piles[0], piles[1:], reach=1000)
    sites = candidates_of(lineage)
    columns = sites.position.tolist(), sites.germline_position.tolist(), sites.depth.tolist()
    assert {at: (partner, depth) for at, partner, depth in zip(*columns, strict=True)} == slow
    assert 5 < sites.paired.sum() < len(sites) - 5


def test_modes(run, lineage):
    hybrid = candidates_of(lineage)
    singleton, paired = (candidates_of(run(sites=mode)) for mode in ("singleton", "paired"))
    assert np.array_equal(singleton.position, hybrid.position) and not singleton.paired.any()
    assert np.array_equal(paired.coefficients, hybrid.select(hybrid.paired).coefficients)


def test_reads_that_do_not_fit_in_memory_are_read_again(run, lineage, monkeypatch):
    monkeypatch.setattr(selection, "KEPT_BYTES", 200_000)
    assert np.array_equal(candidates_of(run()).coefficients, candidates_of(lineage).coefficients)


def stacked(folder, bulk, *cells):
    """Files whose reads all start at position 10, each from a {bases: count}."""
    files = {"bulk": bulk} | {f"c{number}": cell for number, cell in enumerate(cells)}
    paths = [
        write_bam(
            folder / f"{name}.bam",
            [{"start": 10, "bases": bases} for bases, n in counts.items() for _ in range(n)],
        )
        for name, counts in files.items()
    ]
    return paths[0], paths[1:]


def test_thresholds_are_inclusive_and_adjustable(run, tmp_path):
    carrier = {"A": 12, "C": 3}
    files = stacked(tmp_path, {"A": 12, "G": 3}, carrier, carrier, {"A": 5})
    assert run(*files).data.sites == ("chr1:11",)
    for stricter in (
        {"support_fraction": 0.21},
        {"support_reads": 4},
        {"reference_reads": 13},
        {"reference_fraction": 0.81},
        {"min_cells": 3, "max_cells": 3},
        {"germline_reads": 3},
    ):
        with pytest.raises(scphy.InputError, match="no sites were found"):
            run(*files, **stricter)


def test_a_base_in_every_cell_is_no_site(run, tmp_path):
    files = stacked(tmp_path, {"A": 20}, *[{"A": 4, "C": 4}] * 3)
    with pytest.raises(scphy.InputError, match="no sites"):
        run(*files)
    assert len(run(*files, max_cells=3).data.sites) == 1


def test_the_left_of_two_equally_near_variants_is_the_partner(run, tmp_path):
    healthy, carrier = {"AAG": 10, "CAT": 10}, {"AAG": 5, "CGT": 5}
    site = run(*stacked(tmp_path, healthy, carrier, carrier, healthy)).tables["sites"].iloc[0]
    shown = site[["site", "kind", "germline_site", "germline_genotype", "reference", "variant"]]
    assert shown.tolist() == ["chr1:12", "paired", "chr1:11", "AC", "A", "G"]


def test_mates_link_a_candidate_to_a_variant_in_another_region(run, tmp_path):
    def pairs(name, *haplotypes):
        mates = [
            {"name": f"pair{number}", "flag": 1, "start": start, "bases": base}
            for number, haplotype in enumerate(haplotypes * 10)
            for start, base in zip((100, 400), haplotype, strict=True)
        ]
        return write_bam(tmp_path / f"{name}.bam", [*mates, {"start": 400, "bases": "G"}])

    files = pairs("bulk", "AG", "CG"), [pairs(name, "AG", "CT") for name in "ab"]
    files[1].append(pairs("lost_its_second_allele", "AG"))
    paired, alone = run(*files, region_size=200), run(*files, pair_distance=299)
    columns = ["site", "germline_site", "reads"]
    assert paired.tables["sites"][columns].values.tolist() == [["chr1:401", "chr1:101", 50]]
    assert alone.tables["sites"][columns].values.tolist() == [["chr1:401", "", 53]]
    # Only pairing shows that the third cell's reads say nothing of the mutated allele.
    doubt = [result.tables["posteriors"].iloc[0, 3] for result in (paired, alone)]
    assert doubt[0] == pytest.approx(3 / 4, abs=0.01) and doubt[1] < 0.7


def test_cells_that_share_no_site_are_reported(run, tmp_path):
    both = {"AA": 4, "CC": 4}
    cells = {"AN": 8}, {"NA": 8}, both, both, {"NN": 3}
    result = run(*stacked(tmp_path, {"AA": 20}, *cells))
    distances = result.tables["distances"].set_index("cell")
    assert np.isnan(distances.loc["c0", "c1"]) and distances.loc["c0", "c2"] > 0.5
    assert ["c0", "c1"] in result.summary["pairs_without_sites"]
    assert "share no site: 'c0 and c1'" in result.notices[-1]
    assert "No site has reads of 'c4'" in result.notices[-2]
    assert np.isfinite(result.phylogeny.length).all()
    assert result.data.missing[:, 0].tolist() == [False, True, False, False, True, False]


def test_deep_cells_are_subsampled_with_the_seed(run):
    first, again, other = (
        run(max_depth=6, seed=seed, region_size=size)
        for seed, size in ((1, None), (1, 1500), (2, None))
    )
    assert candidates_of(first).depth.max() == 6
    assert "subsampled" in first.notices[0] and "seed 1" in first.notices[0]
    assert first.log_likelihood == again.log_likelihood != other.log_likelihood
