import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scphy import InputError
from scphy.tree import supports
from scphy.tree.consensus import _SplitPool, halving_distances, has_converged, majority_rule
from scphy.tree.newick import parse_newick, to_newick
from scphy.tree.rooting import reroot
from scphy.tree.splits import members, node_splits, splits
from tests.tree.random_trees import ladder, random_tree, with_swaps

ENGINE = json.loads((Path(__file__).parent / "data" / "engine-supports.json").read_text())


@st.composite
def bootstraps(draw):
    shape = {"most_children": draw(st.integers(2, 3)), "least_children": draw(st.integers(1, 2))}
    tree = random_tree(draw(st.integers(3, 14)), draw(st.integers(0, 999)), **shape)
    replicates = [with_swaps(tree, seed % 3, seed) for seed in range(draw(st.integers(1, 8)))]
    return tree, [reroot(each, 1, 0) for each in replicates]


def slow_transfers(split, replicate):
    """The smallest sets of cells whose move turns the split into one of the replicate's."""
    everything = replicate.clades[-1]
    moves = {split ^ side for c in replicate.clades[:-1] for side in (c, everything ^ c)}
    fewest = min(move.bit_count() for move in moves)
    return fewest, [move for move in moves if move.bit_count() == fewest]


@pytest.mark.parametrize(("kind", "scale"), [("fbp", 100), ("tbe", 1)])
def test_supports_equal_those_of_cellphys_engine(kind, scale):
    tree, judged = parse_newick(ENGINE["tree"]), parse_newick(ENGINE[kind])
    judged = judged.with_leaf_order(tree.leaf_names)
    labels = zip(node_splits(judged)[tree.leaves : -1], judged.names[tree.leaves :], strict=False)
    expected = {split: float(label) / scale for split, label in labels}
    values = supports.both_supports(tree, [parse_newick(t) for t in ENGINE["replicates"]])[kind]
    found = dict(zip(node_splits(tree), values, strict=True))
    assert set(expected) == splits(tree)
    assert {split: found[split] for split in expected} == pytest.approx(expected, abs=1e-6)


@given(bootstraps())
def test_supports_and_transfer_counts_follow_their_definitions(bootstrap):
    tree, replicates = bootstrap
    fbp, tbe, counts = {}, {}, np.zeros(tree.leaves)
    for split in splits(tree):
        most = min(split.bit_count(), tree.leaves - split.bit_count()) - 1
        nearest = [slow_transfers(split, replicate) for replicate in replicates]
        fbp[split] = np.mean([fewest == 0 for fewest, _ in nearest])
        tbe[split] = 1 - np.mean([fewest for fewest, _ in nearest]) / most
        for fewest, moves in nearest:
            for move in moves if fewest < most else ():
                counts[members(move)] += 1 / len(moves) / len(replicates)
    for rooted in (tree, reroot(tree, 2, 0)):
        found = supports.both_supports(rooted, replicates)
        for kind, expected in (("fbp", fbp), ("tbe", tbe)):
            inner = [expected.get(split, 1) for split in node_splits(rooted)[tree.leaves : -1]]
            np.testing.assert_allclose(
                found[kind], [*[np.nan] * tree.leaves, *inner, np.nan], atol=1e-12
            )
        np.testing.assert_allclose(supports.transfer_counts(rooted, replicates), counts)


def test_a_cell_that_crosses_a_deep_ladder_is_the_rogue():
    tree = ladder(2000)
    names = [*tree.leaf_names[1:], "c0"]
    replicate = type(tree)(tree.parent, tree.length, (*names, *tree.names[2000:]))
    assert np.nanmax(supports.felsenstein(tree, [replicate])[2000:-2]) == 0
    assert supports.transfer(tree, [replicate])[2999] == pytest.approx(1 - 1 / 998)
    counts = supports.transfer_counts(tree, [replicate])
    assert counts[0] > 1990 and counts[1:].max() <= 1


def test_competing_groupings():
    tree = parse_newick("(o,((a,b)ab,c),d);")
    texts = ["(o,((a,b),c),d);", "(o,((a,c),b),d);", "(b,(c,a),(d,o));", "((o,a),(b,c),d);"]
    rivals = supports.competing(tree, tree.names.index("ab"), [parse_newick(t) for t in texts])
    named = [("".join(tree.names[n] for n in members(side)), share) for side, share in rivals]
    assert named == [("ac", 0.5), ("oa", 0.25), ("bc", 0.25)]


def test_supports_need_replicates_of_the_same_cells():
    with pytest.raises(InputError, match="none"):
        supports.transfer(ladder(5), [])
    with pytest.raises(InputError, match="'c5'"):
        supports.felsenstein(ladder(5), [ladder(6)])


@given(bootstraps())
def test_the_consensus_has_the_majoritys_splits(bootstrap):
    _, trees = bootstrap
    counts = Counter(split for tree in trees for split in splits(tree))
    assert splits(majority_rule(trees)) == {s for s in counts if counts[s] > len(trees) / 2}


def test_the_consensus_has_mean_lengths():
    texts = ["((a:1,b:1):1,(c:1,d:1):1);", "(d:4,c:1,(b:1,a:4):6);", "((a:1,c:1):9,b:1,d:1);"]
    consensus = majority_rule([parse_newick(text) for text in texts])
    assert to_newick(consensus) == "(a:2.0,b:1.0,(c:1.0,d:2.0):4.0);"


@given(bootstraps())
def test_the_extended_consensus_is_greedy(bootstrap):
    _, trees = bootstrap
    counts = Counter(split for tree in trees for split in sorted(splits(tree)))
    taken = []
    for split, _ in counts.most_common():
        if all(split & other in (0, split, other) for other in taken):
            taken.append(split)
    expected = [count * (split in taken) for split, count in counts.items()]
    assert _SplitPool(trees).consensus(np.arange(len(trees))).tolist() == expected


@pytest.mark.parametrize("check", ENGINE["autoMRE"]["checks"])
def test_automre_stops_where_cellphys_engine_does(check):
    trees = [parse_newick(t) for t in ENGINE["autoMRE"]["replicates"][: check["replicates"]]]
    assert has_converged(trees, 0) == check["converged"]
    percent = 100 * np.mean(list(halving_distances(trees)))
    assert percent == pytest.approx(check["mean_percent"], rel=0.05)
