"""Warnings about readings that a misconfigured meter or export would give: error codes, a sign, a unit.

They are for every kind of entity and signal, and change no value. `scada.py` has those about a signal's course.
"""

from datetime import date

import numpy as np
import pandas as pd

from zygos.tables.frames import Tables
from zygos.validation.scada import readings_of, sizes_mw, spiking, stretches
from zygos.validation.sentences import sentences, where
from zygos_models import calendar
from zygos_models.market import Array

_RARE, _RARE_RATIO, _COMMON, _COMMON_RATIO = 0.02, 3, 0.4, 50
"""Readings stand out if they are at most this share of all, and this many times as large as all the others."""
_LEAST_EXCESS_MW = 0.1
_OWN_USE_SHARE, _OWN_USE_MW = 0.05, 0.05
"""A plant at rest draws up to this share of its size, or this much if its size is not known."""
LOAD_RATIO, _SMALL_RATIO = 50, 200
_AT = "{when:%Y-%m-%dT%H:%M:%SZ}"


def ordinary_up_to(sizes: Array) -> float:
    """The largest of these magnitudes that does not stand out; infinite if none does."""
    in_order = np.sort(sizes[sizes > 0])
    if (count := len(in_order)) < 2:
        return np.inf
    lower, upper, above = in_order[:-1], in_order[1:], np.arange(count - 1, 0, -1)
    rare = (upper >= _RARE_RATIO * lower) & (above <= max(_RARE * count, 1)) & (count >= 4)
    common = (upper >= _COMMON_RATIO * lower) & (above <= max(_COMMON * count, 1))
    breaks = (rare | common) & (upper - lower > _LEAST_EXCESS_MW)
    return float(lower[breaks][0]) if breaks.any() else np.inf


def outlying(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """A few readings that are many times all the entity's others: a spike or an error code.

    What `above_capacity` or `spiking` can judge is left to them.
    """
    found = []
    for column in (None, "baseline_mw") if "baseline_mw" in rows else (None,):
        readings = readings_of(rows, column)[0]
        readings = readings[readings["mw"].notna() & ~readings["bad"]]
        size_mw = readings["mw"].abs()
        usual_mw = {who: ordinary_up_to(own.to_numpy()) for who, own in size_mw.groupby(readings["who"])}
        readings["usual"] = readings["who"].map(usual_mw).astype(float)
        judged = readings["who"].map(sizes_mw(tables)["most"]).notna() & (column is None)
        if "time" in rows and column is None:
            judged |= readings.index.isin(spiking(rows, tables, day).index)
        runs = stretches(readings.assign(out=(size_mw > readings["usual"]) & ~judged), "out")
        subject = "{who}'s baseline is" if column else "{who} reads"
        cause = "a spike or an error code, as its ordinary readings are within {usual:g} MW"
        found.append(where(runs[runs["out"]], f"{subject} {{mw:.10g}} MW at {_AT}: {cause}"))
    return found[0].combine_first(found[-1])


def reversed_sign(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """A day of readings that run against the entity's own direction. A little below zero is a plant's own use."""
    readings, column = readings_of(rows)
    readings = readings[readings["mw"].notna() & ~readings["bad"]]
    sizes = sizes_mw(tables).reindex(readings["who"]).set_axis(readings.index)
    if column == "scada_mw":
        return _opposed(readings, rows["baseline_mw"].reindex(readings.index), "its declared baseline")
    # A battery goes both ways, and so does a load portfolio's reduction.
    two_way = (sizes["kind"] == "battery") | ((sizes["kind"] == "load_portfolio") & (column == "output_mw"))
    one_way = readings[~two_way]
    own_use_mw = (_OWN_USE_SHARE * sizes["most"]).fillna(_OWN_USE_MW).mask(sizes["kind"] == "load_portfolio", 0.0)
    by_day = [one_way["who"], one_way["when"].dt.tz_convert(calendar.MARKET_ZONE).dt.normalize()]
    below, above = (
        one_way["mw"].clip(**{side: 0}).abs().groupby(by_day).transform("sum") for side in ("upper", "lower")
    )
    wrong = one_way[(below > 3 * above) & (one_way["mw"] < -own_use_mw[~two_way])].drop_duplicates("who")
    cause = "and is mostly negative that day; its sign looks reversed, which `scale = -1` in a map would mend"
    found = where(wrong, f"{{who}} reads {{mw:g}} MW at {_AT}, {cause}")
    batteries = readings[sizes["kind"] == "battery"]
    if batteries.empty:
        return found
    if len(tables["schedules"]):
        return found.combine_first(_opposed(batteries, _scheduled_mw(batteries, tables["schedules"]), "its schedule"))
    return found


def _scheduled_mw(readings: pd.DataFrame, schedules: pd.DataFrame) -> pd.Series:
    schedules = schedules.dropna(subset=["day", "period"])
    midnight = pd.to_datetime(schedules["day"].map(calendar.day_start), utc=True)
    starts = midnight + (schedules["period"].astype(int) - 1) * pd.Timedelta(calendar.PERIOD)
    mw = schedules["mw"].groupby([schedules["entity"], starts]).first()
    wanted = pd.MultiIndex.from_arrays([readings["who"], readings["when"].dt.floor("15min")])
    return mw.reindex(wanted).set_axis(readings.index)


def _opposed(readings: pd.DataFrame, expected_mw: pd.Series, what: str) -> pd.Series:
    """The entities whose readings follow what is expected of them, but with the other sign."""
    product, square = (readings["mw"] * expected_mw).fillna(0), (expected_mw**2).fillna(0)
    agreement = product.groupby(readings["who"]).transform("sum") / square.groupby(readings["who"]).transform("sum")
    mostly = (product < 0).groupby(readings["who"]).transform("sum") > (product > 0).groupby(readings["who"]).transform(
        "sum"
    )
    wrong = readings.assign(expected=expected_mw)[(agreement < -0.5) & mostly & (product < 0)].drop_duplicates("who")
    return where(
        wrong, f"{{who}} reads {{mw:g}} MW at {_AT}, against {{expected:g}} in {what}; one sign looks reversed"
    )


def wrong_size(rows: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """Readings that suit the entity's size only in another unit, where `above_capacity` cannot tell."""
    readings, column = readings_of(rows)
    readings = readings[readings["mw"].notna() & ~readings["bad"]]
    if readings.empty:
        return sentences({})
    sizes = sizes_mw(tables).reindex(readings["who"]).set_axis(readings.index)
    readings = readings.assign(
        size=sizes["size"], typical=readings["mw"].abs().groupby(readings["who"]).transform("median")
    )
    # A load portfolio's size is its largest reduction, which can be a small part of what it consumes.
    large = readings[(sizes["kind"] == "load_portfolio") & (readings["typical"] >= LOAD_RATIO * readings["size"])]
    template = "{who} typically reads {typical:g} MW, for a largest reduction of {size:g} MW; check the unit"
    found = where(large.drop_duplicates("who"), template)
    if column not in ("mw", "scada_mwh"):
        return found
    by_entity = readings["mw"].abs().groupby(readings["who"])
    midday = readings["when"].dt.hour.between(9, 11) | (sizes["kind"] != "pv")
    largest_mw = by_entity.transform("max")
    small = midday & (by_entity.transform("size") >= 4) & (largest_mw > 0) & (readings["mw"] >= 0)
    small &= largest_mw * _SMALL_RATIO < readings["size"]
    template = "{who} never reads over {largest:g} MW, for a size of {size:g} MW; check the unit"
    return found.combine_first(where(readings.assign(largest=largest_mw)[small].drop_duplicates("who"), template))
