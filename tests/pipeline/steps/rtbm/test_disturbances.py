"""Measurements that hold the market's own moves, capacity that was not there, and the state at midnight."""

from datetime import timedelta

import pandas as pd
import pytest

from tests.support.memory import accept, run_day, table
from tests.support.site import DAY, stamp
from zygos.steps.memory import DayInMemory
from zygos_models import calendar

NEXT_DAY = DAY + timedelta(days=1)
GAS = {"entity": "GAS", "kind": "thermal", "pmax_mw": 500, "pmin_mw": 50, "schedule": 300, "up": 100, "down": -40}


def at(period, minutes=0, day=DAY):
    return stamp(calendar.day_start(day) + calendar.PERIOD * (period - 1 + minutes / 15))


def series(name, usual, changes=(), quarters=1, day=DAY):
    """`changes` maps the first period of a row to its value."""
    return [
        {
            "series": name,
            "start": at(p, day=day),
            "end": at(p + quarters, day=day),
            "value": dict(changes).get(p, usual),
        }
        for p in range(1, 97, quarters)
    ]


def site(entities, system, day=DAY, **more):
    """Against a forecast of 300 MW. An entity has a `schedule` (or one by period), and a price `up` and `down`."""
    town = {"entity": "TOWN", "kind": "other_load", "schedule": 300}
    by_period = [
        {"entity": e["entity"], "period": p, "mw": e["schedule"](p) if callable(e["schedule"]) else e["schedule"]}
        for e in (*entities, town)
        for p in range(1, 97)
    ]
    rows = {
        "entities": pd.DataFrame([*entities, town]).drop(columns=["schedule", "up", "down"]),
        "system": series("load_forecast", 300, quarters=96, day=day) + system,
        "schedules": [row | {"day": day} for row in by_period],
        "meters": [{"entity": r["entity"], "start": at(r["period"], day=day), "mw": r["mw"]} for r in by_period],
        "energy_offers": [
            {"day": day, "entity": e["entity"], "direction": way, "price_eur_per_mwh": e[way], "to_mw": e["pmax_mw"]}
            | {"from_mw": -e["pmax_mw"] * (e["kind"] == "battery")}
            for e in entities
            for way in ("up", "down")
        ],
        "initial_conditions": [
            {"day": DAY, "entity": r["entity"], "output_mw": r["mw"], "hours_in_state": 30}
            for r in by_period
            if r["period"] == 1 and r["entity"] != "TOWN"
        ],
    }
    return [{name: pd.DataFrame(each) for name, each in (rows | more).items()}]


def column(memory, name, entity, periods, cell):
    return table(memory, name).set_index(["entity", "period"]).loc[entity, cell][list(periods)].tolist()


def test_a_load_s_schedule_and_activation_are_not_forecast_error():
    # SHOP has sold 10 MW in periods 11 and 12. From 21 to 24 the rest of the load is 15 MW up, which it sheds from 22.
    shop = {"entity": "SHOP", "kind": "load_portfolio", "pmax_mw": 30, "up": 70, "down": -90}
    entities = [
        GAS | {"schedule": lambda p: 300 - 10 * (p in (11, 12))},
        shop | {"schedule": lambda p: 10 * (p in (11, 12))},
    ]
    memory = run_day(
        DAY, site(entities, series("load_actual", 300, {11: 290, 12: 290, 21: 315, 25: 285})), until="afrr"
    )
    assert column(memory, "rtbm_dispatch", "SHOP", range(21, 28), "up_mw") == [0, 15, 15, 15, 15, 0, 0]
    assert not table(memory, "rtbm_dispatch").query("entity == 'GAS'")[["up_mw", "down_mw"]].any(axis=None)
    ace_mw = table(memory, "afrr_cycle").set_index("time")["ace_mw"]
    assert [ace_mw[at(period, 14)] for period in (12, 21, 23, 25)] == pytest.approx([0, -15, 0, 15])


