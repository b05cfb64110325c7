"""Several ISP runs of a day, and what one day hands to the next."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from tests.support.memory import run_day, table
from tests.support.site import DAY, small_site, write_site
from zygos.steps.isp import step
from zygos.steps.memory import DayInMemory
from zygos_models.errors import InputError, SolverError


@pytest.fixture
def publish(tmp_path):
    days = {}

    def run(kind="isp1", from_period=None, load_mw=300, day=DAY, **edits):
        site = write_site(tmp_path / f"{day}{kind}{len(edits)}", day, **{"system": ("Z,300", f"Z,{load_mw}"), **edits})
        memory = days.setdefault(day, DayInMemory(day, days.get(day - timedelta(days=1))))
        return run_day(memory, site, until="isp", kind=kind, from_period=from_period)

    return run


def binding(memory, *periods):
    rows = table(memory, "isp_schedule").set_index(["entity", "period"]).loc["GAS"]
    return rows.loc[list(periods), ["isp_run", "schedule_mw"]].to_numpy().tolist()


def test_each_run_is_stored_and_the_last_that_covers_a_period_is_binding(publish):
    for arguments in (("isp1",), ("isp2", None, 290), ("isp3", None, 280)):
        publish(*arguments)
    memory = publish("on_demand", 70, 270)
    assert binding(memory, 48, 49, 69, 70) == [["isp2", 90], ["isp3", 80], ["isp3", 80], ["on_demand_70", 70]]
    assert table(memory, "isp_run")[["isp_run", "first_period"]].to_numpy().tolist() == [
        ["isp1", 1],
        ["isp2", 1],
        ["isp3", 49],
        ["on_demand_70", 70],
    ]
    assert table(memory, "isp_run_schedule").groupby("isp_run").size().tolist() == [3 * 96, 3 * 96, 3 * 48, 3 * 27]
    assert binding(publish("keep", None, 310), 1, 96) == [["isp2", 90], ["on_demand_70", 70]]
    assert binding(publish("isp3", 61, 260), 60, 96) == [["isp2", 90], ["isp3", 60]]
    assert table(publish(), "isp_run")["isp_run"].tolist() == ["isp1"]


def test_a_later_run_starts_from_the_state_reached(publish):
    limited = {"daily_limits": f"day,entity,max_mwh\n{DAY},COAL,{200 * 18}\n"}
    publish()
    # The first run used 12 of the 18 hours of fuel by noon.
    coal = table(publish("isp3", **limited), "isp_schedule").query("entity == 'COAL' and period > 48")
    assert coal["schedule_mw"].sum() / 4 == pytest.approx(200 * 6, abs=0.01)


def test_half_hour_runs_cover_whole_half_hours(publish):
    day = date(2024, 10, 27)
    publish(day=day)
    assert binding(publish("isp3", None, 280, day), 52, 53, 100) == [["isp1", 100], ["isp3", 80], ["isp3", 80]]
    with pytest.raises(InputError, match="must be odd"):
        publish("on_demand", 70, day=day)


def test_a_partial_run_needs_an_earlier_one(publish):
    with pytest.raises(InputError, match="run isp1 first"):
        publish("isp3")


def test_an_award_by_an_on_demand_run_makes_a_breach_other_purpose_energy(publish):
    publish()
    publish("on_demand", 50)
    final = small_site()["schedules.csv"].replace(",10,GAS,100", ",10,GAS,290").replace(",60,GAS,100", ",60,GAS,290")
    memory = publish("keep", schedules=final)
    memory.run("feasibility")
    assert table(memory, "infeasibility")[["period", "check", "effect"]].to_numpy().tolist() == [
        [10, "awarded_reserves", "imbalance"],
        [60, "awarded_reserves", "other_purpose"],
    ]


def test_a_short_day_gets_a_schedule_and_an_account(publish):
    notes = "\n".join(publish(load_mw=520).results.current["isp"].notes)
    assert "aFRR up requirement cut in the system, periods 1–96: up to 25.0 MW" in notes
    assert "energy shortfall in zone GR, periods 1–96: up to 10.0 MW, 240.0 MWh in all" in notes


def test_a_result_that_fails_the_audit_is_not_stored(publish, monkeypatch):
    memory = publish()
    solve = step.solve_isp
    monkeypatch.setattr(step, "solve_isp", lambda *arguments: replace(solve(*arguments), cost_eur=1.0))
    with pytest.raises(SolverError, match=r"(?s)independent check.*constraint cost"):
        memory.run("isp", kind="isp2")
    assert table(memory, "isp_run")["isp_run"].tolist() == ["isp1"]


def test_the_next_day_takes_over_the_closing_state_and_the_last_valid_offers(publish):
    publish(load_mw=280)
    tomorrow = DAY + timedelta(days=1)
    memory = publish(
        day=tomorrow,
        initial_conditions=f"day,entity,output_mw,hours_in_state\n{tomorrow},COAL,150,3\n",
        energy_offers=("GAS,up,0,300,90", "GAS,up,0,299,1"),
    )
    states = table(memory, "initial_conditions").set_index("entity")[["output_mw", "hours_in_state", "source"]]
    assert states.loc["GAS"].tolist() == [80, 30 + 24, f"the ISP of {DAY}"]
    assert states.loc["COAL", "output_mw"] == 150
    assert f"the offer for {DAY}" in table(memory, "offer_replacements")["replaced_by"].item()
    assert table(memory, "energy_offers").query("entity == 'GAS' and direction == 'up'")[
        "price_eur_per_mwh"
    ].tolist() == [90]


def test_two_zones_with_a_corridor(publish):
    entities = (
        small_site()["entities.csv"].replace("afrr_up_mw\n", "afrr_up_mw,zone\n").replace("200,80,\n", "200,80,,N\n")
    )
    whole_day = "2026-04-28T22:00:00Z,2026-04-29T22:00:00Z"
    system = small_site()["system.csv"].replace(
        "value\n", f"value,zone\nload_forecast,{whole_day},0,N\nload_actual,{whole_day},0,N\n"
    )
    memory = publish(entities=entities, system=system, corridors=f"day,from_zone,to_zone,limit_mw\n{DAY},N,GR,150\n")
    memory.run("feasibility")
    memory.run("rtbm")
    assert set(table(memory, "isp_flow")["flow_mw"]) == set(table(memory, "rtbm_flow")["flow_mw"]) == {150}
    assert table(memory, "isp_balance").head(2)["inflow_mw"].tolist() == [150, -150]
    prices = table(memory, "rtbm_price").head(2).set_index("zone")
    assert (prices.loc["GR", "up_price"], prices.loc["N", "down_price"]) == (90, 20)


def test_an_outage_against_mandatory_water_gives_a_schedule_and_an_account(publish):
    memory = publish(
        declarations=f"day,entity,mandatory_mw\n{DAY},COAL,150\n",
        outages="entity,start,available_mw,announced\nCOAL,2026-04-29T20:00:00Z,100,2026-04-28T08:00:00Z\n",
    )
    coal = table(memory, "isp_schedule").query("entity == 'COAL' and period in (88, 89)")
    assert coal["schedule_mw"].tolist() == [200, 100]
    (note,) = memory.results.current["isp"].notes
    assert note.startswith("COAL: its mandatory output gives way") and note.endswith("periods 89–96: up to 50.0 MW")


@pytest.mark.parametrize("proved", [True, False])
def test_an_offer_that_is_left_stops_a_run_only_if_its_search_claims_a_proof(publish, monkeypatch, proved):
    def without_gas(day, settings):
        members = tuple(member.withdrawn() if member.name == "GAS" else member for member in day.participants)
        return replace(solve(replace(day, participants=members), settings), least_is_proved=proved)

    solve = step.solve_isp
    monkeypatch.setattr(step, "solve_isp", without_gas)
    off = f"day,entity,output_mw,hours_in_state\n{DAY},COAL,200,30\n{DAY},GAS,0,30\n{DAY},SHOP,0,30\n"
    if proved:
        with pytest.raises(SolverError, match="shortfall, while GAS could run"):
            publish(initial_conditions=off)
    else:
        assert "GAS could run" in publish(initial_conditions=off).results.current["isp"].notes[-1]
