"""The feasibility checks on a provider's own schedules, which need no ISP."""

from datetime import date

import numpy as np
import pandas as pd

from zygos.market.entities import in_market
from zygos.steps.contract import Outcome
from zygos.steps.feasibility.case import schedule_cases
from zygos.steps.feasibility.verdicts import Checked, flag_table, violation_table
from zygos.tables.frames import Tables, by_index, on_periods, overlaid
from zygos_models import calendar
from zygos_models.feasibility.check import check_after, check_schedule
from zygos_models.feasibility.settings import CHECKED_KINDS, FeasibilitySettings
from zygos_models.initial import InitialState

ASSUMED_STATE = "assumed, as there is no schedule for the day before"
"""The source of an initial condition that nothing shows."""
_LONG_H = 10_000.0


def whole_schedules(tables: Tables, day: date) -> pd.DataFrame:
    """The schedules that can be checked: those of a kind that the checks cover, with a row for every period."""
    entities, rows = in_market(tables["entities"], day), tables["schedules"]
    rows = rows[rows["entity"].isin(entities.loc[entities["kind"].isin(CHECKED_KINDS), "name"])]
    return rows[rows.groupby("entity")["period"].transform("size") == calendar.period_count(day)]


def assumed_states(tables: Tables, day: date) -> pd.DataFrame:
    """Initial conditions for the checked units that have none: long in the state of the day's first period."""
    first_mw = whole_schedules(tables, day).query("period == 1", engine="python").set_index("entity")["mw"]
    units = in_market(tables["entities"], day).sort_values("pmax_mw")
    units = units[units["name"].isin(first_mw.index) & ~units["alternative_fuel"].fillna(False)]
    has_state = units["entity"].isin(tables["initial_conditions"]["entity"])
    units, mw = units[~has_state], units["name"][~has_state].map(first_mw).astype(float)
    # Of a plant's configurations, the smallest that can give that output runs, unless the state of another is given.
    fits = (mw > 0) & (mw >= units["pmin_mw"].fillna(0)) & ((mw <= units["pmax_mw"]) | units["plant"].isna())
    partly_given = units["name"].isin(in_market(tables["entities"], day)["name"][has_state.index[has_state]])
    runs = fits & (fits.groupby(units["name"]).cumsum() == 1) & ~partly_given
    hours = np.where(runs & units["max_up_h"].notna(), calendar.PERIOD_H, _LONG_H)
    return units[["entity"]].assign(day=day, output_mw=mw.where(runs, 0.0), hours_in_state=hours, source=ASSUMED_STATE)


def check_day(tables: Tables, day: date, settings: FeasibilitySettings) -> list[Checked]:
    """The verdict on each whole schedule. Every unit needs its initial conditions."""
    cases = schedule_cases(_only(tables, whole_schedules(tables, day), day), day, settings)
    return [(day, case, check_schedule(case)) for case in cases]


def states_after(
    day_before: list[Checked], tables: Tables, day: date, settings: FeasibilitySettings
) -> dict[str, InitialState]:
    """By unit, where the day before's schedules leave it. Where a plant's fit several states, `day` shows which."""
    states = {unit: state for _, _, verdict in day_before for unit, state in verdict.closing_states.items()}
    plants = {case.participant.name: case for _, case, _ in day_before if len(case.units) > 1}
    if not plants:
        return states
    units, schedules = in_market(tables["entities"], day), whole_schedules(tables, day)
    known = units["entity"].isin(states) & ~units["entity"].isin(tables["initial_conditions"]["entity"])
    schedules = schedules[schedules["entity"].isin(plants.keys() - set(units.loc[~known, "name"]))]
    for case in schedule_cases(_only(tables, schedules, day), day, settings, states):
        states |= check_after(plants[case.participant.name], case)[0].participant.initial
    return states


def _only(tables: Tables, schedules: pd.DataFrame, day: date) -> Tables:
    """What the checks of these schedules need."""
    entities = in_market(tables["entities"], day)
    own = {"schedules": schedules, "entities": entities[entities["name"].isin(schedules["entity"].unique())]}
    own |= {name: tables[name][:0] for name in ("energy_offers", "capacity_offers")}
    return overlaid(tables, own)


def flags_of(checked: list[Checked], tables: Tables, day: date) -> Outcome:
    """`infeasibility` and `violation`, with a note of what could not be checked, or only on an assumption."""
    flags = on_periods(by_index(flag_table(checked)), day)
    # Section 3.1: the operator answers for an award of an on-demand ISP, and marks the instruction so.
    for_other = tables["instructions"].query("purpose == 'other'").set_index(["entity", "period"]).index
    marked = pd.MultiIndex.from_frame(flags[["entity", "period"]]).isin(for_other)
    flags["effect"] = np.where(marked & (flags["check"] == "awarded_reserves"), "other_purpose", "imbalance")

    entities, states, notes = in_market(tables["entities"], day), tables["initial_conditions"], []
    scheduled = entities["kind"].isin(CHECKED_KINDS) & entities["name"].isin(tables["schedules"]["entity"].unique())
    if unchecked := sorted(set(entities.loc[scheduled, "name"]) - {case.participant.name for _, case, _ in checked}):
        notes.append(f"the schedule of {some(unchecked)} lacks periods, so it is not checked for feasibility")
    if assumed := sorted(states.loc[states["source"] == ASSUMED_STATE, "entity"]):
        notes.append(f"no initial_conditions for {some(assumed)}; the state of period 1 is assumed to have lasted")
    return Outcome({"infeasibility": flags, "violation": violation_table(checked)}, notes)


def some(names: list[str], most: int = 5) -> str:
    """The first few names, for a note."""
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)