@pytest.mark.parametrize(("forecast_mw", "wind", "load"), [(200, {31: 230, 35: 170}, {}), (80, {32: 50, 33: 80, 34: 50, 35: 50}, dict.fromkeys(range(31, 35), 270))])  # fmt: skip
def test_curtailment_is_not_forecast_error(forecast_mw, wind, load):
    # 30 MW too many from 31 to 34: of other wind, or of load where the portfolio is all the wind, and once is late.
    farm = {"entity": "WIND", "kind": "res_portfolio", "pmax_mw": 80, "schedule": 80, "up": 0, "down": -10}
    system = (
        series("wind_forecast", forecast_mw)
        + series("wind_actual", forecast_mw, wind)
        + series("load_actual", 300, load)
    )
    memory = run_day(DAY, site([GAS | {"schedule": 300 - forecast_mw}, farm], system), until="rtbm")
    assert column(memory, "rtbm_dispatch", "WIND", range(31, 38), "down_mw") == [0, 30, 30, 30, 30, 0, 0]


@pytest.mark.parametrize("name", ["load_actual", "residual_load_actual"])
def test_an_hour_s_measurement_is_known_only_when_the_hour_has_ended(name):
    memory = run_day(DAY, site([GAS], series(name, 300, {41: 340}, quarters=4)), until="rtbm")
    assert column(memory, "rtbm_dispatch", "GAS", range(41, 50), "up_mw") == [0] * 4 + [40] * 4 + [0]


def test_each_product_is_paid_for_what_was_there_and_a_trip_in_scada_is_no_afrr():
    offers = {"afrr_up": (40, 10), "afrr_down": (20, 4)}
    inputs = site(
        [GAS | {"afrr_up_mw": 40, "afrr_down_mw": 20}],
        series("load_actual", 300),
        capacity_offers=[
            {"day": DAY, "entity": "GAS", "product": product, "from_mw": 0, "to_mw": mw, "price_eur_per_mw_h": price}
            for product, (mw, price) in offers.items()
        ],
        requirements=[{"day": DAY, "product": product, "required_mw": mw} for product, (mw, _) in offers.items()],
        outages=[{"entity": "GAS", "start": at(11, 7.5), "end": at(12), "available_mw": 310}],
        scada_snapshots=[{"entity": "GAS", "time": at(21, 5), "output_mw": 0, "online": False}],
    )
    inputs[0]["meters"].loc[lambda rows: (rows["entity"] == "GAS") & (rows["start"] == at(21)), "mw"] = 100
    memory = run_day(DAY, inputs, until="settlement")
    # For half of period 11, only 10 of the 40 MW upward fit. Of period 21, only the first third counts.
    paid_eur = [(40 * 10 + 20 * 4) / 4, (25 * 10 + 20 * 4) / 4, (40 * 10 + 20 * 4) / 4 / 3]
    assert column(memory, "settlement", "GAS", (10, 11, 21), "capacity_eur") == paid_eur
    assert column(memory, "settlement", "GAS", [11], "capacity_mw") == [25 + 20]
    assert column(memory, "settlement", "GAS", [21], "afrr_mwh") == [0]


@pytest.mark.parametrize(("pmin_mw", "minutes_there"), [(50, 3), (0, 3 + 9)])
def test_a_unit_with_a_minimum_is_not_back_within_the_period_of_its_trip(pmin_mw, minutes_there):
    inputs = site(
        [GAS | {"fcr_up_mw": 40, "pmin_mw": pmin_mw}],
        series("load_actual", 300),
        capacity_offers=[
            {"day": DAY, "entity": "GAS", "product": "fcr_up", "from_mw": 0, "to_mw": 40, "price_eur_per_mw_h": 10}
        ],
        requirements=[{"day": DAY, "product": "fcr_up", "required_mw": 40}],
        outages=[{"entity": "GAS", "start": at(11, 3), "end": at(11, 6), "available_mw": 0}],
    )
    memory = run_day(DAY, inputs, until="settlement")
    assert column(memory, "settlement", "GAS", [11], "capacity_eur") == [40 * 10 * minutes_there / 60]


