"""Two days on a drawn site, with trips, deratings, forecast errors and on-demand ISP runs, run in memory."""

import itertools
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from tests.stories.site import PRODUCTS, capacity_offers, draw_entities, energy_offers, pick, stepped
from zygos.api.request import Request
from zygos.steps.memory import DayInMemory
from zygos.validation.plain import plain_engine
from zygos_models import calendar

FIRST_DAYS = [
    date(2026, 4, 29),
    date(2026, 3, 28),  # The clocks go forward on the second day,
    date(2026, 3, 29),  # or on the first.
    date(2025, 10, 25),  # They go back.
    date(2025, 10, 26),
    date(2025, 9, 30),  # The ISP changes from half-hours to quarter-hours.
    date(2024, 10, 26),
    date(2022, 1, 18),
]
REFERENCE_LOAD_MW = 50
"""What each load portfolio consumes when it is left alone."""
SETTINGS = {"isp": {"gap": 0.05, "time_limit_s": 5}}
"""Every invariant must hold at any gap, and of a run that its time limit cut short."""


@dataclass
class Story:
    seed: int
    days: list[date]
    frames: dict[str, pd.DataFrame]
    on_demand: dict[date, int]
    """The first period of a day's second ISP run."""


def draw(seed):
    rng = np.random.default_rng(seed)
    days = [(first := pick(rng, *FIRST_DAYS)), first + timedelta(days=1)]
    zones, entities = draw_entities(rng)
    units = [row for row in entities if "pmax_mw" in row]
    rows = defaultdict(list, entities=entities)
    for a, b in ((a, b) for a in units for b in units if a is not b and a.get("plant", 0) == b.get("plant")):
        rows["transitions"].append({"from_entity": a["entity"], "to_entity": b["entity"], **dict.fromkeys(("hot_h", "warm_h", "cold_h"), pick(rng, 0.5, 1))})  # fmt: skip
    plants = list({unit.get("plant", unit["entity"]): unit for unit in reversed(units)}.items())
    short_term = rng.random() < 0.6
    for day in days:
        of_the_day = _day(rng, day, zones, units, plants, short_term)
        for name, new in of_the_day.items():
            rows[name] += [row if name == "system" else {"day": day, **row} for row in new]
    rows["initial_conditions"] = list(_initial_conditions(rng, days[0], units, rows["schedules"]))
    rows["outages"] = list(_outages(rng, days, plants))
    on_demand = {day: _rerun_from(rng, day, rows["outages"]) for day in days if rng.random() < 0.35}
    return Story(seed, days, {name: pd.DataFrame(each) for name, each in rows.items() if each}, on_demand)


def _day(rng, day, zones, units, plants, short_term):
    """Schedules that roughly add up to the load, and that are sometimes more than a unit can follow."""
    periods, starts, rows = calendar.period_count(day), calendar.period_starts(day), defaultdict(list)
    load_mw, res_mw = ({zone: np.zeros(periods) for zone in zones} for _ in range(2))

    def schedule(name, mw):
        rows["schedules"] += [{"period": t + 1, "entity": name, "mw": mw[t]} for t in range(periods)]

    def series(name, zone, mw):
        edges = [0, *np.flatnonzero(np.diff(mw)) + 1, periods]
        for first, stop in itertools.pairwise(edges):
            rows["system"].append({"series": name, "zone": zone, "start": starts[first], "end": starts[stop - 1] + calendar.PERIOD, "value": mw[first]})  # fmt: skip

    for name, unit in plants:
        kind, pmax_mw, pmin_mw = unit["kind"], unit["pmax_mw"], unit.get("pmin_mw", 0)
        if name.startswith("GAS"):
            mw = stepped(rng, periods, 160, 200, 220)
        elif unit.get("contracted"):
            mw = np.zeros(periods)
        elif kind == "res_portfolio":
            mw = stepped(rng, periods, 0, 40, 70)
            res_mw[unit["zone"]] += mw
            rows["declarations"] += [{"period": t + 1, "entity": name, "available_mw": mw[t]} for t in range(periods)]
        elif kind == "battery":
            mw = stepped(rng, periods, 0, 0, 0, 10, -10, 40)
        elif kind == "load_portfolio":
            mw = stepped(rng, periods, 0, 0, 0, 20)
        else:
            mw = stepped(rng, periods, 0, max(pmin_mw, pmax_mw / 2), 0.75 * pmax_mw)
        if kind == "hydro":
            rows["daily_limits"] += [{"entity": name, "max_mwh": pick(rng, 0, 300, 1500)}] * (rng.random() < 0.6)
            rows["declarations"] += [{"entity": name, "mandatory_mw": 30}] * (rng.random() < 0.3)
        schedule(name, mw)
        load_mw[unit["zone"]] += -mw if kind == "pumping" else mw
    for zone in zones:
        schedule(f"TOWN_{zone}", load_mw[zone])
        forecast_mw = load_mw[zone] + stepped(rng, periods, 0, 0, 0, 30, -30, pick(rng, 100, -90, 260))
        actual_mw = (forecast_mw + stepped(rng, periods, 0, 0, 0, 40, -40, 15)).clip(10)
        series("load_forecast", zone, forecast_mw.clip(10))
        series("res_forecast", zone, res_mw[zone])
        for name in ("residual_load_actual", *["residual_load_short_term"] * short_term):
            series(name, zone, actual_mw - res_mw[zone])
    for unit in units:
        rows["energy_offers"] += energy_offers(rng, unit)
        rows["capacity_offers"] += capacity_offers(rng, unit)
    rows["requirements"] = [
        {"product": each, "required_mw": pick(rng, 10, 25)} for each in PRODUCTS if rng.random() < 0.3
    ]
    for a, b in ((a, b) for a in zones for b in zones if a != b):
        rows["corridors"].append({"from_zone": a, "to_zone": b, "limit_mw": pick(rng, 20, 60, 500)})
    return rows


