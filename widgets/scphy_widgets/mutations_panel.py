"""The tree, its heatmap and the table of mutations, linked."""

from __future__ import annotations

from functools import partial

import ipywidgets as widgets
import numpy as np

from scphy import plot
from scphy.plot import markup, shades
from scphy.plot.canvas import counted
from scphy.plot.drawings import Frame, tree_heatmap_svg
from scphy.plot.scene import Scene
from scphy_widgets import controls
from scphy_widgets.panel import Panel
from scphy_widgets.views import Picture, View

_MOST_ROWS = 200


def some_names(names: list[str] | tuple[str, ...], most: int = 12) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def matching_sites(scene: Scene, query: str) -> np.ndarray:
    """The sites or genes of exactly that name, whatever the case; else those that contain it."""
    data, query = scene.data, query.casefold()
    names = [(site.casefold(), data.genes.get(site, "").casefold()) for site in data.sites]
    found = [column for column, pair in enumerate(names) if query in pair]
    found = found or [c for c, (site, gene) in enumerate(names) if query in site or query in gene]
    return np.array(found, dtype=np.intp)


class MutationsPanel(Panel):
    """Where each mutation arose, and which cells carry it. Takes what ``Workbench`` takes."""

    def _build(self) -> list[widgets.Widget]:
        self._node: int | None = None
        self._query = widgets.Text(placeholder="Search a gene or site", **controls.sized("170px"))
        self._genotypes = controls.switch(
            [("Corrected", "corrected"), ("Observed", "observed")],
            ["The likeliest genotypes, given the tree", "The input"],
        )
        self._unusual = controls.checkbox("Only losses and recurrences")
        lengths = controls.checkbox(
            "Branch lengths", "Without them, short branches are easier to click"
        )
        self._picture = Picture(self._guard, Frame(most_height=420), "clickable")
        self._picture.hint = (
            "Click a branch or a site. Point at the heatmap for the evidence. Drag to zoom."
        )
        self._selection = widgets.HTML()
        self._table = View("scroll", "clickable")
        self._clones = View("natural")

        self._on_change(self._query, self._searched)
        self._on_change(self._genotypes, self._draw)
        self._on_change(self._unusual, self._draw)
        self._bind(lengths, "lengths")
        self._state.observe(self._guard(lambda _change: self._draw()), "lengths")
        self._picture.on("pick", self._guard(self._pick_branch))
        self._picture.on("click", self._guard(self._click))
        self._table.on("pick", self._guard(self._pick_site))
        clear = self._button("Clear", lambda: self._pick_branch(None))
        toolbar = controls.row(self._query, self._genotypes, self._unusual, lengths, clear)
        return [toolbar, self._picture, self._selection, self._table, self._clones]

    def _refresh(self) -> None:
        if (run := self._current_run()) is None:
            return
        scene = self._scene = run.scene
        self._node = None
        self._picture.zoom_out()
        self._picture.describe = lambda row, column: scene.evidence(
            scene.layout.leaves[row], scene.site_order[column]
        )
        self._draw()
        clones = ""
        if run.method == "scarlet":
            clones = controls.styled("Mutation tree", "heading")
            clones += plot.mutation_tree(run.result)._drawing
            if len(losses := run.result.tables["losses"]):
                clones += controls.styled("Evidence for losses", "heading")
                clones += controls.styled(markup.LOSS_EVIDENCE, "note")
                clones += markup.frame_table(losses, _MOST_ROWS)
        self._clones.content = clones

    def _searched(self) -> None:
        self._node = None
        self._draw()

    def _pick_branch(self, key: str | None) -> None:
        self._node = None if key is None or int(key) == self._node else int(key)
        with self._quietly():
            self._query.value = ""
        self._draw()

    def _pick_site(self, key: str) -> None:
        self._query.value = key

    def _click(self, area: str, x: float, y: float) -> None:
        if area == "matrix":
            _, column = self._picture.entry(x, y)
            self._pick_site(self._scene.data.sites[self._scene.site_order[column]])

    def _draw(self) -> None:
        if self._state.run is None or self._stale:
            return
        scene, node, query = self._scene, self._node, self._query.value.strip()
        listed = np.ones(len(scene.nodes), dtype=bool)
        if self._unusual.value:
            listed = np.isin(scene.kinds, ["loss", "recurrence"])
        sites, nodes, carriers = None, set(), []
        if node is not None:
            listed &= scene.nodes == node
            sites, nodes = scene.columns[listed], {node}
            title = f"Branch to {scene.tree.names[node]}: {counted(listed.sum(), 'change')}"
            detail = "Cells: " + some_names([scene.data.cells[i] for i in scene.cells_below(node)])
        elif query:
            sites = matching_sites(scene, query)
            listed &= np.isin(scene.columns, sites)
            nodes = set(scene.nodes[listed].tolist())
            carried = np.isin(
                scene.corrected[0][:, sites], [shades.HETEROZYGOUS, shades.HOMOZYGOUS]
            )
            carriers = [scene.data.cells[i] for i in scene.layout.leaves if carried[i].any()]
            title, detail = self._about_search(query, sites, nodes, carriers)
        else:
            title = f"All branches: {counted(listed.sum(), 'change')}"
            unmapped = len(scene.result.unmapped)
            detail = (
                f"{counted(unmapped, 'site')} with no change on any branch." if unmapped else ""
            )

        draw = partial(
            tree_heatmap_svg,
            scene,
            genotypes=self._genotypes.value,
            lengths=self._state.lengths,
            highlight=nodes,
            sites=sites,
            carriers=set(carriers),
        )
        self._picture.show(draw, scene.tree.leaves, len(scene.site_order))
        self._selection.value = controls.styled(title, "heading") + controls.styled(detail, "note")
        rows = scene.result.mutations[listed]
        # Named genes are what people look for, so they come first.
        rows = rows.iloc[np.argsort(rows["gene"].fillna("").to_numpy() == "", kind="stable")]
        self._table.content = markup.frame_table(rows, _MOST_ROWS) if len(rows) else ""

    def _about_search(
        self, query: str, sites: np.ndarray, nodes: set[int], carriers: list[str]
    ) -> tuple[str, str]:
        scene = self._scene
        if not len(sites):
            advice = "" if scene.data.genes else "Add gene names in the Data panel, and run again."
            return f"No gene or site matches “{query}”", advice
        branches = some_names([scene.tree.names[node] for node in sorted(nodes, reverse=True)], 6)
        title = f"{query}: {counted(len(sites), 'site')}"
        title += f", changed above {branches}" if nodes else ""
        detail = f"Carried by {counted(len(carriers), 'cell')}"
        detail += f": {some_names(carriers)}." if carriers else "."
        unmapped = scene.result.unmapped
        reasons = unmapped["reason"][unmapped["site"].isin([scene.data.sites[i] for i in sites])]
        for reason, count in reasons.value_counts().items():
            detail += f" {counted(count, 'site')} on no branch: {reason}."
        return title, detail
