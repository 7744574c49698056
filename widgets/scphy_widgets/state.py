"""The one state that the panels share."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import traitlets

from scphy import InputError, Monitor, Result
from scphy.plot.markup import method_name
from scphy.plot.scene import Scene
from scphy_widgets.background import Latest
from scphy_widgets.script import Scripted
from scphy_widgets.sources import Source

_TICK_SECONDS = 0.3


@dataclass(frozen=True, eq=False)
class Run:
    """A result in the list of runs, with the Python that makes it and the trace of its search."""

    number: int
    scripted: Scripted
    trace: Sequence[tuple[float, float]] = ()
    seconds: float = 0.0

    @property
    def result(self) -> Result:
        return self.scripted.value

    @property
    def method(self) -> str:
        return self.result.summary["method"]

    @property
    def title(self) -> str:
        stopped = ", stopped" if self.result.summary.get("stopped") else ""
        return f"Run {self.number}: {method_name(self.result)}{stopped}"

    @cached_property
    def scene(self) -> Scene:
        return Scene(self.result)


@dataclass(frozen=True, eq=False)
class Job:
    """A long computation under way. A search has a best tree to watch."""

    title: str
    is_search: bool = False
    monitor: Monitor = field(default_factory=Monitor)
    began: float = field(default_factory=time.monotonic)


class State(traitlets.HasTraits):
    """Callbacks and jobs run on several threads. Whoever changes the state holds ``lock``."""

    #: What was loaded, and what is left of its cells and sites after the filters.
    source: Any = traitlets.Instance(Source, allow_none=True)
    data: Any = traitlets.Instance(Scripted, allow_none=True)
    #: How often new data has been loaded. Adding a table to the source does not count.
    loads = traitlets.Int(0)

    # The settings of the next run. ``fixed`` holds the rates not to estimate, by method.
    method = traitlets.Unicode("cellphy")
    model = traitlets.Unicode("GT16")
    calls = traitlets.Bool(False)
    outgroup: Any = traitlets.Tuple()
    fixed: Any = traitlets.Dict()

    runs: Any = traitlets.Tuple()
    run: Any = traitlets.Instance(Run, allow_none=True)
    job: Any = traitlets.Instance(Job, allow_none=True)
    #: Counts up while a job runs, for whatever shows its progress.
    ticks = traitlets.Int(0)

    # How trees are drawn, on the screen and in downloads alike.
    support = traitlets.Unicode("fbp")
    collapse = traitlets.Float(0.0)
    lengths = traitlets.Bool(True)

    def __init__(self) -> None:
        super().__init__()
        self.lock = threading.RLock()
        self._workers: list[Latest] = []

    def worker(self, on_error: Callable[[Exception], None]) -> Latest:
        self._workers.append(Latest(on_error))
        return self._workers[-1]

    def wait(self) -> None:
        """Return once no job runs and nothing is being drawn."""
        while self.job is not None or not all(worker.idle.is_set() for worker in self._workers):
            time.sleep(0.01)
        with self.lock:
            return

    def load(self, source: Source) -> None:
        """Start on new data. Earlier runs stay in the list."""
        with self.lock, self.hold_trait_notifications():
            self.source, self.data, self.run = source, source.data, None
            self.method, self.outgroup = source.methods[0], source.outgroup
            self.calls, self.fixed = False, {}
            self.loads += 1
            if source.result is not None:
                self._adopt_settings(source.result.value)
                self.add_run(source.result)

    def _adopt_settings(self, result: Result) -> None:
        options = result.summary.get("options", {})
        if result.summary["method"] == "cellphy":
            self.method, self.model = "cellphy", result.summary["model"]["name"]
            self.calls = bool(options.get("calls"))
            self.fixed = {
                "cellphy": {r: options[r] for r in ("ado", "error") if options.get(r) is not None}
            }

    def add_run(
        self, result: Scripted, trace: Sequence[tuple[float, float]] = (), seconds: float = 0.0
    ) -> None:
        run = Run(len(self.runs) + 1, result.named("result"), trace, seconds)
        with self.hold_trait_notifications():
            self.runs, self.run = (*self.runs, run), run

    def revise(self, run: Run, result: Scripted) -> None:
        """Put a bootstrapped or rerooted result in the place of ``run``."""
        revised = replace(run, scripted=result.named("result"))
        with self.hold_trait_notifications():
            self.runs = tuple(revised if r.number == run.number else r for r in self.runs)
            if self.run is not None and self.run.number == run.number:
                self.run = revised

    def tree_options(self, run: Run) -> dict[str, Any]:
        """The options of ``scphy.plot.tree`` that differ from its defaults."""
        options: dict[str, Any] = {} if self.lengths else {"lengths": False}
        if run.result.replicates:
            options |= {"support": self.support} if self.support != "fbp" else {}
            options |= {"collapse": round(self.collapse, 2)} if self.collapse else {}
        return options

    def start(
        self,
        job: Job,
        work: Callable[[Monitor], Any],
        done: Callable[[Any], None],
        failed: Callable[[Exception], None],
    ) -> None:
        """Do ``work`` on a thread, then call ``done`` or ``failed`` with the lock held."""
        if self.job is not None:
            raise InputError(f"{self.job.title} is still under way. Wait for it, or press Stop.")
        finished = threading.Event()

        def run() -> None:
            try:
                outcome = work(job.monitor)
                with self.lock:
                    done(outcome)
            except Exception as error:
                with self.lock:
                    failed(error)
            finally:
                finished.set()
                with self.lock:
                    self.job = None

        def tick() -> None:
            while not finished.wait(_TICK_SECONDS):
                with self.lock:
                    self.ticks += 1

        self.job = job
        for target in (run, tick):
            threading.Thread(target=target, daemon=True).start()
