"""The bootstrap, and what it says about each branch and cell."""

from __future__ import annotations

import ipywidgets as widgets
import numpy as np

from scphy import InputError, Monitor
from scphy.plot import markup
from scphy.plot.canvas import counted
from scphy.plot.drawings import Frame, tree_svg
from scphy.plot.scene import SUPPORT_NAMES
from scphy_widgets import controls
from scphy_widgets.mutations_panel import some_names
from scphy_widgets.panel import Panel
from scphy_widgets.script import Scripted, call, written
from scphy_widgets.state import Job, Run
from scphy_widgets.views import Picture

_MOST_RIVALS, _MOST_ROGUES = 5, 6


class SupportsPanel(Panel):
    """Which branches to trust. Takes what ``Workbench`` takes."""

    def _build(self) -> list[widgets.Widget]:
        self._node: int | None = None
        self._replicates = widgets.BoundedIntText(
            100, min=1, max=100_000, step=1, description="Replicates", **controls.sized("160px")
        )
        self._bootstrap = self._button("Start bootstrap", self._start_bootstrap, primary=True)
        self._status = widgets.HTML(layout={"flex": "1 1 200px"})
        self._support = controls.switch(
            [("Felsenstein", "fbp"), ("Transfer", "tbe")],
            [
                "The share of replicates with exactly this group of cells",
                "Forgives a few misplaced cells, so it suits large trees",
            ],
        )
        self._collapse = widgets.FloatSlider(
            max=1,
            step=0.05,
            readout_format=".0%",
            description="Collapse under",
            **controls.sized("340px"),
        )
        lengths = controls.checkbox("Branch lengths", "Without them there is room for every number")
        self._picture = Picture(self._guard, Frame(width=580, most_height=620), "clickable")
        self._picture.hint = "Click a branch for its support and its rivals. Drag to zoom."
        self._branch, self._rogues = widgets.HTML(), widgets.HTML()
        self._reroot = self._button("Root on this branch", self._start_reroot)
        self._drawing = self._state.worker(self._fail)

        for control, setting in (
            (self._support, "support"),
            (self._collapse, "collapse"),
            (lengths, "lengths"),
        ):
            self._bind(control, setting)
            self._state.observe(lambda _: self._drawing.submit(self._guard(self._draw)), setting)
        self._picture.on("pick", self._guard(self._pick))
        side = controls.column(self._branch, controls.row(self._reroot), self._rogues)
        return [
            controls.row(self._replicates, self._bootstrap, self._status),
            controls.row(self._support, self._collapse, lengths, margin="6px 0"),
            controls.beside(self._picture, side, (7, 3)),
        ]

    def _refresh(self) -> None:
        if (run := self._current_run()) is None:
            return
        done = len(run.result.replicates)
        self._bootstrap.description = "Extend bootstrap" if done else "Start bootstrap"
        self._support.disabled = self._collapse.disabled = not done
        for control in (self._replicates, self._bootstrap):
            controls.show(control, run.method != "scarlet")
        if run.method == "scarlet":
            status = (
                "SCARLET has no bootstrap. The Mutations panel gives the evidence for each loss."
            )
        elif done:
            status = f"Supports come from {counted(done, 'replicate')}. Extending adds to them."
        else:
            status = "No supports yet. A bootstrap repeats the search on resampled sites."
        self._status.value = controls.styled(status, "note")
        self._rogues.value = _rogue_cells(run) if done else ""
        self._node = None
        self._picture.zoom_out()
        self._draw()

    def _pick(self, key: str) -> None:
        self._node = None if int(key) == self._node else int(key)
        self._draw()

    def _draw(self) -> None:
        run, node = self._state.run, self._node
        if run is None or self._stale:
            return
        options = self._state.tree_options(run)
        options["highlight"] = [] if node is None else [node]
        self._picture.show(
            lambda frame: tree_svg(run.scene, frame, **options), run.scene.tree.leaves
        )
        self._branch.value = _about_branch(run, node)
        movable = run.method == "cellphy" and node not in (None, run.scene.tree.root)
        controls.show(self._reroot, movable)

    def _start_bootstrap(self) -> None:
        run = self._state.run
        before = len(run.result.replicates)
        total = before + self._replicates.value

        def work(monitor: Monitor) -> Scripted:
            result = call("bootstrap", run.scripted, total, monitor=monitor).value
            return written(result, "bootstrap", run.scripted, len(result.replicates))

        def done(extended: Scripted) -> None:
            reached = len(extended.value.replicates)
            if reached > before:
                self._state.revise(run, extended)
            if reached < total:
                self._say(f"Stopped at {reached:,} of {total:,} replicates.")

        self._start(Job("The bootstrap"), work, done)

    def _start_reroot(self) -> None:
        run = self._state.run
        if self._node is None:
            raise InputError("Click a branch first.")
        cells = [run.scene.data.cells[leaf] for leaf in run.scene.cells_below(self._node)]
        self._start(
            Job("Rerooting"),
            lambda _monitor: call("reroot", run.scripted, cells),
            lambda rerooted: self._state.revise(run, rerooted),
        )


def _about_branch(run: Run, node: int | None) -> str:
    scene = run.scene
    if node is None:
        rooting = run.result.summary.get("rooting", "")
        advice = f"Click a branch to see it here. {rooting}"
        return controls.styled("No branch selected", "heading") + controls.styled(advice, "note")
    name = scene.tree.names[node]
    cells = [scene.data.cells[leaf] for leaf in scene.cells_below(node)]
    text = controls.styled(f"Branch to {name}", "heading")
    text += controls.styled(f"{counted(len(cells), 'cell')}: {some_names(cells, 8)}", "note")
    supports = [
        (title, f"{values[node]:.0%}")
        for kind, title in SUPPORT_NAMES.items()
        if (values := scene.supports(kind)) is not None and not np.isnan(values[node])
    ]
    if not supports:
        return text
    rivals = run.result.competing(name).head(_MOST_RIVALS)
    rows = [
        (f"{share:.0%}", some_names(added, 4), some_names(removed, 4))
        for share, added, removed in zip(
            rivals["fbp"], rivals["added"], rivals["removed"], strict=True
        )
    ]
    text += markup.fact_tiles(supports) + controls.styled("Competing groupings", "heading")
    if not rows:
        return text + controls.styled("No replicate contradicts this branch.", "note")
    return text + markup.table(["Share", "Adds", "Drops"], rows)


def _rogue_cells(run: Run) -> str:
    rogues = run.result.rogue_cells.query("transfers > 0").head(_MOST_ROGUES)
    title = controls.styled("Rogue cells", "heading")
    if rogues.empty:
        return title + controls.styled("No cell stands out.", "note")
    explanation = "How many branches a cell crosses in an average replicate."
    table = markup.table(["Cell", "Branches"], rogues.itertuples(index=False, name=None))
    return title + controls.styled(explanation, "note") + table
