"""Long runs: progress, cancellation, executors and checkpoints."""

from scphy.jobs.checkpoint import Checkpoint
from scphy.jobs.monitor import Monitor, ProgressBar
from scphy.jobs.tasks import Runner

__all__ = ["Checkpoint", "Monitor", "ProgressBar", "Runner"]
