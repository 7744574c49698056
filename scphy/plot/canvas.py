"""Colours, and the few SVG shapes that the figures are made of.

Ink is ``currentColor`` and backgrounds are transparent, so a figure follows the page's theme.
"""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Mapping

INK = "currentColor"
FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif"
WIDTH = 840

# From the palettes of Okabe and Ito and of Paul Tol, which colour-blind readers can tell apart.
BLUE, VERMILION, PURPLE, GREY = "#2f80c3", "#d55e00", "#9455d3", "#8a8f98"
GROUP_COLOURS = (
    *("#009e73", "#e69f00", "#56b4e9", "#cc79a7", "#a6611a"),
    *("#5d63b5", "#999933", "#44aa99", "#aa4499", "#ddcc77"),
)

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def escape(text: object) -> str:
    """Any value as text that is safe in HTML and SVG, also inside an attribute."""
    return html.escape(_NOT_XML.sub("\ufffd", str(text)))


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def shortened(text: str, most: int) -> str:
    """Cut from the middle, since names often differ only at their ends."""
    if len(text) <= most:
        return text
    return text[: most // 2] + "…" + text[-((most - 1) // 2) :]


def text_width(text: str, size: float = 11) -> float:
    """A slight overestimate of the width in pixels."""
    return size * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in "ijlI.,:;'|! ()-ft":
        return 0.34
    if letter in "mwMW@%…" or letter >= "\u1100":
        return 1.0
    return 0.76 if letter.isupper() else 0.57


def group_colours(groups: Iterable[str]) -> dict[str, str]:
    """A colour for each group, in natural order; grey once the palette runs out."""
    names = sorted(set(groups), key=lambda name: (name.zfill(9) if name.isdigit() else name, name))
    return {
        name: GROUP_COLOURS[index] if index < len(GROUP_COLOURS) else GREY
        for index, name in enumerate(names)
    }


def _attributes(values: Mapping[str, object]) -> str:
    texts = (
        (name.replace("_", "-"), f"{value:.2f}" if isinstance(value, float) else escape(value))
        for name, value in values.items()
        if value is not None
    )
    return "".join(f' {name}="{text}"' for name, text in texts)


class Canvas:
    """An SVG drawing. All text and attributes are escaped on the way in."""

    def __init__(self, width: float) -> None:
        self.width = width
        self._parts: list[str] = []

    def add(self, tag: str, *, tip: str = "", **attributes: object) -> None:
        title = f"<title>{escape(tip)}</title>" if tip else ""
        self._parts.append(f"<{tag}{_attributes(attributes)}>{title}</{tag}>")

    def rect(self, x: float, y: float, width: float, height: float, **more: object) -> None:
        self.add("rect", x=x, y=y, width=width, height=height, **more)  # type: ignore[arg-type]

    def path(self, steps: str, stroke: str = INK, **more: object) -> None:
        if steps:
            self.add("path", d=steps, fill="none", stroke=stroke, **more)  # type: ignore[arg-type]

    def text(self, x: float, y: float, text: str, size: float = 11, **more: object) -> None:
        """Text whose middle is at the height ``y``."""
        place = {"x": x, "y": y + 0.35 * size, "font_size": size, "fill": INK}
        self._parts.append(f"<text{_attributes(place | more)}>{escape(text)}</text>")

    def mark(self, shape: str, x: float, y: float, colour: str, opacity: float = 1.0) -> None:
        """A square, circle, triangle or diamond centred on a point."""
        if shape == "square":
            edge = {"stroke": GREY, "stroke_width": 0.5}
            self.rect(x - 5, y - 5, 10, 10, fill=colour, fill_opacity=opacity, **edge)
        elif shape == "circle":
            self.add("circle", cx=x, cy=y, r=3.3, fill=colour, stroke=INK, stroke_width=0.8)
        else:
            outline = "m-4 -3.5h8l-4 7.5z" if shape == "triangle" else "m-4 0l4 -4l4 4l-4 4z"
            self.add("path", d=f"M{x:.1f} {y:.1f}{outline}", fill=colour)

    def legend(self, y: float, title: str, keys: Iterable[tuple[str, str, float, str]]) -> float:
        """A wrapping row of (shape, colour, opacity, label). Returns the next free height."""
        self.text(8, y, title, font_weight="bold")
        x = start = max(8 + 1.08 * text_width(title) + 12, 90)
        for shape, colour, opacity, label in keys:
            label = shortened(label, 48)
            needed = 14 + text_width(label) + 14
            if x + needed > self.width and x > start:
                x, y = start, y + 17
            self.mark(shape, x + 5, y, colour, opacity)
            self.text(x + 14, y, label)
            x += needed
        return y + 19

    def svg(self, height: float, description: str) -> str:
        size = f'width="{self.width:.0f}" height="{height:.0f}"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} '
            f'viewBox="0 0 {self.width:.0f} {height:.0f}" font-family="{FONT}" role="img" '
            f'aria-label="{escape(description)}">{"".join(self._parts)}</svg>'
        )
