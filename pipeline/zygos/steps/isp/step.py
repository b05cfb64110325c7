"""The ISP step: it publishes one more run of the day, and keeps those before it."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import date

import pandas as pd

from zygos.market.happenings import outages, scada_readings
from zygos.market.participants import market_day
from zygos.steps.contract import Given, Outcome
from zygos.steps.isp.account import account, curtailment_notes
from zygos.steps.isp.balance import isp_balance
from zygos.steps.isp.runs import IspRun, binding_rows
from zygos.tables import TABLES
from zygos.tables.frames import Tables, by_index, combine, on_periods
from zygos.tables.isp import PER_RUN
from zygos_models import calendar
from zygos_models.breach import require_none
from zygos_models.entities import PRODUCTS
from zygos_models.errors import InputError
from zygos_models.isp.audit import OFFER_LEFT, audit
from zygos_models.isp.priority import priorities
from zygos_models.isp.results import IspResult
from zygos_models.isp.run import solve_isp
from zygos_models.isp.settings import IspSettings
from zygos_models.isp.state import Progress, rest_of_day
from zygos_models.market import MarketDay
from zygos_models.offers import capacity_cost_eur_per_h
from zygos_models.outages import PERIOD_MIN, Outage, with_outages
from zygos_models.outcome import SolverReport
from zygos_models.rtbm.case import Reading

_LONGEST_STATE_H = 24 * 365


def isp(given: Given, kind: str = "isp1", from_period: int | None = None) -> Outcome:
    """Solve and audit one more run of the day, and publish it beside those before it.

    With `kind` "keep", the published runs stand under the day's new inputs. Only a day with none gets ISP1.
    """
    day, earlier = given.day, given.replaced
    market, report, doubts = market_day(given.tables, day), None, list[str]()
    if kind == "keep" and earlier["isp_run"].empty:
        kind, from_period = "isp1", None
    new = None if kind == "keep" else IspRun.of(kind, day, from_period)
    runs = new.published_before(earlier["isp_run"]) if new else earlier["isp_run"]
    published = {name: earlier[f"isp_run_{name}"] for name in PER_RUN}
    published = {name: rows[rows["isp_run"].isin(runs["isp_run"])] for name, rows in published.items()}
    followed = binding_rows(published["schedule"], runs)
    if new is None or new.first_period > 1:
        _require_earlier_run(day, market, followed)
    if new is not None:
        summary, added, report, doubts = _solve(given, market, new, followed)
        runs = combine(TABLES["isp_run"], [runs, summary.assign(published=len(runs) + 1)])
        published = {name: combine(TABLES[f"isp_run_{name}"], [published[name], added[name]]) for name in PER_RUN}
    binding = {name: binding_rows(rows, runs) for name, rows in published.items()}
    tables = {
        **{f"isp_run_{name}": rows for name, rows in published.items()},
        **{f"isp_{name}": rows for name, rows in binding.items()},
        "isp_run": runs,
        "isp_closing_state": _closing_state(market, binding["schedule"], calendar.quarters_per_isp_period(day)).assign(
            day=day
        ),
    }
    notes = account(binding["relaxation"], _contracted_used(market, runs, binding["schedule"]))
    notes += curtailment_notes(binding["balance"], given.settings.rules_on(day))
    return Outcome(tables, notes + doubts, report)


def _require_earlier_run(day: date, market: MarketDay, followed: pd.DataFrame) -> None:
    if followed.empty:
        raise InputError(f"{day} has no published ISP run to build on; run isp1 first")
    if changed := {p.name for p in market.participants} ^ set(followed["entity"]):
        raise InputError(
            f"the entities have changed since the last ISP run ({', '.join(sorted(changed))}); run isp1 again"
        )


def _solve(
    given: Given, market: MarketDay, new: IspRun, followed: pd.DataFrame
) -> tuple[pd.DataFrame, Tables, SolverReport, list[str]]:
    """The run's row of `isp_run`, its rows of the other tables, the solver's report, and the audit's doubts."""
    day, settings = given.day, given.settings.isp
    quarters, first = calendar.quarters_per_isp_period(day), new.first_period - 1
    events = outages(given.tables, day)
    known = _derated(market, events, first)
    rest = rest_of_day(known, by_index(followed), first, events, quarters, _seen(given, first))
    horizon = rest.resampled(factor=quarters)
    rules = given.settings.rules_on(day)
    smallest_mw = {member.name: rules.minimum_award_mw(member.entity.pmax_mw) for member in horizon.participants}
    horizon = replace(horizon, minimum_award_mw=smallest_mw)
    result = solve_isp(horizon, settings)
    doubts = _audited(horizon, settings, result, new.name)
    summary = {
        "day": day,
        "isp_run": new.name,
        "first_period": new.first_period,
        "record": given.run_id,
        "cost_eur": result.cost_eur,
        "bound_eur": result.solver.bound,
        "gap": result.solver.gap,
        "status": result.solver.status,
        "contracted": result.contracted,
        "seed": settings.seed,
        "tie_order": ", ".join(unit for _, unit in priorities(horizon, settings.seed)),
    }
    by_isp_period = {
        "schedule": _with_capacity_cost(horizon, result.schedule),
        "balance": isp_balance(given.tables, day, market, result, first),
        "flow": result.flows,
        "relaxation": result.relaxations,
    }
    tables = {
        name: on_periods(rows, day, quarters, first).assign(isp_run=new.name) for name, rows in by_isp_period.items()
    }
    return pd.DataFrame([summary]), tables, result.solver, doubts


