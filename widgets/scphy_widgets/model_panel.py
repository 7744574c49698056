"""What the error rates and the choice of model do, on the current tree."""

from __future__ import annotations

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
from scphy_widgets.rate_control import RateControl
from scphy_widgets.state import Job, Run
from scphy_widgets.views import Picture, View

#: Each method's rates, and where their sliders stand before there is a tree.
_FIRST_GUESSES = {
    "cellphy": {"ado": 0.1, "error": 0.01},
    "scuphr": {"ado": 0.1, "amplification_error": 0.001},
    "scarlet": {"error": 0.001},
}
_FIRST_BOUNDS = {"ado": (0.0, 0.9), "error": (0.0, 0.1), "amplification_error": (0.0, 0.1)}
_CAVEATS = {
    "cellphy": "The tree is held fixed, so the true uncertainty is wider. An error in one cell "
    "looks like a private mutation, so that rate comes out low.",
    "scarlet": "The tree is held fixed, so the true uncertainty is wider.",
    "scuphr": "A run reports posterior means, which need not be the likeliest values.",
}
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
        self._controls: dict[str, RateControl] = {}
        self._sliders = controls.column()
        self._reset = self._button("Back to this run's rates", self._reset_sliders)
        self._advice, self._interval, self._why_not = widgets.HTML(), widgets.HTML(), widgets.HTML()
        self._use_calls = self._button("Use the calls", self._switch_to_calls, primary=True)
        self._chart = View("natural", "clickable")
        self._chart.on("click", self._guard(self._jump))
        self._picture = Picture(self._guard, Frame(most_height=320))
        self._picture.hint = "Point at the heatmap for the evidence. Drag to zoom."
        self._choice = ModelChoice(self)
        self._state.observe(lambda _change: self._drop_run(), "run")
        rates = controls.column(
            self._sliders, self._advice, controls.row(self._reset), self._interval
        )
        self._rates = controls.beside(rates, self._chart, (1, 1))
        self._inapplicable = controls.column(self._why_not, controls.row(self._use_calls))
        self._no_tree = widgets.HTML(controls.styled(_NO_TREE, "empty"))
        return [self._inapplicable, self._rates, self._no_tree, self._picture, self._choice]

    @property
    def _method(self) -> str:
        return self._state.run.method if self._state.run else self._state.method

    def _values(self) -> dict[str, float]:
        return {rate: control.rate() for rate, control in self._controls.items()}

    def _drop_run(self) -> None:
        """Also in a hidden tab. The empty task ends the survey of the run that has gone."""
        self._run = None
        self._surveying.submit(lambda: None)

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
                self._retune()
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
        fixed = self._state.fixed.get(self._method, {})
        rates, bounds = (self._tuner.rates, self._tuner.bounds) if self._tuner else ({}, {})
        self._controls = {}
        for rate, value in (_FIRST_GUESSES[self._method] | rates | fixed).items():
            ends = bounds.get(rate, _FIRST_BOUNDS[rate])
            control = self._controls[rate] = RateControl(rate, value, ends, rate in fixed)
            self._on_change(control.slider, self._moved)
            self._on_change(control.fix, self._store_fixed)
        self._sliders.children = list(self._controls.values())

    def _set_sliders(self, rates: dict[str, float]) -> None:
        with self._quietly():
            for rate, value in rates.items():
                self._controls[rate].set_rate(value)
        self._moved()

    def _reset_sliders(self) -> None:
        self._set_sliders(self._tuner.rates)

    def _jump(self, area: str, x: float, y: float) -> None:
        if self._surface is not None:
            shares = zip(self._surface.axes.items(), (x, 1 - y), strict=False)
            self._set_sliders({rate: float(v[0] + s * (v[-1] - v[0])) for (rate, v), s in shares})

    def _store_fixed(self) -> None:
        values = self._values().items()
        fixed = {
            rate: float(f"{value:.3g}") for rate, value in values if self._controls[rate].fix.value
        }
        self._state.fixed = {**self._state.fixed, self._method: fixed}

    def _moved(self) -> None:
        self._store_fixed()
        self._retune()

    def _retune(self) -> None:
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

        surface = survey(tuner, log_likelihood=log_likelihood)
        chart = surface_svg(surface, width=200, height=160)
        rows = [
            (RATE_NAMES[rate], peak, "{:.3g} to {:.3g}".format(*surface.interval(rate)))
            for rate, peak in surface.peak.items()
        ]
        with self._state.lock:
            if run is self._run:
                self._surface, self._chart.content = surface, chart
                self._chart.hint = "Click to set the sliders. The ring shows where they stand."
                self._interval.value = markup.table(["Rate", "Likeliest", "95% region"], rows)
                self._interval.value += controls.styled(_CAVEATS[run.method], "note")
                self._mark(self._values())

    def _switch_to_calls(self) -> None:
        state, run = self._state, self._state.run
        if run is not None:

            def work(monitor: Monitor) -> Any:
                return analyses.refitted(run, monitor, calls=True)

            self._start(Job("Fitting the calls to this tree"), work, state.add_run)
        state.calls = True
