"""Modelled forecasts and measurements of the system, for the periods in which none was supplied."""

from datetime import date

import numpy as np
import pandas as pd

from zygos.market.entities import in_market
from zygos.market.system import SystemSeries, zone_series
from zygos.reference.fleet import CRETE
from zygos.reference.shapes import sun_shape, wander
from zygos.reference.site import is_reference_fleet
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine, modelled
from zygos_models import calendar
from zygos_models.entities import DEFAULT_ZONE
from zygos_models.market import Array

_FORECAST_ERROR_SHARE = 0.015
"""The standard deviation of the residual load's error, as a share of the load."""
_CLOSENESS_PER_PERIOD = 0.85
"""How much of a real measurement's error is left one period away from it."""
_RESERVED_FOR_SHARE = 0.1
"""The error, as a share of the load, that reserves are sized for."""
_ALL_RES_CLEARS_FROM = 5.0
"""The day-ahead price, in €/MWh, from which all renewables are taken to have sold their forecast."""
_LEAST_UNITS_SHARE = 0.2
"""The share of the load that units keep at the sunniest hours, as ENTSO-E's output of 2025 and 2026 shows."""
_REQUIRED_SHARES = {
    "fcr_up": 0.008,
    "fcr_down": 0.008,
    "afrr_up": 0.075,
    "afrr_down": 0.02,
    "mfrr_up": 0.085,
    "mfrr_down": 0.03,
}


def system_rows(day: date, zone: str, series: str, mw: Array, how: str) -> pd.DataFrame:
    """A row for each period in which `mw` is not NaN."""
    starts = calendar.period_starts(day)
    frame = pd.DataFrame(
        {"series": series, "zone": zone, "start": starts, "end": starts + calendar.PERIOD, "value": mw.round(1)}
    )
    return modelled("system", frame.dropna(), how)


def _fill(known: SystemSeries, series: str, mw: Array, how: str) -> pd.DataFrame:
    """`mw` as rows, for the periods in which `series` was not given."""
    return system_rows(known.day, known.zone, series, np.where(np.isnan(known.given(series)), mw, np.nan), how)


def load_as_bought(tables: Tables, day: date) -> pd.DataFrame:
    """For a day with no load forecast at all: what the day-ahead market sold and imported, less what pumps took."""
    known = SystemSeries(tables["system"], day, DEFAULT_ZONE)
    others = ("day_ahead_lignite", "day_ahead_hydro", "day_ahead_storage", "net_import_schedule")
    sold_mw = known.given("day_ahead_gas") + known.given("day_ahead_res") + sum(map(known.optional, others))
    load_mw = sold_mw - known.optional("day_ahead_pumping")
    if known.has("load_forecast") or np.isnan(load_mw).any() or not is_reference_fleet(tables):
        return modelled("system", [], "")
    return system_rows(day, DEFAULT_ZONE, "load_forecast", load_mw, "what the load bought day-ahead")


def res_as_sold(tables: Tables, day: date) -> pd.DataFrame:
    """What renewables sold day-ahead, which unlike ENTSO-E's wind and solar includes small hydro and biomass.

    At a price near zero some of them did not clear, and the forecast of wind and solar counts if it is more. It does
    so only up to what the load, the borders and all storage could take: the rest is assumed to switch itself off.
    """
    known = SystemSeries(tables["system"], day, DEFAULT_ZONE)
    sold_mw = known.given("day_ahead_res")
    if known.has("res_forecast") or np.isnan(sold_mw).any() or not is_reference_fleet(tables):
        return modelled("system", [], "")
    withheld = known.given("day_ahead_price") < _ALL_RES_CLEARS_FROM
    entities = in_market(tables["entities"], day)
    storage_mw = entities.loc[entities["kind"].isin(["pumping", "battery"]), "pmax_mw"].sum()
    room_mw = known.load_forecast_mw - known.optional("net_import_schedule") + storage_mw
    mw = np.where(withheld, np.fmax(sold_mw, np.minimum(known.res_forecast_mw, room_mw)), sold_mw)
    return _fill(known, "res_forecast", mw, "what renewables sold day-ahead")


