"""Units' declarations, measured output and outages, from published series."""

from collections.abc import Sequence
from datetime import timedelta

import pandas as pd

from zygos.sources.mapping.names import Names, note_unknown
from zygos.sources.mapping.quarters import DayFile, without
from zygos.sources.series import series_frame
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import combine
from zygos.tables.spec import SUPPLIED

_DECLARED = ("available_mw", "mandatory_mw")
_QUARTERS_PER_HOUR = 4


def unit_scada(quarters: pd.DataFrame, names: Names, own: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """IPTO's hourly output, or else ENTSO-E's, of the day and the one before.

    That of unknown units goes to the site's entity for other renewables.
    """
    measured = quarters[quarters["what"] == "scada_unit"]
    of_entsoe = quarters[quarters["what"] == "unit_generation"]
    measured = pd.concat([measured, of_entsoe[~of_entsoe["quarter"].isin(measured["quarter"])]])
    rows, unknown = names.attach(measured)
    catch_all = sorted(names.active.loc[names.active["kind"] == "other_res", "name"])[:1]
    outcome = (
        f"its output is listed under {catch_all[0]}" if catch_all else "its output counts only in the system's load"
    )
    note_unknown(unknown[unknown["period"] > -_QUARTERS_PER_HOUR], outcome, notes)
    if catch_all:
        produced = unknown["value"].abs().groupby(unknown["which"]).transform("sum") > 0
        rows = pd.concat([rows, unknown[produced].assign(entity=catch_all[0])], ignore_index=True)
    hours = rows.drop_duplicates(["series", "entity", "start"])
    mwh = hours["value"] * (hours["length"] / timedelta(hours=1))
    hours = hours.assign(scada_mwh=mwh.groupby([hours["entity"], hours["start"]]).transform("sum"))
    return without(hours.drop_duplicates(["entity", "start"]), own, ["entity", "start"])


def outages(files: Sequence[DayFile], names: Names, own: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Only of a name that stands for a whole entity: what one turbine has left says little of its plant."""
    parts = [file.rows[file.rows["series"].str.startswith("outage/")].assign(source=file.name) for file in files]
    rows = pd.concat(parts or [series_frame([]).assign(source="")], ignore_index=True)
    units = rows["series"].str.removeprefix("outage/")
    rows = rows.assign(entity=units.map({unit: names.whole_entity(unit) for unit in units}))
    if unknown := sorted(set(units[rows["entity"].isna()])):
        notes.append(f"ENTSO-E's outages of {', '.join(unknown)} are left out, as no entity has that name alone")
    rows = rows[rows["entity"].notna() & ~rows["entity"].isin(own["entity"])]
    rows = rows.assign(available_mw=rows["value"], origin=SUPPLIED)
    return rows.sort_values("value").drop_duplicates(["entity", "start"])


def declarations(quarters: pd.DataFrame, names: Names, own: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The user's `own` declarations, with published availability and mandatory output where they are blank."""
    table, key = INPUT_TABLES["declarations"], ["entity", "period"]
    available, unknown = names.attach(quarters[quarters["what"] == "availability"])
    note_unknown(unknown, "its availability is left out", notes, energy=False)
    mandatory, _ = names.attach(quarters[quarters["what"] == "mandatory_hydro"])
    published = {"available_mw": _availability(available), "mandatory_mw": mandatory[mandatory["value"].abs() > 0]}
    parts = []
    for column, rows in published.items():
        all_day = own.loc[own[column].notna() & own["period"].isna(), "entity"]
        parts.append(rows[~rows["entity"].isin(all_day)].assign(**{column: lambda kept: kept["value"]}))
    added = combine(table, parts).groupby(key, dropna=False, sort=False, as_index=False).first()
    # One row per key: the user's, with its blanks filled from the published one.
    filled = own.merge(added[[*key, *_DECLARED]], on=key, how="left", suffixes=("", "_published"))
    for column in _DECLARED:
        filled[column] = filled[column].fillna(filled[f"{column}_published"])
    rest = added.merge(own[key].drop_duplicates(), on=key, how="left", indicator=True)
    return combine(table, [filled, rest[rest["_merge"] == "left_only"]])


def _availability(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for the day, and one for each period in which a later run's file says otherwise.

    Of a plant that is listed by its configurations alone, the largest counts.
    """
    best_first = rows.sort_values(
        ["run", "rank", "whole", "value"], ascending=[True, True, False, False], kind="stable"
    )
    rows = best_first.drop_duplicates(["entity", "period"]).sort_values(["series", "period"])
    all_day = rows.sort_values("period", kind="stable").drop_duplicates("entity").sort_values("series", kind="stable")
    changed = rows[rows["value"] != rows["entity"].map(all_day.set_index("entity")["value"])]
    return pd.concat([all_day.assign(period=None), changed])
