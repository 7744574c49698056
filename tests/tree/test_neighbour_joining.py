import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scphy.tree.neighbour_joining import neighbour_joining
from scphy.tree.splits import membership


def path_lengths(clades, lengths, leaves):
    below = membership(clades, leaves)
    return np.einsum("b,bij->ij", lengths, below[:, :, None] != below[:, None, :])


@given(st.integers(2, 25), st.integers(0, 10**6))
def test_the_distances_of_a_tree_give_it_back(leaves, seed):
    random = np.random.default_rng(seed)
    clades = [1 << leaf for leaf in range(leaves)]
    free = clades.copy()
    while len(free) > 2:
        random.shuffle(free)
        free.append(free.pop() | free.pop())
        clades.append(free[-1])
    distances = path_lengths(clades, random.uniform(0.01, 1, len(clades)), leaves)
    names = [f"c{leaf}" for leaf in range(leaves)]
    tree = neighbour_joining(distances, names)
    assert list(tree.leaf_names) == names
    assert path_lengths(tree.clades, tree.length, leaves) == pytest.approx(distances)
    assert tree.parent[leaves - 1] == tree.root and tree.length[leaves - 1] == 0


def test_negative_lengths_become_zero():
    tree = neighbour_joining(np.array([[0, 1, 1], [1, 0, 4], [1, 4, 0]]), "abc")
    assert tree.length.tolist() == [0, 2, 0, 2, 0]


def test_undefined_distances_are_refused():
    with pytest.raises(ValueError, match="finite"):
        neighbour_joining(np.full((3, 3), np.nan), "abc")
