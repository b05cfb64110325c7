"""A Pyomo model as arrays. Compiling it once and handing it over whole is three times as fast as Pyomo's interfaces."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from functools import cached_property
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from scipy import sparse

from zygos_models.errors import InfeasibleError
from zygos_models.market import Array
from zygos_models.solver.coefficients import coefficients_of

Indices = NDArray[np.int32]


class Linear(NamedTuple):
    """An objective: `costs @ columns + offset`."""

    costs: Array
    offset: float

    def at(self, solution: Array) -> float:
        """Its value at a solution."""
        return float(self.costs @ solution) + self.offset


def _limits(pairs: Sequence[tuple[float | None, float | None]]) -> Array:
    """The lower limits and the upper ones. Where Pyomo has none, they are infinite."""
    limits = np.array(pairs, dtype=float).reshape(-1, 2)
    return np.ascontiguousarray(np.where(np.isnan(limits), (-math.inf, math.inf), limits).T)


class Matrix:
    """A model in the form that HiGHS takes.

    minimise    objective
    subject to  row_low <= coefficients @ columns <= row_high
                low <= columns <= high, and whole where `integer`
    """

    def __init__(self, model: pyo.ConcreteModel) -> None:
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        sides = [constraint.to_bounded_expression() for constraint in constraints]
        weights, self.variables, constants = coefficients_of(
            [*(objective.expr for objective in objectives), *(body for _, body, _ in sides)]
        )
        if any(each.fixed for each in self.variables) or not all(each.is_minimizing() for each in objectives):
            raise ValueError("a model may only minimise, and fixes a variable by its bounds")
        first_row = len(objectives)
        self.objectives = {
            id(objective): Linear(costs, float(offset))
            for objective, costs, offset in zip(objectives, weights[:first_row].toarray(), constants, strict=False)
        }
        self.objective = next(iter(self.objectives.values()))
        """What is being minimised."""
        self.held: dict[int, float] = {}
        """The most that some of the objectives may be."""
        self.integer = np.array([variable.is_integer() for variable in self.variables], dtype=bool)
        self.low, self.high = _limits([variable.bounds for variable in self.variables])
        low, high = _limits([(low, high) for low, _, high in sides]) - constants[first_row:]
        has_variables = np.diff(weights.indptr)[first_row:] > 0
        if len(broken := np.flatnonzero(~has_variables & ((low > 0) | (high < 0)))):
            raise InfeasibleError(f"{constraints[broken[0]].parent_component().name} cannot hold")
        rows = np.flatnonzero(has_variables & (np.isfinite(low) | np.isfinite(high)))
        self._constraints = [constraints[row] for row in rows.tolist()]
        self.row_low, self.row_high, self.coefficients = low[rows], high[rows], weights[first_row + rows].tocsc()

    @cached_property
    def _column_of(self) -> dict[int, int]:
        return {id(variable): i for i, variable in enumerate(self.variables)}

    def columns(self, variables: Iterable[Any]) -> Indices:
        """The column of each variable. One that is in no row or objective has none, and is left out."""
        return np.array([self._column_of[id(v)] for v in variables if id(v) in self._column_of], dtype=np.int32)

    @cached_property
    def _row_of(self) -> dict[int, int]:
        return {id(constraint): i for i, constraint in enumerate(self._constraints)}

    def rows(self, constraints: Iterable[Any]) -> list[int]:
        """The row of each constraint."""
        return [self._row_of[id(constraint)] for constraint in constraints]

    def rows_among(self, families: Iterable[Any]) -> Indices:
        """The rows of some lists of constraints. A constraint without variables has none."""
        wanted = {id(constraint) for family in families for constraint in family.values()}
        return np.flatnonzero([id(each) in wanted for each in self._constraints if wanted]).astype(np.int32)

    def in_columns(self, expressions: Sequence[Any]) -> tuple[sparse.csr_array, Array]:
        """`expressions = coefficients @ columns + constants`. Each of their variables must have a column."""
        own, variables, constants = coefficients_of(expressions)
        columns = np.array([self._column_of[id(variable)] for variable in variables], dtype=np.int32)
        shape = (len(expressions), len(self.low))
        return sparse.csr_array((own.data, columns[own.indices], own.indptr), shape=shape), constants

    def with_rows(self, coefficients: sparse.csr_array, low: Array) -> "Matrix":
        """A copy that also has `coefficients @ columns >= low`."""
        wider = copy(self)
        wider.coefficients = sparse.vstack([self.coefficients, coefficients], format="csc")
        wider.row_low, wider.row_high = np.append(self.row_low, low), np.append(self.row_high, low + math.inf)
        return wider

    def add_columns(self, costs: Array, low: Array, high: Array, entries: sparse.csc_array) -> None:
        """Append continuous columns that the model has no variables for. A copy made earlier is not affected."""
        self.coefficients = sparse.hstack([self.coefficients, entries], format="csc")
        self.low, self.high = np.append(self.low, low), np.append(self.high, high)
        self.integer = np.append(self.integer, np.zeros(len(costs), bool))
        self.objective = Linear(np.append(self.objective.costs, costs), self.objective.offset)

    def part(self, rows: Indices, columns: Indices, costs: Array) -> "Matrix":
        """Some rows and columns as a problem of their own. `costs` has an entry for every column of the whole."""
        part = copy(self)
        part.coefficients, part.objective = self.coefficients[:, columns][rows], Linear(costs[columns], 0.0)
        part.low, part.high, part.integer = self.low[columns], self.high[columns], self.integer[columns]
        part.row_low, part.row_high = self.row_low[rows], self.row_high[rows]
        return part

    def around(self, columns: Indices, solution: Array) -> "Matrix":
        """The problem over these columns alone, with every other where it is in `solution`."""
        others = np.where(self.integer, solution.round(), solution)
        others[columns] = 0.0
        rows = np.unique(self.coefficients[:, columns].indices).astype(np.int32)
        part, taken = self.part(rows, columns, self.objective.costs), (self.coefficients @ others)[rows]
        part.row_low, part.row_high = part.row_low - taken, part.row_high - taken
        part.objectives = {key: Linear(each.costs[columns], each.at(others)) for key, each in self.objectives.items()}
        part.held = {key: most for key, most in self.held.items() if part.objectives[key].costs.any()}
        return part

    def highs(
        self,
        *,
        relaxed: bool = False,
        fixed: Indices | None = None,
        at: Array | None = None,
        start: Array | None = None,
        **options: object,
    ) -> Any:
        """A solver with the model or its LP relaxation; `fixed` columns take their values in `at`."""
        low, high = self.low.copy(), self.high.copy()
        if fixed is not None and at is not None:
            low[fixed] = high[fixed] = np.where(self.integer, at.round(), at)[fixed]
        solver = highspy.Highs()
        for name, setting in {"output_flag": False, "threads": 1, **options}.items():
            solver.setOptionValue(name, setting)
        matrix, integer = self.coefficients, self.integer & (not relaxed)
        solver.passModel(
            len(self.low), len(self.row_low), matrix.nnz, int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize), self.objective.offset, self.objective.costs, low, high,
            self.row_low, self.row_high, matrix.indptr, matrix.indices, matrix.data, integer.astype(np.int32),
        )  # fmt: skip
        for key, most in self.held.items():
            costs, offset = self.objectives[key]
            used = np.flatnonzero(costs).astype(np.int32)
            solver.addRow(-math.inf, most - offset, len(used), used, costs[used])
        if start is not None:
            solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        return solver

    def load(self, solution: Array, only: Indices | None = None) -> None:
        """Write values back into the model's variables: all of them, or `only` those of some columns."""
        values = np.where(self.integer, solution.round(), solution).tolist()
        for column in range(len(self.variables)) if only is None else only.tolist():
            self.variables[column].set_value(values[column], skip_validation=True)
