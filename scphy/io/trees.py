"""Trees that users bring: Newick or Nexus, as a file, as text or as a ToyTree."""

import os
import re
from dataclasses import replace
from typing import Any

from scphy.errors import InputError, announce
from scphy.io.text import read_text, shown
from scphy.tree.array_tree import Tree
from scphy.tree.newick import parse_newick, parse_newicks

#: A quoted label, a comment, or any other run of text up to a semicolon.
_PIECE = re.compile(r"(?<![^\s(),=])'(?:[^']|'')*'|\[[^\[\]]*\]|;|[^;'\[]+|.", re.DOTALL)
_WORD = r"'(?:[^']|'')*'|[^\s,=']+"
_COMMENTS = r"(?:\s|\[[^\[\]]*\])*+"


def read_tree(source: Any, *, encoding: str | None = None) -> Tree:
    """One tree from a path, Newick text, a ToyTree or a Tree. Of several, the first."""
    trees = read_trees(source, encoding=encoding)
    if len(trees) > 1:
        name = "The text" if _is_text(source) else source
        announce([f"{name} holds {len(trees)} trees; the first is used."])
    return trees[0]


def read_trees(source: Any, *, encoding: str | None = None) -> list[Tree]:
    """All trees in a file or text, or in a list of anything that ``read_tree`` takes."""
    if isinstance(source, Tree):
        return [source]
    if isinstance(source, list | tuple) and source:
        return [tree for each in source for tree in read_trees(each, encoding=encoding)]
    if hasattr(source, "treenode"):
        return [_from_toytree(source)]
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a tree must be a path, Newick text or a ToyTree, not {source!r:.60}")
    notices: list[str] = []
    if _is_text(source):
        name, text = "tree", str(source)
    else:
        name, text = str(source), read_text(source, notices, encoding=encoding)
    nexus = re.search(r"^\s*#NEXUS", text, re.IGNORECASE | re.MULTILINE)
    trees = _nexus(text[nexus.end() :], name) if nexus else _newick(text, name, notices)
    if not trees:
        raise InputError(f"{name}: holds no tree")
    announce(notices)
    return trees


def _is_text(source: Any) -> bool:
    if not isinstance(source, str) or os.path.exists(source):
        return False
    return source.lstrip().startswith(("(", "[", "#")) or source.rstrip().endswith(";")


def _statements(text: str) -> list[str]:
    """Split at the semicolons that lie outside quotes and comments."""
    ends = [piece.end() for piece in _PIECE.finditer(text) if piece[0] == ";"]
    parts = [text[start:end] for start, end in zip([0, *ends], [*ends, len(text)], strict=True)]
    return [part for part in parts if not re.fullmatch(_COMMENTS + ";?", part)]


def _newick(text: str, name: str, notices: list[str]) -> list[Tree]:
    start = re.search(r"^[ \t]*[(\[]", text, re.MULTILINE)
    title = text[: start.start()] if start else ""
    # A title's brackets are closed, unlike those of a tree that lost its start.
    if title.strip() and title.count("(") == title.count(")") and ");" not in title:
        notices.append(f"{name}: skipped the text above the tree, from {shown(title.strip())}.")
        text = "\n" * title.count("\n") + text[len(title) :]
    if re.search(r":0,\d+[,);]", text) and not re.search(r":\s*\d*\.\d", text):
        notices.append(f"{name}: read the commas in branch lengths as decimal commas.")
        text = re.sub(r"(:\d+),(\d+(?:[eE][-+]?\d+)?)(?=\s*[,);])", r"\1.\2", text)
    return parse_newicks(text, name)


def _nexus(text: str, name: str) -> list[Tree]:
    trees: list[Tree] = []
    translation: dict[str, str] = {}
    for statement in _statements(text):
        command = re.match(_COMMENTS + r"(\w+)", statement)
        keyword = command[1].lower() if command else ""
        rest = statement[command.end() :] if command else ""
        if keyword == "translate":
            words = _words(rest)
            if len(words) % 2:
                raise InputError(f"{name}: the TRANSLATE table does not consist of pairs")
            translation = dict(zip(words[::2], words[1::2], strict=True))
        elif keyword in ("tree", "utree"):
            place = f"{name}, tree {len(trees) + 1}"
            label = re.match(r"(?:'[^']*'|\[[^\[\]]*\]|[^='\[])*+=", rest)
            if not label:
                raise InputError(f"{place}: there is no '=' after the tree's name")
            trees.append(_translated(parse_newick(rest[label.end() :], place), translation, place))
    return trees


def _words(text: str) -> list[str]:
    bare = "".join(piece for piece in _PIECE.findall(text) if piece[0] not in "[;")
    words = re.findall(_WORD, bare)
    return [word[1:-1].replace("''", "'") if word[0] == "'" else word for word in words]


def _translated(tree: Tree, translation: dict[str, str], place: str) -> Tree:
    leaves = [translation.get(name, name) for name in tree.leaf_names]
    if len(set(leaves)) < len(leaves):
        raise InputError(f"{place}: the TRANSLATE table gives two leaves the same name")
    return replace(tree, names=(*leaves, *tree.names[tree.leaves :]))


def _from_toytree(tree: Any) -> Tree:
    nodes = [tree[index] for index in range(tree.nnodes)]
    return Tree.from_parents(
        [-1 if node.up is None else node.up.idx for node in nodes],
        [node.dist for node in nodes],
        [str(node.name or "") for node in nodes],
    )
