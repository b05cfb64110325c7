"""A model to minimise, once or for several objectives in turn. Solving writes the values back into its variables."""

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo

from zygos_models.errors import InfeasibleError, SolverError
from zygos_models.market import Array
from zygos_models.outcome import SolverOptions, SolverReport
from zygos_models.solver.covers import Need
from zygos_models.solver.matrix import Indices, Linear, Matrix
from zygos_models.solver.relaxation import relax
from zygos_models.solver.rounding import round_to_minimums
from zygos_models.solver.search import LARGE, LEAN, WORTH_A_HEURISTIC, Search
from zygos_models.solver.structure import Structure

Weights = Sequence[tuple[Any, float]]
"""Objectives of the model, each with its weight."""
Limits = Sequence[tuple[Any, float]]
"""Objectives of the model, each with the most that it may be."""
_PROBING = 1 << 15
"""A rule of HiGHS's presolve. Along the long row of a held objective, it takes most of a solve's time."""
_VERY_LARGE = 2 * LARGE
"""Binaries. With as many, no search of them all is brief, whatever its limit of nodes."""
_AT_A_LIMIT = (highspy.HighsModelStatus.kTimeLimit, highspy.HighsModelStatus.kSolutionLimit)
_DUAL_TOLERANCE = 1e-7
_ROW_TOLERANCES = (1e-7, 1e-5)
_MARGINS = (0.0, 1e-6, 1e-5, 1e-4, 1e-3)


class ZeroOrAtLeast(NamedTuple):
    """A variable that may be 0, and otherwise no less than its minimum."""

    variable: Any
    minimum: float


