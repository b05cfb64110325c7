"""The rules on what becomes known during the day."""

from datetime import date

import pandas as pd

from zygos.market.entities import in_market
from zygos.tables.frames import Tables
from zygos.validation.sentences import where
from zygos_models.entities import DISPATCHABLE_KINDS


def dispatchable(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """Only an entity that takes instructions can have this row."""
    entities = tables["entities"]
    passive = entities.loc[~entities["kind"].isin(DISPATCHABLE_KINDS), "entity"]
    return where(rows[rows["entity"].isin(passive)], "{entity} is of a kind that takes no instructions")


def schedule_has_output(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """A manual schedule gives an output within the entity's range; a battery's reaches down to full charging."""
    entities = in_market(tables["entities"], day)
    lowest = -entities["charge_mw"].fillna(entities["pmax_mw"]).where(entities["kind"] == "battery", 0.0) + 0.0
    limits = entities.assign(low=lowest).groupby("name").agg(low=("low", "min"), high=("pmax_mw", "max"))
    rows = rows.join(limits, on="entity", how="inner")
    wrong = (rows["instruction"] == "schedule") & ~rows["mw"].between(rows["low"], rows["high"])
    return where(rows[wrong], "a manual schedule of {entity} needs an mw from {low:g} to {high:g}")


def orders_agree(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """An entity has one order at a time. The flag `non_market` goes with any other order."""
    rows = rows[rows["instruction"] != "non_market"]
    return where(rows[_overlapping(rows, rows["entity"])], "{entity} already has an order at {start:%Y-%m-%dT%H:%MZ}")


def modes_agree(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """The aFRR controller is in one mode at a time."""
    overlapping = _overlapping(rows, pd.Series(0, index=rows.index))
    return where(rows[overlapping], "another mode is in force at {start:%Y-%m-%dT%H:%M:%SZ}")


def _overlapping(rows: pd.DataFrame, group: pd.Series) -> pd.Series:
    """Whether each row starts before an earlier row of its group has ended. A blank end is never reached."""
    rows = rows.sort_values("start")
    ends = rows["end"].fillna(pd.Timestamp("2200-01-01", tz="UTC"))
    return (rows["start"] < ends.groupby(group).cummax().groupby(group).shift()).sort_index()


def manual_mode_has_output(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """The controller's manual mode needs its set point."""
    return where(rows[(rows["mode"] == "manual") & rows["mw"].isna()], "a manual mode needs an mw")


def one_constraint(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """The rows of one generic constraint differ only in their entity and its weight."""
    terms = rows.fillna({"measure": "output", "announced": rows["start"]})
    shared = ["end", "sense", "measure", "bound", "announced"]
    differs = terms.groupby(["name", "start"])[shared].transform("first").ne(terms[shared])
    rows = rows.assign(column=differs.idxmax(axis=1))
    return where(rows[differs.any(axis=1)], "{column} differs between the rows of {name}")
