"""How far output can move from one period to the next."""

from collections.abc import Mapping, Sequence

import pyomo.environ as pyo

from zygos_models.commitment.logic import Commitment
from zygos_models.commitment.plant import Mode, Plant
from zygos_models.solver import Expr, require, total


class Ramps:
    def __init__(
        self, block: pyo.Block, plant: Plant, commitment: Commitment | None, output_mw: Mapping[str, Sequence[Expr]]
    ) -> None:
        """`output_mw` is each unit's output while it is committed."""
        self._plant = plant
        self._rows = block.ramp = pyo.ConstraintList()
        self.unused_up_mw: dict[tuple[str, int], Expr] = {}
        """By unit and period, where a ramp can bind: how much further its output could have risen."""
        rise_mw = {
            name: [
                now - before
                for before, now in zip([plant.initial_output_mw(mode), *output_mw[name]], output_mw[name], strict=False)
            ]
            for name, mode in plant.modes.items()
        }
        for name, mode in plant.modes.items():
            for t, rise in enumerate(rise_mw[name]):
                if commitment is not None:
                    self._committed(commitment, mode, t, rise)
                    self._across_fuels(commitment, mode, t, [mw[t] for mw in rise_mw.values()])
                elif mode.high_mw[t] > 0:
                    self._plain(mode, rise)

    def _plain(self, mode: Mode, rise_mw: Expr) -> None:
        storage = self._plant.participant.entity.storage
        span_mw = mode.unit.pmax_mw + (storage.charge_mw if storage else 0.0)
        if mode.ramp_up_mw < span_mw:
            require(self._rows, rise_mw <= mode.ramp_up_mw)
        if mode.ramp_down_mw < span_mw:
            require(self._rows, -rise_mw <= mode.ramp_down_mw)

    def _committed(self, commitment: Commitment, mode: Mode, t: int, rise_mw: Expr) -> None:
        """While the unit stays on, its ramps bind; as it comes or goes, the range of that move does."""
        # A lone unit that can cross its range in one period is held by its limits and the caps of its moves.
        span_mw = mode.unit.pmax_mw - min(mode.low_mw[t], mode.low_mw[t - 1], mode.unit.pmin_mw)
        simple = t > 0 and len(self._plant.modes) == 1 and not (mode.descent_mw or mode.soaks)
        up, down = (not simple or ramp_mw < span_mw for ramp_mw in (mode.ramp_up_mw, mode.ramp_down_mw))
        if not (up or down):
            return
        entries = [(move, commitment.made[move]) for move in commitment.entries[mode.name, t]]
        exits = [(move, commitment.made[move]) for move in commitment.exits[mode.name, t]]
        stays = commitment.on[mode.name, t] - total(made for _, made in entries)
        exempt: Expr = 0
        if not self._plant.rules.physical:
            entering = {id(made) for _, made in entries}
            held = total(made for _, made in commitment.held(mode.name, t) if id(made) not in entering)
            exempt = max(mode.unit.pmax_mw, self._plant.initial_output_mw(mode)) * held
        if up:
            moves = total(
                [*(m.enter_mw[1] * made for m, made in entries), *(-m.leave_mw[0] * made for m, made in exits)]
            )
            self.unused_up_mw[mode.name, t] = mode.ramp_up_mw * stays + moves + exempt - rise_mw
            require(self._rows, self.unused_up_mw[mode.name, t] >= 0)
        if down:
            moves = total(
                [*(m.enter_mw[0] * made for m, made in entries), *(-m.leave_mw[1] * made for m, made in exits)]
            )
            require(self._rows, rise_mw >= -mode.ramp_down_mw * stays + moves - exempt)

    def _across_fuels(self, commitment: Commitment, mode: Mode, t: int, rises_mw: list[Expr]) -> None:
        """The new fuel's ramps apply, from the output on the old one."""
        for move in commitment.entries[mode.name, t]:
            if move.fuel_switch:
                otherwise_mw = max(move.leave_mw[1], mode.unit.pmax_mw) * (1 - commitment.made[move])
                self._rows.add(total(rises_mw) <= mode.ramp_up_mw + otherwise_mw)
                self._rows.add(total(rises_mw) >= -mode.ramp_down_mw - otherwise_mw)
