"""The form of an offer, as IPTO's aFRR and mFRR manual sets it."""

from datetime import date

import numpy as np
import pandas as pd

from zygos.cases.periods import describe
from zygos.tables.frames import Tables
from zygos.validation.sentences import sentences, where
from zygos_models import calendar

MOST_STEPS = 10


def _step_problems(rows: pd.DataFrame, offer: str, price: str, first_mw: pd.Series, last_mw: pd.Series) -> pd.Series:
    rows = rows.assign(price=rows[price], first_mw=first_mw, last_mw=last_mw).sort_values("from_mw")
    steps = rows.groupby(["entity", offer, "period"], dropna=False)
    rows["expected_mw"] = steps["to_mw"].shift().fillna(rows["first_mw"])
    is_last = steps.cumcount(ascending=False) == 0
    found = [
        where(rows[rows["to_mw"] <= rows["from_mw"]], "{entity}: to_mw is not above from_mw"),
        where(
            rows[~np.isclose(rows["from_mw"], rows["expected_mw"])],
            "{entity}: the step starts at {from_mw:g} MW, not at {expected_mw:g}",
        ),
        where(
            rows[is_last & ((rows["to_mw"] - rows["last_mw"]).abs() > 1e-6)],
            "{entity}: the last step ends at {to_mw:g} MW, not at {last_mw:g}",
        ),
        where(rows[steps["price"].diff() < 0], "{entity}: the price falls to {price:g} from the step below"),
        where(rows[steps.cumcount() >= MOST_STEPS], f"{{entity}}: more than {MOST_STEPS} steps"),
    ]
    problems = pd.concat(found)
    return problems[~problems.index.duplicated()]


def energy_steps(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """Contiguous over the entity's whole range, whatever its availability."""
    entities = tables["entities"].set_index("entity").reindex(rows["entity"]).set_axis(rows.index)
    pmax_mw, kind = entities["pmax_mw"], entities["kind"]
    first_mw = 0.0 - entities["charge_mw"].fillna(pmax_mw).where(
        kind == "battery", pmax_mw.where(kind == "pumping", 0.0)
    )
    return _step_problems(rows, "direction", "price_eur_per_mwh", first_mw, pmax_mw.where(kind != "pumping", 0.0))


def capacity_steps(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    return _step_problems(rows, "product", "price_eur_per_mw_h", rows["from_mw"] * 0, rows["to_mw"] * np.nan)


def energy_offers_complete(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    problems = {}
    for entity, offers in rows.groupby("entity"):
        for direction in ("up", "down"):
            periods = offers.loc[offers["direction"] == direction, "period"]
            lacking = set(range(1, calendar.period_count(day) + 1)) - set(periods.dropna())
            if lacking and not periods.isna().any():
                problems[offers.index[0]] = f"{entity} has no {direction}ward offer for {describe(lacking)}"
    return sentences(problems)
