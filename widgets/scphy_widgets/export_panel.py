"""Downloads, and the script that repeats the clicks."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from scphy.plot.canvas import escape
from scphy.plot.figure import FORMATS
from scphy_widgets import controls
from scphy_widgets.panel import Panel
from scphy_widgets.script import Scripted, call, script, written
from scphy_widgets.transfer import Download
from scphy_widgets.views import View

#: By file name: the figure's title, its function in ``scphy.plot``, and that function's options.
_FIGURES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "tree": ("Tree", "tree", {}),
    "corrected-genotypes": ("Tree and corrected genotypes", "heatmap", {}),
    "observed-genotypes": ("Tree and observed genotypes", "heatmap", {"genotypes": "observed"}),
    "mutation-tree": ("Mutation tree", "mutation_tree", {}),
    "likelihood-surface": ("Likelihood surface", "likelihood_surface", {}),
    "missing-data": ("Missing data", "missing_data", {}),
}


class ExportPanel(Panel):
    """Figures, tables, trees and code to take away. Takes what ``Workbench`` takes."""

    _watches = ("run", "support", "collapse", "lengths")

    def _build(self) -> list[widgets.Widget]:
        self._downloads: dict[str, Download] = {}
        self._choice = widgets.Dropdown(**controls.sized("240px"))
        self._preview = View("natural", layout={"max_height": "560px", "overflow": "auto"})
        self._previewing = self._state.worker(self._fail)
        self._show_code = self._button("Show code", self._toggle_code, primary=True)
        self._listing = widgets.HTML()
        controls.show(self._listing, False)
        self._on_change(self._choice, self._draw)

        def line(title: str, *children: widgets.Widget) -> widgets.Widget:
            return controls.row(
                widgets.Label(title, layout={"width": "64px"}), *children, grid_gap="2px"
            )

        return [
            line(
                "Result",
                self._file("Saved result", "result.scphy", "Opens again here, or with scphy.load"),
                self._file("Report", "report.html", "One page that works offline"),
                self._download("Everything (zip)", self._write_all, "All that --out writes"),
            ),
            line(
                "Tree",
                self._file("Newick", "best.nwk", "With the node labels of the mutation table"),
                self._download("Newick with supports", self._write_supports),
                self._file("Nexus", "best.nex", "For FigTree, with both supports"),
            ),
            line(
                "Tables",
                self._file("Mutations", "mutations.tsv"),
                self._file("Corrected genotypes", "genotypes.tsv", table="genotypes"),
                self._file("Excel workbook", "tables.xlsx", "A sheet for each table"),
            ),
            line("Code", self._show_code, self._download("Python script", self._write_script)),
            self._listing,
            line(
                "Figure",
                self._choice,
                *(self._download(f.upper(), partial(self._write_figure, f)) for f in FORMATS),
            ),
            self._preview,
        ]

    def _download(self, label: str, write: Callable[[Path], Path], tip: str = "") -> Download:
        self._downloads[label] = Download(label, write, self._fail, help=tip)
        return self._downloads[label]

    def _file(self, label: str, name: str, tip: str = "", **options: Any) -> Download:
        return self._download(label, lambda folder: self._export(folder / name, **options), tip)

    def _export(self, path: Path, **options: Any) -> Path:
        self._state.run.result.export(path, **options)
        return path

    def _write_supports(self, folder: Path) -> Path:
        support = self._state.support
        return self._export(folder / f"support-{support}.nwk", support=support)

    def _write_all(self, folder: Path) -> Path:
        self._state.run.result.write(folder / "scphy-result")
        return Path(
            shutil.make_archive(str(folder / "scphy-result"), "zip", folder, "scphy-result")
        )

    def _write_script(self, folder: Path) -> Path:
        (folder / "analysis.py").write_text(self._script(), encoding="utf-8")
        return folder / "analysis.py"

    def _write_figure(self, extension: str, folder: Path) -> Path:
        path = folder / f"{self._choice.value}.{extension}"
        self._figure(call).value.save(path)
        return path

    def _figure(self, make: Callable[..., Scripted]) -> Scripted:
        run, (_, function, options) = self._state.run, _FIGURES[self._choice.value]
        if function == "tree":
            options = self._state.tree_options(run)
        elif function == "heatmap" and not self._state.lengths:
            options = options | {"lengths": False}
        return make(f"plot.{function}", run.scripted, **options)

    def _script(self) -> str:
        figure = self._figure(partial(written, None))
        saving = f'{figure.expression}.save("{self._choice.value}.pdf")'
        return script(*figure.lines, "", saving)

    def _toggle_code(self) -> None:
        hidden = self._listing.layout.display == "none"
        controls.show(self._listing, hidden)
        self._show_code.description = "Hide code" if hidden else "Show code"

    def _refresh(self) -> None:
        if (run := self._current_run()) is None:
            return
        names = [name for name in _FIGURES if name != "mutation-tree" or run.method == "scarlet"]
        controls.offer(self._choice, [(_FIGURES[n][0], n) for n in names], self._choice.value)
        controls.show(self._downloads["Newick with supports"], run.result.replicates)
        self._draw()

    def _draw(self) -> None:
        self._say("")
        self._listing.value = f'<pre class="scphy-code">{escape(self._script())}</pre>'
        self._preview.content = controls.styled("Drawing…", "note")
        self._previewing.submit(self._draw_preview)

    def _draw_preview(self) -> None:
        drawing = ""
        try:
            drawing = self._figure(call).value._drawing
        finally:
            self._previewing.check()
            self._preview.content = drawing
