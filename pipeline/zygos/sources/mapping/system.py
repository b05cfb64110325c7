"""The `system` and `requirements` tables, from published series."""

from collections.abc import Iterator, Sequence
from datetime import date

import pandas as pd

from zygos.sources.entsoe.exchanges import net_imports
from zygos.sources.mapping.markets import day_ahead_volumes, fuel_prices
from zygos.sources.mapping.quarters import IPTO, OF_THE_DAY_BEFORE, DayFile, by_quarter, without
from zygos.tables.inputs import SERIES
from zygos_models import calendar
from zygos_models.entities import DEFAULT_ZONE, PRODUCTS

_OUTCOMES = {
    **{name: f"published_{name}" for name in ("imbalance_price", "mfrr_up_price", "mfrr_down_price")},
    **{f"uplift_rate/{n}": f"uplift_rate_{n}" for n in (1, 2, 3)},
}
"""What the real market arrived at, under names that tell it from Zygos's own results."""
_FORECASTS_IN_RESULTS = {"isp_overview/system_load_losses": "load_forecast", "isp_overview/renewables": "res_forecast"}
_HALF_A_DAY = 48


def own_zone(system: pd.DataFrame) -> pd.DataFrame:
    """The rows of the zone that published files are about."""
    return system[system["zone"].fillna(DEFAULT_ZONE) == DEFAULT_ZONE]


def with_forecasts_of_results(quarters: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Where no Requirements give the load, the load and renewables on which IPTO's ISP was run."""
    given = quarters.loc[quarters["publisher"] == IPTO, "series"]
    if (given == "load_forecast").any() or not (given == "isp_overview/system_load_losses").any():
        return quarters
    notes.append("with no Requirements workbook, the forecasts of load and renewables are those in ISPResults")
    replaced = [_FORECASTS_IN_RESULTS[name] for name in given.unique() if name in _FORECASTS_IN_RESULTS]
    quarters = quarters[~quarters["series"].isin(replaced)]
    return quarters.assign(series=quarters["series"].replace(_FORECASTS_IN_RESULTS))


def is_ipto_s_system(quarters: pd.DataFrame, own: pd.DataFrame) -> bool:
    """Whether the day's load is IPTO's forecast, so that Crete and all of IPTO's units belong in its balance."""
    from_ipto = (quarters["series"] == "load_forecast") & (quarters["publisher"] == IPTO)
    return bool(from_ipto.any()) and not (own_zone(own)["series"] == "load_forecast").any()


def system_rows(
    files: Sequence[DayFile], quarters: pd.DataFrame, own: pd.DataFrame, day: date, notes: list[str]
) -> pd.DataFrame:
    """The `system` rows, for the quarter-hours of which the user's `own` rows say nothing."""
    today = quarters[quarters["period"] > 0]
    direct = today.assign(series=today["series"].replace(_OUTCOMES))
    if not is_ipto_s_system(quarters, own):
        direct = direct[direct["series"] != "crete_schedule"]
    parts = [direct[direct["series"].isin(SERIES)], *_day_before_prices(quarters, day), *_measured(quarters)]
    parts += [*day_ahead_volumes(today), *fuel_prices(files, day, notes)]
    rows = pd.concat([*parts, *net_imports(quarters, notes)], ignore_index=True).drop_duplicates(["series", "quarter"])
    rows = without(rows, by_quarter(own_zone(own)), ["series", "quarter"])
    # Intervals that are used whole keep their length; the others are stored by the quarter-hour.
    used = rows.groupby(["series", "interval"])["quarter"].transform("size") * pd.Timedelta(calendar.PERIOD)
    whole = used == rows["length"]
    pieces = rows[~whole].assign(start=lambda r: r["quarter"], end=lambda r: r["quarter"] + calendar.PERIOD)
    return pd.concat([rows[whole].drop_duplicates(["series", "interval"]), pieces])


def _day_before_prices(quarters: pd.DataFrame, day: date) -> Iterator[pd.DataFrame]:
    """The median of each, as a series that holds all day."""
    for published, series in OF_THE_DAY_BEFORE.items():
        rows = quarters[(quarters["series"] == published) & (quarters["period"] < 1)]
        if len(rows) >= _HALF_A_DAY:
            first = rows.iloc[[0] * calendar.period_count(day)].assign(quarter=calendar.period_starts(day))
            yield first.assign(series=series, value=rows["value"].median(), length=pd.Timedelta(0))


def _measured(quarters: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """From SCADA, whose load includes the flow to Crete.

    It sees neither distributed generation nor the load behind it, so only load less renewables matches the forecast.
    """

    def scada(name: str) -> pd.DataFrame:
        return quarters[quarters["series"] == f"scada_system/{name}"].set_index("quarter")

    load, exchange = scada("NET LOAD"), scada("EXPORTS-IMPORTS")
    for series, less in (("residual_load_actual", "TOTAL RES"), ("crete_actual", "NET LOAD WITHOUT CRETE")):
        mw = load["value"] - scada(less)["value"].reindex(load.index)
        yield load.assign(series=series, value=mw).dropna(subset="value").reset_index()
    yield exchange.assign(series="net_import_actual", value=0.0 - exchange["value"]).reset_index()


def requirement_rows(quarters: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
    """The system's `requirements`, for the products and periods of which the user's `own` rows say nothing."""
    rows = quarters[(quarters["what"] == "requirement") & quarters["which"].isin(PRODUCTS)]
    rows = rows.assign(product=rows["which"], required_mw=rows["value"])
    own = own[own["zone"].isna()]
    rows = rows[~rows["product"].isin(own.loc[own["period"].isna(), "product"])]
    return without(rows, own, ["product", "period"])
