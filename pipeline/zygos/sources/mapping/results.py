"""Market schedules, configurations and generic constraints, from IPTO's ISPResults."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from zygos.sources.mapping.names import Names, note_unknown
from zygos.sources.mapping.quarters import DayFile
from zygos.tables.spec import MODELLED, SUPPLIED
from zygos_models import calendar
from zygos_models.entities import DISPATCHABLE_KINDS

_ROUNDING_MW = 0.05


def schedules(quarters: pd.DataFrame, names: Names, own: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The market schedule of each entity for which the user gave none, in the entity's own direction.

    A period that no file gives for a listed unit is 0. Only a battery's can be negative.
    """
    rows, _ = _of_dispatchable(quarters[quarters["what"] == "market_schedule"], names)
    rows = rows[~rows["entity"].isin(own["entity"])]
    if rows.empty:
        return own[:0]
    day = rows["day"].iloc[0]
    rows = rows.assign(mw=rows["value"].mask(rows["kind"] == "pumping", -rows["value"]))
    sums = rows.groupby(["entity", "period"]).agg(
        mw=("mw", "sum"), **{c: (c, "first") for c in ("source", "source_row", "kind")}
    )
    periods = pd.MultiIndex.from_product(
        [sums.index.levels[0], range(1, calendar.period_count(day) + 1)], names=sums.index.names
    )
    sums = sums.reindex(periods).fillna({"mw": 0.0}).groupby("entity").bfill().groupby("entity").ffill().reset_index()
    backwards = (sums["mw"] < 0) & (sums["kind"] != "battery")
    for entity, mw in sums[backwards].groupby("entity")["mw"]:
        if mw.min() < -_ROUNDING_MW:
            mwh = -mw.sum() * calendar.PERIOD_H
            notes.append(f"{entity}: ISPResults give it a schedule {mwh:,.1f} MWh below zero, which is read as 0")
    if (rows["described"] == MODELLED).any():
        notes.append(
            "the units' market schedules are IPTO's, but their technical data is typical and not their owners': "
            "a feasibility flag may be due to that"
        )
    return sums.assign(mw=sums["mw"].mask(backwards, 0.0).round(3) + 0.0, day=day, origin=SUPPLIED)


def _of_dispatchable(rows: pd.DataFrame, names: Names) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of entities that take instructions on the day, by plant and with their `kind`; and all the others."""
    named, unknown = names.attach(rows)
    plants = names.plant_rows(named["entity"])
    named = named.assign(entity=plants["name"], kind=plants["kind"], described=plants["origin"])
    dispatchable = named["kind"].isin(DISPATCHABLE_KINDS)
    return named[dispatchable], pd.concat([unknown, named[~dispatchable]], ignore_index=True)


def unlisted_schedule(quarters: pd.DataFrame, names: Names, notes: list[str], *, counted: bool) -> pd.DataFrame:
    """What the units that the site lacks are to inject, as one series by quarter-hour, so that it stays in the balance.

    It is their market schedule, or without ISPResults their mandatory output. Unless `counted`, they are only named.
    """
    rows = quarters[quarters["what"] == "market_schedule"]
    if rows.empty:
        _, unlisted = names.attach(quarters[quarters["what"] == "mandatory_hydro"])
    else:
        _, unlisted = _of_dispatchable(rows, names)
    outcome = "it is held at that, as `unlisted_schedule`" if counted else "left out, as the site has its own balance"
    note_unknown(unlisted, outcome, notes)
    if not counted or not unlisted["value"].abs().sum():
        return quarters[:0]
    day = unlisted["day"].iloc[0]
    starts = calendar.period_starts(day)
    mw = unlisted.groupby("quarter")["value"].sum().reindex(starts, fill_value=0.0).round(3)
    template = unlisted[unlisted["value"].abs() > 0].iloc[[0] * len(starts)][quarters.columns]
    by_period = {"quarter": starts, "period": range(1, len(starts) + 1), "value": mw.to_numpy()}
    return template.assign(series="unlisted_schedule", what="unlisted_schedule", length=pd.Timedelta(0), **by_period)


def configurations(quarters: pd.DataFrame, names: Names, own: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The turbines that each plant runs, where it runs any, with the site's configuration of those."""
    rows, unknown = _of_dispatchable(quarters[quarters["what"].isin(["gas_turbines", "steam_turbines"])], names)
    note_unknown(unknown, "its configuration is left out", notes, energy=False)
    rows = rows[(rows["value"] > 0) & ~rows["entity"].isin(own["entity"])]
    if rows.empty:
        return own[:0]
    key = ["entity", "period"]
    counts = rows.assign(value=rows["value"] / rows["share"]).pivot_table("value", key, "what", "max")
    counts = counts.reindex(columns=["gas_turbines", "steam_turbines"]).fillna(0).round().astype(int).reset_index()
    units = set(names.active["entity"])
    counts["configuration"] = [
        next((name for name in (f"{plant}_{gas}X{steam}", f"{plant}_{gas}GT") if name in units), None)
        for plant, gas, steam in counts[["entity", "gas_turbines", "steam_turbines"]].itertuples(index=False)
    ]
    return counts.merge(rows.drop_duplicates(key)[[*key, "day", "origin", "source", "source_row"]], on=key)


def generic_constraints(
    files: Sequence[DayFile], names: Names, own: pd.DataFrame, day: date, notes: list[str]
) -> pd.DataFrame:
    """Each run's constraints hold until the first period of the next, whose own then take over.

    A plant counts once, however many of its configurations are listed. A constraint with a unit that the site lacks is
    left out, since its limit would bind the others wrongly.
    """
    parts, until = [], calendar.day_end(day)
    for file in (file for file in files if file.kind == "ISPResults"):
        if file.first_period < until:
            rows = _constraints_of(file, names, notes)
            rows = rows.assign(start=rows["start"].clip(lower=file.first_period), end=rows["end"].clip(upper=until))
            # A limit on energy cannot be cut: it counts only from the last run that states it.
            parts.append(
                rows[
                    (rows["start"] < rows["end"])
                    & ((rows["measure"] == "output") | (rows["end"] == rows["stated_end"]))
                ]
            )
            until = file.first_period
    rows = pd.concat(parts) if parts else own[:0]
    return rows[~rows["name"].isin(own["name"])].drop_duplicates(["name", "start", "entity"])


def _constraints_of(file: DayFile, names: Names, notes: list[str]) -> pd.DataFrame:
    def split(pattern: str) -> pd.DataFrame:
        parts = file.rows["series"].str.extract(pattern)
        return file.rows.join(parts).dropna(subset="name")

    limits = split(r"^constraint/(?P<sense>\w+)/(?P<measure>\w+)/(?P<name>.*)").rename(columns={"value": "bound"})
    members, unknown = _of_dispatchable(split(r"^constraint_weight/(?P<which>[^/]*)/(?P<name>.*)"), names)
    for name, units in unknown.groupby("name")["which"]:
        lacking = ", ".join(units.unique())
        notes.append(f"{file.name}: constraint {name} is left out, as no entity in the market goes by {lacking}")
    members = members.assign(weight=members["value"] / members["share"])
    members = members[~members["name"].isin(unknown["name"])].sort_values(
        "weight", key=abs, ascending=False, kind="stable"
    )
    rows = members[["name", "start", "entity", "weight"]].merge(limits, on=["name", "start"])
    return rows.assign(stated_end=rows["end"], origin=SUPPLIED, source=file.name)
