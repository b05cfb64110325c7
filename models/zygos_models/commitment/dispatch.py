"""One entity's output and cost over the horizon: its range, its offers, mandatory output and daily energy."""

import math
from dataclasses import dataclass

import pyomo.environ as pyo

from zygos_models.commitment.caps import move_caps
from zygos_models.commitment.leeway import Leeway
from zygos_models.commitment.logic import Commitment
from zygos_models.commitment.moves import Pin
from zygos_models.commitment.plant import Between, Mode, Plant, Rules
from zygos_models.commitment.pricing import Cleared, Steps
from zygos_models.commitment.ramps import Ramps
from zygos_models.commitment.storage import add_storage, charge_along
from zygos_models.market import Participant
from zygos_models.solver import Expr, new_variable, require, total, value


@dataclass(frozen=True)
class Range:
    """Where one unit stands in one period, while it is free to follow instructions."""

    free: Expr
    """1 if it is committed and not in start-up, shut-down or transition."""
    low_mw: float
    high_mw: float
    above_low_mw: Expr
    steps: tuple[Cleared, ...] = ()
    """What makes up `above_low_mw`, in order."""

    @property
    def below_high_mw(self) -> Expr:
        """The room between its output and its maximum."""
        return (self.high_mw - self.low_mw) * self.free - self.above_low_mw

    @property
    def output_mw(self) -> Expr:
        """Its output while it is free, and otherwise 0."""
        return self.low_mw * self.free + self.above_low_mw