class Problem:
    """A compiled model with its latest solution, from which each further solve starts.

    To rank objectives, `solve` for the first, `hold` it, and `solve` for the next.
    """

    def __init__(
        self,
        model: pyo.ConcreteModel,
        timelines: Iterable[Sequence[Any]] = (),
        shared: Iterable[Any] = (),
        needs: Sequence[Need] = (),
    ) -> None:
        """Each timeline is a unit's on/off variables in order of time. Like a `Structure`, they only save time."""
        self._matrix = Matrix(model)
        self._timelines = [columns for line in timelines if len(columns := self._matrix.columns(line))]
        self._structure = Structure(self._matrix, shared, needs)
        self._decisions = np.flatnonzero(self._matrix.integer).astype(np.int32)
        self._solution: Array | None = None
        self._begun: Search | None = None
        """A first search whose relaxation is solved, for as long as the aim stays the same."""

    @property
    def is_very_large(self) -> bool:
        """Whether it has so many decisions that each further search must be worth its time."""
        return len(self._decisions) >= _VERY_LARGE

    def relax(self, options: SolverOptions, weights: Weights, objectives: Iterable[Any]) -> list[float]:
        """Begin a `solve` with its LP relaxation, and say what some objectives come to there.

        It comes before any `solve`. The first goes on from here if it has the same weights, and every later
        relaxation starts from this one's basis.
        """
        assert self._solution is None
        self._aim_at(weights)
        self._begun = Search(self._matrix, options, structure=self._structure)
        relaxed = self._begun.relaxed
        self._structure.basis = self._begun.basis()
        return [0.0 if relaxed is None else self._matrix.objectives[id(each)].at(relaxed) for each in objectives]

    def solve(
        self, options: SolverOptions, weights: Weights = (), unless_positive: Sequence[Any] = (), *, mend: bool = False
    ) -> SolverReport:
        """Minimise a weighted sum of the model's objectives, or its only one, starting from any earlier solution.

        If one of the objectives `unless_positive` is above zero in the first good solution, that one will do.
        `mend` is that of `Search.run`.
        """
        matrix = self._matrix
        if weights:
            self._aim_at(weights)
        if not matrix.variables:
            self._solution = np.zeros(0)
            return SolverReport("optimal", matrix.objective.offset, matrix.objective.offset, 0.0)
        search, self._begun = self._begun or Search(matrix, options, self._solution, self._structure), None
        report = search.run(
            self._timelines,
            lambda found: any(matrix.objectives[id(o)].at(found) > 1e-6 for o in unless_positive),
            mend=mend,
        )
        self._keep(search.solution)
        return report

    def least_in_relaxation(self, objectives: Sequence[Any], limits: Limits, options: SolverOptions) -> float:
        """A bound on the sum of some objectives, within these limits. It is minus infinity if none is found in time."""
        ends, matrix, structure = time.perf_counter() + options.time_limit_s, self._within(limits), self._structure
        matrix.objective = self._weighted([(each, 1.0) for each in objectives])
        return relax(
            matrix, structure.shared, options, lambda: max(ends - time.perf_counter(), 0.0), structure.basis
        ).bound

    def solve_within(self, limits: Limits, options: SolverOptions, weights: Weights) -> None:
        """Search afresh for a solution that keeps to these limits. If none is found, the latest one stays."""
        self._aim_at(weights)
        search = Search(self._within(limits), replace(options, must_finish=False), structure=self._structure)
        with suppress(InfeasibleError, SolverError):
            if search.relaxed is not None:
                search.run(self._timelines)
                self._keep(search.solution)

    def _within(self, limits: Limits) -> Matrix:
        matrix = copy(self._matrix)
        matrix.held = matrix.held | {id(objective): most for objective, most in limits}
        return matrix

    def value(self, objective: Any) -> float:
        """What one of the model's objectives comes to in the latest solution."""
        assert self._solution is not None
        return self._matrix.objectives[id(objective)].at(self._solution)

    def hold(self, objective: Any) -> None:
        """From now on, this objective may be no higher than it is. A hair below zero counts as zero."""
        value = self.value(objective)
        self._matrix.held[id(objective)] = 0.0 if -_ROW_TOLERANCES[-1] < value < 0 else value + 1e-9 * abs(value)

    def release(self, objective: Any) -> None:
        """Undo `hold`."""
        del self._matrix.held[id(objective)]

    def refine(self, first: Any, second: Any = None) -> None:
        """With the integer decisions as they are, minimise `first`, and among its minima `second`.

        Whatever has a dual stays where it is, which is exactly the set of minima. So `first` gives up nothing, not
        even a tolerance.
        """
        solver = self._solve_with_decisions_fixed(self._matrix.objectives[id(first)])
        if second is not None and (costs := self._matrix.objectives[id(second)].costs).any():
            _fix_what_binds(solver)
            solver.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
            solver.run()
            # Values that met their rows only within the tolerance can, once fixed, contradict each other by a hair.
            if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                solver.setOptionValue("primal_feasibility_tolerance", 2 * _ROW_TOLERANCES[-1])
                solver.clearSolver()
                solver.run()
            if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                raise _no_optimum(solver)
        self._keep(np.array(solver.getSolution().col_value))

    def redecide(self, variables: Iterable[Any], objective: Any, max_nodes: int) -> None:
        """Minimise `objective` over these variables, with all others where they are.

        If they hold too many decisions for a brief search, the timelines stay as they are too.
        """
        assert self._solution is not None
        self._matrix.objective = self._matrix.objectives[id(objective)]
        opened = np.unique(self._matrix.columns(variables))
        if self._timelines and self._matrix.integer[opened].sum() >= _VERY_LARGE:
            opened = np.setdiff1d(opened, np.concatenate(self._timelines))
        options: dict[str, Any] = LEAN | {"mip_rel_gap": 0.0, "mip_max_nodes": max_nodes}
        if len(self._decisions) >= WORTH_A_HEURISTIC:
            options["presolve_rule_off"] = _PROBING
        solver = self._matrix.around(opened, self._solution).highs(start=self._solution[opened], **options)
        solver.run()
        if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            self._solution[opened] = solver.getSolution().col_value
            self._matrix.load(self._solution, opened)

    def solve_with_minimums(
        self, minimums: Sequence[ZeroOrAtLeast], weights: Weights, options: SolverOptions, *, every_decision_stays: bool
    ) -> bool:
        """Minimise with these variables at 0 or above their minimums. False, and no change, if nothing is found.

        The timelines stay as they are, and so do the other integer decisions if `every_decision_stays`.
        """
        matrix = self._matrix
        self._aim_at(weights)
        fixed = self._decisions if every_decision_stays else np.concatenate([self._decisions[:0], *self._timelines])
        columns, low = matrix.columns(each.variable for each in minimums), np.array([each.minimum for each in minimums])
        if every_decision_stays and len(self._decisions) >= LARGE:
            relaxation = matrix.highs(relaxed=True, fixed=fixed, at=self._solution)
            if (rounded := round_to_minimums(relaxation, columns, low, matrix.high[columns], options.gap)) is not None:
                self._keep(rounded)
                return True
        for _ in self._holding_ever_less_tightly(_MARGINS[:1] if every_decision_stays else _MARGINS):
            solver = matrix.highs(
                fixed=fixed,
                at=self._solution,
                mip_rel_gap=options.gap,
                mip_max_nodes=options.max_nodes,
                time_limit=options.time_limit_s,
            )
            _require_zero_or_at_least(solver, columns, low, matrix.high[columns])
            if self._solution is not None and not every_decision_stays:  # It may keep to the minimums already.
                solver.setSolution(len(self._solution), np.arange(len(self._solution), dtype=np.int32), self._solution)
            solver.run()
            if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
                self._keep(np.array(solver.getSolution().col_value))
                return True
            if solver.getModelStatus() in _AT_A_LIMIT:
                break
        return False

    def keep_sides(self, minimums: Sequence[ZeroOrAtLeast]) -> None:
        """From now on, each of these that is 0 stays so, and each other stays at its minimum or above."""
        assert self._solution is not None
        matrix = self._matrix
        columns, low = matrix.columns(each.variable for each in minimums), np.array([each.minimum for each in minimums])
        is_above = self._solution[columns] > low / 2
        matrix.low[columns], matrix.high[columns] = low * is_above, matrix.high[columns] * is_above

    def _aim_at(self, weights: Weights) -> None:
        objective = self._weighted(weights)
        if not np.array_equal(objective.costs, self._matrix.objective.costs):
            self._begun = None
        self._matrix.objective = objective

    def _weighted(self, weights: Weights) -> Linear:
        parts = [(weight, self._matrix.objectives[id(objective)]) for objective, weight in weights]
        costs = np.sum([weight * part.costs for weight, part in parts], axis=0)
        return Linear(costs, sum(weight * part.offset for weight, part in parts))

    def _solve_with_decisions_fixed(self, objective: Linear) -> Any:
        self._matrix.objective = objective
        for _ in self._holding_ever_less_tightly(_MARGINS):
            for tolerance in _ROW_TOLERANCES:  # A MILP meets its rows to a wider one than an LP does by default.
                solver = self._matrix.highs(
                    relaxed=True, fixed=self._decisions, at=self._solution, primal_feasibility_tolerance=tolerance
                )
                solver.run()
                if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                    return solver
        raise _no_optimum(solver)

    def _holding_ever_less_tightly(self, margins: Sequence[float]) -> Iterator[None]:
        """Widen what the held objectives may be by each margin in turn. One held at zero gets only the widest.

        What one solve reached within HiGHS's tolerances can be a hair out of the next one's reach.
        """
        held = self._matrix.held
        for margin in margins if held else margins[:1]:
            self._matrix.held = {
                key: most + margin * (bool(most) or margin == _MARGINS[-1]) for key, most in held.items()
            }
            yield

    def _keep(self, solution: Array | None) -> None:
        assert solution is not None
        self._solution = solution
        self._matrix.load(solution)


def _fix_what_binds(solver: Any) -> None:
    """Fix each column and row that has a dual, which leaves exactly the solved LP's set of minima."""
    solution = solver.getSolution()
    for duals, values, fix in (
        (solution.col_dual, solution.col_value, solver.changeColsBounds),
        (solution.row_dual, solution.row_value, solver.changeRowsBounds),
    ):
        binding = np.flatnonzero(np.abs(duals) > _DUAL_TOLERANCE).astype(np.int32)
        fix(len(binding), binding, np.array(values)[binding], np.array(values)[binding])


def _require_zero_or_at_least(solver: Any, columns: Indices, minimums: Array, highs: Array) -> None:
    """Make these columns semi-continuous. One that cannot reach its minimum is 0."""
    possible = minimums <= highs
    solver.changeColsBounds(len(columns), columns, minimums * possible, highs * possible)
    kinds = np.full(possible.sum(), highspy.HighsVarType.kSemiContinuous)
    solver.changeColsIntegrality(len(kinds), columns[possible], kinds)


def _no_optimum(solver: Any) -> SolverError:
    status = solver.modelStatusToString(solver.getModelStatus()).lower()
    return SolverError(f"the LP with the commitment fixed is {status}")
