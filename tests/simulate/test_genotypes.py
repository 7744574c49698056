"""The simulator against theory. Tolerances are about four standard errors."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

import scphy
from scphy import InputError, states
from scphy.simulate import genotypes
from scphy.simulate.genealogy import coalescent_tree
from scphy.simulate.mutations import Genomes, mutate_repeatedly
from scphy.simulate.sequencing import Noise, draw_calls, draw_reads, phred_likelihoods
from scphy.simulate.spectrum import make_spectrum
from scphy.tree.array_tree import Tree
from scphy.tree.splits import members, splits

AA, CC, AC = (states.STATES.index(name) for name in ("AA", "CC", "AC"))
SKEWED = {"C>A": 0.11, "C>G": 0.02, "C>T": 0.68, "T>A": 0.04, "T>C": 0.12, "T>G": 0.03}


def assert_mean(values, expected):
    values = np.asarray(values, dtype=float)
    assert abs(values.mean() - expected) < 4 * values.std() / math.sqrt(len(values))


def assert_shares(values, expected):
    expected = np.asarray(expected)
    observed = np.bincount(values, minlength=len(expected))
    assert not observed[expected == 0].any()
    possible = expected > 0
    assert stats.chisquare(observed[possible], expected[possible] * len(values)).pvalue > 1e-4


def trees(count, cells, growth=0, trunk=0, branch_variation=0):
    random = np.random.RandomState(0)
    options = {"growth": growth, "trunk": trunk, "branch_variation": branch_variation}
    return [coalescent_tree(random, cells, **options) for _ in range(count)]


def test_branches_above_k_cells_add_up_to_two_over_k():
    sample = trees(2000, 6)
    for k in range(1, 6):
        totals = [t.length[[c.bit_count() == k for c in t.clades]].sum() for t in sample]
        assert_mean(totals, 2 / k)


def test_a_third_of_four_cell_trees_are_balanced():
    pairs = [sum(clade.bit_count() == 2 for clade in tree.clades) for tree in trees(1500, 4)]
    assert_mean(np.array(pairs) == 2, 1 / 3)


def test_growth_gives_a_pair_the_gompertz_law():
    ages = [tree.length[0] for tree in trees(1500, 2, growth=5)]
    assert stats.kstest(ages, lambda age: -np.expm1(-np.expm1(5 * age) / 5)).pvalue > 1e-4


def test_trunk_and_outgroup():
    (tree,) = trees(1, 2, trunk=0.25)
    assert tree.leaf_names == ("cell1", "cell2", "Healthy")
    assert (tree.parent[2], tree.length[2]) == (tree.root, 0)
    assert tree.length[3] == pytest.approx(0.25 * tree.length[0])


def test_branch_rates_vary_by_a_gamma_law():
    ratios = [tree.length[0] / tree.length[1] for tree in trees(1000, 2, branch_variation=0.5)]
    assert stats.kstest(ratios, stats.betaprime(4, 4).cdf).pvalue > 1e-4


@pytest.mark.parametrize("finite_sites", [False, True])
def test_branch_lengths_are_expected_mutations_per_site(finite_sites):
    made = genotypes(
        cells=4, sites=20_000, mutations=8000, min_branch_mutations=100, finite_sites=finite_sites
    )
    found = made.mutations.node.value_counts()
    for name, length in zip(made.phylogeny.names, made.phylogeny.length, strict=True):
        assert abs(found.get(name, 0) - length * 20_000) <= 4 * math.sqrt(length * 20_000)


@given(
    cells=st.integers(2, 12),
    marks=st.integers(0, 2),
    finite_sites=st.booleans(),
    seed=st.integers(0, 2**32 - 1),
)
def test_replaying_the_mutations_gives_the_true_genotypes(cells, marks, finite_sites, seed):
    made = genotypes(
        cells=cells,
        sites=50,
        mutations=150 if finite_sites else 48,
        min_branch_mutations=marks,
        finite_sites=finite_sites,
        ado=0,
        error=0,
        seed=seed,
    )
    tree, data = made.phylogeny, made.data
    replayed = np.tile(data.reference, (cells + 1, 1))
    for site, node, before, after, _ in made.mutations.itertuples(index=False):
        carriers = members(tree.clades[tree.names.index(node)]), data.sites.index(site)
        assert (replayed[carriers] == states.STATES.index(before)).all()
        assert before != after
        replayed[carriers] = states.STATES.index(after)
    np.testing.assert_array_equal(replayed, made.true_genotypes.calls)
    np.testing.assert_array_equal(replayed, data.calls)
    np.testing.assert_array_equal(replayed[-1], data.reference)
    on_branch = Counter(made.mutations.node)
    assert all(on_branch[name] >= marks for name in tree.names[:-1] if name != "Healthy")


def test_marked_infinite_sites_spell_out_the_whole_tree():
    made = genotypes(cells=20, sites=60, mutations=45, min_branch_mutations=1)
    assert len(made.mutations) == made.mutations.site.nunique() == 45
    carriers = made.true_genotypes.calls != made.data.reference
    clades = {sum(1 << int(cell) for cell in np.flatnonzero(site)) for site in carriers.T}
    shown = {clade ^ (2**21 - 1) if clade & 1 else clade for clade in clades}
    assert splits(made.phylogeny) <= shown
    assert len(splits(made.phylogeny)) == 21 - 3


def test_finite_sites_follow_the_matrix_exponential():
    # The paper's matrix. Half the tree's length leads to the first cell, in two steps.
    rates = np.array([[0, 3, 12, 4], [11, 0, 2, 68], [68, 2, 0, 11], [4, 12, 3, 0]]) / 50
    tree = Tree.from_parents([3, 3, 4, 4, -1], [1, 1, 1, 1, 0], "abc")
    genomes = Genomes(tree, np.full(5000, CC, dtype=np.uint8))
    mutate_repeatedly(np.random.RandomState(0), genomes, 10_000, make_spectrum(SKEWED, None), 0)
    allele = linalg.expm((rates - np.diag(rates.sum(axis=1))) * 0.5)[CC]
    expected = np.bincount(states.GENOTYPE_OF.ravel(), np.outer(allele, allele).ravel())
    assert_shares(genomes.genotypes()[0], expected)


def test_site_variation_makes_hits_negative_binomial():
    made = genotypes(cells=3, sites=8000, finite_sites=True, site_variation=2)
    hits = made.mutations.site.value_counts().reindex(made.data.sites, fill_value=0)
    assert_mean(hits == 0, (1 + 4) ** -0.25)


def test_a_signature_sets_the_shares_on_both_strands(tmp_path):
    table = tmp_path / "signatures.txt"
    table.write_text("Type\tone\ttwo\nA[C>T]G\t0\t3\nA[T>C]A\t0\t1\nG[C>A]A\t1\t0\n")
    found = genotypes(sites=4000, spectrum=table, signature="two").mutations
    kinds = ["A[C>T]GCCCT", "A[C>T]GGGAG", "A[T>C]ATTCT", "A[T>C]AAAAG"]
    observed = found.substitution + found["from"] + found["to"]
    assert_shares([kinds.index(kind) for kind in observed], [3 / 8, 3 / 8, 1 / 8, 1 / 8])


@pytest.mark.parametrize(
    ("text", "signature", "message"),
    [
        ("Type,a,b\nC>T,1,2\n", None, "choose a signature; its signatures are 'a', 'b'"),
        ("Type,a,b\nC>T,1,2\n", "c", "there is no 'c'"),
        ("C>T,1\nC>T,2\n", None, "line 2: C>T is listed twice"),
        ("C>T,1\nC>C,2\n", None, "'C>C' is not a substitution"),
        ("C>T,1\nC>A,-2\n", None, "C>A needs a weight"),
        ("C>T;0,5\nC>A;1,200\n", None, "line 2, column 2: the comma in 1,200"),
        ("C>T,0\nC>A,0\n", None, "no substitution has a weight"),
        ("Type,a\nC>T,0,5\nC>A,1\nT>A,1\n", None, "line 2: there are more fields"),
    ],
)
def test_bad_spectra_are_refused(tmp_path, text, signature, message):
    (tmp_path / "table.csv").write_text(text)
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        genotypes(spectrum=tmp_path / "table.csv", signature=signature)


def test_calls_follow_the_papers_error_table():
    d, e = 0.3, 0.2
    truth = np.repeat(np.array([[AA], [AC]], dtype=np.uint8), 200_000, axis=1)
    calls = draw_calls(np.random.RandomState(0), truth, Noise(d, e, 0.1, {}))
    homozygote = [1 - e + d * e / 2, *[d * e / 6] * 3, *[(1 - d) * e / 3] * 3, 0, 0, 0]
    heterozygote = [*[d / 2 + e / 6 - d * e / 3] * 2, *[d * e / 6] * 2, (1 - d) * (1 - e)]
    heterozygote += [*[(1 - d) * e / 6] * 4, 0]
    for called, expected in zip(calls, (homozygote, heterozygote), strict=True):
        assert_shares(called, [*0.9 * np.array(expected), 0.1])


def test_reads_have_the_stated_depth_and_error():
    truth = np.full((1, 50_000), AA, dtype=np.uint8)
    rows, table = draw_reads(np.random.RandomState(0), truth, Noise(0.2, 0.06, 0, {}), 10)
    reads = table[rows[0]].astype(int)
    whole, halved = (stats.nbinom(5, 5 / (5 + mean)).pmf(np.arange(25)) for mean in (10, 5))
    depths = 0.8 * whole + 0.2 * halved
    assert_shares(np.minimum(reads.sum(axis=1), 25), [*depths, 1 - depths.sum()])
    assert_shares(np.repeat(np.arange(4), reads.sum(axis=0)), [0.94, 0.02, 0.02, 0.02])


def test_a_heterozygotes_reads_are_binomial_unless_an_allele_drops():
    truth = np.full((1, 50_000), AC, dtype=np.uint8)
    rows, table = draw_reads(np.random.RandomState(0), truth, Noise(0.3, 0, 0, {}), 4)
    reads = table[rows[0]]
    whole, halved = (stats.nbinom(5, 5 / (5 + mean)).pmf(3) for mean in (4, 2))
    expected = 0.7 * whole * np.array([1, 3, 3, 1]) / 8 + 0.3 * halved * np.array([1, 0, 0, 1]) / 2
    assert_shares(reads[reads.sum(axis=1) == 3, 0], expected / expected.sum())


@given(
    st.lists(st.integers(0, 30), min_size=4, max_size=4),
    st.sampled_from([0, 0.23, 1]),
    st.sampled_from([0.001, 0.06]),
)
def test_likelihoods_match_a_product_over_reads(counts, ado, error):
    def chance(*alleles):
        return math.prod(
            np.mean([1 - error if base == allele else error / 3 for allele in alleles]) ** count
            for base, count in enumerate(counts)
        )

    plain = np.array(
        [(1 - ado) * chance(a, b) + ado * (chance(a) + chance(b)) / 2 for a, b in states.ALLELES]
    )[:10]
    expected = np.minimum(-10 * np.log10(plain / plain.max()), 255)
    (phred,) = phred_likelihoods(np.array([counts], dtype=np.uint16), Noise(ado, error, 0, {}))
    assert (phred == phred.round()).all()
    np.testing.assert_allclose(phred, expected, atol=0.5001, rtol=0)


def test_deep_clean_reads_call_the_truth_and_missing_is_row_zero():
    made = genotypes(cells=8, sites=300, depth=300, ado=0, error=0, missing=0.2)
    data, counts = made.data, made.counts
    assert not data.log10_likelihoods[0].any()
    assert_mean(data.missing.ravel(), 0.2)
    np.testing.assert_array_equal(data.missing, data.calls == states.MISSING)
    np.testing.assert_array_equal(data.missing, counts.missing)
    seen, truth = ~data.missing, made.true_genotypes.calls
    np.testing.assert_array_equal(data.calls[seen], truth[seen])
    np.testing.assert_array_equal((counts.variant > 0)[seen], (truth != data.reference)[seen])


def test_more_kinds_of_read_counts_than_sixteen_bits_can_number():
    made = genotypes(cells=3, sites=20_000, mutations=10, depth=200, ado=0, error=0.3)
    assert made.data.likelihood_rows.max() == len(made.data.log10_likelihoods) - 1 > 2**16
    assert (made.data.calls == made.true_genotypes.calls).mean() > 0.99


@pytest.mark.parametrize("depth", [None, 1000])
def test_a_doublet_shows_the_mutations_of_both_cells(depth):
    made = genotypes(cells=200, sites=60, ado=0, error=0, doublets=0.3, depth=depth)
    assert 34 < len(made.doublets) < 86
    assert "Healthy" not in {*made.doublets, *made.doublets.values()}
    assert all(cell != partner for cell, partner in made.doublets.items())
    cells, reference = made.data.cells, made.data.reference
    carries = made.true_genotypes.calls != reference
    partners = [cells.index(made.doublets.get(cell, cell)) for cell in cells]
    np.testing.assert_array_equal(made.data.calls != reference, carries | carries[partners])


def test_the_seed_sets_the_truth_whatever_the_noise():
    first, noisier, other = (
        genotypes(),
        genotypes(ado=0.5, depth=3, doublets=0.2),
        genotypes(seed=1),
    )
    assert first.data._checksum() == genotypes().data._checksum()
    assert first.mutations.equals(noisier.mutations)
    assert not first.mutations.equals(other.mutations)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cells": 1}, "cells must be a whole number of at least 2"),
        ({"sites": 2.5}, "sites must be a whole number"),
        ({"ado": 25}, "ado must be a number from 0 to 1, not 25"),
        ({"growth": math.inf}, "growth must be"),
        ({"error": math.nan}, "error must be"),
        ({"depth": 0}, "depth must be"),
        ({"seed": -1}, "seed must be"),
        ({"mutations": 501}, "do not fit on 500 sites"),
        ({"min_branch_mutations": 7}, "at least 553"),
        ({"signature": "one"}, "spectrum must be a file"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        genotypes(**options)


def test_calls_have_no_read_counts():
    with pytest.raises(InputError, match="give it a depth"):
        _ = genotypes().counts


def test_accuracy_and_the_drawable_tree():
    made = genotypes(cells=10)
    assert set(made.tree.get_tip_labels()) == set(made.data.cells)
    assert made.accuracy(made.tree) == 1
    assert made.accuracy(f"({','.join(made.data.cells)});") == 0.5


def test_the_demo_never_changes():
    demo = scphy.demo()
    assert demo._checksum() == "39199c6b5a330ed2340d13e7f45affdde6bf5ff53f6dab64f8d197e16e4afde8"
    assert "simulated" in repr(demo)
    assert Counter(demo.groups.values()) == {
        "Primary": 12,
        "Lymph node": 5,
        "Liver metastasis": 7,
        "Healthy": 1,
    }
    assert demo.genes["sim:274"] == "APC"
