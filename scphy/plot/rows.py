"""A figure's rows: one per cell, with its name and its group."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from scphy.plot.canvas import (
    GREY,
    GROUP_COLOURS,
    Canvas,
    counted,
    group_colours,
    shortened,
    text_width,
)

_SMALLEST_LEGIBLE_ROW = 9
#: So few cells are worth a taller figure, to keep their names.
_ALWAYS_NAMED = 64


@dataclass(frozen=True)
class Rows:
    """The rows in view, and their place on the page.

    Attributes
    ----------
    names
        The cell in every row, in view or not.
    step
        Pixels from one row to the next.
    """

    names: Sequence[str]
    shown: range
    top: float
    step: float
    longest_name: int

    @classmethod
    def fit(
        cls, names: Sequence[str], shown: range | None, top: float, most_height: float | None
    ) -> Rows:
        """Without ``most_height`` the figure grows, so that every name can be read."""
        shown = shown or range(len(names))
        step = 16.0 if len(shown) <= 60 else 12.0
        if most_height is None:
            return cls(names, shown, top, step, 80)
        least = _SMALLEST_LEGIBLE_ROW + 1 if len(shown) <= _ALWAYS_NAMED else 0
        return cls(names, shown, top, min(step, max(most_height / len(shown), least)), 26)

    @property
    def height(self) -> float:
        return self.step * len(self.shown)

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def legible(self) -> bool:
        return self.step >= _SMALLEST_LEGIBLE_ROW

    @property
    def font_size(self) -> float:
        return min(11.0, self.step - 0.5)

    def y(self, row: float) -> float:
        return self.top + (row - self.shown.start + 0.5) * self.step

    def label(self, row: int) -> str:
        return shortened(self.names[row], self.longest_name)

    def label_width(self) -> float:
        if not self.legible:
            return 22
        # The margin allows for bold names.
        return 24 + 1.06 * max(text_width(self.label(row), self.font_size) for row in self.shown)

    def draw_labels(
        self, canvas: Canvas, x: float, groups: Mapping[str, str], bold: Collection[str] = ()
    ) -> None:
        colours = group_colours(groups.values())
        gap = 1.0 if self.legible else -0.3
        for row in self.shown:
            name, y = self.names[row], self.y(row)
            if name in groups:
                top = y - (self.step - gap) / 2
                canvas.rect(x + 3, top, 7, self.step - gap, fill=colours[groups[name]])
            if self.legible:
                weight = "bold" if name in bold else None
                indent = 14 if groups else 4
                canvas.text(x + indent, y, self.label(row), self.font_size, font_weight=weight)
            elif name in bold:
                canvas.rect(x + 13, y - self.step / 2, 5, max(self.step, 1.0), fill="currentColor")

    def caption(self) -> str:
        if len(self.shown) == len(self.names):
            return counted(len(self.names), "cell")
        return f"Cells {self.shown.start + 1:,} to {self.shown.stop:,} of {len(self.names):,}"

    def draw_zoom_area(self, canvas: Canvas, x: float, width: float, area: str) -> None:
        """An invisible rectangle, which tells an interactive view where the rows are."""
        canvas.rect(x, self.top, width, self.height, fill="none", data_area=area)


def draw_group_legend(canvas: Canvas, y: float, groups: Mapping[str, str], title: str) -> float:
    if not groups:
        return y
    colours = list(group_colours(groups.values()).items())
    keys = [("square", colour, 1.0, name) for name, colour in colours[: len(GROUP_COLOURS)]]
    if len(colours) > len(keys):
        keys.append(("square", GREY, 1.0, counted(len(colours) - len(keys), "other")))
    return canvas.legend(y, title, keys)
