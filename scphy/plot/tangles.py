"""Two trees face to face."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from scphy.errors import InputError
from scphy.plot.branches import Branches
from scphy.plot.canvas import GREY, INK, VERMILION, Canvas, counted, shortened
from scphy.plot.drawings import WHOLE, Frame
from scphy.plot.layout import Layout, lay_out
from scphy.plot.rows import Rows, draw_group_legend
from scphy.tree.array_tree import Tree
from scphy.tree.rooting import keep_leaves

_UNTANGLING_ROUNDS = 3
_GAP = 90


def on_shared_cells(left: Tree, right: Tree) -> tuple[Tree, Tree]:
    """Both trees cut down to the cells that they share, with the leaves in one order."""
    others = set(right.leaf_names)
    shared = [name for name in left.leaf_names if name in others]
    if len(shared) < 3:
        raise InputError(f"the trees share {counted(len(shared), 'cell')}, too few to compare")
    left, right = (
        (tree if tree.leaves == len(shared) else keep_leaves(tree, shared)).with_leaf_order(shared)
        for tree in (left, right)
    )
    return left, right


def _facing(tree: Tree, other: Layout) -> Layout:
    """Turn each node so that its clades lie as their cells do in the other tree."""
    total = [other.y[node] if node < tree.leaves else 0.0 for node in range(tree.nodes)]
    for node, parent in enumerate(tree.parent[:-1].tolist()):
        total[parent] += total[node]
    mean = [rows / clade.bit_count() for rows, clade in zip(total, tree.clades, strict=True)]
    children = [sorted(below, key=mean.__getitem__) for below in tree.children]
    return lay_out(tree, lengths=False, children=children)


def _unshared(tree: Tree, other: Tree) -> list[int]:
    """The nodes whose split the other tree lacks, wherever the two are rooted."""
    known, everything = set(other.clades), tree.clades[-1]
    return [
        node
        for node, clade in enumerate(tree.clades)
        if clade not in known and everything ^ clade not in known
    ]


def tanglegram_svg(
    left: Tree,
    right: Tree,
    titles: Sequence[str],
    groups: Mapping[str, str],
    frame: Frame = WHOLE,
) -> str:
    left, right = on_shared_cells(left, right)
    first = lay_out(left, lengths=False)
    for _ in range(_UNTANGLING_ROUNDS):
        second = _facing(right, first)
        first = _facing(left, second)
    left_rows, right_rows = (
        Rows.fit([left.names[leaf] for leaf in layout.leaves], frame.rows, 26, frame.most_height)
        for layout in (first, second)
    )
    labels = max(left_rows.label_width(), right_rows.label_width())
    width = max((frame.width - _GAP) / 2 - labels - 16, 120)
    canvas = Canvas(2 * (16 + width + labels) + _GAP)
    gap_left = 16 + width + labels
    left_rows.draw_zoom_area(canvas, 0, canvas.width, "tree")

    sides = (
        (Branches(canvas, first, left_rows, 16, width), _unshared(left, right)),
        (Branches(canvas, second, right_rows, canvas.width - 16, -width), _unshared(right, left)),
    )
    for branches, unshared in sides:
        branches.draw_lines({})
        differing = set(unshared).intersection(branches.visible())
        lines = (
            f"M{branches.start(node):.1f} {branches.y(node):.1f}H{branches.x(node):.1f}"
            for node in sorted(differing)
        )
        canvas.path("".join(lines), VERMILION, stroke_width=4 if left_rows.legible else 1.5)
    left_rows.draw_labels(canvas, 16 + width, groups)
    right_rows.draw_labels(canvas, gap_left + _GAP, groups)
    links = (
        f"M{gap_left:.1f} {left_rows.y(first.y[leaf]):.1f}"
        f"L{gap_left + _GAP:.1f} {left_rows.y(second.y[leaf]):.1f}"
        for leaf in range(left.leaves)
        if first.first[leaf] in left_rows.shown and second.first[leaf] in left_rows.shown
    )
    canvas.path("".join(links), GREY, stroke_width=1 if left_rows.legible else 0.3)

    canvas.text(8, 11, shortened(titles[0], 56), 12, font_weight="bold")
    canvas.text(
        canvas.width - 8, 11, shortened(titles[1], 56), 12, font_weight="bold", text_anchor="end"
    )
    keys = [("square", INK, 1.0, "In both trees"), ("square", VERMILION, 1.0, "In this tree only")]
    y = canvas.legend(left_rows.bottom + 18, "Branch", keys)
    y = draw_group_legend(canvas, y, groups, "Group")
    return canvas.svg(y - 6, f"Tanglegram of {left.leaves} cells")
