"""A 0/1 program in PuLP that gains rows between solves, and that can be stopped at any time."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import highspy
import numpy as np
import pulp

#: HiGHS's default relative gap would allow errors of many log units.
ABSOLUTE_GAP = 1e-7
#: Counting pivots rather than seconds between looks at the clock keeps runs repeatable.
PIVOTS_BETWEEN_CHECKS = 1000
ROWS_BETWEEN_CHECKS = 5000
POLL_SECONDS = 0.05


class Rows(NamedTuple):
    """Inequalities of one form: coefficients · x[variables[i]] ≤ limit, for each i."""

    variables: np.ndarray
    coefficients: tuple[float, ...]
    limit: float


class Unfinished(Exception):
    """The solver was stopped, or gave up, before it had a proof."""


class LazyProgram:
    """Minimise the cost of moving variables away from their starting values, 0 or 1.

    A variable enters the PuLP problem with the first row that names it. PuLP's driver would
    build a new HiGHS model for each solve; handing over only what is new keeps the basis.

    Attributes
    ----------
    bound
        No solution costs less.
    """

    def __init__(
        self, start: np.ndarray, cost: np.ndarray, fixed: np.ndarray, must_stop: Callable[[], bool]
    ) -> None:
        self.bound = 0.0
        self._start, self._cost, self._fixed = start.astype(np.float64), cost, fixed
        self._must_stop = must_stop
        self._column = np.full(len(start), -1)
        self._entered = np.zeros(0, dtype=np.intp)
        self._moves: list[pulp.LpVariable] = []
        self._problem = pulp.LpProblem("phylogeny", pulp.LpMinimize)
        self._problem.setObjective(pulp.LpAffineExpression())
        driver = pulp.HiGHS(msg=False, gapRel=0, gapAbs=ABSOLUTE_GAP, threads=1)
        driver.createAndConfigureSolver(self._problem)
        self._highs = self._problem.solverModel
        # Presolve cannot be interrupted, and would discard the basis.
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_iteration_limit", PIVOTS_BETWEEN_CHECKS)
        for question in (self._highs.cbMipInterrupt, self._highs.cbIpmInterrupt):
            question.subscribe(lambda event: event.interrupt(must_stop()))

    def extend(self, count: int) -> np.ndarray:
        """Further variables, which start at 0 and cost nothing."""
        self._start, self._cost, self._fixed = (
            np.pad(array, (0, count)) for array in (self._start, self._cost, self._fixed)
        )
        self._column = np.pad(self._column, (0, count), constant_values=-1)
        return np.arange(len(self._start) - count, len(self._start))

    def add(self, rows: Rows) -> None:
        for first in range(0, len(rows.variables), ROWS_BETWEEN_CHECKS):
            self._check()
            variables = rows.variables[first : first + ROWS_BETWEEN_CHECKS]
            self._enter(np.unique(variables[self._column[variables] < 0]))
            start, columns = self._start[variables], self._column[variables]
            factors = (1 - 2 * start) * rows.coefficients
            limits = rows.limit - start @ rows.coefficients
            for row, values, limit in zip(columns.tolist(), factors.tolist(), limits, strict=True):
                terms = zip(map(self._moves.__getitem__, row), values, strict=True)
                self._problem.addConstraint(
                    pulp.LpConstraint(terms, pulp.LpConstraintLE, rhs=limit)
                )
            count, width = columns.shape
            self._highs.addRows(
                *(count, np.full(count, -np.inf), limits),
                *(columns.size, np.arange(count) * width, columns.ravel(), factors.ravel()),
            )

    def _enter(self, variables: np.ndarray) -> None:
        costs, most = self._cost[variables], 1.0 - self._fixed[variables]
        self._column[variables] = len(self._moves) + np.arange(len(variables))
        self._entered = np.append(self._entered, variables)
        for variable, cost, upper in zip(variables, costs.tolist(), most.tolist(), strict=True):
            self._moves.append(self._problem.add_variable(f"x{variable}", 0, upper, pulp.LpInteger))
            self._problem.objective[self._moves[-1]] = cost
        self._highs.addCols(len(variables), costs, np.zeros(len(variables)), most, 0, [], [], [])

    def solve_relaxed(self) -> np.ndarray:
        """The best values between 0 and 1."""
        highs, slices = self._highs, 0
        patience = 2 + highs.getNumRow() // (4 * PIVOTS_BETWEEN_CHECKS)
        while not slices or highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit:
            self._check()
            if slices == patience:
                # The simplex method crawls where many solutions are equally good.
                highs.setOptionValue("solver", "ipm")
                self._run_aside()
                highs.setOptionValue("solver", "choose")
            else:
                highs.run()
            slices += 1
        values = self._optimum()
        self.bound = max(self.bound, self._highs.getObjectiveValue())
        return values

    def fix_hopeless(self, known_cost: float) -> None:
        """After ``solve_relaxed``, fix what no solution as cheap as a known one can change."""
        solution = self._highs.getSolution()
        hopeless = np.flatnonzero(np.abs(solution.col_dual) > known_cost - self.bound + 1e-3)
        values = np.round(solution.col_value)[hopeless]
        for column, value in zip(hopeless.tolist(), values.tolist(), strict=True):
            self._moves[column].bounds(value, value)
        self._highs.changeColsBounds(len(hopeless), hopeless, values, values)

    def solve_whole(self, known: np.ndarray) -> np.ndarray:
        """The best values of 0 or 1, given the first variables of a known solution."""
        highs, columns = self._highs, np.arange(len(self._moves))
        highs.setOptionValue("presolve", "on")
        highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
        highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), dtype=np.uint8))
        given = np.flatnonzero(self._entered < len(known))
        moved = np.abs(known - self._start[: len(known)])[self._entered[given]]
        highs.setSolution(len(given), given, moved)
        self._run_aside()
        self.bound = max(self.bound, highs.getInfo().mip_dual_bound)
        return self._optimum().round()

    def _run_aside(self) -> None:
        """HiGHS can go seconds without asking whether to stop, so it may be left to end alone."""
        pool = ThreadPoolExecutor(1)
        run = pool.submit(self._highs.run)
        pool.shutdown(wait=False)
        while not wait([run], POLL_SECONDS).done:
            if self._must_stop() and not wait([run], 4 * POLL_SECONDS).done:
                raise Unfinished
        run.result()

    def _optimum(self) -> np.ndarray:
        # PuLP's own status reads "Optimal" after a time-out too.
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise Unfinished
        moved = np.zeros(len(self._start))
        moved[self._entered] = self._highs.getSolution().col_value
        return np.abs(self._start - moved)

    def _check(self) -> None:
        if self._must_stop():
            raise Unfinished
