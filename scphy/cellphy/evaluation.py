"""``scphy.evaluate`` and ``scphy.reroot``: work on a tree whose topology is given."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scphy.cellphy import checks, rooting
from scphy.cellphy.assembly import assemble
from scphy.cellphy.climber import Climber
from scphy.cellphy.fitting import ROUGH, Fit, fit, fit_phases
from scphy.cellphy.likelihood import Likelihood
from scphy.cellphy.model import LONGEST_BRANCH, SHORTEST_BRANCH, Model, model_name
from scphy.cellphy.saved import model_and_tips
from scphy.cellphy.starts import ready_to_climb, unrooted, with_lengths
from scphy.cellphy.threads import Crew
from scphy.errors import InputError, announce, whole_number
from scphy.io.trees import read_tree
from scphy.jobs import Monitor, ProgressBar
from scphy.jobs.machine import thread_count
from scphy.jobs.tasks import interruptibly
from scphy.result import Result
from scphy.tree.array_tree import Tree
from scphy.tree.rooting import rooted_like

AS_GIVEN = "The root is where the given tree has it."


def evaluate(
    data: Any,
    tree: Any,
    *,
    model: str | None = None,
    calls: bool = False,
    params: Any = None,
    ado: float | None = None,
    error: float | None = None,
    reference_root: bool = False,
    outgroup: str | Sequence[str] | None = None,
    genes: Any = None,
    seed: int = 0,
    threads: int | None = None,
    monitor: Monitor | None = None,
) -> Result:
    """Fit branch lengths and the model on a given topology, and map the mutations onto it.

    Parameters
    ----------
    tree
        A file, Newick text or a ToyTree. It keeps its root, if it has one and no outgroup is named.
    params
        Fit nothing, and only score the tree under this model: a JSON file or a mapping with
        a ``model`` object, such as a ``summary.json``; or a ``Result``.
    seed
        For a later ``scphy.bootstrap``; nothing here is random.

    The other parameters are those of ``scphy.infer``. The default model is GT16.
    """
    data, source, given = checks.as_data(data, genes), checks.name_of(tree), read_tree(tree)
    fixed, params_source = (None, "") if params is None else checks.given_model(params)
    if fixed is not None:
        if model is not None and model_name(model) != fixed.name:
            raise InputError(f"{params_source}: holds a {fixed.name} model, and not {model}")
        model = fixed.name
        ado, error = fixed.ado if ado is None else ado, fixed.error if error is None else error
    left_out = [cell for cell in checks.empty_cells(data, calls) if cell not in given.leaf_names]
    analysis = checks.prepare(
        data,
        left_out,
        model=model or "GT16",
        calls=calls,
        ado=ado,
        error=error,
        outgroup=outgroup,
        reference_root=reference_root,
    )
    given = checks.tree_of_cells(given, analysis.data.cells, source)
    if fixed is not None:
        analysis = _with_fixed_model(analysis, fixed, params_source)
        if not ((given.length >= 0) & np.isfinite(given.length)).all():
            raise InputError(f"{source}: with --params, every branch needs a length of 0 or more")
    announce(analysis.notices)
    crew, monitor = Crew(thread_count(threads)), monitor or ProgressBar()
    options = analysis.options | {"seed": whole_number(seed, "seed")}

    def run() -> Result:
        if fixed is None:
            monitor.begin("fitting the model", 1)
            fitted, sentence = _fit_and_root(analysis, given, crew, monitor)
        else:
            fitted, sentence = Fit(given, analysis.model, np.nan), AS_GIVEN
            if analysis.outgroup and not fixed.rooted:
                fitted, sentence = rooting.root(fitted, analysis, crew, monitor)
        facts = {"seed": seed, "options": options, "rooting": sentence, "fitted": fixed is None}
        return assemble(analysis, fitted, facts, crew, monitor)

    result = interruptibly(run, monitor)
    announce(result.notices[len(data.notices) + len(analysis.notices) :])
    return result


def _with_fixed_model(analysis: checks.Analysis, fixed: Model, source: str) -> checks.Analysis:
    if analysis.free.ado or analysis.free.error:
        raise InputError(
            f"{source}: 'ado' and 'error' must be numbers, as {analysis.data.source} is used "
            "as calls or counts and not as likelihoods"
        )
    return replace(
        analysis, model=replace(fixed, ado=analysis.model.ado, error=analysis.model.error)
    )


def _is_rooted(tree: Tree) -> bool:
    return len(tree.children[tree.root]) == 2


def _fit_and_root(
    analysis: checks.Analysis, given: Tree, crew: Crew, monitor: Monitor
) -> tuple[Fit, str]:
    tips, model, free = analysis.tips, analysis.model, analysis.free
    tree = with_lengths(given)
    likelihood = Likelihood(tips, tree if model.rooted else unrooted(tree), crew, monitor)
    # Lengths in another unit, such as years, are a worse start than none.
    lengths = likelihood.tree.length
    guesses = [
        np.clip(lengths, SHORTEST_BRANCH, LONGEST_BRANCH),
        np.full_like(lengths, 1 / len(lengths)),
    ]
    lengths = max(guesses, key=lambda guess: likelihood.score(model, guess))
    if model.name == "GT16":
        fitted = fit_phases(likelihood, fit(likelihood, model, free, lengths, ROUGH), free)
    else:
        fitted = fit(likelihood, model, free, lengths)

    if _is_rooted(given) and not analysis.outgroup:
        tree = fitted.tree if model.rooted else rooted_like(fitted.tree, tree)
        return replace(fitted, tree=tree), AS_GIVEN
    if model.rooted and not analysis.outgroup:
        climber = Climber(tips, fitted.model, crew=crew, monitor=monitor)
        tree = rooted_like(
            fitted.tree, climber.place_root(ready_to_climb(fitted.tree, rooted=True))
        )
        fitted = fit(Likelihood(tips, tree, crew, monitor), fitted.model, free)
    return rooting.root(fitted, analysis, crew, monitor)


def reroot(result: Result, outgroup: str | Sequence[str]) -> Result:
    """Root a CellPhy result on another cell or group of cells, and map its mutations anew.

    Supports stay on their branches. A ``somatic`` result, whose likelihood depends on the root,
    is fitted again.
    """
    model, tips = model_and_tips(result)
    data, summary = result.data, result.summary
    names = checks.outgroup_cells(outgroup, data)
    if not names:
        raise InputError("name at least one cell to root on")
    options = summary["options"] | {"outgroup": names}
    free = checks.free_parameters(data, tips, options["ado"], options["error"])
    # What follows the sentence on rooting depends on the root, but for the bootstrap's notices.
    earlier = list(result.notices[len(data.notices) : result.notices.index(summary["rooting"])])
    analysis = checks.Analysis(data, tips, model, free, names, options, earlier)
    crew, fitted = Crew(thread_count(None)), Fit(result.phylogeny, model, result.log_likelihood)
    fitted, sentence = rooting.root(fitted, analysis, crew, Monitor())
    rooted = assemble(analysis, fitted, {"options": options, "rooting": sentence}, crew)
    return replace(
        rooted,
        summary={**summary, **rooted.summary, "stopped": summary["stopped"]},
        notices=rooted.notices + tuple(n for n in result.notices if n.startswith("The bootstrap ")),
        replicates=result.replicates,
    )
