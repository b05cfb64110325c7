"""The reference site's modelled inputs: on a day with the day-ahead market's results, on one without, and in the demo."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.support.memory import accept
from tests.support.published import day_ahead_rows, read, workbook
from zygos.market.entities import fuel_of, in_market
from zygos.market.participants import participants
from zygos.market.system import SystemSeries
from zygos.reference import complete, demo, offers
from zygos.reference.site import with_reference_site
from zygos.reference.system import system_rows
from zygos.sources.gather import for_dispatch_day
from zygos.sources.mapping import map_published
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import combine, conform
from zygos.validation.plain import plain_engine
from zygos.validation.validate import validate
from zygos_models import calendar

DAY = date(2026, 3, 11)
HOURS = np.arange(96) / 4
EVENING, NOON = (HOURS >= 17) & (HOURS < 22), (HOURS >= 10) & (HOURS < 14)
GAS, HYDRO, PUMPS = 1500 + 1400 * EVENING, 600 * EVENING, 200 * NOON
TRADES = {
    ("Sell", "SUPPLY", "Natural Gas"): GAS.tolist(),
    ("Sell", "SUPPLY", "Lignite"): 250,
    ("Sell", "SUPPLY", "Big Hydro"): HYDRO.tolist(),
    ("Sell", "SUPPLY", "RES"): 2500,
    ("Sell", "BG-GR", "Imports"): 400,
    ("Buy", "GR-IT", "Exports"): 150,
    ("Buy", "LOAD", "PUMP"): PUMPS.tolist(),
    ("Buy", "LOAD", "LV"): (GAS + HYDRO - PUMPS + 3000).tolist(),
}


def ingested(trades=TRADES, **series):
    files = (
        [read("20260311_EL-DAM_Results_EN_v01.xlsx", workbook(Results=day_ahead_rows(DAY, trades)))] if trades else []
    )
    found = for_dispatch_day(files, DAY)
    series = {"load_forecast": 5000.0, **series}
    own = [
        system_rows(DAY, "GR", name, mw + np.zeros(96), "test").assign(origin="supplied") for name, mw in series.items()
    ]
    site = with_reference_site(found.tables) | {"system": combine(INPUT_TABLES["system"], own)}
    return map_published(found.files, site, DAY, [])


def completed(tables, models=complete.BEFORE_DISPATCH):
    added = complete.modelled_rows(models, tables, DAY)
    return tables | {name: combine(INPUT_TABLES[name], [tables[name], rows]) for name, rows in added.items()}, added


def only(*names):
    return [model for model in complete.BEFORE_DISPATCH if model[0] in names]


def by_entity(tables):
    return tables["schedules"].pivot(index="period", columns="entity", values="mw")


@pytest.fixture(scope="module")
def day():
    return completed(ingested())[0]


def test_schedules_add_up_to_the_volumes_by_fuel_and_border_and_to_zero(day):
    mw = by_entity(day)
    by_fuel = mw.T.groupby(fuel_of(day["entities"], DAY)).sum().T
    for fuel, volume in {
        "gas": GAS,
        "lignite": 250,
        "hydro": HYDRO,
        "pumping": PUMPS,
        "import": 400,
        "export": 150,
    }.items():
        assert by_fuel[fuel].to_numpy() == pytest.approx(volume, abs=0.02), fuel
    assert set(mw["IMPORTS_BG"]) == {400}
    assert set(mw["EXPORTS_IT"]) == {150}
    assert by_fuel.filter(like="res").sum(axis=1).to_numpy() == pytest.approx(2500, abs=0.02)
    taken = by_fuel[["other load", "losses", "pumping", "export"]].sum(axis=1)
    assert (by_fuel.sum(axis=1) - 2 * taken).abs().max() < 0.02
    assert set(day["schedules"]["origin"]) == {"modelled"}


def test_the_modelled_inputs_are_valid_and_nothing_is_planted(day):
    assert [finding for finding in validate(day, DAY, plain_engine) if finding.blocks] == []
    loads = day["energy_offers"].query("entity.str.startswith('LOAD_') and direction == 'up'")
    assert loads["price_eur_per_mwh"].min() > 196  # The day's highest day-ahead price.
    assert not any(rows["source"].str.contains("demo").any() for rows in day.values())


def test_offers_turn_at_the_schedule_around_the_day_ahead_price(day):
    fuels, seen = fuel_of(day["entities"], DAY), 0
    for member in (p for p in participants(day, DAY) if fuels[p.name] in ("gas", "hydro", "lignite")):
        unit = member.entity.units[-1]
        for t in np.flatnonzero((member.schedule_mw > 5) & (member.schedule_mw < unit.pmax_mw - 5)):
            offer, mw, price = member.energy_offer(unit.name, t), member.schedule_mw[t], 101 + t
            sold, more = (next(step.price for step in offer.up if step.to_mw > at) for at in (mw - 1, mw + 1))
            less = next(step.price for step in offer.down if step.to_mw > mw - 1)
            assert less < sold < price < more, (member.name, t)
            seen += 1
    assert seen > 500


def test_no_two_entities_tie(day):
    for table, price in (
        ("energy_offers", ["price_eur_per_mwh"]),
        ("capacity_offers", ["product", "price_eur_per_mw_h"]),
    ):
        assert day[table].groupby(price)["entity"].nunique().max() == 1


def test_hydro_offers_afrr_only_while_it_turns(day):
    mw, offered = by_entity(day).stack(), day["capacity_offers"].query("product == 'afrr_up'")
    offered = offered[offered["entity"].map(fuel_of(day["entities"], DAY)) == "hydro"]
    assert len(offered) >= 20
    assert (mw[list(zip(offered["period"], offered["entity"], strict=True))] > 10).all()


def test_units_belong_to_their_owners(day):
    owners = day["entities"].set_index("entity")["provider"]
    assert set(owners[["LAVRIO5", "KREMASTA", "SFIKIA_PUMP", "PTOLEMAIDA5", "PPC_01SB"]]) == {"PPC"}
    assert owners["ALOUMINIO"] == owners["PROTERGIA_CC"] != owners["HERON_CC"]


def test_the_units_that_ran_the_day_before_run_again_and_the_day_s_own_output_is_not_read():
    def schedules(today_mwh):
        starts = pd.date_range(calendar.day_start(date(2026, 3, 10)), periods=48, freq="h")
        rows = pd.DataFrame({"entity": "THISVI_CC", "start": starts, "end": starts + pd.Timedelta(hours=1)})
        scada = conform(INPUT_TABLES["unit_scada"], rows.assign(scada_mwh=[300.0] * 24 + [today_mwh] * 24))
        return by_entity(completed(ingested() | {"unit_scada": scada}, complete.BEFORE_DISPATCH[:-5])[0])

    mw = schedules(0.0)
    assert mw["THISVI_CC"].min() >= 172  # Its minimum, although six plants are more efficient.
    assert mw.equals(schedules(410.0))


def test_each_fall_back_is_noted():
    tables = ingested(TRADES | {("Sell", "SUPPLY", "Lignite"): 2000})
    _, added = completed(tables)
    notes = " | ".join(complete.fallbacks(tables, added, DAY))
    assert "no file has the price of gas or carbon" in notes
    assert "no file has the units' output of the day before" in notes
    assert "cannot hold day_ahead_lignite: their schedules differ from it by up to 476 MW" in notes  # 2000 − 1524
    notes = " | ".join(complete.fallbacks(ingested(trades=None), added, DAY))
    assert "there is no day-ahead price" in notes
    assert "no file has the day-ahead volumes" in notes


def test_without_a_load_forecast_the_day_ahead_purchases_stand_in(tmp_path):
    (tmp_path / "20260311_EL-DAM_Results_EN_v01.xlsx").write_bytes(workbook(Results=day_ahead_rows(DAY, TRADES)))
    results = accept(DAY, tmp_path).results
    load = results.tables["system"].query("series == 'load_forecast'")
    assert load["value"].tolist() == TRADES["Buy", "LOAD", "LV"]
    assert set(load["origin"]) == {"modelled"}
    assert "no file has the load forecast" in results.current["ingest"].notes[-1]


@pytest.mark.parametrize(("sun_mw", "limited"), [(2000, False), (4000, False), (9000, True)])
def test_sun_that_was_not_sold_counts_only_as_far_as_the_system_could_take_it(sun_mw, limited):
    """2500 MW were sold. At noon the price is 0, the load 5000 MW and the net import 250."""
    tables = ingested(solar_forecast=sun_mw * NOON)
    rows = tables["system"]
    at_noon = rows["start"].isin(calendar.period_starts(DAY)[NOON]) & (rows["series"] == "day_ahead_price")
    tables, _ = completed(tables | {"system": rows.assign(value=rows["value"].mask(at_noon, 0.0))}, only("system"))
    entities = in_market(tables["entities"], DAY).set_index("entity")
    storage_mw = 315 + 3 * 128 + entities.loc[entities["kind"] == "battery", "pmax_mw"].sum()
    noon_mw = 5000 - 250 + storage_mw if limited else max(2500, sun_mw)
    forecast_mw = SystemSeries(tables["system"], DAY, "GR").res_forecast_mw
    assert forecast_mw == pytest.approx(np.where(NOON, noon_mw, 2500), abs=0.05)


def test_curtailed_sun_is_no_error_of_the_forecast():
    """At noon 8000 MW are forecast and 4000 measured. Real time expects the units' fifth of the load throughout."""
    sun = {"solar_forecast": 8000 * NOON, "solar_actual": 4000 * NOON, "load_actual": 5000, "net_import_schedule": 0}
    tables, _ = completed(ingested(None, wind_forecast=0, wind_actual=0, **sun), only("system"))
    known = SystemSeries(tables["system"], DAY, "GR")
    assert known.given("residual_load_short_term").tolist() == np.where(NOON, 1000, 5000).tolist()
    assert not known.given("net_import_actual").any()


def test_only_the_demo_has_events_and_they_are_labelled():
    tables = ingested(trades=None)
    tables, _ = completed(tables | demo.demo_tables(tables, DAY), complete.BEFORE_DISPATCH[:-5])
    planted = pd.concat([tables["schedules"], offers.energy_offers(tables, DAY)]).query("source == @demo.EVENT")
    assert set(planted["entity"]) == {"DEMO_UNIT", "LOAD_PORTFOLIO_A", "LOAD_PORTFOLIO_B"}
    assert demo.unbought_mw(tables, DAY, "GR").max() > 400
    assert not demo.unbought_mw(ingested(trades=None), DAY, "GR").any()
