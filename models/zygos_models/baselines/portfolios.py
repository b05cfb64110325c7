"""The baseline of a portfolio of renewable units, from those of its members (sections 4.3 and 4.4)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from zygos_models.baselines.events import covered_quarters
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


def portfolio_baselines(
    name: str, units: Sequence[ResUnit], baselines: Mapping[str, Mapping[int, Baseline]], wanted: range
) -> Iterator[Baseline]:
    """A row for each of the `wanted` quarters in which a unit has one. `baselines` are by unit and quarter.

    Section 4.3, under mFRR:                Σ the units' baselines
    Section 4.4, while a unit is curtailed: Σ the curtailed units' baselines + Σ the meters of the rest
    """
    curtailed = {unit.name: covered_quarters(unit.instructions, ("curtailment",)) for unit in units}
    for quarter in wanted:
        own = {unit.name: baselines[unit.name][quarter] for unit in units if quarter in baselines[unit.name]}
        if not own:
            continue
        of_curtailed = {unit: baseline for unit, baseline in own.items() if quarter in curtailed[unit]}
        parts = [_part(unit, (of_curtailed or own).get(unit.name), quarter) for unit in units]
        method = "curtailed_plus_meters" if of_curtailed else "sum_of_units"
        yield _summed(name, quarter, method, parts, math.fsum(unit.meter.mw(quarter) for unit in units))


def _part(unit: ResUnit, baseline: Baseline | None, quarter: int) -> _Part:
    if baseline is not None:
        return _Part(unit.name, baseline.baseline_mw, baseline.status, is_baseline=True)
    mw = unit.meter.mw(quarter)
    status = "computed" if not math.isnan(mw) else "pending" if quarter >= unit.meter.span.stop else "failed"
    return _Part(unit.name, mw, status, is_baseline=False)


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
