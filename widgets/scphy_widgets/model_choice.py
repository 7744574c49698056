"""The part of the Model panel that compares CellPhy's models on the current tree."""

from __future__ import annotations

import ipywidgets as widgets

from scphy import Monitor, Result
from scphy.cellphy.model import MODELS
from scphy.plot import markup
from scphy_widgets import analyses, controls
from scphy_widgets.panel import Panel
from scphy_widgets.state import Job, Run

_ABOUT = (
    "GT16 and GT10 are CellPhy's models, and can mistake dropout for loss. The somatic model "
    "fits the ancestor separately, which guards against that. The lowest AIC fits best."
)


class ModelChoice(widgets.VBox):
    def __init__(self, panel: Panel) -> None:
        self._panel, self._state = panel, panel._state
        self._tables: dict[Run, str] = {}
        self.choice = widgets.Dropdown(
            options=MODELS, description="Model of the next run", **controls.sized()
        )
        self.compare = panel._button("Compare models on this tree", self._start)
        self.table = widgets.HTML()
        panel._bind(self.choice, "model")
        title, about = controls.heading("Which model?"), controls.note(_ABOUT)
        super().__init__([title, about, controls.row(self.choice, self.compare), self.table])

    def refresh(self, method: str) -> None:
        controls.show(self, method == "cellphy")
        controls.show(self.compare, self._state.run)
        self.table.value = self._tables.get(self._state.run, "")

    def _start(self) -> None:
        run = self._state.run

        def work(monitor: Monitor) -> str:
            # Every rate is estimated here, since the dropout that each model finds is the point.
            fits = [
                analyses.refitted(run, monitor, model=model, ado=None, error=None).value
                for model in MODELS
            ]
            return _table(fits)

        def done(table: str) -> None:
            self._tables[run] = table
            self.table.value = self._tables.get(self._state.run, "")

        self._panel._start(Job("Comparing models"), work, done)


def _table(fits: list[Result]) -> str:
    lowest = min(fit.summary["aic"] for fit in fits)
    rows, keys = [], []
    for fit in fits:
        model, aic = fit.summary["model"], fit.summary["aic"]
        excess = "best" if aic == lowest else f"+{aic - lowest:,.2f}"
        rows.append((model["name"], fit.log_likelihood, aic, excess, model["ado"], model["error"]))
        keys.append('aria-current="true"' if aic == lowest else "")
    header = ["Model", "Log-likelihood", "AIC", "Against the best", "Allelic dropout", "Error rate"]
    return markup.table(header, rows, keys)
