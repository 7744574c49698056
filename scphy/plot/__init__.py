"""Figures of data and results. Each shows itself in a notebook and has ``save(path)``."""

from scphy.plot.display import draw_tree, export_figure, result_html  # noqa: F401
from scphy.plot.figure import Figure
from scphy.plot.figures import (
    heatmap,
    likelihood_surface,
    missing_data,
    mutation_tree,
    tanglegram,
    tree,
)

__all__ = [
    "Figure",
    "heatmap",
    "likelihood_surface",
    "missing_data",
    "mutation_tree",
    "tanglegram",
    "tree",
]
