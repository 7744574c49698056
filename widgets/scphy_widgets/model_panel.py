"""What the error rates and the choice of model do, on the current tree."""

from __future__ import annotations

import math
import threading
from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np

from scphy import Monitor
from scphy.plot import markup
from scphy.plot.drawings import Frame, tree_heatmap_svg
from scphy.plot.surface import RATE_NAMES, Surface, survey, tuner_for
from scphy_widgets import analyses, controls
from scphy_widgets.model_choice import ModelChoice
from scphy_widgets.panel import Panel
from scphy_widgets.state import Job, Run
from scphy_widgets.views import Picture, View

#: Each method's rates, and where their sliders stand before there is a tree.
_FIRST_GUESSES = {
    "cellphy": {"ado": 0.1, "error": 0.01},
    "scuphr": {"ado": 0.1, "amplification_error": 0.001},
    "scarlet": {"error": 0.001},
}
_SMALLEST_ERROR = 1e-6
_LARGE_MATRIX = 1_000_000
_NO_TREE = (
    "Press Run in the Search panel. The sliders will then show what each rate does to the "
    "likelihood and the genotypes. You can already fix a rate for that run."
)
_LIKELIHOODS = (
    "These data are genotype likelihoods, in which the variant caller has already allowed for "
    "dropout and error."
)


