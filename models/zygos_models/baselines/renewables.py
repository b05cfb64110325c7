"""The baselines of renewable units and their portfolios (section 4)."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from zygos_models.baselines.events import Event, Instruction, covered_quarters, merged_events
from zygos_models.baselines.pv_curves import pv_share
from zygos_models.baselines.quarters import Meter
from zygos_models.baselines.result import Baseline, NotComputableError
from zygos_models.calendar import PERIOD_H

_LEAST_SHARE = 0.3
_LARGEST_FACTOR = 1.3
_STORED_SHARE = 0.5


@dataclass(frozen=True)
class ResUnit:
    name: str
    kind: str
    installed_mw: float
    meter: Meter
    instructions: Sequence[Instruction] = ()
    """Its own, and its portfolio's."""
    limit_factor: float = 1.0
    limit_factors: Sequence[tuple[range, float]] = ()
    """The quarters in which another applies."""
    storage_mwh: float = 0.0

    def cap_mw(self, quarter: int) -> float:
        given = (share for quarters, share in self.limit_factors if quarter in quarters)
        return self.installed_mw * (min(given, default=self.limit_factor) if self.limit_factors else self.limit_factor)


class Uncapped(NamedTuple):
    mw: list[float]
    note: str
    factor: float = math.nan


def _curve_meter_before(unit: ResUnit, quarters: range) -> Uncapped:
    share, factor = pv_share(quarters.start - 1), 1.0
    note = f"no correction, as the curve is at {share:g} before the event"
    if share >= _LEAST_SHARE:
        before_mw = unit.meter.reading(quarters.start - 1)
        factor = min(before_mw / (share * unit.installed_mw), _LARGEST_FACTOR)
        note = f"{before_mw:g} MW before the event, against the curve's {share * unit.installed_mw:g}"
    return Uncapped([pv_share(quarter) * unit.installed_mw * factor for quarter in quarters], note, round(factor, 6))


def _meter_before_after(unit: ResUnit, quarters: range) -> Uncapped:
    before_mw, after_mw = unit.meter.reading(quarters.start - 1), unit.meter.reading(quarters.stop, awaited=True)
    return Uncapped([(before_mw + after_mw) / 2] * len(quarters), f"{before_mw:g} MW before and {after_mw:g} after")


def _meter_before(unit: ResUnit, quarters: range) -> Uncapped:
    before_mw = unit.meter.reading(quarters.start - 1)
    return Uncapped([before_mw] * len(quarters), f"{before_mw:g} MW before")


def _meter_before_storage(unit: ResUnit, quarters: range) -> Uncapped:
    before_mw = unit.meter.reading(quarters.start - 1)
    stored_mw = _STORED_SHARE * unit.storage_mwh / (len(quarters) * PERIOD_H)
    note = f"{before_mw:g} MW before, less {stored_mw:g} into half of its storage"
    return Uncapped([max(before_mw - stored_mw, 0.0)] * len(quarters), note)


METHODS: dict[str, Callable[[ResUnit, range], Uncapped]] = {
    "curve_meter_before": _curve_meter_before,
    "meter_before_after": _meter_before_after,
    "meter_before": _meter_before,
    "meter_before_storage": _meter_before_storage,
}


def choose_method(unit: ResUnit, *, curtailed: bool) -> str | None:
    """Annex II. A controllable unit has no baseline for mFRR."""
    if unit.storage_mwh:
        return "meter_before_storage" if curtailed else "meter_before"
    if unit.kind == "controllable_res":
        return "meter_before" if curtailed else None
    return "curve_meter_before" if unit.kind == "pv" else "meter_before_after"


def unit_baselines(unit: ResUnit, wanted: range | None = None) -> Iterator[Baseline]:
    for event in merged_events(unit.instructions, ("mfrr", "curtailment")):
        if event.reaches(wanted) and (method := choose_method(unit, curtailed="curtailment" in event.kinds)):
            yield from _of_event(unit, event, method)


def _of_event(unit: ResUnit, event: Event, method: str) -> Iterator[Baseline]:
    status, cause = "computed", "curtailment" if "curtailment" in event.kinds else "mFRR"
    try:
        found = METHODS[method](unit, event.quarters)
    except NotComputableError as error:
        found, status = Uncapped([math.nan] * len(event.quarters), str(error)), error.status
    reason = f"{cause} of a {unit.kind} unit{' with storage' * bool(unit.storage_mwh)}; {found.note}"
    for quarter, mw in zip(event.quarters, found.mw, strict=True):
        cap_mw, why = unit.cap_mw(quarter), reason
        if mw > cap_mw:
            mw, why = cap_mw, f"{reason}; capped at {cap_mw:g} MW"
        yield Baseline(
            unit.name, quarter, method, round(mw, 6), status, unit.meter.mw(quarter), why, math.nan, found.factor
        )


def portfolio_baselines(
    name: str, units: Sequence[ResUnit], baselines: Mapping[str, Mapping[int, Baseline]], wanted: range | None = None
) -> Iterator[Baseline]:
    """Under mFRR, its units' baselines. While any is curtailed, the baselines of those and the meters of the rest."""
    curtailed = [covered_quarters(unit.instructions, ("curtailment",)) for unit in units]
    for quarter in sorted({q for unit in units for q in baselines[unit.name] if wanted is None or q in wanted}):
        under_curtailment = any(quarter in quarters for quarters in curtailed)
        metered_mw = [unit.meter.mw(quarter) for unit in units]
        counted = [
            baselines[unit.name].get(quarter) if quarter in quarters or not under_curtailment else None
            for unit, quarters in zip(units, curtailed, strict=True)
        ]
        parts_mw = [mw if own is None else own.baseline_mw for own, mw in zip(counted, metered_mw, strict=True)]
        lacking = {
            unit.name: own.status if own else "pending" if quarter >= unit.meter.span.stop else "failed"
            for unit, own, mw in zip(units, counted, parts_mw, strict=True)
            if math.isnan(mw)
        }
        status = min(lacking.values(), default="computed")  # "failed" sorts before "pending".
        reason = f"the baselines of {len(units) - counted.count(None)} units and the meters of {counted.count(None)}"
        if lacking:
            names = ", ".join(list(lacking)[:3]) + f" and {len(lacking) - 3} more" * (len(lacking) > 3)
            reason += f"; {'pending' if status == 'pending' else 'not computed'}: nothing for {names}"
        method = "curtailed_plus_meters" if under_curtailment else "sum_of_units"
        yield Baseline(
            name, quarter, method, round(math.fsum(parts_mw), 6), status, round(math.fsum(metered_mw), 6), reason
        )
