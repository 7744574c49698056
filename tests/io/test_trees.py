import pytest
import toytree

from scphy import InputError
from scphy.io.trees import read_tree, read_trees
from scphy.tree.newick import to_newick
from tests.io.support import save

NEWICK = "(c:3.0,('a;b':1.0,'it''s':2.0):0.5);"
NEXUS = """#nexus
[a comment; with a semicolon]
BEGIN TAXA; DIMENSIONS NTAX=3; END;
BEGIN TREES;
  TRANSLATE 1 'a;b', 2 'it''s' [second], 3 c;
  TREE 'one = 1' [&lnP=-3] = [&R] (3:3,(1:1,2[&rate=1]:2):0.5);
  tree * two = (1,(2,3));
END;
"""


def test_text_files_and_trees_are_taken(tmp_path):
    for source in (NEWICK, NEXUS, save(tmp_path, NEXUS), read_tree(NEWICK)):
        assert to_newick(read_tree(source)) == NEWICK


def test_a_toytree_keeps_its_names_and_lengths():
    newick = "((a:1.0,b:2.0):0.5,c:3.0);"
    tree = read_tree(toytree.tree(newick))
    assert dict(zip(tree.leaf_names, tree.length, strict=False)) == {"a": 1, "b": 2, "c": 3}
    assert sorted(tree.clades) == sorted(read_tree(newick).with_leaf_order(tree.leaf_names).clades)


def test_decimal_commas_are_told_from_numbered_leaves():
    assert (
        to_newick(read_tree("(a:0,05,(2:1,5e-3,3:1):0,25);")) == "(a:0.05,(2:0.0015,3:1.0):0.25);"
    )
    assert read_tree("(1:0,2:0,3:1);").leaf_names == ("1", "2", "3")


def test_several_trees(tmp_path, caplog):
    path = save(tmp_path, f"{NEWICK}\n(a,b);\n")
    assert [len(read_trees(source)) for source in (path, NEXUS, [path, NEWICK])] == [2, 2, 3]
    assert read_tree(path).leaves == 3 and "the first is used" in caplog.text


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("absent.nwk", "no such file"),
        ("#NEXUS\nbegin trees; end;", "no tree"),
        (5, "must be a path"),
    ],
)
def test_faults_are_named(source, message):
    with pytest.raises(InputError, match=message):
        read_tree(source)