def test_a_declared_afrr_baseline_already_holds_mfrr():
    shop = {"entity": "SHOP", "kind": "load_portfolio", "pmax_mw": 30, "schedule": 0, "up": 70, "down": -90}
    times = pd.date_range(at(41), periods=225, freq="4s")
    inputs = site(
        [GAS, shop | {"afrr_up_mw": 5}],
        series("load_actual", 300) + series("residual_load_short_term", 300, {41: 312}),
        capacity_offers=[{"day": DAY, "entity": "SHOP", "product": "afrr_up", "from_mw": 0, "to_mw": 5, "price_eur_per_mw_h": 1}],
        requirements=[{"day": DAY, "product": "afrr_up", "required_mw": 5}],
        afrr_signals=[{"entity": "SHOP", "time": stamp(time), "baseline_mw": 48, "scada_mw": 46} for time in times],
    )  # fmt: skip
    memory = run_day(DAY, inputs, until="afrr")
    assert column(memory, "rtbm_dispatch", "SHOP", [41], "up_mw") == [12]
    assert column(memory, "afrr_dispatch", "SHOP", [41], "up_mw") == [48 - 46]


def test_the_next_day_starts_where_real_time_ended_or_until_then_where_the_isp_planned():
    entities = [
        GAS | {"schedule": 200, "up": 100, "down": 20},
        {"entity": "COAL", "kind": "thermal", "pmax_mw": 100, "pmin_mw": 60, "schedule": 100, "up": 40, "down": 10}
        | {"sync_hot_h": 0.25, "soak_hot_mw": "20;40;60"},
        {"entity": "BAT", "kind": "battery", "pmax_mw": 8, "storage_mwh": 30, "afrr_up_mw": 8}
        | {"schedule": 0, "up": 900, "down": -900},
    ]
    inputs = site(
        entities,
        series("load_actual", 300, dict.fromkeys(range(11, 15), 306)) + series("residual_load_short_term", 300),
        capacity_offers=[{"day": DAY, "entity": "BAT", "product": "afrr_up", "from_mw": 0, "to_mw": 8, "price_eur_per_mw_h": 1}],
        requirements=[{"day": DAY, "product": "afrr_up", "required_mw": 8}],
        outages=[{"entity": "COAL", "start": at(90), "end": at(95), "available_mw": 0}],
    )  # fmt: skip
    tomorrow = site(entities, series("load_actual", 300, day=NEXT_DAY), NEXT_DAY)
    today = run_day(DAY, inputs, until="rtbm")
    planned = table(accept(DayInMemory(NEXT_DAY, today), tomorrow), "initial_conditions").set_index("entity")
    assert planned.loc["COAL", ["output_mw", "source"]].tolist() == [100, f"the ISP of {DAY}"]

    today.run("afrr")
    memory = run_day(DayInMemory(NEXT_DAY, today), tomorrow, until="rtbm")
    carried = table(memory, "initial_conditions").set_index("entity")
    assert carried.loc["COAL", ["output_mw", "phase", "hours_in_state"]].tolist() == [20, "start_up", 0.5]
    assert carried.loc["GAS", ["output_mw", "hours_in_state", "source"]].tolist() == [280, 54, f"real time on {DAY}"]
    assert column(memory, "rtbm_dispatch", "COAL", (1, 2), "dispatch_mw") == [40, 60]
    drawn_mwh = table(today, "afrr_dispatch").query("entity == 'BAT'")["up_mw"].sum() / 4
    assert drawn_mwh > 6  # An hour at 6 MW, and a share of the trip.
    assert carried.loc["BAT", ["stored_mwh", "origin"]].tolist() == [
        pytest.approx(15 - drawn_mwh, abs=1e-4),
        "modelled",
    ]

    today.run("isp", kind="on_demand", from_period=50)
    again = table(accept(DayInMemory(NEXT_DAY, today), tomorrow), "initial_conditions")
    assert set(again["source"]) == {f"the ISP of {DAY}"}