class ModelPanel(Panel):
    """Sliders for dropout and error, and a comparison of models. Takes what ``Workbench`` takes."""

    _watches = ("run", "source", "method", "calls")

    def _build(self) -> list[widgets.Widget]:
        self._tuning, self._surveying = (self._state.worker(self._fail) for _ in range(2))
        self._run: Run | None = None
        self._tuner: Any = None
        self._surface: Surface | None = None
        # A tuner keeps its working arrays, so the sliders and the survey take turns.
        self._turn = threading.Lock()
        self._sliders = {
            "ado": widgets.FloatSlider(max=0.99, step=0.005, readout_format=".3f"),
            "error": widgets.FloatLogSlider(min=-6, max=0, step=0.05, readout_format=".2g"),
            "amplification_error": widgets.FloatLogSlider(
                min=-6, max=0, step=0.05, readout_format=".2g"
            ),
        }
        self._fixes = {
            rate: controls.checkbox("Fix", "Hold this value in the next run")
            for rate in self._sliders
        }
        self._rows = {}
        for rate, slider in self._sliders.items():
            slider.description, slider.style.description_width = RATE_NAMES[rate], "116px"
            slider.layout = {"flex": "1 1 0", "min_width": "0"}
            self._rows[rate] = controls.row(
                slider, self._fixes[rate], flex_flow="row", grid_gap="0"
            )
            self._on_change(slider, self._moved)
            self._on_change(self._fixes[rate], self._store_fixed)

        self._reset = self._button("Back to this run's rates", self._reset_sliders)
        self._advice, self._interval, self._why_not = widgets.HTML(), widgets.HTML(), widgets.HTML()
        self._use_calls = self._button("Use the calls", self._switch_to_calls, primary=True)
        self._chart = View("natural", "clickable")
        self._chart.on("click", self._guard(self._jump))
        self._picture = Picture(self._guard, Frame(most_height=320))
        self._picture.hint = "Point at the heatmap for the evidence. Drag to zoom."
        self._choice = ModelChoice(self)
        rates = controls.column(
            *self._rows.values(), self._advice, controls.row(self._reset), self._interval
        )
        self._rates = controls.beside(rates, self._chart, (1, 1))
        self._inapplicable = controls.column(self._why_not, controls.row(self._use_calls))
        self._no_tree = widgets.HTML(controls.styled(_NO_TREE, "empty"))
        return [self._inapplicable, self._rates, self._no_tree, self._picture, self._choice]

    @property
    def _method(self) -> str:
        return self._state.run.method if self._state.run else self._state.method

    def _values(self) -> dict[str, float]:
        """The sliders' rates, with the run's own where a slider stands for one."""
        values = {rate: self._sliders[rate].value for rate in _FIRST_GUESSES[self._method]}
        own = self._tuner.rates if self._tuner else {}
        return {
            rate: own[rate] if rate in own and value == self._within(rate, own[rate]) else value
            for rate, value in values.items()
        }

    def _within(self, rate: str, value: float) -> float:
        slider = self._sliders[rate]
        low, high = slider.min, slider.max
        if isinstance(slider, widgets.FloatLogSlider):
            low, high = 10**low, 10**high
        return min(max(value, low), high)

    def _refresh(self) -> None:
        state, run = self._state, self._state.run
        if run is not self._run or run is None:
            self._run, self._surface = run, None
            self._tuner = tuner_for(run.result) if run else None
            self._chart.content, self._chart.marker, self._interval.value = "", [], ""
            self._picture.zoom_out()
            self._place_sliders()
            if self._tuner and self._tuner.rates:
                self._picture.content = ""
                self._chart.content = controls.styled("Mapping the likelihood surface…", "empty")
                self._moved()
                self._surveying.submit(partial(self._survey, run, self._tuner))

        reason = self._tuner.reason if self._tuner and not self._tuner.rates else ""
        if run is None and self.data and self.data.kind == "likelihoods" and not state.calls:
            reason = _LIKELIHOODS
        offer = " To tune them, set the likelihoods aside and use the genotype calls."
        can_switch = self._method == "cellphy"
        explanation = f"The sliders do not apply. {reason}{offer if can_switch else ''}"
        self._why_not.value = controls.styled(explanation, "message")
        controls.show(self._inapplicable, reason)
        controls.show(self._use_calls, can_switch)
        controls.show(self._rates, not reason)
        controls.show(self._no_tree, run is None and not reason)
        controls.show(self._picture, run and not reason)
        controls.show(self._reset, run)
        otherwise = "takes its default" if self._method == "scarlet" else "is estimated"
        advice = f"A rate that you fix holds in the next run. Any other {otherwise}."
        self._advice.value = controls.styled(advice, "note")
        self._choice.refresh(self._method)

    def _place_sliders(self) -> None:
        own, fixed = (
            self._tuner.rates if self._tuner else {},
            self._state.fixed.get(self._method, {}),
        )
        for rate, slider in self._sliders.items():
            applies = rate in _FIRST_GUESSES[self._method]
            controls.show(self._rows[rate], applies)
            if not applies:
                continue
            low, high = (
                self._tuner.bounds[rate] if rate in own else (0, 0.95 if rate == "ado" else 0.3)
            )
            if isinstance(slider, widgets.FloatLogSlider):
                low, high = (
                    math.log10(max(low, min(_SMALLEST_ERROR, high / 1000))),
                    math.log10(high),
                )
            with slider.hold_trait_notifications():
                slider.min, slider.max = low, high
            slider.value = self._within(rate, (_FIRST_GUESSES[self._method] | own | fixed)[rate])
            self._fixes[rate].value = rate in fixed

    def _set_sliders(self, rates: dict[str, float]) -> None:
        with self._quietly():
            for rate, value in rates.items():
                self._sliders[rate].value = self._within(rate, value)
        self._moved()

    def _reset_sliders(self) -> None:
        self._set_sliders(self._tuner.rates)

    def _jump(self, area: str, x: float, y: float) -> None:
        if self._surface is not None:
            shares = zip(self._surface.axes.items(), (x, 1 - y), strict=False)
            self._set_sliders({rate: float(v[0] + s * (v[-1] - v[0])) for (rate, v), s in shares})

    def _store_fixed(self) -> None:
        values = self._values().items()
        fixed = {rate: float(f"{value:.3g}") for rate, value in values if self._fixes[rate].value}
        self._state.fixed = {**self._state.fixed, self._method: fixed}

    def _moved(self) -> None:
        self._store_fixed()
        if self._run is not None and self._tuner.rates:
            self._tuning.submit(partial(self._tune, self._run, self._tuner, self._values()))

    def _tune(self, run: Run, tuner: Any, rates: dict[str, float]) -> None:
        with self._turn:
            score, genotypes = tuner.log_likelihood(**rates), tuner.genotypes(**rates)
        scene = run.scene
        change = score - run.result.log_likelihood
        tiles = [
            ("Log-likelihood at the sliders", markup.formatted(float(score))),
            ("Against this run", f"{round(change, 2) + 0:+,.2f}"),
            (
                "Genotypes unlike this run's",
                f"{np.count_nonzero(genotypes != run.result.arrays['genotypes']):,}",
            ),
        ]

        def draw(frame: Frame) -> str:
            return markup.fact_tiles(tiles) + tree_heatmap_svg(scene, frame, genotypes=genotypes)

        with self._state.lock:
            if run is self._run:
                self._picture.describe = lambda row, column: scene.evidence(
                    scene.layout.leaves[row], scene.site_order[column], genotypes
                )
                self._picture.show(draw, scene.tree.leaves, len(scene.site_order))
                self._mark(rates)

    def _mark(self, rates: dict[str, float]) -> None:
        if self._surface is not None:
            self._chart.marker = self._surface.place(rates)

    def _survey(self, run: Run, tuner: Any) -> None:
        from scphy.plot.charts import surface_svg

        def log_likelihood(**rates: float) -> float:
            self._surveying.check()
            # The sliders go first.
            self._tuning.idle.wait()
            with self._turn:
                return tuner.log_likelihood(**rates)

        points = 7 if run.result.arrays["genotypes"].size > _LARGE_MATRIX else 13
        surface = survey(tuner, points=points, log_likelihood=log_likelihood)
        chart = surface_svg(surface, width=200, height=160)
        rows = [
            (RATE_NAMES[rate], peak, "{:.3g} to {:.3g}".format(*surface.interval(rate)))
            for rate, peak in surface.peak.items()
        ]
        caveat = "The tree is held fixed, so the true uncertainty is wider."
        if self._method == "cellphy":
            caveat += (
                " An error in one cell looks like a private mutation, so that rate comes out low."
            )
        with self._state.lock:
            if run is self._run:
                self._surface, self._chart.content = surface, chart
                self._chart.hint = "Click to set the sliders. The ring shows where they stand."
                self._interval.value = markup.table(
                    ["On this tree", "Estimate", "95% region"], rows
                )
                self._interval.value += controls.styled(caveat, "note")
                self._mark(self._values())

    def _switch_to_calls(self) -> None:
        state, run = self._state, self._state.run
        if run is not None:

            def work(monitor: Monitor) -> Any:
                return analyses.refitted(run, monitor, calls=True)

            self._start(Job("Fitting the calls to this tree"), work, state.add_run)
        state.calls = True
