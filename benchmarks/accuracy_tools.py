"""What the accuracy benchmarks share: scoring splits, and drawing."""

import argparse
import logging
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import altair as alt

import scphy
from scphy.tree.array_tree import Tree
from scphy.tree.splits import matched, splits

REPOSITORY = Path(__file__).resolve().parents[1]
#: Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"]
SHAPES = ["circle", "square", "triangle-up", "diamond", "cross", "triangle-down"]


def argument_parser(purpose: str | None, image: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=purpose)
    parser.add_argument("--image", type=Path, default=REPOSITORY / "docs" / "images" / image)
    parser.add_argument("--threads", type=int, default=1)
    return parser


def infer_quietly(data: scphy.Genotypes, **options: Any) -> scphy.Result:
    logging.getLogger("scphy").setLevel(logging.ERROR)
    return scphy.infer(data, monitor=scphy.Monitor(), **options)


def split_shares(trees: Sequence[Tree], truth: Tree) -> dict[int, float]:
    """The share of the trees that have each split, commonest first, in the truth's leaf order."""
    counts = Counter(split for tree in trees for split in sorted(splits(matched(tree, truth))))
    return {split: count / len(trees) for split, count in counts.most_common()}


def greedy_consensus(shares: dict[int, float]) -> set[int]:
    """Take each split, commonest first, that fits in one tree with those already taken."""
    taken: set[int] = set()
    for split in shares:
        if all(split & other in (0, split, other) for other in taken):
            taken.add(split)
    return taken


def split_errors(found: set[int], truth: Tree) -> dict[str, float]:
    """Accuracy, and the missed and false splits, all over the number in a resolved tree."""
    true, resolved = splits(truth), truth.leaves - 3
    missed, false = len(true - found) / resolved, len(found - true) / resolved
    return {"accuracy": 1 - (missed + false) / 2, "missed": missed, "false": false}


def series(field: str, names: Sequence[str]) -> tuple[alt.Color, alt.Shape]:
    """Tell the values of a field apart by both colour and shape."""
    return (
        alt.Color(f"{field}:N", title=None).scale(domain=names, range=COLOURS[: len(names)]),
        alt.Shape(f"{field}:N", title=None).scale(domain=names, range=SHAPES[: len(names)]),
    )


def diagonal(end: float) -> alt.Chart:
    """The line on which an estimate equals the truth."""
    line = alt.Chart(alt.Data(values=[{"x": 0, "y": 0}, {"x": end, "y": end}]))
    return line.mark_line(color="grey", strokeDash=[4, 4], strokeWidth=1).encode(
        alt.X("x:Q"), alt.Y("y:Q")
    )


def save(chart: Any, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    chart = chart.configure_axis(titleFontWeight="normal", gridColor="#eeeeee", labelLimit=260)
    chart.configure_legend(orient="bottom", labelLimit=260).save(path, scale_factor=1.5)
    print(f"\nThe figure is {path}")
