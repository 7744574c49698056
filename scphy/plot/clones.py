"""SCARLET's mutation tree, with each clone beside the gains and losses that made it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from scphy.plot.canvas import (
    GREY,
    INK,
    VERMILION,
    Canvas,
    counted,
    group_colours,
    shortened,
    text_width,
)
from scphy.scarlet.mutation_tree import LOST, MutationTree

if TYPE_CHECKING:
    from scphy.result import Result

LINE, INDENT, MARGIN = 15, 26, 24
MOST_LINE_WIDTH, LEAST_WIDTH = 520, 560


@dataclass
class _Branch:
    """A run of vertices without cells or a fork between them, which ends in one circle."""

    parent: _Branch | None
    state: str
    founds_state: bool
    gains: list[str] = field(default_factory=list)
    #: (text, tooltip)
    losses: list[tuple[str, str]] = field(default_factory=list)
    cells: list[str] = field(default_factory=list)
    x: float = MARGIN
    y: float = 0.0


def mutation_tree_svg(result: Result) -> str:
    """An indented tree, which stays legible however many mutations and branches there are."""
    branches = _branches(result)
    colours = group_colours([*result.data.groups.values()])
    colours |= {state: GREY for state in result.summary["states"] if state not in colours}
    texts = [_lines(branch) for branch in branches]
    largest = max(len(branch.cells) for branch in branches)
    radii = [_radius(len(branch.cells), largest) for branch in branches]
    y, width = 6.0, float(LEAST_WIDTH)
    for branch, lines, radius in zip(branches, texts, radii, strict=True):
        half = max(radius + 3, LINE / 2 + 2) + (5 if branch.founds_state else 0)
        branch.x = branch.parent.x + INDENT if branch.parent else MARGIN
        branch.y = y + half
        y = branch.y + max(radius + 3, LINE * (len(lines) - 0.5) + 2)
        widest = max((text_width(text) for text, _, _ in lines), default=0)
        width = max(width, branch.x + 24 + 1.08 * widest)

    canvas = Canvas(width)
    # Later branches first, so that each stretch of a stem has the colour of the state it is in.
    for branch in reversed(branches):
        if parent := branch.parent:
            canvas.path(
                f"M{parent.x} {parent.y:.1f}V{branch.y + 1:.1f}",
                colours[parent.state],
                stroke_width=2,
            )
            dashes = "3 2" if branch.founds_state else None
            steps = f"M{parent.x + 1} {branch.y:.1f}H{branch.x}"
            canvas.path(steps, colours[branch.state], stroke_width=2, stroke_dasharray=dashes)
    for branch, lines, radius in zip(branches, texts, radii, strict=True):
        _draw_end(canvas, branch, radius, colours[branch.state])
        for number, (text, kind, tip) in enumerate(lines):
            x, line_y = branch.x + max(radius, 8) + 6, branch.y + number * LINE
            if kind == "loss":
                canvas.mark("triangle", x + 4, line_y, VERMILION)
                x += 12
            canvas.text(x, line_y, text, font_weight="bold" if kind == "state" else None)
            if tip:
                area = (x, line_y - LINE / 2, text_width(text), LINE)
                canvas.rect(*area, fill=GREY, fill_opacity=0, tip=tip)
    keys = [("square", colours[state], 1.0, state) for state in result.summary["states"]]
    y = canvas.legend(y + 18, "State", keys)
    y = canvas.legend(
        y,
        "Marks",
        [
            ("circle", GREY, 1.0, "cells, beside their newest mutations"),
            ("triangle", VERMILION, 1.0, "loss (evidence in log units)"),
        ],
    )
    return canvas.svg(y, "The mutation tree, coloured by copy-number state")


def _branches(result: Result) -> list[_Branch]:
    """Depth first, with the smaller clade first so that stems stay short."""
    tree, data, states = MutationTree.of_result(result), result.data, result.summary["states"]
    evidence = {(row.child, row.site): row for row in result.tables["losses"].itertuples()}
    branches: list[_Branch] = []
    branch_of: dict[int, _Branch] = {}
    stack = [0]
    while stack:
        vertex = stack.pop()
        stack += sorted(tree.children[vertex], key=lambda child: -tree.cells_below[child])
        above, state = int(tree.vertex_parent[vertex]), states[tree.vertex_state[vertex]]
        founds_state = bool(tree.vertex_mutation[vertex] < 0)
        is_run = above >= 0 and not tree.cells_at[above] and len(tree.children[above]) == 1
        if founds_state or not is_run:
            branches.append(_Branch(branch_of.get(above), state, founds_state))
        branch = branch_of[vertex] = branches[-1]
        for mutation, genotype in tree.changes[vertex]:
            site = data.sites[mutation]
            gene = data.genes.get(site, "")
            name = shortened(site if gene in site else f"{gene} ({site})", 48)
            if genotype != LOST:
                branch.gains.append(name)
                continue
            loss = evidence[state, site]
            text, tip = f"{name} lost", f"{site} is lost in {counted(loss.cells, 'cell')}."
            if not math.isnan(loss.evidence):
                text += f", evidence {loss.evidence:,.1f}{'' if loss.proved else ' (unproved)'}"
                tip += f" Forbidding that lowers the log-likelihood by {loss.evidence:,.2f}."
            branch.losses.append((text, tip))
    for cell, vertex in zip(data.cells, tree.cell_vertex.tolist(), strict=True):
        branch_of[vertex].cells.append(cell)
    return branches


def _lines(branch: _Branch) -> list[tuple[str, str, str]]:
    """(text, kind, tooltip)"""
    lines = [(f"State {shortened(branch.state, 48)}", "state", "")] if branch.founds_state else []
    lines += [(text, "loss", tip) for text, tip in branch.losses]
    wrapped: list[str] = []
    for name in branch.gains:
        if wrapped and text_width(f"{wrapped[-1]} › {name}") <= MOST_LINE_WIDTH:
            wrapped[-1] += f" › {name}"
        else:
            wrapped.append(f"› {name}" if wrapped else name)
    return lines + [(text, "gain", "") for text in wrapped]


def _radius(cells: int, largest: int) -> float:
    if not cells:
        return 3.0
    return max(4.0 + 2.6 * len(str(cells)), 15 * math.sqrt(cells / max(largest, 12)))


def _draw_end(canvas: Canvas, branch: _Branch, radius: float, colour: str) -> None:
    cells = branch.cells
    names = ", ".join(cells[:20]) + (", …" if len(cells) > 20 else "")
    tip = f"State {branch.state}, {counted(len(cells), 'cell')}{': ' * bool(cells)}{names}"
    outline = {"stroke": INK, "stroke_width": 0.6} if cells else {}
    canvas.add("circle", cx=branch.x, cy=branch.y, r=radius, fill=colour, tip=tip, **outline)
    if cells:
        # Black reads well on every colour of the palette, whatever the page's theme.
        look = {"fill": "#000", "text_anchor": "middle", "pointer_events": "none"}
        canvas.text(branch.x, branch.y, str(len(cells)), 9.5, **look)
