"""Widgets that show drawings and tables, and hear clicks on them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from importlib.resources import files
from typing import Any

import anywidget
import traitlets

from scphy.plot.drawings import Frame

Guard = Callable[[Callable[..., Any]], Callable[..., None]]
_FEWEST_IN_VIEW = 4


def static(name: str) -> str:
    return (files("scphy_widgets") / "static" / name).read_text(encoding="utf-8")


class Stylesheet(anywidget.AnyWidget):
    """Shows nothing, and brings the panels' style into the page."""

    _esm = "export default { render() {} };"
    _css = static("style.css")


class View(anywidget.AnyWidget):
    """Markup in which every name has been escaped. The events are those of ``view.js``."""

    _esm = static("view.js")
    content = traitlets.Unicode().tag(sync=True)
    hint = traitlets.Unicode().tag(sync=True)
    zoomed = traitlets.Bool().tag(sync=True)
    #: A ring on a chart, as fractions of its width and height.
    marker: Any = traitlets.List().tag(sync=True)

    def __init__(self, *styles: str, **options: Any) -> None:
        super().__init__(**options)
        self._handlers: dict[str, Callable[..., None]] = {}
        self.on_msg(lambda _view, message, _buffers: self.receive(**message))
        for style in styles:
            self.add_class(f"scphy-{style}")

    def on(self, event: str, handler: Callable[..., None]) -> None:
        self._handlers[event] = handler

    def receive(self, event: str, **details: Any) -> None:
        if event in self._handlers:
            self._handlers[event](**details)


class Picture(View):
    """A figure with a row per cell, and perhaps a column per site, that zooms by dragging."""

    def __init__(self, guard: Guard, frame: Frame, *styles: str, **options: Any) -> None:
        super().__init__(*styles, **options)
        self.frame = frame
        self._whole = (range(0), range(0))
        self._draw: Callable[[Frame], str] = lambda _frame: ""
        #: The tooltip for a row and column of the heatmap.
        self.describe: Callable[[int, int], str] = lambda _row, _column: ""
        self.on("zoom", guard(self._zoom))
        self.on("reset", guard(lambda: self._look_at(None, None)))
        self.on("hover", guard(self._hover))

    def show(self, draw: Callable[[Frame], str], rows: int, columns: int = 0) -> None:
        """Draw now and after every zoom. The zoom stays while the size does."""
        self._draw, whole = draw, (range(rows), range(columns))
        same_size, self._whole = whole == self._whole, whole
        self._look_at(*((self.frame.rows, self.frame.columns) if same_size else (None, None)))

    def zoom_out(self) -> None:
        """Forget the zoom, for the next drawing."""
        self.frame = replace(self.frame, rows=None, columns=None)

    def entry(self, x: float, y: float) -> tuple[int, int]:
        """The row and column at a place in the heatmap."""
        rows, columns = self._in_view()
        return _at(rows, y), _at(columns, x)

    def _in_view(self) -> tuple[range, range]:
        return self.frame.rows or self._whole[0], self.frame.columns or self._whole[1]

    def _hover(self, x: float, y: float) -> None:
        self.send({"text": self.describe(*self.entry(x, y))})

    def _zoom(self, area: str, x: list[float], y: list[float]) -> None:
        rows, columns = self._in_view()
        if area == "tree":
            self._look_at(_part(rows, y), self.frame.columns)
        else:
            # A flat drag across the heatmap asks for sites, not for one row of cells.
            flat = abs(y[1] - y[0]) < 0.04
            self._look_at(self.frame.rows if flat else _part(rows, y), _part(columns, x))

    def _look_at(self, rows: range | None, columns: range | None) -> None:
        self.frame = replace(self.frame, rows=rows, columns=columns)
        content = self._draw(self.frame)
        with self.hold_sync():
            self.content, self.zoomed = content, self._in_view() != self._whole


def _at(items: range, fraction: float) -> int:
    return items[min(int(fraction * len(items)), len(items) - 1)]


def _part(items: range, ends: list[float]) -> range:
    start, stop = math.floor(min(ends) * len(items)), math.ceil(max(ends) * len(items))
    start = max(min(start, len(items) - _FEWEST_IN_VIEW), 0)
    return items[start : max(stop, start + _FEWEST_IN_VIEW)]
