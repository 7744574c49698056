"""Fitting copy-number trees to one data set, solving each distinct subproblem once."""

from __future__ import annotations

import hashlib
import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scphy.data import ReadCounts
from scphy.jobs import Checkpoint, Monitor
from scphy.scarlet import placement
from scphy.scarlet.likelihood import ReadModel
from scphy.scarlet.mutation_tree import MutationTree
from scphy.scarlet.state_tree import StateTree
from scphy.scarlet.subproblem import Subproblem

#: Log-likelihoods closer than this are tied.
TIE = 1e-5
#: The heuristic may overrun the time limit by this much, so that there is a good answer.
GRACE_SECONDS = 5.0
#: Quicker subproblems are not worth a checkpoint file.
CHECKPOINT_AFTER_SECONDS = 1.0


@dataclass(frozen=True, eq=False)
class Fit:
    """A tree, its placement, and each state's subproblem, whose solution may still improve."""

    search: Search
    tree: StateTree
    labels: np.ndarray
    is_next_best: bool

    @cached_property
    def parts(self) -> list[Subproblem]:
        return [self.search.subproblem(self, state) for state in range(len(self.tree.states))]

    @property
    def log_likelihood(self) -> float:
        return float(np.where(self.matrix, self.search.present, self.search.absent).sum())

    @property
    def gap(self) -> float:
        """The most by which the log-likelihood may fall short of the optimum."""
        return sum(part.cost - part.bound for part in self.parts if not part.proved)

    @property
    def proved(self) -> bool:
        return all(part.proved for part in self.parts)

    @property
    def matrix(self) -> np.ndarray:
        """[cells, mutations] True where present."""
        matrix = np.empty(self.search.present.shape, dtype=bool)
        for state, cells in enumerate(self.search.cells_of):
            matrix[cells] = self.rows(state)[: len(cells)]
        return matrix

    def rows(self, state: int) -> np.ndarray:
        """[its cells and then its anchors, mutations] the genotypes in one state."""
        solved = self.parts[state].matrix
        rows = np.tile(self.labels[state] == placement.PRESENT, (len(solved), 1))
        rows[:, self.labels[state] == placement.MIXED] = solved
        return rows

    @property
    def losses(self) -> list[tuple[int, int]]:
        """(the state that first lacks it, mutation) for each loss, from the root down."""
        losses = []
        for state in self.tree.top_down:
            anchors = self.rows(state)[len(self.search.cells_of[state]) :]
            for child, anchor in zip(self.tree.children[state], anchors, strict=True):
                lost = np.flatnonzero(anchor & (self.labels[child] == placement.ABSENT))
                losses += [(child, mutation) for mutation in lost.tolist()]
        return losses


@dataclass(frozen=True)
class Findings:
    """What a search found.

    Attributes
    ----------
    fits, left_out
        The trees that were fitted, best first, and those for which no time was left.
    rivals
        How many trees with an unfinished fit might yet beat the first.
    without
        For each of the winner's losses, as far as time allowed, the fit that forbids it.
    """

    fits: list[Fit]
    left_out: list[StateTree]
    rivals: int
    without: dict[tuple[int, int], Fit]

    @property
    def proved(self) -> bool:
        return self.fits[0].proved and not self.rivals

    @property
    def evidence(self) -> dict[tuple[int, int], float]:
        """How far the log-likelihood falls without each loss; NaN if that was not tried."""
        best = self.fits[0]
        falls = {loss: best.log_likelihood - f.log_likelihood for loss, f in self.without.items()}
        return {loss: falls.get(loss, math.nan) for loss in best.losses}