@pytest.mark.parametrize(
    ("start", "end", "available_mw", "expected_mw"),
    [(at(93), at(97), 90, [120, 150, 180]), (at(96, 5), at(96, 10), 0, [0, 0, 25, 50, 80, 110, 140, 170, 180])],
)
def test_the_way_back_from_an_outage_is_no_activation_after_midnight_either(start, end, available_mw, expected_mw):
    coal = {"entity": "COAL", "kind": "thermal", "pmax_mw": 200, "pmin_mw": 50, "schedule": 180, "up": 120, "down": 10}
    entities = [GAS | {"schedule": 120}, coal | {"ramp_up_mw_per_min": 4, "sync_hot_h": 0.5, "soak_hot_mw": "25;50"}]
    outage = {"entity": "COAL", "start": start, "end": end, "available_mw": available_mw}
    today = run_day(DAY, site(entities, series("load_actual", 300), outages=[outage]), until="afrr")
    tomorrow = site(entities, series("load_actual", 300, day=NEXT_DAY), NEXT_DAY)
    memory, periods = run_day(DayInMemory(NEXT_DAY, today), tomorrow, until="rtbm"), range(1, len(expected_mw) + 1)
    assert column(memory, "rtbm_dispatch", "COAL", periods, "dispatch_mw") == expected_mw
    assert column(memory, "rtbm_dispatch", "COAL", periods, "uninstructed_mw") == [mw - 180 for mw in expected_mw]
    assert table(memory, "rtbm_price")["down_price"].isna().all()


@pytest.mark.parametrize("reported", [{}, {"max_mw": 55}, {"ramp_up_mw_per_min": 2}])
def test_wind_that_scada_shows_to_be_missing_is_made_up_once(reported):
    farm = {"entity": "WIND", "kind": "res_portfolio", "pmax_mw": 80, "schedule": 80, "up": 0, "down": -10}
    system = series("wind_forecast", 80) + series("wind_actual", 80, {3: 55, 4: 55}) + series("load_actual", 300)
    snapshots = [{"entity": "WIND", "time": at(period), "output_mw": 55, **reported} for period in (4, 5)]
    memory = run_day(DAY, site([GAS | {"schedule": 220}, farm], system, scada_snapshots=snapshots), until="rtbm")
    assert column(memory, "rtbm_dispatch", "GAS", range(3, 7), "up_mw") == [0, 80 - 55, 80 - 55, 0]


@pytest.mark.parametrize(
    ("happened", "expected_mw"),
    [
        # It synchronises in 86 and 87, and soaks in 88 and 89.
        ({"outages": [{"entity": "COAL", "start": at(85), "end": at(86), "available_mw": 0}]}, [50, 110, 170, 180]),
        # It has climbed 30 MW in each of 87 and 88.
        ({"outages": [{"entity": "COAL", "start": at(85), "end": at(87), "available_mw": 50}]}, [170, 180]),
        ({"scada_snapshots": [{"entity": "COAL", "time": at(89), "output_mw": -2}]}, [0, 0, 25, 50, 110]),
        ({"scada_snapshots": [{"entity": "COAL", "time": at(88, 12), "output_mw": 70}]}, [130, 180]),
        ({"scada_snapshots": [{"entity": "COAL", "time": at(89), "output_mw": 70, "quality": "bad"}]}, [180]),
    ],
)
def test_an_on_demand_isp_starts_from_where_a_unit_really_is(happened, expected_mw):
    coal = {"entity": "COAL", "kind": "thermal", "pmax_mw": 180, "pmin_mw": 50, "schedule": 180, "up": 120, "down": 10}
    coal |= {"ramp_up_mw_per_min": 4, "sync_hot_h": 0.5, "soak_hot_mw": "25;50"}
    memory = run_day(DAY, site([GAS | {"schedule": 120}, coal], series("load_actual", 300), **happened), until="isp")
    memory.run("isp", kind="on_demand", from_period=89)
    assert column(memory, "isp_schedule", "COAL", range(89, 89 + len(expected_mw)), "schedule_mw") == expected_mw
