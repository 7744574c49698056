"""How a result shows itself in a notebook, and the figure that it exports."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from scphy.files import PathLike
from scphy.plot import figures, markup
from scphy.plot.canvas import escape, group_colours
from scphy.plot.drawings import Frame, tree_svg
from scphy.plot.scene import Scene

if TYPE_CHECKING:
    from scphy.result import Result


def result_html(result: Result) -> str:
    """The headline numbers, the tree and the notices."""
    drawing = tree_svg(Scene(result), Frame(width=760, most_height=720))
    tiles, notices = markup.fact_tiles(markup.facts(result)), markup.notices(result)
    return f"<div>{tiles}{drawing}{notices}</div>"


def export_figure(result: Result, path: PathLike, **options: Any) -> None:
    """Write the tree as SVG, PNG or PDF, by the extension. ``options`` are those of ``tree``."""
    figures.tree(result, **options).save(path)


def draw_tree(result: Result, *, support: str | None = "fbp", **style: Any) -> Any:
    """Draw with toytree, to which ``style`` goes. Returns its canvas, axes and mark."""
    scene, tree, groups = Scene(result), result.tree, result.data.groups
    names = tree.get_tip_labels()
    defaults: dict[str, Any] = {
        "width": 640,
        "height": max(260, 16 * len(names) + 100),
        "scale_bar": True,
        "tip_labels_align": True,
        # toyplot reads labels as markup.
        "tip_labels": [escape(name) for name in names],
    }
    if groups:
        colours = group_colours(groups.values())
        defaults["tip_labels_colors"] = [colours.get(groups.get(n, ""), "#262626") for n in names]
    if (supports := scene.supports(support)) is not None:
        values = (supports[scene.node_of[node.name]] for node in tree)
        defaults["node_labels"] = ["" if np.isnan(v) else f"{100 * v:.0f}" for v in values]
        defaults["node_labels_style"] = {"font-size": 9, "anchor-shift": -10, "baseline-shift": 7}
    canvas, axes, mark = tree.draw(**defaults | style)
    canvas.style["background-color"] = "white"
    return canvas, axes, mark
