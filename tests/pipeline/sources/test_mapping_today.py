"""The files of 2026 onto a day's tables: each ISP run's own, IPTO's results, and names that the site lacks."""

from datetime import date

import numpy as np
import pytest

from tests.support.published import availabilities, day_ahead_rows, imbabe, read, requirements, results, scada, workbook
from zygos.market.entities import in_market
from zygos.market.participants import market_day
from zygos.market.system import SystemSeries
from zygos.reference import declarations
from zygos.reference import system as modelled_system
from zygos.reference.passive import share_out
from zygos.reference.site import with_reference_site
from zygos.sources.gather import for_dispatch_day
from zygos.sources.mapping import map_published
from zygos.validation.plain import plain_engine
from zygos.validation.validate import validate

DAY = date(2026, 7, 8)
JULY = "Τετάρτη , 8 Ιούλιος 2026"
UNITS = {
    "Thermal Units": {"LAVRIO4": (400, 50), "MEGALOPOLI V": (500, -100), "ELPEDISON_THES_G": (200, 0)},
    "Storage Units": {"ENE_BZ1_01_SB": (-30, 10)},
    "Dispatchable Load": {"SFIKIA_PUMP": (-100, 0)},
}


def mapped(files, isp_run=None, day=DAY):
    """Each file is named by its kind. The tables must pass validation."""
    sources = [
        read(f"{day:%Y%m%d}_{name}{'' if '.' in name else '_01.xlsx'}", content) for name, content in files.items()
    ]
    found = for_dispatch_day(sources, day)
    tables = map_published(found.files, with_reference_site(found.tables), day, found.notes, isp_run)
    assert [finding for finding in validate(tables, day, plain_engine) if finding.blocks] == []
    return tables, SystemSeries(tables["system"], day, "GR"), " | ".join(found.notes)


def forecast(load=5000, run="ISP1", **options):
    return {
        f"{run}Requirements": requirements(
            DAY, 48 if "first_hour" in options else 96, load, run, **{"hydro": {}} | options
        )
    }


def schedule_of(tables, entity):
    return tables["schedules"].query("entity == @entity").sort_values("period")["mw"].tolist()


@pytest.mark.parametrize(
    ("isp_run", "loads", "available"),
    [
        ("isp1", [5000, 5000], [378, 378]),
        ("isp2", [5200, 5200], [378, 378]),
        ("isp3", [5200, 5300], [378, 90]),
        (None, [5200, 5300], [378, 90]),
    ],
)
def test_each_run_has_its_own_forecast_and_isp3_s_only_from_noon(isp_run, loads, available):
    files = forecast() | forecast(5200, "ISP2") | forecast(5300, "ISP3", first_hour=12)
    files |= {f"{run}UnitAvailabilities": availabilities(DAY, LAVRIO5=mw) for run, mw in (("ISP1", 378), ("ISP3", 90))}
    tables, system, notes = mapped(files, isp_run)
    assert system.given("load_forecast")[47:49].tolist() == loads
    unit = next(member for member in market_day(tables, DAY).participants if member.name == "LAVRIO5")
    assert unit.available_mw["LAVRIO5"][47:49].tolist() == available
    assert ("of a later run" in notes, "differ" in notes) == (isp_run in ("isp1", "isp2"), False)


def test_a_later_run_s_file_stands_in_where_there_is_no_other():
    _, system, notes = mapped(forecast(5200, "ISP2"), "isp1")
    assert (system.given("load_forecast")[0], "used for want of its own" in notes) == (5200, True)


def test_schedules_are_supplied_by_plant_in_each_entity_s_own_direction():
    later = {"Thermal Units": {"LAVRIO4": (300, 0), "LAVRIO5": (250, 0)}}
    files = {"ISP1ISPResults": results(DAY, UNITS), "ISP3ISPResults": results(DAY, later, "ISP3", first_hour=12)}
    tables, _, notes = mapped(forecast() | files)
    expected = {
        "LAVRIO4": [350, 300],
        "LAVRIO5": [0, 250],
        "MEGALOPOLI_V": [600, 600],
        "THESSALONIKI_CC": [200, 200],
        "ENE_01SB": [-40, -40],
        "SFIKIA_PUMP": [100, 100],
    }
    assert {name: schedule_of(tables, name)[47:49] for name in set(tables["schedules"]["entity"])} == expected
    assert set(tables["schedules"]["origin"]) == {"supplied"}
    assert "technical data is typical" in notes


