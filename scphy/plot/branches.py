"""Drawing a tree's branches, and what is written on them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from scphy.plot.canvas import BLUE, GREY, INK, PURPLE, VERMILION, Canvas, text_width
from scphy.plot.layout import Layout
from scphy.plot.rows import Rows

#: (lowest support, fill, label) from the strongest class down.
SUPPORT_CLASSES = (
    (0.9, BLUE, "90% or more"),
    (0.7, GREY, "70 to 89%"),
    (0, "#fff", "Under 70%"),
)
EVENT_MARKS = {"loss": ("triangle", VERMILION), "recurrence": ("diamond", PURPLE)}


@dataclass(frozen=True)
class Branches:
    """A layout placed on a canvas, with the root at ``left``. A negative width mirrors it."""

    canvas: Canvas
    layout: Layout
    rows: Rows
    left: float
    width: float

    def x(self, node: int) -> float:
        return self.left + self.width * self.layout.x[node]

    def start(self, node: int) -> float:
        """Where the branch above a node begins. The root has a stub."""
        parent = self.layout.parent[node]
        return self.x(parent) if parent >= 0 else self.left - math.copysign(8, self.width)

    def y(self, node: int) -> float:
        return self.rows.y(self.layout.y[node])

    def visible(self) -> list[int]:
        return [n for n in self.layout.preorder if self.rows.top < self.y(n) < self.rows.bottom]

    def draw_lines(self, colours: Mapping[int, str]) -> None:
        steps: dict[str, list[str]] = defaultdict(list)
        for node in self.visible():
            line = f"M{self.start(node):.1f} {self.y(node):.1f}H{self.x(node):.1f}"
            steps[colours.get(node, INK)].append(line)
        for node, below in enumerate(self.layout.children):
            if below:
                top = max(self.y(below[0]), self.rows.top)
                bottom = min(self.y(below[-1]), self.rows.bottom)
                if top < bottom:
                    steps[colours.get(node, INK)].append(
                        f"M{self.x(node):.1f} {top:.1f}V{bottom:.1f}"
                    )
        thickness = min(max(0.3 * self.rows.step, 0.7), 1.4)
        for colour, lines in steps.items():
            self.canvas.path(
                "".join(lines), colour, stroke_width=thickness, stroke_linecap="square"
            )

    def draw_breaks(self) -> None:
        """Two slashes and the true length, on each branch that is drawn short."""
        for node in set(self.layout.broken).intersection(self.visible()):
            x, y = self.start(node) + 8, self.y(node)
            self.canvas.path(f"M{x:.1f} {y + 3.5:.1f}l3 -7m3 0l-3 7", stroke_width=1.2)
            self.canvas.text(x + 9, y - 6, f"{self.layout.broken[node]:.2g}", 8)

    def draw_leaders(self) -> None:
        """Dots from each leaf to its name."""
        if self.rows.legible:
            leaves = (self.layout.leaves[row] for row in self.rows.shown)
            end = self.left + self.width
            lines = "".join(f"M{self.x(leaf):.1f} {self.y(leaf):.1f}H{end:.1f}" for leaf in leaves)
            self.canvas.path(lines, GREY, stroke_width=0.7, stroke_dasharray="1 3")

    def draw_highlights(self, nodes: Collection[int], right: float) -> None:
        """A band behind each clade, out to ``right``, and a thick branch above it."""
        rows = self.rows
        for node in self.layout.preorder:
            top = max(rows.y(self.layout.first[node] - 0.5), rows.top)
            bottom = min(rows.y(self.layout.last[node] + 0.5), rows.bottom)
            if node not in nodes or top >= bottom:
                continue
            start = self.start(node)
            self.canvas.rect(start, top, right - start, bottom - top, fill=BLUE, fill_opacity=0.14)
            if rows.top < self.y(node) < rows.bottom:
                line = f"M{start:.1f} {self.y(node):.1f}H{self.x(node):.1f}"
                self.canvas.path(line, BLUE, stroke_width=5, stroke_linecap="round")

    def draw_supports(self, supports: np.ndarray) -> None:
        """A dot at each node, and the percentage where the branch is long enough for it."""
        for node in self.visible():
            if np.isnan(supports[node]) or not self._has_room(node):
                continue
            percent = round(100 * supports[node])
            fill = next(fill for least, fill, _ in SUPPORT_CLASSES if percent >= 100 * least)
            self.canvas.mark("circle", self.x(node), self.y(node), fill)
            if self.x(node) - self.start(node) > text_width(str(percent), 9) + 5:
                self.canvas.text(
                    self.x(node) - 4, self.y(node) - 7, str(percent), 9, text_anchor="end"
                )

    def draw_genes(self, genes: Mapping[int, Sequence[str]]) -> bool:
        """As many names as fit below each inner branch. Says whether any did."""
        drawn = False
        for node in self.visible():
            names = genes.get(node, ())
            if not self.layout.children[node] or not self._has_room(node):
                continue
            room = self.x(node) - self.start(node) - 8
            for count in range(min(len(names), 4), 0, -1):
                rest = f" +{len(names) - count}" if count < len(names) else ""
                text = ", ".join(names[:count]) + rest
                if text_width(text, 9) <= room:
                    self.canvas.text(
                        self.start(node) + 4, self.y(node) + 9, text, 9, font_style="italic"
                    )
                    drawn = True
                    break
        return drawn

    def draw_events(self, counts: Mapping[str, np.ndarray]) -> list[str]:
        """Mark the branches with losses or recurrences. Returns the kinds that were marked."""
        marked = set()
        for node in self.visible():
            if self.rows.legible or self._has_room(node):
                kinds = [kind for kind in EVENT_MARKS if counts[kind][node]]
                middle = (self.start(node) + self.x(node)) / 2 - 4.5 * (len(kinds) - 1)
                for place, kind in enumerate(kinds):
                    shape, colour = EVENT_MARKS[kind]
                    self.canvas.mark(shape, middle + 9 * place, self.y(node), colour)
                marked.update(kinds)
        return sorted(marked)

    def draw_targets(self, tips: Sequence[str], right: float) -> None:
        """Invisible rectangles to click or point at. A leaf's reaches across its name."""
        height = max(min(self.rows.step, 12.0), 4.0)
        # Leaves go first, so that a short inner branch is not hidden behind them.
        for node in sorted(self.visible()):
            start = self.start(node)
            end = self.x(node) + 3 if self.layout.children[node] else right
            start = min(start, end - 8)
            self.canvas.rect(
                *(start, self.y(node) - height / 2, end - start, height),
                fill="none",
                pointer_events="all",
                data_node=node,
                tip=tips[node],
            )

    def draw_scale(self, y: float, unit: str) -> None:
        if self.layout.depth <= 0:
            self.canvas.text(8, y, "Branch lengths are not shown", 10, opacity=0.75)
            return
        most = self.layout.depth / 4
        power = 10.0 ** math.floor(math.log10(most))
        length = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= most)
        pixels = self.width * length / self.layout.depth
        self.canvas.path(f"M{self.left:.1f} {y - 3:.1f}v3h{pixels:.1f}v-3")
        label = f"{length:g} {unit}".strip() + ("; // shortened" if self.layout.broken else "")
        self.canvas.text(self.left + pixels + 6, y - 1, label, 10)

    def _has_room(self, node: int) -> bool:
        return (self.layout.last[node] - self.layout.first[node] + 1) * self.rows.step >= 18


def pure_clade_colours(layout: Layout, leaf_colours: Mapping[int, str]) -> dict[int, str]:
    """Extend the leaves' colours up to every clade whose cells all share one."""
    colours = dict(leaf_colours)
    for node, below in enumerate(layout.children):
        found = {colours.get(child) for child in below}
        if len(found) == 1 and (colour := found.pop()):
            colours[node] = colour
    return colours
