"""Solving Pyomo models with HiGHS.

A model is compiled to a matrix once and handed over whole, which is three times as fast as Pyomo's solver
interfaces. The same `Problem` can then be solved again as an LP for its prices.
"""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from zygos_models.errors import InfeasibleError, SolverError

Expr = Any
"""A Pyomo expression, a variable or a plain number."""

_Status = highspy.HighsModelStatus


@dataclass(frozen=True)
class SolverOptions:
    gap: float = 0.005
    time_limit_s: float = math.inf


@dataclass(frozen=True)
class SolverReport:
    status: str
    """`optimal` within the gap asked for, or `time_limit` with the best solution found."""
    objective: float
    bound: float
    seconds: float

    @property
    def gap(self) -> float:
        return max(self.objective - self.bound, 0.0) / max(abs(self.objective), 1.0)


def require(constraints: pyo.ConstraintList, relation: Expr) -> Any:
    """Add a relation that may have turned out to hold no variable."""
    if not isinstance(relation, bool | np.bool_):
        return constraints.add(relation)
    if not relation:
        raise InfeasibleError(f"{constraints.name} cannot hold")
    return None


def total(terms: Iterable[Expr]) -> Expr:
    return pyo.quicksum(terms)


def new_variable(variables: pyo.VarList, high: float = math.inf, low: float = 0.0) -> Any:
    variable = variables.add()
    variable.setlb(low if math.isfinite(low) else None)
    variable.setub(high if math.isfinite(high) else None)
    # A variable that ends up in no constraint never reaches the solver, and keeps this value.
    variable.set_value(min(max(0.0, low), high), skip_validation=True)
    return variable


def value(expression: Expr) -> float:
    """The solved value, without the solver's noise or a negative zero."""
    return round(float(pyo.value(expression)), 6) + 0.0


class Problem:
    """A Pyomo model that minimises, held by HiGHS. Solving writes the values back into the model's variables."""

    def __init__(self, model: pyo.ConcreteModel) -> None:
        try:
            form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
        except InfeasibleConstraintException as error:
            raise InfeasibleError(str(error)) from error
        self._columns = form.columns
        self._rows = form.rows
        self._offset = float(form.c_offset[0])
        self._integer = np.array([variable.is_integer() for variable in form.columns], dtype=bool)
        bounds = np.array([variable.bounds for variable in form.columns], dtype=float).reshape(-1, 2)
        self._low = np.nan_to_num(bounds[:, 0], nan=-math.inf)
        self._high = np.nan_to_num(bounds[:, 1], nan=math.inf)
        sense = np.array([int(row.bound_type) for row in form.rows])
        rhs = np.asarray(form.rhs, dtype=float)
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        if not form.columns:
            return
        matrix = form.A.tocsc()
        self._highs.passModel(
            len(form.columns),
            len(form.rows),
            matrix.nnz,
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            self._offset,
            form.c.toarray()[0],
            self._low,
            self._high,
            np.where(sense > 0, -math.inf, rhs),
            np.where(sense < 0, math.inf, rhs),
            matrix.indptr,
            matrix.indices,
            matrix.data,
            self._integer.astype(np.int32),
        )
        self._solution = np.zeros(len(form.columns))

    def solve(self, options: SolverOptions) -> SolverReport:
        began = time.perf_counter()
        if not self._columns:
            return SolverReport("optimal", self._offset, self._offset, 0.0)
        self._highs.setOptionValue("mip_rel_gap", options.gap)
        self._highs.setOptionValue("time_limit", options.time_limit_s)
        status = self._run()
        info = self._highs.getInfo()
        bound = info.mip_dual_bound if self._integer.any() else info.objective_function_value
        self._load()
        return SolverReport(status, info.objective_function_value, bound, time.perf_counter() - began)

    def prices(self, constraints: Sequence[Any]) -> list[float]:
        """Fix the integer decisions as solved, solve the LP that remains, and return the constraints' duals."""
        integer = np.flatnonzero(self._integer).astype(np.int32)
        decided = self._solution[integer].round()
        self._highs.changeColsBounds(len(integer), integer, decided, decided)
        self._highs.changeColsIntegrality(len(integer), integer, np.zeros(len(integer), dtype=np.uint8))
        self._integer[:] = False
        self._highs.setOptionValue("time_limit", math.inf)
        self._highs.clearSolver()
        self._run()
        self._load()
        row_of = {id(row.constraint): i for i, row in enumerate(self._rows)}
        duals = self._highs.getSolution().row_dual
        return [duals[row_of[id(constraint)]] for constraint in constraints]

    def _run(self) -> str:
        self._highs.run()
        status = self._highs.getModelStatus()
        if status == _Status.kOptimal:
            return "optimal"
        if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            raise InfeasibleError("the model has no feasible solution")
        feasible = self._highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        if status == _Status.kTimeLimit and feasible and self._integer.any():
            return "time_limit"
        raise SolverError(f"HiGHS found no solution: {self._highs.modelStatusToString(status).lower()}")

    def _load(self) -> None:
        self._solution = np.array(self._highs.getSolution().col_value)
        values = np.where(self._integer, self._solution.round(), self._solution)
        for variable, solved in zip(self._columns, values.tolist(), strict=True):
            variable.set_value(solved, skip_validation=True)
