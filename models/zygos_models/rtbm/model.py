"""The mFRR problem's variables and coefficients. They are the same in every run; `clearing` sets bounds and costs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from zygos_models.calendar import PERIOD_H
from zygos_models.entities import Entity
from zygos_models.solver import Expr, total
from zygos_models.solver.matrix import Indices
from zygos_models.solver.template import Template

SHORT, OVER = 0, 1
"""A pair of slacks: what a constraint's body falls short by, and what it is over by."""


@dataclass(frozen=True)
class Shape:
    periods: int
    entities: Sequence[Entity]
    span_mw: Sequence[float]
    """More than each entity can be moved by."""
    steps: int
    gaps: Sequence[int]
    """The entity of each indivisible minimum that a period can have."""
    zones: Sequence[str]
    corridors: Sequence[tuple[str, str]]
    groups: Sequence[Mapping[int, float]]
    """Weights by entity: of the generic constraints, and of the daily limits."""

    @property
    def batteries(self) -> list[int]:
        return [e for e, entity in enumerate(self.entities) if entity.storage]


class Model:
    """`column` and `row` give each component's places in `template`. The first index is the period of the horizon."""

    def __init__(self, shape: Shape) -> None:
        self._shape, self._sizes = shape, dict[str, tuple[int, ...]]()
        self._m = pyo.ConcreteModel()
        self._entities()
        self._batteries()
        self._groups()
        self._zones()
        self._m.cost = pyo.Objective(expr=self._m.output[0, 0] if shape.entities else self._m.balance_slack[0, 0, 0])
        self.template = Template(self._m)
        self.column: dict[str, Indices] = {}
        self.row: dict[str, Indices] = {}
        for name, sizes in self._sizes.items():
            component = self._m.component(name)
            if component.ctype is pyo.Var:
                self.column[name] = self.template.columns(component, *sizes)
            else:
                self.row[name] = self.template.rows(component, *sizes)

    def soften(self, name: str, index: Any, low: Any, high: Any, penalty: float) -> None:
        """Bound some rows of a soft constraint. Their slacks cost `penalty` per MWh."""
        template, rows, slacks = self.template, self.row[name][index], self.column[f"{name}_slack"][index]
        template.row_low[rows], template.row_high[rows] = low, high
        template.high[slacks], template.cost[slacks] = math.inf, PERIOD_H * penalty

    def _variable(self, name: str, *sizes: int, domain: Any = pyo.Reals) -> Any:
        self._sizes[name] = sizes
        self._m.add_component(name, pyo.Var(*map(range, sizes), domain=domain))
        return self._m.component(name)

    def _constraint(self, name: str, body: Callable[..., Expr], *sizes: int) -> None:
        self._sizes[name] = sizes
        self._m.add_component(name, pyo.Constraint(*map(range, sizes), rule=lambda _, *index: body(*index) == 0))

    def _soft(self, name: str, body: Callable[..., Expr], *sizes: int) -> None:
        """[5]."""
        slack = self._variable(f"{name}_slack", *sizes, 2)
        self._constraint(name, lambda *i: body(*i) + slack[(*i, SHORT)] - slack[(*i, OVER)], *sizes)

    def _entities(self) -> None:
        shape = self._shape
        each, steps, span = (shape.periods, len(shape.entities)), range(shape.steps), shape.span_mw
        output, start = self._variable("output", *each), self._variable("start", each[1])
        up, down = self._variable("up", *each, shape.steps), self._variable("down", *each, shape.steps)

        def cleared(side: Any, h: int, e: int) -> Expr:
            return total(side[h, e, s] for s in steps)

        # [3, 7–10]. Prices rise along an offer, so its steps fill in order [13–16].
        self._constraint("schedule", lambda h, e: output[h, e] - cleared(up, h, e) + cleared(down, h, e), *each)
        upward = self._variable("upward", *each, domain=pyo.Binary)
        self._constraint("only_up", lambda h, e: cleared(up, h, e) - span[e] * upward[h, e], *each)
        self._constraint("only_down", lambda h, e: cleared(down, h, e) + span[e] * upward[h, e], *each)
        # [11, 12]: the output stays at or beyond one end of each indivisible minimum.
        beyond = self._variable("beyond", shape.periods, len(shape.gaps), domain=pyo.Binary)
        self._constraint(
            "gap", lambda h, g: output[h, shape.gaps[g]] - span[shape.gaps[g]] * beyond[h, g], each[0], len(shape.gaps)
        )
        self._soft("limit", lambda h, e: output[h, e], *each)  # [4, 17–24]
        self._soft("ramp", lambda h, e: output[h, e] - (output[h - 1, e] if h else start[e]), *each)  # [25, 26]

    def _batteries(self) -> None:
        """What is drawn from the store by each period's end. Counting no loss against overflow keeps this linear."""
        output, batteries, entities = self._m.output, self._shape.batteries, self._shape.entities
        each = self._shape.periods, len(batteries)
        charge = self._variable("charge", *each)
        loss = [1 - storage.efficiency for entity in entities if (storage := entity.storage)]
        self._constraint("charging", lambda h, b: charge[h, b] + output[h, batteries[b]], *each)
        self._soft("least_drawn", lambda h, b: total(output[k, batteries[b]] for k in range(h + 1)), *each)
        self._soft(
            "most_drawn",
            lambda h, b: total(output[k, batteries[b]] + loss[b] * charge[k, b] for k in range(h + 1)),
            *each,
        )

    def _groups(self) -> None:
        """Generic constraints and [6]. Like every slack, that of an energy is in MW over one period."""
        output, groups, periods = self._m.output, self._shape.groups, self._shape.periods
        counted = self._variable("counted", periods, len(groups))
        self._constraint(
            "counting",
            lambda h, g: counted[h, g] - total(weight * output[h, e] for e, weight in groups[g].items()),
            periods,
            len(groups),
        )
        self._soft("group_output", lambda h, g: counted[h, g], periods, len(groups))
        self._soft("group_energy", lambda g: total(counted[h, g] for h in range(periods)), len(groups))

    def _zones(self) -> None:
        """[27], with the schedules moved to the left: total injection meets the zone's net demand."""
        shape, output = self._shape, self._m.output
        flow = self._variable("flow", shape.periods, len(shape.corridors))

        def supply(h: int, z: int) -> Expr:
            zone = shape.zones[z]
            inflow = (((b == zone) - (a == zone)) * flow[h, c] for c, (a, b) in enumerate(shape.corridors))
            return total(output[h, e] for e, entity in enumerate(shape.entities) if entity.zone == zone) + total(inflow)

        self._soft("balance", supply, shape.periods, len(shape.zones))
