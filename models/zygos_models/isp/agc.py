"""What an aFRR award brings with it: the AGC limits, a ramp rate that counts, and for a portfolio no mFRR.

Article 59 §4c(v), (x) and (xvi). A binary is added only where one of these depends on it.
"""

from collections import defaultdict
from typing import NamedTuple

import pyomo.environ as pyo

from zygos_models.isp.reserves import Holder, Reserves
from zygos_models.isp.settings import SMALLEST_AFRR_AWARD_MW
from zygos_models.market import MarketDay
from zygos_models.solver import Expr, total

_ONE_RESTORATION_RESERVE = ("load_portfolio", "res_portfolio")


class CountedRamp(NamedTuple):
    """A rate that counts towards an aFRR ramp requirement when `counts` is 1."""

    mw_per_min: float
    counts: Expr


class Agc:
    """The AGC constraints of every unit that can be awarded aFRR."""

    def __init__(self, reserves: Reserves, day: MarketDay) -> None:
        self._day = day
        self.ramps: dict[tuple[str, str, int], list[CountedRamp]] = defaultdict(list)
        """By entity, ramp requirement and period."""
        for dispatch in reserves.fleet.dispatches.values():
            block = dispatch.block
            block.under_agc = pyo.VarList(domain=pyo.Binary)
            block.agc_limit = pyo.ConstraintList()
            block.afrr_ramp = pyo.ConstraintList()
            block.mfrr_or_afrr = pyo.ConstraintList()
        for holder in reserves.holders.values():
            if not holder.among("afrr_up", "afrr_down"):
                continue
            if _status_matters(holder):
                under_agc = agc_status(holder)
                agc_limits(holder, under_agc)
                steps_up_to_agc_minimum(holder, under_agc)
                mfrr_or_afrr(holder, under_agc)
            self._counted_ramps(holder)

    def _counted_ramps(self, holder: Holder) -> None:
        """Article 59 §4c(v): a unit's rate counts only if it is chosen to give aFRR.

        afrr >= SMALLEST_AFRR_AWARD_MW * counts
        """
        entity = holder.entity
        for way in ("up", "down"):
            award, requirement = holder.awards.get(f"afrr_{way}"), f"afrr_ramp_{way}"
            if award and self._day.required(entity.zone, requirement, holder.t):
                counts = holder.block.under_agc.add()
                holder.block.afrr_ramp.add(award.mw >= SMALLEST_AFRR_AWARD_MW * counts)
                rate = entity.agc_rate(holder.unit, up=way == "up")
                self.ramps[entity.name, requirement, holder.t].append(CountedRamp(rate, counts))


def _status_matters(holder: Holder) -> bool:
    exclusive = holder.entity.kind in _ONE_RESTORATION_RESERVE and holder.among("mfrr_up", "mfrr_down")
    return bool(exclusive) or _lifted_mw(holder) > 0 or _lowered_mw(holder) > 0


def _lifted_mw(holder: Holder) -> float:
    """How far the AGC minimum lies above the unit's own."""
    return holder.unit.agc_min_mw - holder.span.low_mw if holder.unit.agc_min_mw else 0.0


def _lowered_mw(holder: Holder) -> float:
    """How far the AGC maximum lies below the unit's own."""
    return holder.span.high_mw - holder.unit.agc_max_mw


def agc_status(holder: Holder) -> Expr:
    """The binary that is 1 when the unit is under AGC, as any aFRR award needs.

    afrr <= (the most that it offers) * under_agc,    under_agc <= free
    """
    rows, under_agc = holder.block.agc_limit, holder.block.under_agc.add()
    if not isinstance(holder.span.free, int):
        rows.add(under_agc <= holder.span.free)
    for award in holder.among("afrr_up", "afrr_down"):
        rows.add(award.mw <= award.most_mw * under_agc)
    return under_agc


def agc_limits(holder: Holder, under_agc: Expr) -> None:
    """Article 59 §4c(x): under AGC, output and aFRR stay within the AGC limits.

    agc_min + (aFRR that lowers output) <= output <= agc_max - (aFRR that raises output)
    """
    raising, lowering = ("afrr_up", "afrr_down") if holder.entity.sign > 0 else ("afrr_down", "afrr_up")
    if (lifted_mw := _lifted_mw(holder)) > 0:
        holder.block.agc_limit.add(holder.span.above_low_mw - holder.awarded_mw(lowering) >= lifted_mw * under_agc)
    if (lowered_mw := _lowered_mw(holder)) > 0:
        holder.block.agc_limit.add(holder.span.below_high_mw - holder.awarded_mw(raising) >= lowered_mw * under_agc)


def steps_up_to_agc_minimum(holder: Holder, under_agc: Expr) -> None:
    """Article 59 §4c(x) again: the AGC minimum, step by step. It changes no optimum, since steps fill in order.

    Without it the relaxation gets aFRR from a unit that is only a little under AGC, and pays for little of the energy
    that lifts it there.

    cleared[step] >= (its part below agc_min) * under_agc
    (aFRR that lowers output) <= (from agc_min to the step's end) * under_agc + (what the later steps clear)
    """
    lifted_mw, steps, rows = _lifted_mw(holder), holder.span.steps, holder.block.agc_limit
    lowering = holder.awards.get("afrr_down" if holder.entity.sign > 0 else "afrr_up")
    for i, step in enumerate(steps if lifted_mw > 0 else ()):
        if (below_mw := min(step.to_mw, lifted_mw) - step.from_mw) > 0:
            rows.add(step.mw >= below_mw * under_agc)
        if lowering and (reach_mw := step.to_mw - lifted_mw) < lowering.most_mw:
            # A step that ends below agc_min leaves the later ones that much to clear before any is room.
            rows.add(lowering.mw <= reach_mw * under_agc + total(later.mw for later in steps[i + 1 :]))


def mfrr_or_afrr(holder: Holder, under_agc: Expr) -> None:
    """Article 59 §4c(xvi): a load portfolio or a non-controllable RES portfolio gives mFRR or aFRR, not both.

    mfrr <= (the most that it offers) * (free - under_agc)
    """
    if holder.entity.kind in _ONE_RESTORATION_RESERVE:
        for award in holder.among("mfrr_up", "mfrr_down"):
            holder.block.mfrr_or_afrr.add(award.mw <= award.most_mw * (holder.span.free - under_agc))