def res_forecasts(tables: Tables, day: date) -> pd.DataFrame:
    """Wind and sun in proportion to the load, at about the Greek shares of that year."""
    entities, parts = in_market(tables["entities"], day), []
    for known in zone_series(tables, day).values():
        kinds = entities.loc[entities["zone"] == known.zone, "kind"]
        has_res = kinds.isin(["other_res", "res_portfolio"]).any() or known.res_forecast_mw.any()
        if known.has("res_forecast") or not has_res:
            continue
        mean_load_mw = known.load_forecast_mw.mean()
        solar_peak = float(np.interp(day.year, [2020, 2022, 2026], [0.45, 0.7, 1.45]))
        wind = np.clip(0.22 + 0.08 * wander(day, f"wind {known.zone}", known.periods, 0.995), 0.02, None)
        sun = solar_peak * sun_shape(calendar.period_starts(day)) ** 1.2
        parts.append(_fill(known, "wind_forecast", mean_load_mw * wind, "typical wind"))
        parts.append(_fill(known, "solar_forecast", mean_load_mw * sun, "clear-sky sun"))
    return combine(INPUT_TABLES["system"], parts)


def crete_schedule(tables: Tables, day: date) -> pd.DataFrame:
    """On a site with Crete's link, the measured flow stands in for a schedule that no file gave.

    Only IPTO's load forecast, which is the one that lists losses apart, is taken to leave Crete out.
    """
    known = SystemSeries(tables["system"], day, DEFAULT_ZONE)
    measured_mw, has_link = known.given("crete_actual"), CRETE in set(in_market(tables["entities"], day)["name"])
    seen = np.flatnonzero(~np.isnan(measured_mw))
    if not (has_link and seen.size and known.has("losses_forecast")):
        return modelled("system", [], "")
    return _fill(known, "crete_schedule", np.interp(range(known.periods), seen, measured_mw[seen]), "the measured flow")


def import_schedules(tables: Tables, day: date) -> pd.DataFrame:
    """Net flow is held to its schedule, so a measured flow stands in for it. Else it follows the residual load."""
    entities, parts = in_market(tables["entities"], day), []
    for known in zone_series(tables, day).values():
        interconnected = entities.loc[entities["zone"] == known.zone, "kind"].isin(["import", "export"]).any()
        if not (interconnected or known.has("net_import_actual") or known.has("net_import_schedule")):
            continue
        mean_load_mw, measured_mw = known.load_forecast_mw.mean(), known.given("net_import_actual")
        guess_mw = np.clip(
            0.45 * (known.residual_forecast_mw - 0.55 * mean_load_mw), -0.45 * mean_load_mw, 0.25 * mean_load_mw
        )
        how = "in proportion to the residual load"
        if (seen := np.flatnonzero(~np.isnan(measured_mw))).size:
            guess_mw, how = np.interp(range(known.periods), seen, measured_mw[seen]), "the measured net flow"
        parts.append(_fill(known, "net_import_schedule", guess_mw, how))
    return combine(INPUT_TABLES["system"], parts)


