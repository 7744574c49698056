"""Choosing data, looking at it, and filtering it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from scphy import InputError, plot
from scphy.plot import markup
from scphy.plot.canvas import counted
from scphy.plot.drawings import DataHeatmap, Frame
from scphy.plot.scene import observation
from scphy_widgets import controls, sources
from scphy_widgets.opener import Opener
from scphy_widgets.panel import Panel
from scphy_widgets.sources import Source
from scphy_widgets.views import Picture, View

_KINDS = {"calls": "Genotype calls", "likelihoods": "Genotype likelihoods", "counts": "Read counts"}
_NO_DATA = "There is no data yet. Load an example, upload a file, or type its path."


def _share_slider(label: str) -> Any:
    return widgets.FloatSlider(
        1,
        max=1,
        step=0.01,
        readout_format=".0%",
        description=label,
        **controls.sized("auto", "160px"),
    )


class DataPanel(Panel):
    """What was read, and which of it to analyse. Takes what ``Workbench`` takes."""

    _watches = ("source", "data", "method")

    def _build(self) -> list[widgets.Widget]:
        self._loading, self._filtering, self._charting = (
            self._state.worker(self._fail) for _ in range(3)
        )
        self._filters_of_load = 0
        self._opener = Opener(self, self._load, self._add_table)
        self._about, self._kept = widgets.HTML(), widgets.HTML()
        self._picture = Picture(self._guard, Frame(most_height=300), "clickable")
        self._picture.hint = "Point at the heatmap for the input's values. Drag to zoom."
        self._missing = View("natural")
        self._cell_missing = _share_slider("Most missing in a cell")
        self._site_missing = _share_slider("Most missing at a site")
        self._leave_out = widgets.Dropdown(
            description="Leave out", **controls.sized("auto", "70px")
        )
        self._left_out: list[str] = []
        self._outgroup = widgets.Dropdown(description="Outgroup", **controls.sized("auto", "70px"))
        self._bulk = widgets.Dropdown(description="Bulk sample", **controls.sized("380px"))

        self._on_change(self._cell_missing, self._filter)
        self._on_change(self._site_missing, self._filter)
        self._on_change(self._leave_out, self._toggle_cell)
        self._on_change(
            self._outgroup, lambda: setattr(self._state, "outgroup", self._outgroup.value)
        )
        self._on_change(self._bulk, self._choose_bulk)
        self._matrix_parts = controls.column(
            self._picture,
            self._kept,
            controls.beside(
                controls.column(self._cell_missing, self._site_missing),
                controls.column(self._leave_out, self._outgroup),
                (3, 2),
            ),
            self._missing,
        )
        return [self._opener, self._about, self._bulk, self._matrix_parts]

    def _fail(self, error: Exception) -> None:
        super()._fail(error)
        if hasattr(self, "_opener"):
            self._opener.reveal_options_named_in(str(error))

    def _load(self, name: str, read: Callable[[], Source]) -> None:
        self._say(f"Reading {name}…")

        def task() -> None:
            source = read()
            self._loading.check()
            with self._state.lock:
                self._say("")
                self._state.load(source)

        self._loading.submit(task)

    def _add_table(self, role: str, path: Path) -> None:
        if self._state.source is None:
            raise InputError("Load the data first, and then its tables.")
        self._state.source = sources.with_table(self._state.source, role, path)
        self._say(f"Added {path.name}. It will be part of the next run.")
        self._apply_filters()

    def _choose_bulk(self) -> None:
        self._state.source = replace(self._state.source, bulk=self._bulk.value or None)

    def _toggle_cell(self) -> None:
        if cell := self._leave_out.value:
            self._left_out = sorted(set(self._left_out) ^ {cell})
            self._filter()

    def _filter(self) -> None:
        self._say("")
        self._filtering.submit(self._guard(self._apply_filters))

    def _apply_filters(self) -> None:
        state = self._state
        if state.source is None or state.source.data is None:
            return
        shares = (round(slider.value, 2) for slider in (self._cell_missing, self._site_missing))
        data = sources.filtered(state.source.data, self._left_out, *shares)
        if gone := [cell for cell in state.outgroup if cell not in data.value.cells]:
            self._say(f"The filters remove {', '.join(gone)} from the outgroup.")
        with state.hold_trait_notifications():
            state.outgroup = tuple(cell for cell in state.outgroup if cell not in gone)
            state.data = data

    def _refresh(self) -> None:
        state, source, data = self._state, self._state.source, self.data
        controls.show(self._matrix_parts, data)
        controls.show(self._bulk, source and source.reads)
        controls.show(self._outgroup, state.method == "cellphy")
        self._opener.offer_tables(source)
        if source is None:
            self._about.value = controls.styled(_NO_DATA, "empty")
        elif data is None:
            self._describe_reads(source)
        else:
            if self._filters_of_load != state.loads:
                self._filters_of_load = state.loads
                self._cell_missing.value = self._site_missing.value = 1
                self._left_out = []
                self._picture.zoom_out()
            self._about.value = _about(source)
            self._offer_cells(source.data.value, data)
            self._draw(source.data.value, data)

    def _describe_reads(self, source: Source) -> None:
        names = [(Path(read.value).name, read) for read in source.reads]
        controls.offer(self._bulk, [("Choose…", ""), *names], source.bulk)
        tiles = [("Input", "Aligned reads"), ("Cells", f"{len(names) - 1:,}"), ("Method", "Scuphr")]
        advice = (
            "Scuphr finds its own sites by comparing the cells with the bulk sample. Check which "
            "file that is, and press Run."
        )
        self._about.value = markup.fact_tiles(tiles) + controls.styled(advice, "note")

    def _offer_cells(self, whole: Any, data: Any) -> None:
        left_out = self._left_out
        title = f"{counted(len(left_out), 'cell')} left out" if left_out else "Choose a cell…"
        cells = [(f"Put back {cell}", cell) for cell in left_out]
        cells += [(cell, cell) for cell in whole.cells if cell not in left_out]
        controls.offer(self._leave_out, [(title, ""), *cells], "")

        members: dict[str, list[str]] = {}
        for cell in data.cells:
            if cell in data.groups:
                members.setdefault(data.groups[cell], []).append(cell)
        options = [("None: root automatically", ()), *((cell, (cell,)) for cell in data.cells)]
        options += [(f"All of {name}", tuple(c)) for name, c in members.items() if len(c) > 1]
        if self._state.outgroup not in [cells for _, cells in options]:
            options.append((", ".join(self._state.outgroup), self._state.outgroup))
        controls.offer(self._outgroup, options, self._state.outgroup)

    def _draw(self, whole: Any, data: Any) -> None:
        self._kept.value = controls.styled(
            f"Keeping {len(data.cells):,} of {counted(len(whole.cells), 'cell')} and "
            f"{len(data.sites):,} of {counted(len(whole.sites), 'site')}",
            "heading",
        )
        if data.cells and data.sites:
            heatmap = DataHeatmap(data)
            self._picture.describe = lambda row, site: observation(
                data, heatmap.cell_order[row], site
            )
            self._picture.show(heatmap.svg, len(data.cells), len(data.sites))
            self._charting.submit(partial(self._chart, data))
        else:
            nothing = controls.styled(
                "The filters leave nothing. Move a slider to the right.", "empty"
            )
            self._picture.show(lambda _frame: nothing, 0)
            self._charting.submit(partial(setattr, self._missing, "content", ""))

    def _chart(self, data: Any) -> None:
        self._missing.content = plot.missing_data(data)._drawing


def _about(source: Source) -> str:
    data = source.data.value  # type: ignore[union-attr]
    tiles = [
        ("Input", _KINDS[data.kind]),
        ("Cells", f"{len(data.cells):,}"),
        ("Sites", f"{len(data.sites):,}"),
        ("Missing", f"{data.missing.mean():.1%}"),
        ("Records skipped", f"{sum(data.skipped.values()):,}"),
        ("Groups", f"{len(set(data.groups.values())):,}"),
        ("Sites with a gene", f"{len(data.genes):,}"),
    ]
    if "scarlet" in source.methods:
        known = "copy_number_tree" in source.arguments
        tiles.append(("Copy-number tree", "Given" if known else "Not given"))
    skipped = [
        f"Skipped {counted(count, 'record')}: {reason}."
        for reason, count in data.skipped.items()
        if not any(reason in notice for notice in data.notices)
    ]
    return markup.fact_tiles(tiles) + markup.bullets([*skipped, *data.notices])
