import numpy as np
import pysam
import pytest

import scphy
from scphy.simulate import reads
from scphy.simulate.amplicons import Library, cell_fragments, grow_urns


def test_two_founders_split_an_urn_uniformly():
    urns, random = 20_000, np.random.default_rng(0)
    allele, _ = grow_urns(np.ones((urns, 2), bool), np.full(urns, 4), random)
    shares = np.bincount(allele.reshape(urns, 4).sum(axis=1)) / urns
    assert shares == pytest.approx([0.2] * 5, abs=0.01)
    assert grow_urns(np.array([[False, True]]), np.array([6]), random)[0].all()


def fragments(read_length, length, **rates):
    genome, random = np.zeros((2, length), np.uint8), np.random.default_rng(1)
    return cell_fragments(genome, 0, length, Library(read_length), random, depth=10, **rates)


def test_dropout_depth_and_miscalls():
    made = fragments(2, 100_000, ado=0.3, amplification_error=0)
    depth = np.bincount(made.starts[:, 0] // 2)
    assert (depth == 0).mean() == pytest.approx(0.09, abs=0.005)
    assert depth[depth > 0].mean() == pytest.approx(10, abs=0.1)
    assert (made.qualities.min(), made.qualities.max()) == (30, 42)
    expected = (10 ** (-np.arange(30, 43) / 10)).mean()
    assert (made.bases != 0).mean() == pytest.approx(expected, rel=0.2)


@pytest.mark.parametrize(("read_length", "copies"), [(2, 10), (100, 100)])
def test_copies_inherit_their_ancestors_errors(read_length, copies):
    made = fragments(read_length, 100_000, ado=0, amplification_error=0.005)
    # Copy k of an urn with two founders has 1/2 + 1/3 + ... + 1/(k + 1) + 1/2 copyings behind it.
    copyings = np.mean(0.5 + np.cumsum(1 / np.arange(2, copies + 2)))
    assert (made.bases != 0).mean() == pytest.approx(0.005 * copyings + 3.5e-4, rel=0.06)


@pytest.mark.parametrize("read_length", [2, 75, 100])
def test_files_hold_the_truth(tmp_path, read_length, monkeypatch):
    monkeypatch.setattr(reads, "_FRAGMENTS_AT_ONCE", 150)
    options = {"cells": 4, "length": 4001, "mutations_per_branch": 5, "ado": 0, "depth": 20}
    made = scphy.simulate.bams(tmp_path, read_length=read_length, **options)
    assert len(made.mutations) == 30 and made.mutations["node"].nunique() == 6
    assert made.phylogeny.length.sum() == 30
    clades = dict(zip(made.phylogeny.names, made.phylogeny.clades, strict=True))
    shares = {True: [], False: []}
    for leaf, path in enumerate([*made.cells, made.bulk]):
        with pysam.AlignmentFile(path) as file:
            counts = np.array(file.count_coverage("chr1"))
            first = next(file.fetch("chr1", 2000))
            if read_length > 2:
                assert file.mate(first).template_length == -first.template_length
        assert counts[:, 500:-500].sum(0).mean() == pytest.approx(30 if leaf == 4 else 20, rel=0.2)
        for site, node, _, variant in made.mutations.to_numpy():
            seen = counts[:, int(site.split(":")[1]) - 1]
            share = seen["ACGT".index(variant)] / max(seen.sum(), 1)
            shares[bool(clades[node] >> leaf & 1)].append(share)
    assert np.mean(shares[True]) == pytest.approx(0.5, abs=0.15)
    assert np.mean(shares[False]) < 0.002


def test_the_seed_decides(tmp_path):
    made = [
        scphy.simulate.bams(tmp_path / str(number), cells=3, length=200, seed=seed)
        for number, seed in enumerate((1, 1, 2))
    ]
    first, again, other = (run.cells[0].read_bytes() for run in made)
    assert first == again != other


@pytest.mark.parametrize("option", [{"cells": 1}, {"length": 20}, {"ado": 2}, {"depth": 0}])
def test_bad_options_are_named(tmp_path, option):
    with pytest.raises(scphy.InputError, match=next(iter(option))):
        scphy.simulate.bams(tmp_path, **option)
