import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scphy import InputError
from scphy.tree import newick
from scphy.tree.newick import parse_newick, parse_newicks, to_newick
from scphy.tree.toy import to_toytree
from tests.tree.random_trees import AWKWARD_NAMES, ladder, random_tree


def lengths_by_name(tree):
    return {
        name: (tree.names[parent] if parent >= 0 else None, length)
        for name, parent, length in zip(tree.names, tree.parent, tree.length, strict=True)
    }


@given(st.lists(st.text(min_size=1), min_size=2, max_size=12, unique=True), st.integers(0, 99))
def test_any_names_and_lengths_read_back_exactly(names, seed):
    tree = random_tree(len(names), seed, names=names, most_children=4, least_children=1).labelled()
    assert lengths_by_name(parse_newick(to_newick(tree))) == lengths_by_name(tree)


def test_awkward_names_reach_toytree_unchanged():
    tree = parse_newick(to_newick(random_tree(len(AWKWARD_NAMES), names=AWKWARD_NAMES)))
    assert sorted(to_toytree(tree).get_tip_labels()) == sorted(AWKWARD_NAMES)


def test_other_programs_habits():
    tree = parse_newick('[&R] (\r\n a_b : 1e-2,cell 2[&x={1,2}]:.5, ("q r",5\'UTR:-1)0.9:3):7')
    assert tree.names == ("a_b", "cell 2", "q r", "5'UTR", "0.9", "")
    np.testing.assert_array_equal(tree.length, [0.01, 0.5, np.nan, -1, 3, 0])


def test_a_very_deep_tree():
    text = to_newick(ladder(20_000))
    tree = parse_newick(text)
    assert to_newick(tree) == text
    assert to_toytree(tree).treenode.height == 19_999


def test_several_trees():
    assert [tree.leaves for tree in parse_newicks("(a,b);\n(a,b,c);\n")] == [2, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no tree"),
        ("(a,b);(a,b);", "holds 2 trees"),
        ("hello", "not a Newick tree"),
        ("((a,b),c;", "column 9: the tree ends before"),
        ("(a,b));", r"column 6: this '\)' has no"),
        ("(a,\nb:x);", "line 2, column 3: 'x' is not a branch length"),
        ("(a:nan,b);", "not a branch length"),
        ("(a:1e999,b);", "not a branch length"),
        ("(a:,b);", "length is missing"),
        ("(a:1:2,b);", "second ':'"),
        ("(a,,b);", "no name"),
        ("(a,b,a);", "more than one leaf is named 'a'"),
        ("('a,b);", "no partner"),
        ("(a[,b);", "no partner"),
        ("(a(1),b);", "needs 'quotes'"),
        ("('a'b,c);", "before 'b'"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=f"^my.nwk.*{message}"):
        parse_newick(text, "my.nwk")


def test_endless_nesting_is_refused(monkeypatch):
    monkeypatch.setattr(newick, "MOST_NODES", 100)
    with pytest.raises(InputError, match="column 100: the tree has more than 100 nodes"):
        parse_newick("(" * 1000)


def test_damaged_text_gives_a_tree_or_our_error():
    random = np.random.default_rng(0)
    parsed = 0
    for _ in range(3000):
        text = list("((a:1,'b c':2e-1)x:1,[note](d,e):3);")
        for place in random.integers(len(text), size=2):
            text[place] = random.choice([*"(),:;'\"[] \n1ea", ""])
        try:
            tree = parse_newick("".join(text))
        except InputError:
            continue
        parsed += 1
        assert (tree.parent[:-1] > np.arange(tree.root)).all()
        assert sorted(parse_newick(to_newick(tree)).names) == sorted(tree.names)
    assert parsed > 100