def _seen(given: Given, first: int) -> dict[str, list[Reading | None]]:
    """By entity, the reading at the end of each quarter-hour before `first`, if a real-time run would use it."""
    settings = given.settings.rtbm
    if not first or settings.start_from == "instruction":
        return {}

    def latest(readings: Sequence[Reading], now_min: float) -> Reading | None:
        taken = bisect_right(readings, now_min, key=lambda reading: reading.at_min)
        if not taken or now_min - (last := readings[taken - 1]).at_min > settings.scada_max_age_s / 60:
            return None
        return last if last.good and last.output_mw is not None else None

    return {
        name: [latest(readings, PERIOD_MIN * (t + 1)) for t in range(first)]
        for name, readings in scada_readings(given.tables["scada_snapshots"], given.day).items()
    }


def _derated(market: MarketDay, events: Sequence[Outage], first: int) -> MarketDay:
    """The availability that the known outages leave. The ISP finds what has to give way to it, and says so."""
    derated = with_outages(market, events, first).participants
    members = (
        replace(own, available_mw=left.available_mw) for own, left in zip(market.participants, derated, strict=True)
    )
    return replace(market, participants=tuple(members))


def _audited(horizon: MarketDay, settings: IspSettings, result: IspResult, name: str) -> list[str]:
    """Refuse a result that fails its audit, and return the notes on one that passes.

    A search that stopped at its limit may have let too much give way. Its schedule still stands, with a note.
    """
    breaches = audit(horizon, settings, result)
    left = [breach for breach in breaches if breach.constraint == OFFER_LEFT and not result.least_is_proved]
    require_none([breach for breach in breaches if breach not in left], name)
    if result.least_is_proved:
        return []
    found = f"; in {left[0].subject} {left[0].cause}" if left else ""
    call = ", nor that contracted units were needed" * result.contracted
    return [f"{name}: the search stopped at its limit, so it is not proved that no less could give way{call}{found}"]


def _with_capacity_cost(market: MarketDay, schedule: pd.DataFrame) -> pd.DataFrame:
    """Kept with the awards, since the offers may have changed by the time that they are settled."""
    offers = {member.name: member.capacity_offers for member in market.participants}
    costs = [
        sum(
            capacity_cost_eur_per_h(offers[row["entity"]][row["configuration"], p][row["t"]], row[f"{p}_mw"])
            for p in PRODUCTS
            if row[f"{p}_mw"] > 0
        )
        for row in schedule.to_dict("records")
    ]
    return schedule.assign(capacity_eur_per_h=pd.Series(costs, dtype=float).round(6))


def _closing_state(market: MarketDay, schedule: pd.DataFrame, quarters: int) -> pd.DataFrame:
    by_entity = dict(iter(schedule.sort_values("period").groupby("entity")))
    states = [
        {"entity": unit, **asdict(state), "hours_in_state": min(state.hours_in_state, _LONGEST_STATE_H)}
        for participant in market.participants
        for unit, state in Progress(participant, by_entity[participant.name], quarters).states.items()
    ]
    return pd.DataFrame(states)


def _contracted_used(market: MarketDay, runs: pd.DataFrame, schedule: pd.DataFrame) -> list[str] | None:
    if not runs.loc[runs["isp_run"].isin(schedule["isp_run"]), "contracted"].any():
        return None
    used = set(schedule.loc[schedule.filter(regex="^(schedule|.*_(up|down))_mw$").any(axis=1), "entity"])
    return [p.name for p in market.participants if p.entity.contracted and p.name in used]
