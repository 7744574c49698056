"""Carrying on from a result, whichever method made it."""

from typing import Any

from scphy.errors import InputError, announce, replicate_count
from scphy.jobs import Monitor, ProgressBar, Runner
from scphy.jobs.machine import thread_count
from scphy.jobs.tasks import interruptibly
from scphy.result import Result


def bootstrap(
    result: Result,
    replicates: int | str = 100,
    *,
    threads: int | None = None,
    executor: Any = None,
    monitor: Monitor | None = None,
) -> Result:
    """A copy of a CellPhy or Scuphr result, with its bootstrap extended to ``replicates`` in all.

    The replicates are those that the run's own ``bootstrap=`` would have given. ``"auto"`` stops
    by the autoMRE rule. The other parameters are those of ``scphy.infer``.
    """
    runner = Runner(monitor or ProgressBar(), thread_count(threads), executor)
    return extend(result, replicate_count(replicates), runner)


def extend(result: Result, wanted: int | str, runner: Runner) -> Result:
    method = result.summary["method"]
    if method == "cellphy":
        from scphy.cellphy.resampling import with_replicates
    elif method == "scuphr":
        from scphy.scuphr.resampling import with_replicates
    else:
        raise InputError(f"{method} has no bootstrap")

    def run() -> Result:
        runner.monitor.offer(result.phylogeny, result.log_likelihood)
        return with_replicates(result, wanted, runner)

    extended = interruptibly(run, runner.monitor)
    announce(notice for notice in extended.notices if notice not in result.notices)
    return extended
