"""The baselines of renewable units (section 4), in MW where the decision has MWh a period."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from zygos_models.baselines.events import Event, Instruction, covered_quarters, merged_events
from zygos_models.baselines.pv_curves import pv_share
from zygos_models.baselines.quarters import Meter, day_of
from zygos_models.baselines.result import Baseline, NotComputableError
from zygos_models.calendar import PERIOD_H

_LEAST_SHARE = 0.3
"""Below this, the PV curve is too low to correct by."""
_LARGEST_FACTOR = 1.3
_STORED_SHARE = 0.5


@dataclass(frozen=True)
class ResUnit:
    """A renewable unit, with its meter and its instructions."""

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

    @cached_property
    def events(self) -> list[Event]:
        """Its instructions, merged as section 4.2 says."""
        return merged_events(self.instructions, ("mfrr", "afrr", "curtailment"))

    def cap_mw(self, quarter: int) -> float:
        """The limit on every method's result: limit factor × installed power (law 4951/2022, article 10)."""
        given = [share for quarters, share in self.limit_factors if quarter in quarters]
        return self.installed_mw * min(given, default=self.limit_factor)


class Uncapped(NamedTuple):
    """A method's result for each period of an event, before `ResUnit.cap_mw`, and the figures that it took."""

    mw: list[float]
    note: str
    factor: float = math.nan
    """The correction of the PV curve."""


def _curve_meter_before(unit: ResUnit, quarters: range) -> Uncapped:
    """Section 4.5.1: the clear-day curve C of annex I, corrected by the period before the event.

        factor      = min(meter[before] ÷ (C[before] × installed), 1.3), or 1 if C[before] < 0.3
        baseline[t] = C[t] × installed × factor

    `quarters` lie in one dispatch day, as `_spans` cuts them.
    """
    share, factor = pv_share(quarters.start - 1), 1.0
    note = f"no correction, as the curve is at {share:g} before the event"
    if share >= _LEAST_SHARE:
        before_mw = unit.meter.reading(quarters.start - 1)
        factor = min(before_mw / (share * unit.installed_mw), _LARGEST_FACTOR)
        note = f"{before_mw:g} MW before the event, against the curve's {share * unit.installed_mw:g}"
    return Uncapped([pv_share(quarter) * unit.installed_mw * factor for quarter in quarters], note, round(factor, 6))


def _meter_before_after(unit: ResUnit, quarters: range) -> Uncapped:
    """Section 4.5.2: baseline[t] = (meter[before] + meter[after]) ÷ 2."""
    before_mw, after_mw = unit.meter.reading(quarters.start - 1), unit.meter.reading(quarters.stop, awaited=True)
    return Uncapped([(before_mw + after_mw) / 2] * len(quarters), f"{before_mw:g} MW before and {after_mw:g} after")


def _meter_before(unit: ResUnit, quarters: range) -> Uncapped:
    """Section 4.5.3: baseline[t] = meter[before]."""
    before_mw = unit.meter.reading(quarters.start - 1)
    return Uncapped([before_mw] * len(quarters), f"{before_mw:g} MW before")


def _meter_before_storage(unit: ResUnit, quarters: range) -> Uncapped:
    """Section 4.5.4: half of the storage is taken to fill during the event.

    baseline[t] = max(meter[before] − 0.5 × storage ÷ the event's hours, 0)
    """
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
    """Sections 4.3 and 4.4, and annex II. A controllable unit has no baseline for mFRR."""
    if unit.storage_mwh:
        return "meter_before_storage" if curtailed else "meter_before"
    if unit.kind == "controllable_res":
        return "meter_before" if curtailed else None
    return "curve_meter_before" if unit.kind == "pv" else "meter_before_after"


def unit_baselines(unit: ResUnit, wanted: range | None = None) -> Iterator[Baseline]:
    """The baselines of each event that reaches into the `wanted` quarters. An event without a result says why.

    Section 4.2: consecutive instructions of any kind are one event. If it includes a curtailment, section 4.4 holds
    for all of it. Otherwise its mFRR periods follow section 4.3, and those with only aFRR have the declared baseline.
    """
    for event in unit.events:
        curtailed = "curtailment" in event.kinds
        quarters = event.quarters if curtailed else covered_quarters(event.instructions, ("mfrr",))
        if quarters and event.reaches(wanted) and (method := choose_method(unit, curtailed=curtailed)):
            for span in _spans(event, method):
                yield from (each for each in _of_span(unit, span, method, curtailed) if each.quarter in quarters)


def _spans(event: Event, method: str) -> list[range]:
    """What a method is applied to: the whole event, but for PV its periods within each dispatch day (T in 4.5.1 B).

    So an event that lasts through the night does not carry one day's clouds into the next.
    """
    if method != "curve_meter_before":
        return [event.quarters]
    days = (list(quarters) for _, quarters in groupby(event.quarters, day_of))
    return [range(quarters[0], quarters[-1] + 1) for quarters in days]


def _of_span(unit: ResUnit, quarters: range, method: str, curtailed: bool) -> Iterator[Baseline]:
    status, cause = "computed", "curtailment" if curtailed else "mFRR"
    try:
        found = METHODS[method](unit, quarters)
    except NotComputableError as error:
        found, status = Uncapped([math.nan] * len(quarters), str(error)), error.status
    reason = f"{cause} of a {unit.kind} unit{' with storage' if unit.storage_mwh else ''}; {found.note}"
    for quarter, mw in zip(quarters, found.mw, strict=True):
        cap_mw, why = unit.cap_mw(quarter), reason
        if mw > cap_mw:
            mw, why = cap_mw, f"{reason}; capped at {cap_mw:g} MW"
        yield Baseline(
            entity=unit.name,
            quarter=quarter,
            method=method,
            baseline_mw=round(mw, 6),
            status=status,
            meter_mw=unit.meter.mw(quarter),
            reason=why,
            adjustment_factor=found.factor,
        )
