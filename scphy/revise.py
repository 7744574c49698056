"""Carrying on from a result, whichever method made it."""

from typing import Any

from scphy.errors import InputError, announce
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
    method = result.summary["method"]
    if method == "scuphr":
        from scphy.scuphr.resampling import extend

        return extend(result, replicates, threads=threads, executor=executor, monitor=monitor)
    if method != "cellphy":
        raise InputError(f"{method} has no bootstrap")

    from scphy.cellphy.checks import replicate_count
    from scphy.cellphy.resampling import with_replicates

    wanted, monitor = replicate_count(replicates), monitor or ProgressBar()
    runner = Runner(monitor, thread_count(threads), executor)
    monitor.offer(result.phylogeny, result.log_likelihood)
    try:
        extended = interruptibly(lambda: with_replicates(result, wanted, runner), monitor)
    finally:
        monitor.finish()
    announce(notice for notice in extended.notices if notice not in result.notices)
    return extended