def test_the_user_s_schedule_wins_and_results_from_noon_alone_are_not_used():
    own = "day,period,entity,mw\n" + "".join(f"{DAY},{period},LAVRIO4,222\n" for period in range(1, 97))
    tables, _, _ = mapped(forecast() | {"ISP1ISPResults": results(DAY, UNITS), "own.csv": own})
    assert set(schedule_of(tables, "LAVRIO4")) == {222}
    tables, _, notes = mapped(forecast() | {"ISP3ISPResults": results(DAY, UNITS, "ISP3", first_hour=12)})
    assert (tables["schedules"].empty, "no ISPResults cover the start of the day" in notes) == (True, True)


def test_results_alone_give_the_forecasts():
    _, system, _ = mapped({"ISP1ISPResults": results(DAY, UNITS)})
    assert (system.load_forecast_mw[0], system.res_forecast_mw[0]) == (4100, 1500)


def test_an_unknown_or_retired_unit_is_named_and_its_energy_stays_in_the_balance():
    known, _, _ = mapped(forecast() | {"ISP1ISPResults": results(DAY, UNITS)})
    more = UNITS | {"Thermal Units": UNITS["Thermal Units"] | {"LARISSA_CC": (450, 50), "MELITI": (100, 0)}}
    tables, _, notes = mapped(forecast() | {"ISP1ISPResults": results(DAY, more)})
    assert "goes by LARISSA_CC (9,600 MWh), MELITI (2,400 MWh)" in notes
    less_mw = market_day(known, DAY).net_demand_mw["GR"] - market_day(tables, DAY).net_demand_mw["GR"]
    assert set(less_mw) == {500}
    _, system, notes = mapped(forecast(hydro={"MESOCHORA": 60}))
    assert (system.residual_forecast_mw[0], "MESOCHORA (1,440 MWh)" in notes) == (5000 + 120 - 1000 - 60, True)


def test_no_measured_energy_is_lost():
    more = {
        "BESS": {"ENE_01SB": -40, "NEW_09SB": 7},
        "ΛΙΓΝΙΤΙΚΕΣ ΜΟΝΑΔΕΣ": {"ELPEDISON_THISVI": 200, "THISVI_CC (ST)": 100},
    }
    tables, _, notes = mapped(forecast() | {"SystemRealizationSCADA": scada(JULY, more=more)})
    hour = tables["unit_scada"].groupby("entity")["scada_mwh"].first()
    assert hour[["ENE_01SB", "THISVI_CC", "OTHER_RES"]].tolist() == [-40, 300, 7]
    assert hour.sum() == 110 + 130 + 90 - 40 + 7 + 300
    assert "NEW_09SB (161 MWh)" in notes


def test_a_name_is_known_whatever_its_case_and_accents():
    more = {"ΛΙΓΝΙΤΙΚΕΣ ΜΟΝΑΔΕΣ": {"Πτολεμαΐδα 5": 400}}
    tables, _, _ = mapped(forecast() | {"SystemRealizationSCADA": scada(JULY, more=more)})
    assert set(tables["unit_scada"].query("entity == 'PTOLEMAIDA5'")["scada_mwh"]) == {400}


def test_a_plant_listed_by_its_configurations_is_as_available_as_the_largest():
    listed = availabilities(DAY, ALOUMINIO_1GT=150, ALOUMINIO_2GT_ST=320, KOMOTINI=400, KOMOTINI_2GT=476)
    tables, _, _ = mapped(forecast() | {"ISP1UnitAvailabilities": listed})
    assert tables["declarations"].set_index("entity")["available_mw"].to_dict() == {"ALOUMINIO": 320, "KOMOTINI": 400}


def test_a_constraint_counts_a_plant_once_and_gives_way_to_the_next_run_s():
    first = [
        *(("A", 6, 20, "INTERV_GE", 128, unit, 1, 0) for unit in ("ALOUMINIO_1GT", "ALOUMINIO_2GT")),
        *(("B", 0, 9, "INTERV_LE", 500, unit, 1, 0) for unit in ("LAVRIO5", "LARISSA_CC")),
    ]
    files = {
        "ISP1ISPResults": results(DAY, UNITS, constraints=first),
        "ISP3ISPResults": results(
            DAY, UNITS, "ISP3", first_hour=12, constraints=[("A", 6, 18, "INTERV_GE", 150, "ALOUMINIO", 1, 0)]
        ),
    }
    tables, _, notes = mapped(forecast() | files)
    rows = tables["generic_constraints"].sort_values("start")
    assert [(r.entity, r.start.hour, r.end.hour, r.sense, r.bound, r.weight) for r in rows.itertuples()] == [
        ("ALOUMINIO", 4, 10, "min", 128, 1),
        ("ALOUMINIO", 10, 16, "min", 150, 1),
    ]
    assert "constraint B is left out, as no entity in the market goes by LARISSA_CC" in notes


