"""Newick text to trees and back, at any depth."""

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from scphy.errors import InputError, listed
from scphy.tree.array_tree import Tree

#: A tree of 100,000 cells has a fifth as many.
MOST_NODES = 1_000_000

_TOKEN = re.compile(
    r"""
      (?P<skip>   \s++ | \[ [^\]]*+ \] )
    | (?P<mark>   [(),:;] )
    | (?P<quoted> ' (?: [^']++ | '' )*+ ' | " (?: [^"]++ | "" )*+ " )
    | (?P<bare>   [^(),:;\[\]'"] [^(),:;\[\]\r\n]*+ )
    | (?P<stray>  . )
    """,
    re.VERBOSE | re.DOTALL,
)
_NUMBER = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?")
_NEEDS_QUOTES = re.compile(r"[^A-Za-z0-9_.+\-/|]")


def parse_newick(text: str, source: str = "tree") -> Tree:
    """The one tree in ``text``. Underscores stay as they are, and comments are skipped."""
    trees = parse_newicks(text, source)
    if len(trees) > 1:
        raise InputError(f"{source}: holds {len(trees)} trees, where one is needed")
    return trees[0]


def parse_newicks(text: str, source: str = "trees") -> list[Tree]:
    """Every tree in ``text``, with leaves in the order written."""
    trees = []
    growing = _GrowingTree()
    position = 0
    try:
        for token in _TOKEN.finditer(text):
            if token.lastgroup == "skip":
                continue
            position = token.start()
            if token.lastgroup == "stray":
                raise _Malformed(f"this {token[0]} has no partner")
            if token.lastgroup != "mark":
                growing.add_word(_unquoted(token[0]))
            elif token[0] != ";":
                growing.add_mark(token[0])
            else:
                trees.append(growing.finish())
                growing = _GrowingTree()
        if growing.started:
            trees.append(growing.finish())
    except _Malformed as error:
        line = text.count("\n", 0, position) + 1
        column = position - text.rfind("\n", 0, position)
        raise InputError(f"{source}, line {line}, column {column}: {error}") from None
    if not trees:
        raise InputError(f"{source}: holds no tree")
    return trees


def to_newick(
    tree: Tree, inner_labels: Sequence[str] | None = None, comments: Sequence[str] | None = None
) -> str:
    """One line of Newick, with lengths that read back exactly.

    ``inner_labels`` replace the labels of inner nodes, and ``comments`` follow them in square
    brackets. Both have an entry per node.
    """
    labels = tree.names if inner_labels is None else inner_labels
    lengths = tree.length.tolist()
    pieces = []
    pending: list[int | str] = [tree.root]
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            pieces.append(node)
            continue
        length = "" if node == tree.root or math.isnan(lengths[node]) else f":{lengths[node]!r}"
        if node < tree.leaves:
            pieces.append(quoted(tree.names[node]) + length)
            continue
        comment = f"[{comments[node]}]" if comments and comments[node] else ""
        pending.append(f"){quoted(labels[node])}{comment}{length}")
        for child in reversed(tree.children[node]):
            pending += [child, ","]
        pending[-1] = "("
    return "".join(pieces) + ";"


def quoted(name: str) -> str:
    """A name as Newick and Nexus need it."""
    return "'" + name.replace("'", "''") + "'" if _NEEDS_QUOTES.search(name) else name


def _unquoted(word: str) -> str:
    quote = word[0]
    return word[1:-1].replace(quote * 2, quote) if quote in "'\"" else word.rstrip()


class _Malformed(Exception):
    """A fault in the text, to which the caller adds the place."""


class _GrowingTree:
    """The nodes read so far, numbered in the order in which they begin."""

    def __init__(self) -> None:
        self.parent: list[int] = []
        self.length: list[float] = []
        self.names: list[str] = []
        self.closed: list[int] = []
        self.started = False
        self._begin_node(-1)

    def _begin_node(self, parent: int) -> None:
        if len(self.parent) >= MOST_NODES:
            raise _Malformed(f"the tree has more than {MOST_NODES:,} nodes, which is the limit")
        self.node = len(self.parent)
        self.parent.append(parent)
        self.length.append(math.nan)
        self.names.append("")
        self.last_read = "nothing"

    def _end_node(self) -> None:
        if self.last_read == "colon":
            raise _Malformed("a branch length is missing after ':'")
        is_inner = self.closed and self.closed[-1] == self.node
        if not is_inner and not self.names[self.node]:
            raise _Malformed("a leaf has no name")

    def add_word(self, word: str) -> None:
        self.started = True
        if self.last_read in ("nothing", "children"):
            self.names[self.node], self.last_read = word, "name"
        elif self.last_read != "colon":
            raise _Malformed(f"expected ',', ')' or ';' before {word[:40]!r}")
        elif _NUMBER.fullmatch(word) and math.isfinite(float(word)):
            self.length[self.node], self.last_read = float(word), "length"
        else:
            raise _Malformed(f"{word[:40]!r} is not a branch length")

    def add_mark(self, mark: str) -> None:
        self.started = True
        if mark == "(":
            if self.last_read != "nothing":
                raise _Malformed("unexpected '('. A name with brackets needs 'quotes'")
            self._begin_node(self.node)
        elif mark == ":":
            if self.last_read in ("colon", "length"):
                raise _Malformed("a second ':'. A name with a colon needs 'quotes'")
            self.last_read = "colon"
        elif self.node == 0:
            raise _Malformed(f"this {mark!r} has no '(' before it")
        else:
            self._end_node()
            if mark == ",":
                self._begin_node(self.parent[self.node])
            else:
                self.node, self.last_read = self.parent[self.node], "children"
                self.closed.append(self.node)

    def finish(self) -> Tree:
        if self.node != 0:
            raise _Malformed("the tree ends before every '(' is closed")
        if not self.closed:
            raise _Malformed("this is not a Newick tree, which begins with '('")
        self._end_node()
        inner = set(self.closed)
        leaves = [node for node in range(len(self.parent)) if node not in inner]
        counts = Counter(self.names[leaf] for leaf in leaves)
        if len(counts) < len(leaves):
            repeated = [name for name, count in counts.items() if count > 1]
            raise _Malformed(f"more than one leaf is named {listed(repeated)}")
        order = leaves + self.closed
        # The extra slot maps the root's parent, -1, to itself.
        renumbered = np.full(len(order) + 1, -1, dtype=np.int32)
        renumbered[order] = np.arange(len(order))
        self.length[0] = 0.0
        return Tree(
            renumbered[np.array(self.parent)[order]],
            np.array(self.length)[order],
            tuple(self.names[node] for node in order),
        )