def _initial_conditions(rng, day, units, schedules):
    """Each entity begins where its schedule does."""
    first_mw = {row["entity"]: row["mw"] for row in schedules if row["day"] == day and row["period"] == 1}
    for unit in units:
        mw = first_mw[unit.get("plant", unit["entity"])] * (not unit["entity"].endswith("_2"))
        charge = {"stored_mwh": pick(rng, 0, 0.5, 1) * unit["storage_mwh"]} if "storage_mwh" in unit else {}
        yield {"day": day, "entity": unit["entity"], "output_mw": mw, "hours_in_state": pick(rng, 0.5, 30), **charge}


def _outages(rng, days, plants):
    """At any minute, for minutes or until further notice, and sometimes just before midnight."""
    midnight = calendar.day_start(days[1])
    for name, unit in (plant for plant in plants if rng.random() < 0.45):
        start = midnight + pd.Timedelta(minutes=int(pick(rng, rng.integers(-1300, 1300), 15 * rng.integers(-80, 80), -rng.integers(1, 120))))  # fmt: skip
        yield {
            "entity": name,
            "start": start,
            "end": pick(rng, *(start + pd.Timedelta(minutes=minutes) for minutes in (5, 45, 200, 700)), None),
            "available_mw": pick(rng, 0, 0, unit["pmax_mw"] / 2, unit.get("pmin_mw", 0), 10),
            "announced": pick(rng, start, start, start - pd.Timedelta(hours=3), midnight - pd.Timedelta(days=3)),
        }


def _rerun_from(rng, day, outages):
    """Just after the day's first outage if it has one, on a half-hour."""
    begun = [(row["start"] - calendar.day_start(day)) // calendar.PERIOD + 1 for row in outages]
    after = min((t for t in begun if 0 < t < 85), default=rng.integers(2, 85))
    return int(after + after % 2 + 1)


def run(story):
    """Each day's results. The meters are those of entities that do as they are told, as far as they can."""
    request, memory, results = Request.of(story.frames, SETTINGS), None, []
    for day in story.days:
        memory = DayInMemory(day, memory)
        memory.ingest(request.inputs, request.settings, period=calendar.period_count(day))
        memory.run("validate", engine=plain_engine)
        memory.run("model_inputs")
        memory.run("isp")
        if day in story.on_demand:
            memory.run("isp", kind="on_demand", from_period=story.on_demand[day])
        for step in ("feasibility", "rtbm", "afrr"):
            memory.run(step)
        memory.adopt("model_meters", {"meters": _meters(story, memory.results.tables, day)})
        memory.run("reference_load")
        memory.run("settlement")
        results.append(memory.results)
    return results


def delivered_mw(story, tables, day):
    """Net injection by period and entity: the instruction, less what outages took, plus aFRR."""
    rows = tables["rtbm_dispatch"].set_index(["period", "entity"])
    afrr = tables["afrr_dispatch"].set_index(["period", "entity"])[["up_mw", "down_mw"]].reindex(rows.index, fill_value=0)  # fmt: skip
    told_mw = (rows["dispatch_mw"] + rows["direct_mw"]).unstack()
    minutes = pd.date_range(calendar.day_start(day), periods=15 * len(told_mw), freq="min")
    for outage in story.frames.get("outages", pd.DataFrame()).itertuples():
        units = tables["entities"][tables["entities"]["plant"].fillna(tables["entities"]["entity"]) == outage.entity]
        end = pd.Timestamp(outage.end)
        end = end.ceil("15min") if outage.available_mw < units["pmin_mw"].min() else end
        out = (minutes >= outage.start) & (True if pd.isna(end) else minutes < end)
        lost_mw = told_mw[outage.entity] - told_mw[outage.entity].clip(-outage.available_mw, outage.available_mw)
        told_mw[outage.entity] -= lost_mw * out.reshape(-1, 15).mean(axis=1)
    return told_mw + (afrr["up_mw"] - afrr["down_mw"]).unstack()


def _meters(story, tables, day):
    kinds, mw = tables["entities"].set_index("entity")["kind"], delivered_mw(story, tables, day)
    mw = mw.set_axis(calendar.period_starts(day))
    for name in mw:
        mw[name] = {"pumping": -mw[name], "load_portfolio": REFERENCE_LOAD_MW - mw[name]}.get(kinds.get(name), mw[name])
    schedules = tables["schedules"]
    for name in kinds.index[kinds == "other_load"]:
        mw[name] = schedules.loc[schedules["entity"] == name, "mw"].to_numpy() + 5
    before = pd.DataFrame(REFERENCE_LOAD_MW, [mw.index[0] - calendar.PERIOD], kinds.index[kinds == "load_portfolio"])
    meters = pd.concat([before, mw]).rename_axis(index="start", columns="entity").stack().dropna()
    return meters.rename("mw").reset_index().assign(origin="supplied", source=f"story {story.seed}")
