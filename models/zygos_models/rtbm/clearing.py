"""One run of the mFRR problem: the coming period, which is binding, and its look-ahead."""

from collections.abc import Sequence
from dataclasses import dataclass

from zygos_models.corridors import Flow
from zygos_models.rtbm.case import RealTimeDay
from zygos_models.rtbm.constraints import groups, limits, offers, storage, zones
from zygos_models.rtbm.constraints.family import Market, Slack
from zygos_models.rtbm.run import BINDING, Run
from zygos_models.rtbm.settings import RtbmSettings
from zygos_models.rtbm.state import Outlook

_NOISE_MW = 1e-4


@dataclass(frozen=True)
class Cleared:
    """What a run decides for its binding period."""

    injection_mw: list[float]
    """Each entity's base point."""
    flows: list[Flow]
    slacks: list[Slack]
    held_by: dict[int, str]
    """The entities that a generic constraint has moved, with its name."""
    solver_s: float


class Clearing:
    """The problem of section 3.3, compiled once for a day: least cost of steps and penalties, equation 1."""

    def __init__(self, day: RealTimeDay, settings: RtbmSettings) -> None:
        self._market = market = Market(day, settings)
        steps, self._grid = offers.Steps(market), zones.Grid(market)
        of_entities = [
            offers.energy_from_steps(market, steps),
            offers.one_direction(market, steps),
            offers.indivisible_minimums(market),
            limits.technical_range(market),
            limits.room_for_reserves(market),
            limits.ramp_limits(market),
            storage.stored_energy(market),
        ]
        self._groups = groups.Groups(market)
        of_groups = [groups.generic_constraints(market, self._groups), groups.daily_energy(market, self._groups)]
        of_zones = [zones.corridor_limits(self._grid), zones.zonal_balance(market, self._grid)]
        self._families = of_zones + of_entities + of_groups
        market.model.compile()

    def run(self, horizon: range, outlooks: Sequence[Outlook]) -> Cleared:
        """Clear the periods of `horizon`, from how each entity stands at their start."""
        market, run = self._market, Run(horizon, outlooks)
        market.model.template.clear()
        for family in self._families:
            family.bound(run)
        solution = market.model.solve()
        return Cleared(
            injection_mw=market.output.solved(solution)[BINDING].tolist(),
            flows=self._grid.solved(horizon.start, solution),
            slacks=[each for family in self._families for each in family.slacks(run, solution) if each.mw > _NOISE_MW],
            held_by=groups.held_by(market, self._groups, run, solution),
            solver_s=solution.solver_s,
        )
