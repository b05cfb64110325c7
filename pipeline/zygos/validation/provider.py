"""The rule for the tables that only a provider has."""

from datetime import date

import pandas as pd

from zygos.tables.frames import Tables
from zygos.validation.sentences import where
from zygos_models.entities import DISPATCHABLE_KINDS


def instructable(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """Only a dispatchable entity is instructed, and only a battery or a load portfolio to a negative level."""
    entities = tables["entities"]
    kinds = entities.set_index(entities["plant"].fillna(entities["entity"]))["kind"]
    rows = rows.assign(kind=rows["entity"].map(kinds[~kinds.index.duplicated()]))
    passive = rows["kind"].notna() & ~rows["kind"].isin(DISPATCHABLE_KINDS)
    negative = (rows["instructed_mw"] < 0) & ~rows["kind"].isin(["battery", "load_portfolio"])
    as_change = (
        "{entity} is instructed to {instructed_mw:g} MW; give the level to keep, in the direction of its schedule"
    )
    return where(rows[passive], "{entity} is of kind {kind}, which takes no instructions").combine_first(
        where(rows[negative], as_change)
    )
