"""Step 2: the likeliest perfect phylogeny inside one copy-number state."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from scphy.scarlet.inequalities import Variables, broken_rows, broken_sibling_rows
from scphy.scarlet.local_search import attach, climb
from scphy.scarlet.phylogeny import complete, conflicts, lineages
from scphy.scarlet.solver import LazyProgram, Rows, Unfinished

#: The weight of a free anchor entry. It discourages needless losses.
LOSS_WEIGHT = -1e-5
#: A solution this close to the bound is optimal.
TOLERANCE = 1e-6


class Subproblem:
    """Maximise Σ weight · b over the matrices b, of cells and then anchors, that fit a tree.

    The anchors' fixed entries, ``ones`` and ``zeros``, must fit a tree by themselves.

    Attributes
    ----------
    matrix
        The best solution so far. It is always valid.
    cost
        How far its score lies below that of every entry taking the value it prefers.
    bound
        No solution costs less.
    """

    def __init__(self, weights: np.ndarray, ones: np.ndarray, zeros: np.ndarray) -> None:
        free_cells = np.zeros(weights.shape, dtype=bool)
        self._fixed = np.vstack([free_cells, ones | zeros])
        self._preferred = np.vstack([weights > 0, ones])
        self._costs = np.abs(np.vstack([weights, np.where(ones | zeros, 0, LOSS_WEIGHT)]))
        # Only the heuristic sees fixed entries as weights, and `offer` checks its answers.
        strength = np.where(self._fixed, 2 * self._costs.sum() + 1, self._costs)
        self._weights = np.where(self._preferred, strength, -strength)
        anchors = complete(ones, zeros)
        assert isinstance(anchors, np.ndarray)
        self.matrix, self.cost, self.bound = self._preferred, np.inf, 0.0
        self.offer(self._preferred)
        if not self.proved:
            self.offer(np.vstack([free_cells, anchors]))

    @property
    def proved(self) -> bool:
        return self.cost - self.bound <= TOLERANCE

    def offer(self, matrix: np.ndarray) -> bool:
        """Say whether a matrix is valid; if so, refit its rows and keep it unless it is worse."""
        if conflicts(matrix).any() or (matrix != self._preferred)[self._fixed].any():
            return False
        # Refitting changes the columns' sizes, and with them the tree that the matrix spells.
        for _ in range(10):
            refitted = attach(lineages(matrix), self._weights)
            if (refitted == matrix).all():
                break
            matrix = refitted
        cost = float(self._costs[matrix != self._preferred].sum())
        if cost < self.cost:
            self.matrix, self.cost = matrix, cost
        return True

    def improve(self, must_stop: Callable[[], bool]) -> None:
        """Search for a good solution, without proof."""
        if not self.proved:
            self._climb_from(lineages(self.matrix), must_stop)

    def _climb_from(self, tree: np.ndarray, must_stop: Callable[[], bool]) -> None:
        self.offer(attach(climb(tree, self._weights, must_stop), self._weights))

    def prove(self, must_stop: Callable[[], bool]) -> None:
        """Solve the integer program, adding its rows only as they are broken."""
        if self.proved or must_stop():
            return
        at = Variables(*self.matrix.shape)
        # Starting from the best known tree brings in first the rows that will matter.
        values = at.values(self._preferred, lineages(self.matrix))
        for_pairs = np.zeros(at.r.size, dtype=bool)
        program = LazyProgram(
            values, np.append(self._costs, for_pairs), np.append(self._fixed, for_pairs), must_stop
        )
        try:
            while self._add(program, self._broken(at, values), must_stop):
                values = program.solve_relaxed()
                if self._is_settled(program, values[at.b]):
                    return
            program.fix_hopeless(self.cost)
            while True:
                values = program.solve_whole(at.values(self.matrix, lineages(self.matrix)))
                if self._is_settled(program, values[at.b]):
                    return
                self._climb_towards(values[at.b], must_stop)
                if self.proved or not self._add(program, self._broken(at, values), must_stop):
                    return
        except Unfinished:
            self.bound = program.bound

    def _broken(self, at: Variables, values: np.ndarray) -> Iterable[Rows]:
        yield from broken_rows(at, values, self._weights)
        yield from broken_sibling_rows(at, values)

    def _is_settled(self, program: LazyProgram, entries: np.ndarray) -> bool:
        """An optimum under some of the rows that breaks none of the others is the optimum."""
        self.bound = program.bound
        if np.abs(entries - entries.round()).max() < 1e-6 and self.offer(entries > 0.5):
            self.bound = self.cost
        return self.proved

    def _climb_towards(self, entries: np.ndarray, must_stop: Callable[[], bool]) -> None:
        """Leave a local optimum by way of the tree most like the program's solution."""
        votes = np.where(self._fixed, self._weights, 2 * entries - 1)
        self._climb_from(climb(lineages(self.matrix), votes, must_stop), must_stop)

    @staticmethod
    def _add(program: LazyProgram, batches: Iterable[Rows], must_stop: Callable[[], bool]) -> bool:
        by_form = defaultdict(list)
        for rows in batches:
            if must_stop():
                raise Unfinished
            if len(rows.variables):
                by_form[rows.coefficients, rows.limit].append(rows.variables)
        for form, variables in by_form.items():
            program.add(Rows(np.concatenate(variables), *form))
        return bool(by_form)