@pytest.mark.parametrize("turbines", [2, 3])
def test_the_day_opens_on_the_real_schedule_in_the_real_configuration(turbines):
    tables, _, _ = mapped(
        forecast() | {"ISP1ISPResults": results(DAY, UNITS, configurations={"LAVRIO4": (f"{turbines}GT", "ST")})}
    )
    assert set(tables["configurations"]["configuration"]) == {f"LAVRIO4_{turbines}X1"}
    output_mw = declarations.initial_conditions(tables, DAY).set_index("entity")["output_mw"]
    assert output_mw[[f"LAVRIO4_{turbines}X1", f"LAVRIO4_{5 - turbines}X1", "MEGALOPOLI_V"]].tolist() == [350, 0, 600]


def test_crete_s_flow_is_load_on_the_mainland_from_the_best_source_there_is():
    trades = {("Buy", "LOAD", "CRETE LOAD"): 250, ("Sell", "BG-GR", "Imports"): 250}
    files = forecast() | {
        "SystemRealizationSCADA": scada(JULY, net_load=5000, more={"ΚΡΗΤΗ": {"NET LOAD WITHOUT CRETE": 4790}})
    }
    assert set(modelled_system.crete_schedule(mapped(files)[0], DAY)["value"]) == {210}
    files["EL-DAM_Results_EN_v01.xlsx"] = workbook(Sheet=day_ahead_rows(DAY, trades))
    _, system, _ = mapped(files)
    assert (system.load_forecast_mw[0], system.given("net_import_schedule")[0]) == (5120 + 250, 250)
    files["ISP1ISPResults"] = results(DAY, UNITS, borders={"ITALY": -90, "VIRTUAL_CRETE": 280})
    tables, system, _ = mapped(files)
    assert (system.load_forecast_mw[0], system.given("net_import_schedule")[0]) == (5120 + 280, 90)
    totals = {"load_mw": np.full(96, 4000.0), "res_mw": np.zeros(96), "net_import_mw": np.zeros(96)}
    for measured, crete_mw in ((False, 280), (True, 210)):
        shares = share_out(tables, DAY, "GR", **totals, measured=measured)
        loads_mw = sum(mw for name, mw in shares.items() if not name.startswith(("IMPORTS", "EXPORTS")))
        assert (shares["CRETE"][0], loads_mw[0]) == (crete_mw, pytest.approx(4000))


def test_imbabe_s_outcomes_are_series_of_the_day_and_may_be_negative():
    _, system, _ = mapped(forecast() | {"IMBABE": imbabe(date(2026, 7, 7), 2, price=-50, flag=1)})
    expected = {
        "published_imbalance_price": -50,
        "curtailment_flag": 1,
        "system_deviation": -25,
        "uplift_rate_3": -4,
        "day_before_down_price": -20,
    }
    assert {series: system.given(series)[95] for series in expected} == expected


def test_the_fleet_of_late_2026():
    entities = with_reference_site(for_dispatch_day([], DAY).tables)["entities"]
    january, october = (in_market(entities, day) for day in (date(2026, 1, 15), date(2026, 10, 24)))
    real_thermal = october[(october["kind"] == "thermal") & (october["pmax_mw"] > 150)]
    assert sorted(set(real_thermal["name"])) == [
        "AG_NIKOLAOS2", "ALIVERI5", "ALOUMINIO", "HERON_CC", "KOMOTINI", "KOMOTINI_POWER", "KORINTHOS_POWER", "LAVRIO4",
        "LAVRIO5", "MEGALOPOLI_V", "PROTERGIA_CC", "PTOLEMAIDA5", "THESSALONIKI_CC", "THISVI_CC",
    ]  # fmt: skip
    batteries = october[october["kind"] == "battery"]
    assert (len(batteries), batteries["pmax_mw"].sum()) == (16, 766)
    assert {"ELPEDISON_THESS", "THESSALONIKI_CC", "MELITI", "ENE_01SB"} & set(january["name"]) == {"ELPEDISON_THESS"}
