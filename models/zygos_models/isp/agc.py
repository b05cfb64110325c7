"""What an aFRR award brings with it: the AGC limits, a ramp rate that counts, and for a portfolio no mFRR.

Article 59 §4c(v), (x) and (xvi). A binary is added only where one of these depends on it.
"""

from collections import defaultdict

import pyomo.environ as pyo

from zygos_models.commitment import Dispatch, Fleet
from zygos_models.entities import Unit
from zygos_models.isp.reserves import Award, Reserves
from zygos_models.isp.settings import SMALLEST_AFRR_AWARD_MW
from zygos_models.market import MarketDay
from zygos_models.solver import Expr


class Agc:
    def __init__(self, fleet: Fleet, reserves: Reserves, day: MarketDay) -> None:
        self._day = day
        self.ramps: dict[tuple[str, str, int], list[tuple[float, Expr]]] = defaultdict(list)
        """By entity, ramp requirement and period: MW a minute, and the binary that makes them count."""
        for dispatch in fleet.dispatches.values():
            block = dispatch.block
            block.under_agc = pyo.VarList(domain=pyo.Binary)
            block.agc_limit, block.afrr_ramp, block.mfrr_or_afrr = (pyo.ConstraintList() for _ in range(3))
        for (entity, name, t), awards in reserves.by_unit.items():
            if "afrr_up" in awards or "afrr_down" in awards:
                dispatch = fleet.dispatches[entity]
                self._add_status(dispatch, dispatch.participant.entity.unit(name), t, awards)
                self._add_ramps(dispatch, dispatch.participant.entity.unit(name), t, awards)

    def _add_status(self, dispatch: Dispatch, unit: Unit, t: int, awards: dict[str, Award]) -> None:
        block, span, entity = dispatch.block, dispatch.ranges[t][unit.name], dispatch.participant.entity
        exclusive = [
            awards[p]
            for p in ("mfrr_up", "mfrr_down")
            if p in awards and entity.kind in ("load_portfolio", "res_portfolio")
        ]
        lifted_mw = unit.agc_min_mw - span.low_mw if unit.agc_min_mw else 0.0
        lowered_mw = span.high_mw - unit.agc_max_mw
        if not exclusive and lifted_mw <= 0 and lowered_mw <= 0:
            return
        under_agc = block.under_agc.add()
        if not isinstance(span.free, int):
            block.agc_limit.add(under_agc <= span.free)
        for product in ("afrr_up", "afrr_down"):
            if product in awards:
                block.agc_limit.add(awards[product].mw <= awards[product].most_mw * under_agc)
        raising, lowering = (awards[p].mw if p in awards else 0 for p in ("afrr_up", "afrr_down")[:: entity.sign])
        if lifted_mw > 0:
            block.agc_limit.add(span.above_low_mw - lowering >= lifted_mw * under_agc)
        if lowered_mw > 0:
            block.agc_limit.add(span.below_high_mw - raising >= lowered_mw * under_agc)
        for award in exclusive:
            block.mfrr_or_afrr.add(award.mw <= award.most_mw * (span.free - under_agc))

    def _add_ramps(self, dispatch: Dispatch, unit: Unit, t: int, awards: dict[str, Award]) -> None:
        entity = dispatch.participant.entity
        for way in ("up", "down"):
            if f"afrr_{way}" in awards and self._day.required(entity.zone, f"afrr_ramp_{way}", t):
                counts = dispatch.block.under_agc.add()
                dispatch.block.afrr_ramp.add(awards[f"afrr_{way}"].mw >= SMALLEST_AFRR_AWARD_MW * counts)
                self.ramps[entity.name, f"afrr_ramp_{way}", t].append((entity.agc_rate(unit, up=way == "up"), counts))
