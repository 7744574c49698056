"""What all panels have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets as widgets

from scphy import Genotypes, InputError, Monitor, ReadCounts, Result
from scphy.plot.canvas import escape
from scphy_widgets import controls, sources
from scphy_widgets.background import explain
from scphy_widgets.script import script
from scphy_widgets.state import Job, Run, State
from scphy_widgets.views import Stylesheet

NEEDS_A_TREE = "There is no tree yet. Press Run in the Search panel, or open a saved result."


class Panel(widgets.VBox):
    """A view of the shared state. Subclasses write ``_build`` and ``_refresh``."""

    #: The parts of the state after whose change the panel is refreshed.
    _watches: tuple[str, ...] = ("run",)

    def __init__(self, data: Any = None, *, _in_workbench: bool = False) -> None:
        super().__init__()
        self._state: State = data._state if isinstance(data, Panel) else State()
        self._on_screen, self._stale, self._quiet = not _in_workbench, True, False
        self._message = widgets.HTML()
        self._empty = widgets.HTML()
        self._say("")
        if not isinstance(data, Panel):
            try:
                self._state.load(sources.given(data))
            except InputError as error:
                self._fail(error)
        self._body = controls.column(*self._build())
        frame = []
        if not _in_workbench:
            self.add_class("scphy")
            frame = [Stylesheet(), *self._toolbar()]
        self.children = [*frame, self._message, self._empty, self._body]
        self._state.observe(self._guard(lambda _change: self._invalidate()), self._watches)
        self._guard(self._invalidate)()

    @property
    def data(self) -> Genotypes | ReadCounts | None:
        """The cells and sites that the next run will take, after the filters."""
        return self._state.data.value if self._state.data else None

    @property
    def result(self) -> Result | None:
        """The result on show."""
        return self._state.run.result if self._state.run else None

    @property
    def results(self) -> list[Result]:
        """The results of all runs, oldest first."""
        return [run.result for run in self._state.runs]

    @property
    def code(self) -> str:
        """A Python script that repeats the result on show."""
        scripted = self._state.run.scripted if self._state.run else self._state.data
        return script(*(scripted.lines if scripted else ()))

    def __repr__(self) -> str:
        return f"<scphy {type(self).__name__}: run this cell in JupyterLab to use it>"

    def _build(self) -> list[widgets.Widget]:
        raise NotImplementedError

    def _refresh(self) -> None:
        raise NotImplementedError

    def _toolbar(self) -> list[widgets.Widget]:
        return [JobBar(self._state)]

    def _invalidate(self) -> None:
        self._stale = True
        self._set_on_screen(self._on_screen)

    def _set_on_screen(self, on_screen: bool) -> None:
        """A hidden tab draws nothing until it is opened."""
        self._on_screen = on_screen
        if on_screen and self._stale:
            self._stale = False
            with self._quietly():
                self._refresh()

    def _current_run(self) -> Run | None:
        """The run on show. Without one, the panel says what to do."""
        run = self._state.run
        self._empty.value = controls.styled(NEEDS_A_TREE, "empty")
        controls.show(self._empty, run is None)
        controls.show(self._body, run)
        return run

    def _say(self, text: str, *, error: bool = False) -> None:
        kind = 'scphy-error" role="alert' if error else '" role="status'
        self._message.value = (
            f'<div class="scphy-message {kind}">{escape(text)}</div>' if text else ""
        )
        controls.show(self._message, text)

    def _fail(self, error: Exception) -> None:
        self._say(explain(error), error=True)

    def _guard(self, action: Callable[..., Any]) -> Callable[..., None]:
        """``action`` with the lock held, and with any failure shown in the panel."""

        def guarded(*arguments: Any, **options: Any) -> None:
            with self._state.lock:
                try:
                    action(*arguments, **options)
                except Exception as error:
                    self._fail(error)

        return guarded

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Set controls without their acting as if the user had."""
        before, self._quiet = self._quiet, True
        try:
            yield
        finally:
            self._quiet = before

    def _on_change(self, control: widgets.Widget, action: Callable[[], None]) -> None:
        def changed(_change: Any) -> None:
            if not self._quiet:
                action()

        control.observe(self._guard(changed), "value")

    def _bind(self, control: widgets.Widget, setting: str) -> None:
        """Keep a control and a setting of the state equal."""
        control.value = getattr(self._state, setting)
        self._on_change(control, lambda: setattr(self._state, setting, control.value))
        self._state.observe(lambda change: setattr(control, "value", change.new), setting)

    def _button(self, label: str, action: Callable[[], None], **options: Any) -> Any:
        def clicked() -> None:
            self._say("")
            action()

        return controls.button(label, self._guard(clicked), **options)

    def _start(self, job: Job, work: Callable[[Monitor], Any], done: Callable[[Any], None]) -> None:
        self._state.start(job, work, done, self._fail)


class JobBar(widgets.HBox):
    """The progress of the job under way, its time left, and Stop."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._bar = widgets.FloatProgress(max=1, layout={"width": "150px", "flex": "none"})
        self._text = widgets.Label(layout={"flex": "1 1 0", "min_width": "0"})
        self._stop = controls.button("Stop", self._cancel, tip="Stop, and keep the best so far")
        super().__init__([self._stop, self._bar, self._text], layout={"align_items": "center"})
        state.observe(lambda _change: self._refresh(), ["job", "ticks"])
        self._refresh()

    def _cancel(self) -> None:
        if (job := self._state.job) is not None:
            job.monitor.cancel()

    def _refresh(self) -> None:
        job = self._state.job
        controls.show(self, job)
        if job is None:
            return
        monitor, text = job.monitor, job.title
        self._bar.value = monitor.done / monitor.total if monitor.total else 0
        if monitor.cancelled:
            text = "Stopping…"
        elif monitor.total == 1:
            text += f": {monitor.stage}"
        elif monitor.total:
            text += f": {monitor.stage}, {monitor.done:,} of {monitor.total:,}"
            if (seconds := monitor.seconds_left) is not None:
                left = f"{seconds / 60:.0f} min" if seconds > 90 else f"{max(seconds, 1):.0f} s"
                text += f", about {left} left"
        else:
            text += ": preparing"
        self._text.value = text
