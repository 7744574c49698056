"""The library call behind each button that computes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from scphy import InputError, Monitor, Result
from scphy.tree.newick import to_newick
from scphy_widgets.script import Scripted, call, literal, written
from scphy_widgets.state import Run, State

Work = Callable[[Monitor], Scripted]


def search(state: State, *, starts: int, sites: str, seed: int) -> Work:
    """The run that the settings describe now. Later changes to them do not reach it."""
    source, data = state.source, state.data
    if source is None:
        raise InputError("Choose some data in the Data panel first.")
    options: dict[str, Any] = {**state.fixed.get(state.method, {}), "seed": seed}

    if state.method == "scarlet":
        options |= source.arguments
        return lambda monitor: _noting_a_stop(
            call("scarlet.infer", data, monitor=monitor, **options)
        )

    if state.method == "scuphr":
        if (bulk := source.bulk) is None:
            raise InputError("Say which file is the bulk sample, in the Data panel.")
        options |= source.arguments
        others = [read for read in source.reads if read is not bulk]
        text = "demo.cells" if bulk.lines else literal(others)
        cells = Scripted([read.value for read in others], text, bulk.lines)
        return lambda monitor: _noting_a_stop(
            call("scuphr.infer", bulk, cells, sites=sites, monitor=monitor, **options)
        )

    calls = state.calls and data.value.kind == "likelihoods"
    if data.value.kind == "likelihoods" and not calls:
        options = {"seed": seed}
    options = {
        "model": state.model,
        "calls": calls or None,
        "outgroup": _names(state.outgroup),
        **options,
    }

    def work(monitor: Monitor) -> Scripted:
        found = call("infer", data, starts=starts, monitor=monitor, **options)
        if not found.value.summary["stopped"]:
            return found
        # No seed brings back the moment of a click, so the script starts from the tree itself.
        noted = data.with_comment("The search was stopped. This refits the best tree that it had.")
        return written(found.value, "evaluate", noted, to_newick(found.value.phylogeny), **options)

    return work


def _names(cells: Any) -> Any:
    return (cells[0] if len(cells) == 1 else list(cells)) if cells else None


def _noting_a_stop(found: Scripted) -> Scripted:
    if not found.value.summary.get("stopped"):
        return found
    return found.with_comment(
        "This run was stopped. The script goes on to its end, and may differ."
    )


def refitted(run: Run, monitor: Monitor, **changes: Any) -> Scripted:
    """A CellPhy run's tree, fitted again with some of its options changed."""
    result: Result = run.result
    before = result.summary["options"]
    options = {
        "model": result.summary["model"]["name"],
        "calls": before.get("calls") or None,
        "ado": before.get("ado"),
        "error": before.get("error"),
        "outgroup": _names(before.get("outgroup")),
        "seed": result.summary["seed"],
    }
    data, tree = run.scripted.attribute("data"), run.scripted.attribute("phylogeny")
    return call("evaluate", data, tree, monitor=monitor, **options | changes)
