"""A finished figure, which shows itself in a notebook and saves itself to a file."""

from __future__ import annotations

import math
import re
from pathlib import Path

from scphy.errors import InputError
from scphy.files import PathLike, atomic_writer

FORMATS = ("svg", "png", "pdf")
_PRINT_SCALE = 300 / 96
_MOST_PIXELS = 40e6


class Figure:
    """A vector drawing. It shows itself as the last line of a notebook cell."""

    def __init__(self, drawing: str) -> None:
        # Without colours of its own, so that it can be set into a light or a dark page.
        self._drawing = drawing[drawing.index("<svg") :]

    @property
    def svg(self) -> str:
        """The text of an SVG file: dark ink on white."""
        opening, rest = self._drawing.split(">", 1)
        paper = '<rect width="100%" height="100%" fill="white"/>'
        return (
            f'{opening}><g color="#1f2328">{paper}{rest.rstrip().removesuffix("</svg>")}</g></svg>'
        )

    def save(self, path: PathLike) -> None:
        """Write an SVG, PNG or PDF file, by the extension. PNG has 300 dots an inch."""
        extension = Path(path).suffix.lower().lstrip(".")
        if extension not in FORMATS:
            raise InputError(f"{path}: a figure's name must end in .svg, .png or .pdf")
        content = self._encoded(extension)
        with atomic_writer(path) as stream:
            stream.write(content)

    def _encoded(self, extension: str) -> bytes:
        if extension == "svg":
            return self.svg.encode()
        import vl_convert

        if extension == "pdf":
            return vl_convert.svg_to_pdf(self.svg)
        width, height = (
            float(re.findall(rf'\s{side}="([\d.]+)', self._drawing)[0])
            for side in ("width", "height")
        )
        scale = min(_PRINT_SCALE, math.sqrt(_MOST_PIXELS / (width * height)))
        return vl_convert.svg_to_png(self.svg, ppi=72 * scale)

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return "<scphy figure: show it in a notebook, or call .save('figure.pdf')>"
