"""Trees as sets of splits, which do not depend on the root.

A split is the side of a branch that lacks leaf 0, as an integer with bit i set for leaf i.
"""

from collections.abc import Sequence

import numpy as np

from scphy.errors import InputError, listed
from scphy.tree.array_tree import Tree


def node_splits(tree: Tree) -> list[int]:
    """The split of the branch above each node; 0 for the root."""
    everything = tree.clades[tree.root]
    return [clade ^ everything if clade & 1 else clade for clade in tree.clades]


def split_lengths(tree: Tree) -> dict[int, float]:
    """The length of every split, those of leaves included. A root's two branches add up."""
    lengths: dict[int, float] = {}
    for split, length in zip(node_splits(tree), tree.length.tolist(), strict=True):
        if split:
            lengths[split] = lengths.get(split, 0.0) + length
    return lengths


def is_inner(split: int, leaves: int) -> bool:
    """Whether both sides hold at least two leaves."""
    return 1 < split.bit_count() < leaves - 1


def splits(tree: Tree, min_length: float | None = None) -> set[int]:
    """The inner splits, without those shorter than ``min_length``."""
    return {
        split
        for split, length in split_lengths(tree).items()
        if is_inner(split, tree.leaves) and not (min_length is not None and length < min_length)
    }


def members(split: int) -> list[int]:
    """The leaves of a split or clade."""
    return [leaf for leaf, bit in enumerate(reversed(f"{split:b}")) if bit == "1"]


def membership(clades: Sequence[int], leaves: int) -> np.ndarray:
    """[clades, leaves] True where a split or clade holds a leaf."""
    width = (leaves + 7) // 8
    packed = np.frombuffer(b"".join(clade.to_bytes(width, "little") for clade in clades), np.uint8)
    bits = np.unpackbits(packed.reshape(-1, width), axis=1, count=leaves, bitorder="little")
    return bits.view(bool)


def matched(tree: Tree, model: Tree) -> Tree:
    """``tree`` with its leaves in the order of ``model``, so that their splits compare."""
    if tree.leaf_names == model.leaf_names:
        return tree
    unshared = set(tree.leaf_names) ^ set(model.leaf_names)
    if unshared:
        raise InputError(
            f"the trees must have the same cells, but not all have {listed(sorted(unshared))}"
        )
    return tree.with_leaf_order(model.leaf_names)


def robinson_foulds(a: Tree, b: Tree) -> int:
    """The number of splits that only one of two trees has."""
    return len(splits(a) ^ splits(matched(b, a)))


def accuracy(tree: Tree, truth: Tree) -> float:
    """1 − RF / (2 (n − 3)), where RF is the Robinson–Foulds distance and n counts leaves."""
    return 1.0 - robinson_foulds(tree, truth) / max(2 * (truth.leaves - 3), 1)
