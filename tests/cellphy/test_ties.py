from scphy.cellphy.ties import resolved_by_clock
from scphy.tree.newick import parse_newick
from scphy.tree.splits import robinson_foulds, split_lengths, splits


def test_shallow_clades_join_first():
    given = parse_newick("((((a:1,d:9):1e-6,(c:3,(e:1,f:1):5):1e-6):1e-6,b:2):4,out:0);")
    expected = parse_newick("((((((a,b),c),(e,f)),d)),out);")
    resolved = resolved_by_clock(given)
    assert robinson_foulds(resolved, expected) == 0
    assert sorted(split_lengths(resolved).values()) == sorted(split_lengths(given).values())


def test_the_root_and_real_branches_stay():
    given = parse_newick("(((a:1,b:9):1,c:1):2,(out:5,other:1):0);")
    resolved = resolved_by_clock(given)
    assert splits(resolved) == splits(given)
    assert sorted(resolved.clades) == sorted(given.clades)
