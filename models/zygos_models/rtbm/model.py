"""Variables and rows that are compiled once a day, and given their bounds anew in every run.

A day has 96 runs with the same coefficients. So a constraint is declared without its bounds, and each run fills them
in, for the places that a mask `where` selects. Until then a variable is fixed at 0 and a row binds nothing. The first
index of a mask is the period of the horizon, which is shorter at the end of the day. No rule of the market is here.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from numpy.typing import ArrayLike, NDArray

from zygos_models.calendar import PERIOD_H
from zygos_models.market import Array
from zygos_models.solver import Expr
from zygos_models.solver.matrix import Indices
from zygos_models.solver.template import Template

Mask = NDArray[np.bool_]
_SHORT, _OVER = 0, 1
_LEAST_PENALTY = 1.0
"""€/MWh. A slack that cost nothing could be used while offers are left."""


class Solution(NamedTuple):
    """One run's optimum, to be read through a `Variable` or its `Rows`."""

    columns: Array
    rows: Array
    solver_s: float


class Model:
    """The mFRR problem. Declare every variable and row first, then `compile`, and then bound and solve each run."""

    template: Template

    def __init__(self) -> None:
        self.pyomo = pyo.ConcreteModel()
        self.soft: list[SoftRows] = []

    def add(self, component: Any) -> Any:
        """Make a Pyomo component part of the model."""
        self.pyomo.add_component(f"part_{len(self.pyomo.component_map())}", component)
        return component

    def compile(self) -> None:
        """Turn the declarations into a matrix. Pyomo wants an objective, which every run's costs then replace."""
        self.add(pyo.Objective(expr=next(self.pyomo.component_data_objects(pyo.Var))))
        self.template = Template(self.pyomo)

    @cached_property
    def _stages(self) -> tuple[Mask, Mask]:
        """The columns of the slacks that are minimised first, and of those that come second."""
        first, second = np.zeros((2, len(self.template.cost)), bool)
        for rows in self.soft:
            first[rows.slack.columns] = True
            if rows.forecast_only:
                look_ahead = rows.slack.columns[1:]
                first[look_ahead], second[look_ahead] = False, True
        return first, second

    def solve(self) -> Solution:
        """Equation 1, with section 3.3.8's promise that a constraint gives way only if no offer can help.

        No fixed penalty is above every valid offer. So the penalties are minimised first, and rank only the slacks
        among themselves. The look-ahead's balance, which is a forecast, comes after the others.
        """
        (first, second), cost = self._stages, self.template.cost
        penalties = cost / cost[first & (cost > 0)].min()
        columns, rows, seconds = self.template.solve(penalties * first, penalties * second)
        return Solution(columns.round(6) + 0.0, rows, seconds)


class Variable:
    """A block of variables. Indexing it gives one of them, for use in a row."""

    def __init__(self, model: Model, *sizes: int, binary: bool = False) -> None:
        self._model, self._sizes = model, sizes
        self._pyomo = model.add(pyo.Var(*map(range, sizes), domain=pyo.Binary if binary else pyo.Reals))

    def __getitem__(self, index: int | tuple[int, ...]) -> Expr:
        return self._pyomo[index]

    @cached_property
    def columns(self) -> Indices:
        """Their places in the matrix."""
        return self._model.template.columns(self._pyomo, *self._sizes)

    def between(self, low: ArrayLike, high: ArrayLike, where: Mask) -> None:
        """Let them move from `low` to `high` in this run."""
        _assign(self._model.template.low, self.columns, low, where)
        _assign(self._model.template.high, self.columns, high, where)

    def costs(self, eur_per_mwh: ArrayLike, where: Mask) -> None:
        """Price them in this run. They are in MW, held for one period."""
        _assign(self._model.template.cost, self.columns, np.multiply(PERIOD_H, eur_per_mwh), where)

    def solved(self, solution: Solution) -> Array:
        """Their values."""
        return solution.columns[self.columns]


class Rows:
    """A block of constraints, low <= body <= high. The body has no constant term."""

    def __init__(self, model: Model, body: Callable[..., Expr], *sizes: int) -> None:
        self._model, self._sizes = model, sizes
        # The 0 stands in for the bounds, which `between` sets.
        self._pyomo = model.add(pyo.Constraint(*map(range, sizes), rule=lambda _, *index: body(*index) == 0))

    @cached_property
    def _rows(self) -> Indices:
        return self._model.template.rows(self._pyomo, *self._sizes)

    def between(self, low: ArrayLike, high: ArrayLike, where: Mask) -> None:
        """Bound the body in this run."""
        _assign(self._model.template.row_low, self._rows, low, where)
        _assign(self._model.template.row_high, self._rows, high, where)

    def above_low(self, solution: Solution) -> Array:
        """How far each is from its lower bound."""
        return solution.rows[self._rows] - self._model.template.row_low[self._rows]

    def below_high(self, solution: Solution) -> Array:
        """How far each is from its upper bound."""
        return self._model.template.row_high[self._rows] - solution.rows[self._rows]


class SoftRows:
    """Constraints that give way at a penalty, equation 5: low <= body + short - over <= high."""

    def __init__(self, model: Model, body: Callable[..., Expr], *sizes: int, forecast_only: bool = False) -> None:
        """With `forecast_only`, a slack in the look-ahead is never a reason for one in the binding period."""
        self.forecast_only = forecast_only
        model.soft.append(self)
        self.slack = slack = Variable(model, *sizes, 2)
        self.rows = Rows(model, lambda *at: body(*at) + slack[(*at, _SHORT)] - slack[(*at, _OVER)], *sizes)

    def between(self, low: ArrayLike, high: ArrayLike, where: Mask, penalty: float) -> None:
        """Bound the body in this run. Each MWh by which it misses costs `penalty`."""
        self.rows.between(low, high, where)
        self.slack.between(0.0, math.inf, where)
        self.slack.costs(max(penalty, _LEAST_PENALTY), where)

    def short(self, solution: Solution) -> Array:
        """By how much each body is below its lower bound."""
        return self.slack.solved(solution)[..., _SHORT]

    def over(self, solution: Solution) -> Array:
        """By how much each body is above its upper bound."""
        return self.slack.solved(solution)[..., _OVER]


def _assign(target: Array, places: Indices, values: ArrayLike, where: Mask) -> None:
    """`values` is one number, or has the shape of `places` as far as the horizon goes."""
    places = places[: len(where)]
    target[places[where]] = np.broadcast_to(values, places.shape)[where] if np.ndim(values) else values
