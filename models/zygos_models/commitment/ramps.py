"""How far output can move from one period to the next: the ramp constraints of article 59 §4c(x)."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import pyomo.environ as pyo

from zygos_models.commitment.leeway import Leeway
from zygos_models.commitment.logic import Commitment
from zygos_models.commitment.plant import Mode, Plant
from zygos_models.solver import Expr, require, total


class Ramps:
    """The ramp rows of one plant. `output_mw` is each unit's output by period, while it is committed."""

    def __init__(
        self,
        block: pyo.Block,
        plant: Plant,
        commitment: Commitment | None,
        output_mw: Mapping[str, Sequence[Expr]],
        leeway: Leeway,
    ) -> None:
        self._plant, self._leeway = plant, leeway
        self._rows = block.ramp = pyo.ConstraintList()
        self.unused_up_mw: dict[tuple[str, int], Expr] = {}
        """By unit and period, where a ramp can bind: how much further its output could have risen."""
        rise_mw = {
            name: [now - before for before, now in pairwise([plant.initial_output_mw(mode), *output_mw[name]])]
            for name, mode in plant.modes.items()
        }
        for name, mode in plant.modes.items():
            for t, rise in enumerate(rise_mw[name]):
                if commitment is not None:
                    self._while_committed(commitment, mode, t, rise)
                    self._across_fuels(commitment, mode, t, [mw[t] for mw in rise_mw.values()])
                else:
                    self._always_on(mode, t, rise)

    def _always_on(self, mode: Mode, t: int, rise_mw: Expr) -> None:
        """An entity without commitment. A ramp that covers its whole range needs no row.

        -ramp_down <= output[t] - output[t - 1] <= ramp_up
        """
        outputs_mw = self._plant.any_output_mw(mode)
        span_mw = outputs_mw.high - outputs_mw.low
        if mode.ramp_up_mw < span_mw:
            require(self._rows, rise_mw <= mode.ramp_up_mw + self._excess_mw(mode, t, up=True))
        if mode.ramp_down_mw < span_mw:
            require(self._rows, -rise_mw <= mode.ramp_down_mw + self._excess_mw(mode, t, up=False))

    def _while_committed(self, commitment: Commitment, mode: Mode, t: int, rise_mw: Expr) -> None:
        """While the unit stays on, its ramps bind; as it comes or goes, the range of that move does.

        output[t] - output[t - 1] <=  ramp_up   * stays + enter.high * entry - leave.low  * exit
        output[t] - output[t - 1] >= -ramp_down * stays + enter.low  * entry - leave.high * exit
        """
        # A lone unit that can cross its range in one period is held by its limits and the caps of its moves.
        span_mw = mode.unit.pmax_mw - min(mode.low_mw[t], mode.low_mw[t - 1], mode.unit.pmin_mw)
        capped = t > 0 and len(self._plant.modes) == 1 and not (mode.descent_mw or mode.soaks or mode.two_way)
        up_binds = not capped or mode.ramp_up_mw < span_mw
        down_binds = not capped or mode.ramp_down_mw < span_mw
        if not (up_binds or down_binds):
            return
        entries, exits, made = commitment.entries[mode.name, t], commitment.exits[mode.name, t], commitment.made
        stays = commitment.on[mode.name, t] - commitment.count(entries)
        exempt_mw = self._exempt_mw(commitment, mode, t)
        if up_binds:
            excess_mw = self._excess_while_on_mw(mode, t, stays, up=True)
            entering_mw = total(move.enter_mw.high * made[move] for move in entries)
            leaving_mw = total(move.leave_mw.low * made[move] for move in exits)
            most_mw = mode.ramp_up_mw * stays + entering_mw - leaving_mw + exempt_mw + excess_mw
            self.unused_up_mw[mode.name, t] = most_mw - rise_mw
            require(self._rows, self.unused_up_mw[mode.name, t] >= 0)
        if down_binds:
            excess_mw = self._excess_while_on_mw(mode, t, stays, up=False)
            entering_mw = total(move.enter_mw.low * made[move] for move in entries)
            leaving_mw = total(move.leave_mw.high * made[move] for move in exits)
            least_mw = -mode.ramp_down_mw * stays + entering_mw - leaving_mw - exempt_mw - excess_mw
            require(self._rows, rise_mw >= least_mw)

    def _excess_mw(self, mode: Mode, t: int, *, up: bool) -> Expr:
        """How far a ramp gives way: as a `derating` by as much as a limit has closed in, and further as a `ramp`."""
        if not self._plant.participant.allowance:
            return 0
        limit_mw = mode.floor_mw if up else mode.high_mw
        moved_mw = limit_mw[t] - (limit_mw[t - 1] if t else self._plant.initial_output_mw(mode))
        return self._leeway.slack("derating", t, moved_mw if up else -moved_mw) + self._leeway.slack("ramp", t)

    def _excess_while_on_mw(self, mode: Mode, t: int, stays: Expr, *, up: bool) -> Expr:
        """The same for a unit that stays on. A start keeps to its range, and a stop beyond its range is a trip."""
        excess_mw = self._excess_mw(mode, t, up=up)
        if not isinstance(excess_mw, int):
            outputs_mw = self._plant.any_output_mw(mode)
            self._rows.add(excess_mw <= (outputs_mw.high - outputs_mw.low) * stays)
        return excess_mw

    def _exempt_mw(self, commitment: Commitment, mode: Mode, t: int) -> Expr:
        """The feasibility checks test no ramp into a period that a profile fixes (E-180/2025, section 2.2, step 6)."""
        if self._plant.rules.physical:
            return 0
        entering = {id(commitment.made[move]) for move in commitment.entries[mode.name, t]}
        held = total(made for _, made in commitment.held(mode.name, t) if id(made) not in entering)
        return max(mode.unit.pmax_mw, self._plant.initial_output_mw(mode)) * held

    def _across_fuels(self, commitment: Commitment, mode: Mode, t: int, rises_mw: list[Expr]) -> None:
        """Article 59 §6: at a change of fuel the new fuel's ramps apply, from the output on the old one.

        -ramp_down <= plant_output[t] - plant_output[t - 1] <= ramp_up    if the switch is made
        """
        for move in commitment.entries[mode.name, t]:
            if move.fuel_switch:
                otherwise_mw = max(move.leave_mw.high, mode.unit.pmax_mw) * (1 - commitment.made[move])
                self._rows.add(total(rises_mw) <= mode.ramp_up_mw + otherwise_mw)
                self._rows.add(total(rises_mw) >= -mode.ramp_down_mw - otherwise_mw)
