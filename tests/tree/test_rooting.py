import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scphy import InputError
from scphy.tree.newick import parse_newick, to_newick
from scphy.tree.rooting import (
    collapse,
    keep_leaves,
    midpoint,
    outgroup_branch,
    reroot,
    rooted_like,
)
from scphy.tree.splits import accuracy, robinson_foulds, splits
from tests.tree.random_trees import distances, ladder, random_tree

trees = st.builds(
    random_tree,
    st.integers(2, 12),
    st.integers(0, 999),
    most_children=st.integers(2, 4),
    least_children=st.integers(1, 2),
)


def depths(tree):
    depth = np.zeros(tree.nodes)
    for node in reversed(range(tree.root)):
        depth[node] = depth[tree.parent[node]] + tree.length[node]
    return depth


@given(trees, st.sampled_from([0, 0.3, 1]))
def test_rerooting_keeps_the_unrooted_tree(tree, fraction):
    for node in range(tree.root):
        rooted = reroot(tree, node, fraction * tree.length[node])
        assert rooted.leaf_names == tree.leaf_names
        assert distances(rooted) == pytest.approx(distances(tree))
        assert splits(rooted) == splits(tree)
        sides = {rooted.clades[n]: rooted.length[n] for n in rooted.children[rooted.root]}
        assert len(sides) == 2
        assert sides[tree.clades[node]] == pytest.approx(fraction * tree.length[node])


def test_old_roots_are_dissolved_with_their_trunk():
    tree = parse_newick("(((a:1,b:1):2,c:3):9);")
    assert to_newick(reroot(tree, 0, 0)) == "(a:0.0,(b:1.0,c:5.0):1.0);"
    assert to_newick(reroot(tree, 2, 4)) == "(c:4.0,(a:1.0,b:1.0):1.0);"


@given(trees)
def test_the_midpoint_halves_the_longest_path(tree):
    rooted = reroot(tree, *midpoint(tree))
    assert depths(rooted).max() == pytest.approx(max(distances(tree).values()) / 2)


@pytest.mark.parametrize("text", ["((a,b),(c,(d,e)));", "((a:0,b:0):0,(c:0,(d:0,e:0):0):0);"])
def test_the_midpoint_needs_no_lengths(text):
    tree = parse_newick(text)
    assert splits(reroot(tree, *midpoint(tree))) == splits(tree)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["a"], ("a", 0, True)),
        (["d", "e"], ("de", 0, True)),
        (["c", "d", "e"], ("cde", 0, True)),
        (["a", "b", "c"], ("de", 6, True)),
        (["b", "c", "d", "e"], ("a", 1, True)),
        (["a", "d"], ("a", 0, False)),
    ],
)
def test_the_outgroups_end_of_its_branch(names, expected):
    tree = parse_newick("((a:1,b:2)ab:3,(c:4,(d:5,e:5)de:6)cde:7);")
    node, distance, is_clade = outgroup_branch(tree, names)
    assert (tree.names[node], distance, is_clade) == expected


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["z"], "no cell named 'z'"),
        ([], "at least one"),
        ("abc", "'abc'"),
        (list("abc"), "not all"),
    ],
)
def test_impossible_outgroups(names, message):
    with pytest.raises(InputError, match=message):
        outgroup_branch(parse_newick("(a,b,c);"), names)


@given(trees)
def test_kept_leaves_keep_their_distances(tree):
    names = tree.leaf_names[::2]
    kept = keep_leaves(tree, names[::-1])
    assert kept.leaf_names == names
    assert all(len(children) != 1 for children in kept.children)
    expected = {pair: d for pair, d in distances(tree).items() if set(pair) <= set(names)}
    assert distances(kept) == pytest.approx(expected)


def test_collapsing_keeps_depths_and_labels():
    tree = parse_newick("(((a:1,b:1)x:2,c:1)y:3,(d:1,e:1)z:1)r;")
    collapsed = collapse(tree, np.isin(tree.names, ["x", "y", "a", "r"]))
    assert to_newick(collapsed) == "(a:6.0,b:6.0,c:4.0,(d:1.0,e:1.0)z:1.0)r;"


@given(st.integers(4, 12), st.integers(0, 99))
def test_a_root_can_be_copied(leaves, seed):
    model = random_tree(leaves, seed)
    rooted = rooted_like(reroot(model, seed % leaves, 0), model)
    assert depths(rooted)[:leaves] == pytest.approx(depths(model)[:leaves])


def test_a_very_deep_tree():
    tree = ladder(3000)
    assert robinson_foulds(reroot(tree, 0, 0), reroot(tree, *midpoint(tree))) == 0
    assert keep_leaves(tree, ["c0", "c2999"]).length.sum() == 3000


def test_distances_between_trees_go_by_name():
    tree = parse_newick("((a,b),c,(d,e));")
    assert robinson_foulds(tree, parse_newick("(e,(d,(c,(b,a))));")) == 0
    assert robinson_foulds(tree, parse_newick("((a,c),b,(d,e));")) == 2
    assert accuracy(parse_newick("((a,c),b,(d,e));"), tree) == 0.5
    assert accuracy(parse_newick("(a,c,b,(d,e));"), tree) == 0.75
    with pytest.raises(InputError, match="'e', 'f'"):
        robinson_foulds(tree, parse_newick("((a,b),c,(d,f));"))


def test_a_roots_two_branches_add_up():
    tree = parse_newick("((a:1,b:1):0.3,(c:1,d:1):0.3);")
    assert splits(tree, min_length=0.5) == {0b1100}
    assert splits(tree, min_length=0.7) == set()
