"""IPTO's published prices, from its IMBABE files to the columns that settlement takes."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from zygos.market.system import SystemSeries
from zygos.sources.files import SourceFile
from zygos.sources.ipto.workbooks import revision
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import combine
from zygos.tables.spec import SUPPLIED
from zygos_models.entities import DEFAULT_ZONE
from zygos_models.rules_by_date import RulesInForce

_AS_SYSTEM_SERIES = {
    "imbalance_price": "published_imbalance_price",
    "mfrr_up_price": "published_mfrr_up_price",
    "mfrr_down_price": "published_mfrr_down_price",
    "system_deviation": "system_deviation",
    "system_imbalance": "system_imbalance",
    "curtailment_flag": "curtailment_flag",
    **{f"uplift_rate/{account}": f"uplift_rate_{account}" for account in (1, 2, 3)},
}
SERIES_OF = {
    "imbalance_price": "published_imbalance_price",
    "up_price": "published_mfrr_up_price",
    "down_price": "published_mfrr_down_price",
    **{f"uplift_rate_{account}": f"uplift_rate_{account}" for account in (1, 2, 3)},
}
"""The `system` series behind each of the published prices that settlement takes."""
_ZONAL = ("afrr_up_price", "afrr_down_price", "day_ahead_price")


def published_prices(files: Sequence[SourceFile]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Rows of `system` from the latest revision of each quarter-hour, and the others' as `earlier_prices`.

    A revision replaces a quarter-hour whole, so a price that it leaves blank does not come back from an earlier file.
    """
    parts = [
        file.published.series.assign(source=file.document.name, origin=SUPPLIED)
        for file in sorted(files, key=_age)
        if file.published and file.published.format == "IMBABE"
    ]
    numbered = [rows.assign(age=age, series=rows["series"].map(_AS_SYSTEM_SERIES)) for age, rows in enumerate(parts)]
    if not numbered:
        return combine(INPUT_TABLES["system"], []), combine(INPUT_TABLES["earlier_prices"], [])
    rows = pd.concat(numbered, ignore_index=True).dropna(subset="series")
    is_latest = rows["age"] == rows.groupby("start")["age"].transform("max")
    earlier = rows[~is_latest & rows["series"].isin(SERIES_OF.values())]
    # IPTO can publish other figures under a name that it has used before.
    namesakes = earlier.groupby(["source", "start"])["age"].rank("dense").astype(int)
    earlier = earlier.assign(file=earlier["source"] + (" #" + namesakes.astype("str")).where(namesakes > 1, ""))
    return combine(INPUT_TABLES["system"], [rows[is_latest]]), combine(INPUT_TABLES["earlier_prices"], [earlier])


def _age(file: SourceFile) -> tuple[int, int, str]:
    return revision(file.document.name)[1], file.document.delivery, file.document.name


def under_own_rows(published: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
    """The user's rows of `system`, and the published ones for the quarter-hours that those do not cover."""
    same_series = own[
        own["series"].isin(published["series"].unique()) & (own["zone"].fillna(DEFAULT_ZONE) == DEFAULT_ZONE)
    ]
    pairs = published.reset_index().merge(same_series[["series", "start", "end"]], on="series", suffixes=("", "_own"))
    covered = pairs.loc[(pairs["start_own"] <= pairs["start"]) & (pairs["start"] < pairs["end_own"]), "index"]
    return combine(INPUT_TABLES["system"], [own, published.drop(index=covered)])


def zone_prices(system: pd.DataFrame, day: date, zone: str, rules: RulesInForce) -> pd.DataFrame:
    """By period index. What is not given for the zone itself is that of the whole country."""
    own, country = SystemSeries(system, day, zone), SystemSeries(system, day, DEFAULT_ZONE)
    names = SERIES_OF | {name: name for name in _ZONAL}
    prices = pd.DataFrame({column: (own if own.has(name) else country).given(name) for column, name in names.items()})
    return _without_absent(prices, rules)


def earlier_prices(rows: pd.DataFrame, starts: pd.DatetimeIndex, rules: RulesInForce) -> dict[str, pd.DataFrame]:
    """The prices of each superseded file, by period index."""
    found = {}
    for file, own in rows.groupby("file"):
        wide = own.pivot(index="start", columns="series", values="value").reindex(starts, columns=SERIES_OF.values())
        found[file] = _without_absent(wide.set_axis(list(SERIES_OF), axis=1).reset_index(drop=True), rules)
    return found


def _without_absent(prices: pd.DataFrame, rules: RulesInForce) -> pd.DataFrame:
    return prices.assign(up_price=prices["up_price"].mask((prices["up_price"] == 0) & rules.zero_up_price_is_absent))
