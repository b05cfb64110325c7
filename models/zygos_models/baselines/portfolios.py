"""The baseline of a portfolio of renewable units, from those of its members (sections 4.3 and 4.4)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from zygos_models.baselines.events import covered_quarters
from zygos_models.baselines.quarters import Meter
from zygos_models.baselines.renewables import ResUnit
from zygos_models.baselines.result import Baseline

_NAMES_SHOWN = 3


class _Part(NamedTuple):
    """What one member adds to the portfolio's baseline in one period."""

    name: str
    mw: float
    status: str
    is_baseline: bool
    """Otherwise it is the member's meter."""


class OtherMember(NamedTuple):
    """A member that is no renewable unit, such as a battery. It has no baseline."""

    name: str
    meter: Meter
    sign: int
    """Injection per MW of its meter."""


def portfolio_baselines(
    name: str,
    units: Sequence[ResUnit],
    others: Sequence[OtherMember],
    baselines: Mapping[str, Mapping[int, Baseline]],
    wanted: range,
) -> Iterator[Baseline]:
    """A row for each of the `wanted` quarters in which a unit has one. `baselines` are by unit and quarter.

    Section 4.3, under mFRR:        Σ the renewable units' baselines
    Section 4.4, under curtailment: Σ the curtailed units' baselines + Σ the metered injection of every other member

    A unit counts as curtailed throughout an event that includes a curtailment (section 4.2). Section 4.3 holds where
    there is mFRR and no unit has an order to curtail.
    """
    instructions = [instruction for unit in units for instruction in unit.instructions]
    only_mfrr = covered_quarters(instructions, ("mfrr",)) - covered_quarters(instructions, ("curtailment",))
    curtailed = {unit.name: [e.quarters for e in unit.events if "curtailment" in e.kinds] for unit in units}
    for quarter in wanted:
        own = {unit.name: baselines[unit.name][quarter] for unit in units if quarter in baselines[unit.name]}
        if not own:
            continue
        of_units = [_metered(unit.name, unit.meter, 1, quarter) for unit in units]
        of_others = [_metered(other.name, other.meter, other.sign, quarter) for other in others]
        if quarter in only_mfrr:
            method, metered = "sum_of_units", of_units
        else:
            method, metered = "curtailed_plus_meters", of_units + of_others
            own = {unit: each for unit, each in own.items() if any(quarter in event for event in curtailed[unit])}
        parts = [_of_baseline(own[part.name]) if part.name in own else part for part in metered]
        yield _summed(name, quarter, method, parts, math.fsum(part.mw for part in of_units + of_others))


def _of_baseline(baseline: Baseline) -> _Part:
    return _Part(baseline.entity, baseline.baseline_mw, baseline.status, is_baseline=True)


def _metered(name: str, meter: Meter, sign: int, quarter: int) -> _Part:
    mw = sign * meter.mw(quarter)
    status = "computed" if not math.isnan(mw) else "pending" if quarter >= meter.span.stop else "failed"
    return _Part(name, mw, status, is_baseline=False)


def _summed(name: str, quarter: int, method: str, parts: list[_Part], meter_mw: float) -> Baseline:
    with_baseline = sum(part.is_baseline for part in parts)
    status, reason = (
        "computed",
        f"the baselines of {with_baseline} units and the meters of {len(parts) - with_baseline}",
    )
    if lacking := [part for part in parts if part.status != "computed"]:
        status = "failed" if any(part.status == "failed" for part in lacking) else "pending"
        names = ", ".join(part.name for part in lacking[:_NAMES_SHOWN])
        others = f" and {len(lacking) - _NAMES_SHOWN} more" if len(lacking) > _NAMES_SHOWN else ""
        reason += f"; {'pending' if status == 'pending' else 'not computed'}: nothing for {names}{others}"
    baseline_mw = math.fsum(part.mw for part in parts)
    return Baseline(name, quarter, method, round(baseline_mw, 6), status, round(meter_mw, 6), reason)
