"""The Data panel's controls for bringing in examples, files and tables."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

import ipywidgets as widgets

from scphy import InputError
from scphy.io.options import CELLS_IN, CODES, FIELDS
from scphy_widgets import controls, sources
from scphy_widgets.panel import Panel
from scphy_widgets.sources import Source
from scphy_widgets.transfer import Upload

_TABLES = {
    "groups": ("Cell groups", "A table with the columns cell and group"),
    "genes": ("Gene names", "A table with chromosome, position and gene, or site and gene"),
    "copy_number_tree": ("Copy-number tree", "Rows of parent, child and the losses supported"),
    "losses": ("Supported losses", "The same for any pairs of states, when the tree is unknown"),
    "regions": ("Regions", "A BED file of where to look"),
    "germline": ("Germline VCF", "Known heterozygous sites"),
    "reference": ("Reference genome", "The FASTA file that CRAM files need"),
}
#: The options of ``scphy.read`` that a file may need: their labels, and their choices.
_READING = {
    "field": ("VCF field", FIELDS),
    "cells_in": ("Cells in", CELLS_IN),
    "codes": ("Matrix codes", CODES),
}


class Opener(widgets.VBox):
    def __init__(
        self,
        panel: Panel,
        load: Callable[[str, Callable[[], Source]], None],
        add_table: Callable[[str, Path], None],
    ) -> None:
        self._load, self._add_table = load, add_table
        self._paths: list[Path] = []
        self.example = widgets.Dropdown(
            options=list(sources.examples().items()), layout={"flex": "1 1 200px"}
        )
        self.load_example = panel._button("Load example", self._example)
        self.path = widgets.Text(
            placeholder="or the path of a file, a saved result or a folder of BAMs",
            layout={"flex": "1 1 200px"},
        )
        roles = [
            ("as data", ""),
            *((f"as {n[0].lower()}{n[1:]}", role) for role, (n, _) in _TABLES.items()),
        ]
        self.role = widgets.Dropdown(options=roles, **controls.sized("170px"))
        self.open_path = panel._button("Open", self._typed)
        self.path.on_msg(self._on_enter)

        def upload(label: str, role: str, tip: str) -> Upload:
            received = panel._guard(partial(self._open, role))
            return Upload(label, received, panel._fail, help=tip, multiple=not role)

        self.uploads = {"": upload("Upload files", "", "Genotypes, counts, BAMs or a saved result")}
        self.uploads |= {role: upload(f"{n}…", role, tip) for role, (n, tip) in _TABLES.items()}

        self.reading = {
            name: widgets.Dropdown(
                options=[("automatic", ""), *((choice, choice) for choice in choices)],
                description=label,
                **controls.sized(),
            )
            for name, (label, choices) in _READING.items()
        }
        self.reading["drop_filtered"] = controls.checkbox("Drop records that failed FILTER")
        options = controls.row(*self.reading.values())
        controls.show(options, False)
        reveal = self._reveal = controls.checkbox("Reading options")
        reveal.observe(lambda change: controls.show(options, change.new), "value")
        for control in self.reading.values():
            control.observe(lambda _change: self._read_again(), "value")

        def line(title: str, *children: widgets.Widget) -> widgets.Widget:
            return controls.row(
                widgets.Label(title, layout={"width": "76px"}), *children, grid_gap="2px"
            )

        super().__init__(
            [
                line("Example", self.example, self.load_example),
                line("Your data", self.uploads[""], self.path, self.role, self.open_path),
                line("Add a table", *(self.uploads[role] for role in _TABLES), reveal),
                options,
            ],
            layout={"margin": "0 0 8px 0"},
        )

    def offer_tables(self, source: Source | None) -> None:
        for role in _TABLES:
            controls.show(self.uploads[role], source and role in source.table_roles)

    def reveal_options_named_in(self, message: str) -> None:
        if any(name in message for name in ("cells_in", "codes", "field=")):
            self._reveal.value = True

    def _on_enter(self, _box: widgets.Text, message: dict[str, str], _buffers: object) -> None:
        if message.get("event") == "submit":
            self.open_path.click()

    def _example(self) -> None:
        self._paths = []
        self._load("the example", self.example.value)

    def _read_again(self) -> None:
        if self._paths:
            self._open("", self._paths)

    def _typed(self) -> None:
        self._open(self.role.value, sources.paths_from(self.path.value))

    def _open(self, role: str, paths: list[Path]) -> None:
        if role and len(paths) > 1:
            raise InputError(f"A table is one file, but that path matches {len(paths)}.")
        if role:
            self._add_table(role, paths[0])
            return
        self._paths = paths
        reading = {name: control.value or None for name, control in self.reading.items()}
        name = paths[0].name if len(paths) == 1 else f"{len(paths)} files"
        self._load(name, partial(sources.opened, paths, **reading))