class Search:
    """The likelihoods of one data set, the subproblems met so far, and the time that is left."""

    def __init__(
        self,
        counts: ReadCounts,
        states: Sequence[str],
        model: ReadModel,
        *,
        time_limit: float | None,
        seed: int,
        monitor: Monitor,
        pool: Executor,
        threads: int,
        checkpoint: Checkpoint | None,
    ) -> None:
        self._deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
        self._monitor, self._pool, self._threads = monitor, pool, threads
        self._counts, self._checkpoint, self._seed = counts, checkpoint, seed
        self.absent = model.absent(counts.variant, counts.total)
        self.present = model.present(counts.variant, counts.total)
        self.weights = self.present - self.absent
        cell_states = np.array([states.index(counts.groups[cell]) for cell in counts.cells])
        self.cells_of = [np.flatnonzero(cell_states == state) for state in range(len(states))]
        self._scores = placement.label_scores(self.weights, cell_states, len(states))
        self._positive_weights = [self.weights[cells].clip(0).sum(0) for cells in self.cells_of]
        self._subproblems: dict[str, Subproblem] = {}
        self._keys: dict[Subproblem, str] = {}
        self._improved: set[Subproblem] = set()
        self._attempted: set[Subproblem] = set()

    def subproblem(self, fit: Fit, state: int) -> Subproblem:
        columns, ones, zeros = placement.anchors(fit.tree, fit.labels, state)
        content = (state, columns.tolist(), len(ones), ones.tobytes(), zeros.tobytes())
        key = hashlib.sha256(repr(content).encode()).hexdigest()[:24]
        if key not in self._subproblems:
            part = Subproblem(self.weights[np.ix_(self.cells_of[state], columns)], ones, zeros)
            stored = self._checkpoint.load(f"state-{key}") if self._checkpoint else None
            if stored is not None and part.offer(stored["matrix"]):
                part.bound = float(stored["bound"])
            self._subproblems[key], self._keys[part] = part, key
        return self._subproblems[key]

    def run(self, trees: Sequence[StateTree], weigh_losses: bool) -> Findings:
        """Fit the trees, the most promising first, and then the winner without each loss."""
        self._monitor.begin("Placing mutations", len(trees))
        placed = []
        for tree in trees:
            self._monitor.check()
            placed.append(self._place(tree))
            self._monitor.advance()
        placed.sort(key=lambda fit: -np.choose(fit.labels, self._scores).sum())
        # Each step leaves a share of the time to the next.
        fits = self._improve(placed, "Searching", self._after_share(0.4), at_least=1)
        fits.sort(key=lambda fit: -fit.log_likelihood)
        so_far, _ = MutationTree.of_fit(fits[0], self._counts.sites).cell_tree(self._counts.cells)
        self._monitor.offer(so_far, fits[0].log_likelihood)
        self._prove(fits, "Proving", self._after_share(0.8 if weigh_losses else 1))
        highest = max(fit.log_likelihood for fit in fits)
        fits.sort(
            key=lambda fit: (
                -highest if fit.log_likelihood >= highest - TIE else -fit.log_likelihood,
                len(fit.losses),
                fit.tree.edges,
            )
        )
        best, left_out = fits[0], placed[len(fits) :]
        limits = [fit.log_likelihood + fit.gap for fit in fits[1:] if not fit.proved]
        limits += [self._upper_limit(fit) for fit in left_out]
        rivals = sum(limit > highest + TIE for limit in limits)

        weigh_losses = weigh_losses and not self._monitor.cancelled
        without = self._without_each_loss(best) if weigh_losses and best.losses else {}
        return Findings(fits, [fit.tree for fit in left_out], rivals, without)

    def _without_each_loss(self, best: Fit) -> dict[tuple[int, int], Fit]:
        placed = [self._place(best.tree.forbidding(*loss)) for loss in best.losses]
        fits = self._improve(placed, "Forbidding losses", self._deadline, at_least=0)
        self._prove(fits, "Weighing losses", self._deadline)
        return dict(zip(best.losses, fits, strict=False))

    def _upper_limit(self, fit: Fit) -> float:
        """The log-likelihood if cells could take whatever their placement allows, tree or not."""
        scores = self._scores.copy()
        scores[placement.MIXED] = self._positive_weights
        return float(self.absent.sum() + np.choose(fit.labels, scores).sum())

    def _place(self, tree: StateTree) -> Fit:
        return Fit(self, tree, *placement.place(tree, self._scores))

    def _after_share(self, share: float) -> float:
        now = time.monotonic()
        return now + share * (self._deadline - now)

    def _stopper(self, deadline: float) -> Callable[[], bool]:
        return lambda: self._monitor.cancelled or time.monotonic() > deadline

    def _improve(self, fits: list[Fit], stage: str, deadline: float, at_least: int) -> list[Fit]:
        """Run the heuristic on as many fits as there is time to begin."""
        too_late = self._stopper(deadline + GRACE_SECONDS / 2)
        must_stop = self._stopper(self._deadline + GRACE_SECONDS)
        self._monitor.begin(stage, len(fits))
        for done, fit in enumerate(fits):
            if done >= at_least and too_late():
                return fits[:done]
            parts = [part for part in fit.parts if not (part.proved or part in self._improved)]
            self._improved.update(parts)
            list(self._pool.map(lambda part: part.improve(must_stop), parts))
            self._monitor.advance()
        return list(fits)

    def _prove(self, fits: list[Fit], stage: str, deadline: float) -> None:
        """Solve the fits' subproblems in order, the smaller of each fit first."""
        parts = [part for fit in fits for part in sorted(fit.parts, key=lambda p: p.matrix.size)]
        parts = [p for p in dict.fromkeys(parts) if not (p.proved or p in self._attempted)]
        self._attempted.update(parts)
        self._monitor.begin(stage, len(parts))

        def prove(index: int) -> None:
            part, began = parts[index], time.monotonic()
            # One hard subproblem must not use up the time of those that wait behind it.
            share = 1.0 if index >= len(parts) - self._threads else 0.6
            part.prove(self._stopper(began + share * (deadline - began)), self._seed)
            if self._checkpoint and time.monotonic() - began > CHECKPOINT_AFTER_SECONDS:
                solution = {"matrix": part.matrix, "bound": np.array(part.bound)}
                self._checkpoint.save(f"state-{self._keys[part]}", solution)
            self._monitor.advance()

        list(self._pool.map(prove, range(len(parts))))
