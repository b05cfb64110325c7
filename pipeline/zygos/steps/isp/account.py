"""A plain account of what gave way in an ISP run."""

import pandas as pd

from zygos.market.periods import describe
from zygos.steps.isp.balance import scheduled_curtailment_mw
from zygos_models import calendar
from zygos_models.rules_by_date import RulesInForce

_NAMES = {"fcr": "FCR", "afrr": "aFRR", "mfrr": "mFRR", "afrr_ramp": "aFRR ramp"}
_CONCESSIONS = {
    "trip": "an outage takes it straight to zero, without a shut-down,",
    "derating": "its limits change faster than it can ramp",
    "mandatory": "its mandatory output gives way to its availability or its other limits",
    "programme": "its test programme is cut to what it can produce",
    "daily_energy": "it cannot come down soon enough to keep its daily energy limit",
    "max_up_time": "it cannot stop soon enough to keep its maximum up time",
    "ramp": "no schedule from its initial state keeps its ramp rates",
    "stop": "no schedule follows from its initial state, so it is taken to be off",
}


def account(relaxations: pd.DataFrame, contracted_used: list[str] | None) -> list[str]:
    """`relaxations` are by quarter-hour. `contracted_used` is None unless the contracted units' offers were added."""
    lines = []
    if contracted_used is not None:
        used = f"{', '.join(contracted_used)} scheduled" if contracted_used else "none could help"
        lines.append(f"the contracted units' offers were added, as the allowed cuts were not enough: {used}")
    for (kind, area), rows in relaxations.groupby(["kind", "area"]):
        if kind in _CONCESSIONS:
            periods = describe(rows["period"], most=100)
            lines.append(f"{area}: {_CONCESSIONS[kind]} in {periods}: up to {rows['mw'].max():,.1f} MW")
            continue
        where = f"{'the system' if area == 'system' else f'zone {area}'}, {describe(rows['period'], most=100)}"
        if kind in ("surplus", "shortfall"):
            size = f"up to {rows['mw'].max():,.1f} MW, {rows['mw'].sum() * calendar.PERIOD_H:,.1f} MWh in all"
            lines.append(f"energy {kind} in {where}: {size}")
            continue
        name, way = kind.rsplit("_", 1)
        unit, beyond = "MW/min" if name == "afrr_ramp" else "MW", rows["relaxed_mw"].max()
        allowed = f"{beyond:,.1f} beyond the allowed cut" if beyond > 0 else "within the allowed cut"
        lines.append(
            f"{_NAMES[name]} {way} requirement cut in {where}: up to {rows['mw'].max():,.1f} {unit}, {allowed}"
        )
    return lines


def curtailment_notes(balance: pd.DataFrame, rules: RulesInForce) -> list[str]:
    """How much of each zone's surplus is a scheduled curtailment of renewables. `balance` is by quarter-hour."""
    curtailed = balance.assign(mw=scheduled_curtailment_mw(balance, rules)).query("mw > 0")
    return [
        f"of the surplus in zone {zone}, {rows['mw'].sum() * calendar.PERIOD_H:,.1f} MWh in "
        f"{describe(rows['period'], most=100)} is a scheduled curtailment of renewables "
        f"{rules.entry('scheduled_curtailment').citation}"
        for zone, rows in curtailed.groupby("zone")
    ]
