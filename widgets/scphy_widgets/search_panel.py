"""Running a method in the background, and comparing the runs."""

from __future__ import annotations

import time
from collections.abc import Sequence
from functools import partial

import ipywidgets as widgets

from scphy.cellphy.model import MODELS
from scphy.plot import markup
from scphy.plot.canvas import shortened
from scphy.plot.drawings import Frame, bare_tree_svg, tree_svg
from scphy.plot.surface import RATE_NAMES
from scphy.plot.tangles import on_shared_cells, tanglegram_svg
from scphy.tree.splits import robinson_foulds, splits
from scphy_widgets import analyses, controls, sources
from scphy_widgets.panel import Panel
from scphy_widgets.script import Scripted
from scphy_widgets.state import Job, Run
from scphy_widgets.views import Picture, View

#: While the score stands still, the trace is redrawn only this often.
_TICKS_PER_IDLE_CHART = 10
_STARTING = "Searching… The first run after installing also compiles scphy, which takes a while."
_NOT_RUN = "Press Run to search for the best tree. The notebook stays usable meanwhile."


class SearchPanel(Panel):
    """Finds the tree, and keeps every run. Takes what ``Workbench`` takes."""

    _watches = ("source", "data", "method", "calls", "outgroup", "fixed", "runs", "run", "job")

    def _build(self) -> list[widgets.Widget]:
        size = controls.sized
        self._method = widgets.Dropdown(description="Method", **size())
        self._model = widgets.Dropdown(options=MODELS, description="Model", **size())
        self._starts = widgets.BoundedIntText(
            20, min=1, max=100_000, description="Starts", **size("120px")
        )
        self._sites = widgets.Dropdown(
            options=["hybrid", "singleton", "paired"], description="Sites", **size()
        )
        self._seed = widgets.BoundedIntText(0, max=2**31 - 1, description="Seed", **size("110px"))
        self._calls = controls.checkbox("Use the calls", "In place of the genotype likelihoods")
        self._run = self._button("Run", self._search, primary=True)
        self._settings, self._outcome = widgets.HTML(), widgets.HTML()
        self._picture = Picture(self._guard, Frame(width=570, most_height=420))
        self._trace = View("natural")
        self._notices = widgets.HTML()
        self._onward = self._button("Take these sites to CellPhy", self._to_cellphy)
        self._list = View("scroll", "clickable")
        self._left, self._right = (
            widgets.Dropdown(description=d, **size()) for d in ("Compare", "with")
        )
        self._difference = widgets.HTML()
        self._tanglegram = Picture(self._guard, Frame(most_height=480), hint="Drag to zoom.")
        self._watching, self._charting = (self._state.worker(self._fail) for _ in range(2))
        self._shown: tuple[object, ...] = ()

        self._bind(self._model, "model")
        self._bind(self._calls, "calls")
        self._on_change(self._method, lambda: setattr(self._state, "method", self._method.value))
        self._on_change(self._left, self._compare_runs)
        self._on_change(self._right, self._compare_runs)
        self._list.on("pick", self._guard(self._pick_run))
        self._state.observe(lambda _change: self._watching.submit(self._watch), "ticks")

        settings = (self._method, self._model, self._starts, self._sites, self._seed, self._calls)
        self._figures = controls.beside(self._picture, self._trace, (2, 1))
        self._history = controls.column(controls.heading("Runs"), self._list)
        self._comparison = controls.column(
            controls.row(self._left, self._right, margin="12px 0 0 0"),
            self._difference,
            self._tanglegram,
        )
        return [
            controls.row(*settings, self._run),
            *(
                self._settings,
                self._outcome,
                self._figures,
                self._notices,
                controls.row(self._onward),
            ),
            *(self._history, self._comparison),
        ]

    def _search(self) -> None:
        state = self._state
        work = analyses.search(
            state, starts=self._starts.value, sites=self._sites.value, seed=self._seed.value
        )
        job = Job(markup.METHOD_NAMES[state.method], is_search=True)

        def done(result: Scripted) -> None:
            state.add_run(result, list(job.monitor.trace), time.monotonic() - job.began)

        self._start(job, work, done)

    def _to_cellphy(self) -> None:
        run = self._state.run
        bulk = (run.result.summary["bulk"],)
        self._state.load(sources.of_data(run.scripted.attribute("data"), outgroup=bulk))
        self._say(
            "The data are now the sites that Scuphr found. Press Run for CellPhy's tree of them."
        )

    def _pick_run(self, key: str) -> None:
        self._state.run = self._state.runs[int(key) - 1]

    def _refresh(self) -> None:
        state, run = self._state, self._state.run
        self._refresh_settings()
        searching = state.job is not None and state.job.is_search
        shown = (run, state.runs, searching)
        if shown == self._shown:
            return
        new_runs, self._shown = self._shown[1:2] != (state.runs,), shown
        controls.show(self._figures, run and not searching)
        controls.show(self._onward, run and not searching and run.method == "scuphr")
        self._notices.value = markup.notices(run.result) if run and not searching else ""
        if searching:
            self._trace.content = ""
            self._outcome.value = controls.styled(_STARTING, "empty")
        elif run is None:
            self._outcome.value = controls.styled(_NOT_RUN, "empty")
        else:
            self._outcome.value = markup.fact_tiles(markup.facts(run.result))
            self._picture.hint = "Point at a branch for its mutations. Drag to zoom."
            self._picture.show(partial(tree_svg, run.scene), run.scene.tree.leaves)
            self._charting.submit(partial(self._chart, run.trace, run.seconds))
        self._list_runs(new_runs)

    def _refresh_settings(self) -> None:
        state = self._state
        methods = state.source.methods if state.source else ("cellphy",)
        controls.offer(self._method, [(markup.METHOD_NAMES[m], m) for m in methods], state.method)
        cellphy = state.method == "cellphy"
        likelihoods = cellphy and self.data is not None and self.data.kind == "likelihoods"
        controls.show(self._model, cellphy)
        controls.show(self._starts, cellphy)
        controls.show(self._sites, state.method == "scuphr")
        controls.show(self._calls, likelihoods)
        self._run.disabled = state.job is not None
        fixed = {} if likelihoods and not state.calls else state.fixed.get(state.method, {})
        settings = [f"{RATE_NAMES[rate]} is fixed at {value:g}." for rate, value in fixed.items()]
        if cellphy and state.outgroup:
            settings.append(f"The outgroup is {', '.join(state.outgroup)}.")
        self._settings.value = controls.styled(" ".join(settings), "note")

    def _watch(self) -> None:
        """Draw the running search's best tree and trace."""
        with self._state.lock:
            job, data = self._state.job, self.data
            if job is None or not job.is_search or not self._on_screen:
                return
            tree, trace = job.monitor.best_tree, list(job.monitor.trace)
            if tree is None or not trace:
                return
            best = [("Best log-likelihood so far", markup.formatted(trace[-1][1]))]
            if (outcome := markup.fact_tiles(best)) != self._outcome.value:
                self._outcome.value = outcome
                self._picture.hint = "The best tree so far. It is rooted when the search ends."
                self._picture.show(
                    partial(bare_tree_svg, tree, data.groups if data else {}), tree.leaves
                )
                controls.show(self._figures, True)
            elif self._state.ticks % _TICKS_PER_IDLE_CHART:
                return
            self._charting.submit(partial(self._chart, trace, time.monotonic() - job.began))

    def _chart(self, trace: Sequence[tuple[float, float]], seconds: float) -> None:
        if len(trace) < 2:
            self._trace.content = ""
            return
        from scphy.plot.charts import trace_svg

        self._trace.content = trace_svg(trace, seconds)

    def _list_runs(self, changed: bool) -> None:
        runs, current = self._state.runs, self._state.run
        controls.show(self._history, runs)
        controls.show(self._comparison, len(runs) > 1)
        header = [
            "Run",
            "Data",
            "Log-likelihood",
            "AIC",
            "Dropout",
            "Replicates",
            "Seed",
            "Seconds",
        ]
        keys = [
            f'data-key="{r.number}"' + (' aria-current="true"' if r is current else "")
            for r in runs
        ]
        self._list.content = markup.table(header, map(_listed, runs), keys)
        if changed and len(runs) > 1:
            options = [(run.title, run.number) for run in runs]
            controls.offer(self._left, options, len(runs) - 1)
            controls.offer(self._right, options, len(runs))
            self._compare_runs()

    def _compare_runs(self) -> None:
        left, right = (self._state.runs[choice.value - 1] for choice in (self._left, self._right))
        shared = set(left.result.data.cells) & set(right.result.data.cells)
        controls.show(self._tanglegram, len(shared) > 3)
        if len(shared) <= 3:
            self._difference.value = controls.styled(
                "These runs share too few cells to compare.", "note"
            )
            return
        a, b = on_shared_cells(left.result.phylogeny, right.result.phylogeny)
        most = len(splits(a)) + len(splits(b))
        tiles = [("Robinson–Foulds distance", f"{robinson_foulds(a, b):,} of at most {most:,}")]
        caveat = "Scores compare only between runs of one method on the same data."
        if _scored_input(left) == _scored_input(right):
            caveat = "A higher log-likelihood and a lower AIC are better."
            for name, key in (("Log-likelihood", "log_likelihood"), ("AIC", "aic")):
                change = right.result.summary[key] - left.result.summary[key]
                tiles.append(
                    (f"{name}, run {right.number} less run {left.number}", f"{change:+,.2f}")
                )
        self._difference.value = markup.fact_tiles(tiles) + controls.styled(caveat, "note")
        draw = partial(tanglegram_svg, a, b, (left.title, right.title), right.result.data.groups)
        self._tanglegram.show(draw, a.leaves)


def _scored_input(run: Run) -> tuple[object, ...]:
    summary = run.result.summary
    calls = run.result.data.kind != "calls" and bool(summary["options"].get("calls"))
    return run.method, summary["input"]["sha256"], calls


def _listed(run: Run) -> list[object]:
    summary = run.result.summary
    return [
        run.title,
        f"{shortened(run.result.data.source, 20)}, {summary['cells']:,} × {summary['sites']:,}",
        summary["log_likelihood"],
        summary.get("aic"),
        summary["model"].get("ado"),
        len(run.result.replicates),
        summary.get("seed"),
        f"{run.seconds:.1f}" if run.seconds else "",
    ]