def measurements(tables: Tables, day: date) -> pd.DataFrame:
    """The forecast with a wandering error, which near a real measurement stays close to that one's error.

    On the Greek system it also lacks the renewables that would be curtailed, as a real measurement does.
    """
    parts = []
    for known in zone_series(tables, day).values():
        forecast_mw, actual_mw = known.residual_forecast_mw, known.residual_actual_mw
        forecast_mw = forecast_mw + _curtailment_mw(tables, known)
        noise = wander(day, f"forecast error {known.zone}", known.periods)
        error_mw = _FORECAST_ERROR_SHARE * known.load_forecast_mw * noise
        if (seen := np.flatnonzero(~np.isnan(actual_mw))).size:
            periods = np.arange(known.periods)
            closeness = _CLOSENESS_PER_PERIOD ** np.abs(periods[:, None] - seen).min(axis=1)
            error_mw += closeness * (np.interp(periods, seen, (actual_mw - forecast_mw)[seen]) - error_mw)
        residual_mw = np.where(np.isnan(actual_mw), forecast_mw + error_mw + known.fixed_mw, np.nan)
        parts.append(
            system_rows(day, known.zone, "residual_load_actual", residual_mw, "the forecast with a seeded error")
        )
    return combine(INPUT_TABLES["system"], parts)


def _curtailment_mw(tables: Tables, known: SystemSeries) -> Array:
    """The forecast renewables that the system has no room for, beside its imports and the units that must stay on."""
    if not is_reference_fleet(tables):
        return np.zeros(known.periods)
    left_for_units_mw = known.residual_forecast_mw - known.optional("net_import_schedule")
    return np.maximum(_LEAST_UNITS_SHARE * known.load_forecast_mw - left_for_units_mw, 0.0)


def _error_seen_mw(known: SystemSeries, curtailment_mw: Array) -> Array:
    """By the end of each period, how far the last measurement lay above the forecast. It starts at 0.

    A measurement has lost the renewables that were curtailed, which is no error of the forecast.
    """
    error_mw = known.residual_actual_mw - known.residual_forecast_mw - curtailment_mw
    seen_mw = np.zeros(known.periods)
    for periods in known.measured_over("residual_load_actual", "load_actual", "wind_actual", "solar_actual"):
        seen_mw[periods.stop - 1 :] = error_mw[periods].mean()
    return seen_mw


def measured_imports(tables: Tables, day: date) -> pd.DataFrame:
    """The schedule. An error beyond what reserves are sized for is taken to be traded away, once it has been seen."""
    parts = []
    for known in (known for known in zone_series(tables, day).values() if known.has("net_import_schedule")):
        error_mw = _error_seen_mw(known, _curtailment_mw(tables, known))
        covered_mw = _RESERVED_FOR_SHARE * known.load_forecast_mw
        beyond_mw = error_mw - np.clip(error_mw, -covered_mw, covered_mw)
        how = "the schedule, plus any error beyond a tenth of the load"
        parts.append(_fill(known, "net_import_actual", known.given("net_import_schedule") + beyond_mw, how))
    return combine(INPUT_TABLES["system"], parts)


def short_term_forecasts(tables: Tables, day: date) -> pd.DataFrame:
    """On a day of curtailment, what real time expects: the forecast with that curtailment, and the last error seen.

    The measurements' plain error would swing by gigawatts as curtailment begins and ends, and always an hour late.
    """
    known = SystemSeries(tables["system"], day, DEFAULT_ZONE)
    curtailment_mw = _curtailment_mw(tables, known)
    if not curtailment_mw.any():
        return modelled("system", [], "")
    error_mw = np.concatenate(([0.0], _error_seen_mw(known, curtailment_mw)[:-1]))
    expected_mw = known.residual_forecast_mw + known.fixed_mw + curtailment_mw + error_mw
    return _fill(known, "residual_load_short_term", expected_mw, "the forecast, its curtailment and the last error")


def requirements(tables: Tables, day: date) -> pd.DataFrame:
    """Reserve requirements, in about the proportion to the load that IPTO's files of 2021 and 2022 show."""
    load_mw = np.sum([known.load_forecast_mw for known in zone_series(tables, day).values()], axis=0)
    rows: list[dict[str, object]] = [
        {"day": day, "period": period, "product": product, "required_mw": round(share * mw)}
        for product, share in _REQUIRED_SHARES.items()
        if product not in set(tables["requirements"]["product"])
        for period, mw in enumerate(load_mw, 1)
    ]
    return modelled("requirements", rows, "a share of the load")