class Dispatch:
    """Builds the entity's constraints on `block`. Output is in the entity's own direction."""

    def __init__(self, block: pyo.Block, participant: Participant, rules: Rules) -> None:
        self.block = block
        self.participant = participant
        self.plant = Plant(participant, rules)
        self.leeway = Leeway(block, participant.allowance)
        self.commitment = Commitment(block, self.plant, self.leeway) if self.plant.has_commitment else None
        self.ranges: list[dict[str, Range]] = []
        """Per period, the units that can be free in it."""
        self.output_mw: list[Expr] = []
        """Per period."""
        self._steps = Steps(block)
        self._energy_costs: list[Expr] = []
        self.stored_mwh: list[Expr] = []
        """For a battery, its charge at the end of each period."""
        self.energy_cost_eur: Expr = 0.0
        """As bid, relative to the market schedule."""
        self.mandatory_mw: list[Expr] = participant.mandatory_mw.tolist()
        """Per period, less what has to give way."""
        self.spare_mwh: Expr | None = None
        """What the schedule leaves of a daily energy limit."""
        if participant.fixed:
            # Article 59 §4c(vii, viii). What it differs from its market schedule by is imbalance, and has no offer.
            self.output_mw, self.ranges = participant.fixed.mw.tolist(), [{}] * participant.periods
            self.stored_mwh = charge_along(participant, self.output_mw, rules.period_h)
            return
        block.output_limit = pyo.ConstraintList()
        for t in range(participant.periods):
            self._add_period(t)
        self.energy_cost_eur = rules.period_h * total(self._energy_costs)
        self.stored_mwh = add_storage(block, participant, self.output_mw, rules)
        committed_mw = {
            name: [self._committed_mw(name, t) for t in range(participant.periods)] for name in self.plant.modes
        }
        self.ramps = Ramps(block, self.plant, self.commitment, committed_mw, self.leeway)
        self._mandatory_output()
        self._daily_energy()
        self.leeway.bound()

    def injection_mw(self, t: int) -> Expr:
        """Net injection: negative for a pump."""
        return self.output_mw[t] if self.participant.entity.sign > 0 else -self.output_mw[t]

    def room_mw(self, unit: str, t: int, *, up: bool) -> Expr:
        """How far the unit could raise or lower its injection."""
        span = self.ranges[t][unit]
        return span.below_high_mw if up == (self.participant.entity.sign > 0) else span.above_low_mw

    def commitment_cost_eur(self) -> Expr:
        """No-load and start-up costs. The balancing market has no such offers; the nodal model counts them."""
        if self.commitment is None:
            return 0.0
        hourly = {name: mode.unit.no_load_cost_eur_per_h for name, mode in self.plant.modes.items()}
        no_load = total(hourly[name] * on for (name, _), on in self.commitment.on.items() if hourly[name])
        starts = total(move.cost_eur * made for move, made in self.commitment.made.items() if move.cost_eur)
        return self.plant.rules.period_h * no_load + starts

    def timelines(self) -> list[list[Expr]]:
        """Each unit's on/off variables, in order of time."""
        if self.commitment is None:
            return []
        return [[self.commitment.on[name, t] for t in range(self.plant.periods)] for name in self.plant.modes]

    def solved_phase(self, t: int) -> tuple[str, str | None]:
        """`off`, `sync`, `soak`, `on`, `transition` or `desync`, and the unit that is in it."""
        if self.participant.fixed:
            return self.participant.fixed.operation, None
        for pin, made in self.pins(t):
            if value(made) > 0.5:
                return pin.phase, pin.mode
        return next((("on", name) for name, span in self.ranges[t].items() if value(span.free) > 0.5), ("off", None))

    def pins(self, t: int) -> list[tuple[Pin, Expr]]:
        """Each output that a move would fix in period `t`, with the binary of that move."""
        return self.commitment.pins[t] if self.commitment else []

    def runs_as(self, name: str, t: int) -> Expr:
        """For a plant of several units: 1 if this one has output, whether it is committed or in a profile."""
        assert self.commitment is not None
        below_minimum = (made for pin, made in self.pins(t) if pin.mode == name and pin.mw and not pin.committed)
        return self.commitment.on[name, t] + total(below_minimum)

    def unit_mw(self, name: str, t: int) -> Expr:
        """The output of one configuration or fuel, in any phase."""
        span = self.ranges[t].get(name)
        fixed_mw = total(pin.mw * made for pin, made in self.pins(t) if pin.mode == name and pin.mw)
        return (span.output_mw if span else 0) + fixed_mw

    def _committed_mw(self, name: str, t: int) -> Expr:
        """One unit's output while it is committed, whether it is free or held by a profile."""
        held = self.commitment.held(name, t) if self.commitment else []
        span = self.ranges[t].get(name)
        return (span.output_mw if span else 0) + total(pin.mw * made for pin, made in held)

    def _add_period(self, t: int) -> None:
        """Article 59 §4b and §4c(x): the output of one period, within its limits, and its cost as bid.

            output = (minimum * free + cleared steps, over the units) + (fixed output * made, over the moves)

        Every state is costed by the weight of its binary, which is the convex hull of the period's cost.
        """
        participant, sign = self.participant, self.participant.entity.sign
        scheduled_mw = participant.schedule_mw[t]
        offers = {name: participant.energy_offer(name, t) for name in self.plant.modes}
        idle_cost = offers[participant.scheduled_unit(t)].cost_eur_per_h(sign * scheduled_mw, 0.0)

        def running_cost(name: str, mw: float) -> float:
            return offers[name].cost_eur_per_h(sign * scheduled_mw, sign * mw) - idle_cost

        self._energy_costs.append(idle_cost)
        ranges: dict[str, Range] = {}
        for name, mode in self.plant.modes.items():
            free, low_mw = self._free(mode, t)
            if free is None:
                continue
            high_mw = float(mode.high_mw[t])
            segments = offers[name].segments(sign * scheduled_mw, sign * low_mw, sign * high_mw)
            caps = move_caps(self.commitment, mode, t) if self.commitment else ()
            steps, cost = self._steps.add(segments, free, caps)
            ranges[name] = Range(free, low_mw, high_mw, total(step.mw for step in steps), tuple(steps))
            self._energy_costs += [running_cost(name, low_mw) * free, cost]
            if participant.entity.kind == "load_portfolio":
                # A load's steps can be all-or-nothing, and an activation either way is at least its minimum.
                gaps = offers[name].gaps(scheduled_mw)
                if self.commitment and low_mw < 0:
                    gaps.append((-mode.low_mw[t], mode.low_mw[t]))
                self._steps.keep_out_of(gaps, ranges[name].output_mw, Between(low_mw, high_mw), free)
        fixed = [(pin, made) for pin, made in self.pins(t) if pin.mw]
        self._energy_costs += [running_cost(pin.mode, pin.mw) * made for pin, made in fixed]
        self.ranges.append(ranges)
        self.output_mw.append(total([*(r.output_mw for r in ranges.values()), *(p.mw * made for p, made in fixed)]))

    def _free(self, mode: Mode, t: int) -> tuple[Expr | None, float]:
        """The expression that is 1 when the unit is free to move, if it can be, and its lowest output then.

        free = on - (moves that fix its output) >= 0
        """
        if self.commitment is None:
            if mode.high_mw[t] <= 0:
                return None, 0.0
            return 1, float(mode.floor_mw[t])
        held = self.commitment.held(mode.name, t)
        free = self.commitment.on[mode.name, t] - total(made for _, made in held)
        if not mode.usable(t):
            self.block.output_limit.add(free == 0)
            return None, 0.0
        if held:
            self.block.output_limit.add(free >= 0)
        return free, float(mode.floor_mw[t])

    def _mandatory_output(self) -> None:
        """Article 59 §4c(ix): mandatory water. The feasibility checks exempt periods that a profile fixes.

        output[t] >= mandatory[t]
        """
        self.block.mandatory_output = pyo.ConstraintList()
        for t, mandatory_mw in enumerate(self.participant.mandatory_mw.tolist()):
            if mandatory_mw > 0:
                exempt = 0 if self.plant.rules.physical else total(made for _, made in self.pins(t))
                self.mandatory_mw[t] = mandatory_mw - self.leeway.slack("mandatory", t)
                require(self.block.mandatory_output, self.output_mw[t] >= self.mandatory_mw[t] - mandatory_mw * exempt)

    def _daily_energy(self) -> None:
        """Article 59 §4c(xi) and (xii), §7 and §8: the daily energy limit. A dual-fuel unit's is on gas.

        period_h * (sum of max(output[t], 0)) <= max_mwh
        """
        rows = self.block.daily_energy = pyo.ConstraintList()
        if math.isinf(self.participant.max_mwh):
            return
        self.block.injected_mw = pyo.VarList()
        counted_mw = []
        for name, mode in self.plant.modes.items():
            for t in range(0 if mode.unit.alternative_fuel else self.plant.periods):
                counted_mw.append(self.unit_mw(name, t))
                if mode.two_way:
                    injected_mw = new_variable(self.block.injected_mw)
                    rows.add(injected_mw >= counted_mw[-1])
                    counted_mw[-1] = injected_mw
        limit_mwh = self.participant.max_mwh + self.leeway.slack("daily_energy", self.plant.periods - 1)
        self.spare_mwh = limit_mwh - self.plant.rules.period_h * total(counted_mw)
        require(rows, self.spare_mwh >= 0)
