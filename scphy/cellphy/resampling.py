"""The bootstrap: searches on sites drawn with replacement."""

from dataclasses import replace
from typing import Any

import numpy as np

from scphy.cellphy.climber import QUICK, USUAL, Climber
from scphy.cellphy.saved import model_and_tips
from scphy.cellphy.search import REPLICATE_STREAM, Climbs, pack, unpack
from scphy.cellphy.starts import parsimony_tree
from scphy.cellphy.threads import Crew
from scphy.errors import Cancelled
from scphy.jobs import Monitor, Runner
from scphy.jobs.checkpoint import Arrays
from scphy.result import Result
from scphy.tree.consensus import has_converged

#: autoMRE tests after each batch, and gives up at the limit.
AUTO_BATCH, AUTO_LIMIT = 50, 200
SEARCH_STOPPED = "The search was stopped, so this is only the best tree so far."


def run_replicate(climbs: Climbs, index: int, monitor: Monitor) -> Arrays:
    """Only the model is reused. A start from the best tree would inflate its supports."""
    tips, random = climbs.tips, np.random.default_rng([climbs.seed, REPLICATE_STREAM, index])
    weights = tips.weights_of(random.integers(tips.sites, size=tips.sites))
    tree = climbs.ready(parsimony_tree(tips, weights, random, monitor))
    crew = Crew(climbs.crew_size)
    climber = Climber(tips, climbs.model, weights=weights, crew=crew, monitor=monitor)
    return pack(*climber.climb(tree, [QUICK, USUAL]))


def with_replicates(result: Result, wanted: int | str, runner: Runner) -> Result:
    """Extend a result to ``wanted`` replicates, or until autoMRE is content."""
    model, tips = model_and_tips(result)
    seed = result.summary["seed"] or 0
    climbs = Climbs(tips, model, result.data.cells, seed)
    limit = AUTO_LIMIT if isinstance(wanted, str) else wanted
    climbs, runner = climbs.share_threads(runner, limit - len(result.replicates))
    batch_ends = range(AUTO_BATCH, limit + 1, AUTO_BATCH) if wanted == "auto" else [limit]
    trees = dict(enumerate(result.replicates))
    summary: dict[str, Any] = dict(result.summary)
    summary.pop("bootstrap_converged", None)
    # A stop during the search stays on record; one during an earlier bootstrap is made good.
    summary["stopped"] = SEARCH_STOPPED in result.notices
    runner.monitor.begin("bootstrap", max(limit, len(trees)), len(trees))
    try:
        for end in batch_ends:
            for index, arrays in runner.map(
                "replicate", run_replicate, climbs, range(len(trees), end)
            ):
                trees[index] = unpack(arrays, climbs).tree
            if wanted == "auto":
                summary["bootstrap_converged"] = has_converged(
                    [trees[i] for i in sorted(trees)], seed
                )
                if summary["bootstrap_converged"]:
                    break
    except Cancelled:
        summary["stopped"] = True
    # Without a gap in the indices, a later extension gives what one long run would have.
    count = next(index for index in range(len(trees) + 1) if index not in trees)
    summary["replicates"] = count
    asked = count if result.replicates or runner.monitor.cancelled else wanted
    summary["options"] = summary["options"] | {"bootstrap": asked}
    notices = tuple(notice for notice in result.notices if not notice.startswith("The bootstrap "))
    if runner.monitor.cancelled:
        notices += (f"The bootstrap was stopped after {count} replicates.",)
    elif summary.get("bootstrap_converged") is False:
        notices += (f"The bootstrap had not converged (autoMRE) after {count} replicates.",)
    replicates = tuple(trees[index] for index in range(count))
    return replace(result, summary=summary, notices=notices, replicates=replicates)
