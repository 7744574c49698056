"""The six panels in tabs."""

from __future__ import annotations

import ipywidgets as widgets

from scphy_widgets import controls
from scphy_widgets.data_panel import DataPanel
from scphy_widgets.export_panel import ExportPanel
from scphy_widgets.model_panel import ModelPanel
from scphy_widgets.mutations_panel import MutationsPanel
from scphy_widgets.panel import JobBar, Panel
from scphy_widgets.search_panel import SearchPanel
from scphy_widgets.supports_panel import SupportsPanel

_PANELS = {
    "Data": DataPanel,
    "Model": ModelPanel,
    "Search": SearchPanel,
    "Supports": SupportsPanel,
    "Mutations": MutationsPanel,
    "Export": ExportPanel,
}
_SEARCH = list(_PANELS).index("Search")


class Workbench(Panel):
    """From a file to a figure, with buttons.

    Parameters
    ----------
    data
        Data, a result, or the path of either; a panel, whose state is then shared; or nothing,
        to begin with the demo. Every panel takes the same.

    Attributes
    ----------
    data, result, results, code
        What the clicks have made so far, for use in other cells.
    """

    _watches = ("data", "source", "runs", "run", "job")

    def _build(self) -> list[widgets.Widget]:
        self._panels = {name: kind(self, _in_workbench=True) for name, kind in _PANELS.items()}
        self._tabs = widgets.Tab(list(self._panels.values()), titles=list(self._panels))
        self._tabs.selected_index = _SEARCH if self._state.run else 0
        self._name = widgets.HTML(layout={"flex": "1 1 0", "min_width": "0"})
        self._runs = widgets.Dropdown(
            tooltip="The run that the panels show", **controls.sized("220px")
        )
        self._run = self._button("Run", self._search, primary=True, tip="Search for the best tree")
        self._on_change(self._runs, self._choose_run)
        self._tabs.observe(self._guard(lambda _change: self._open_tab()), "selected_index")
        # An earlier failure to read is out of date once other data has come.
        self._state.observe(lambda _change: self._say(""), "source")
        self._open_tab()
        return [self._tabs]

    def _toolbar(self) -> list[widgets.Widget]:
        return [controls.row(self._name, self._runs, self._run), JobBar(self._state)]

    def _open_tab(self) -> None:
        for index, panel in enumerate(self._panels.values()):
            panel._guard(panel._set_on_screen)(index == self._tabs.selected_index)
        # The Search panel has a Run button of its own, beside its settings.
        controls.show(self._run, self._tabs.selected_index != _SEARCH)

    def _search(self) -> None:
        self._tabs.selected_index = _SEARCH
        self._tabs.children[_SEARCH]._run.click()

    def _choose_run(self) -> None:
        if self._runs.value:
            self._state.run = self._state.runs[self._runs.value - 1]

    def _refresh(self) -> None:
        state = self._state
        loaded = repr(self.data) if self.data else state.source.name if state.source else ""
        self._name.value = controls.styled("scphy Workbench", "name") + controls.styled(
            loaded, "note"
        )
        options = [] if state.run else [("Earlier runs…", 0)]
        options += [(run.title, run.number) for run in state.runs]
        controls.offer(self._runs, options, state.run.number if state.run else 0)
        controls.show(self._runs, state.runs)
        self._run.disabled = state.job is not None
