"""The small site with what becomes known during the day."""

from decimal import Decimal

import pytest

from tests.support.memory import accept, run_day, table
from tests.support.site import DAY, small_site, stamp, write_site
from zygos.present.explain import explanation
from zygos_models import calendar
from zygos_models.errors import InputError

STARTS = calendar.period_starts(DAY)
# Without the short-term forecast SHOP sheds its 10 MW a period late, in 42 to 45, which the measured load shows.
WITHOUT_SHORT_TERM = (
    "".join(line for line in small_site()["system.csv"].splitlines(True) if "short_term" not in line)
    .replace(f"{stamp(STARTS[41])},350", f"{stamp(STARTS[41])},360")
    .replace(f"{stamp(STARTS[45])},300", f"{stamp(STARTS[45])},290")
)


def at(period, minutes=0):
    return stamp(STARTS[period - 1] + calendar.PERIOD * minutes / 15)


def cells(memory, name, entity, periods, *columns):
    rows = table(memory, name).set_index(["entity", "period"]).loc[entity]
    return rows.loc[list(periods), list(columns)].to_numpy().tolist()


@pytest.fixture(scope="module")
def memory(tmp_path_factory):
    offers = f"""day,period,entity,market,direction,from_mw,to_mw,price_eur_per_mwh,submitted
{DAY},42,GAS,mfrr,up,0,300,85,{at(41)}
{DAY},43,GAS,mfrr,up,0,300,80,{at(42, 1)}
{DAY},44,GAS,afrr,down,0,300,66,{at(1)}
"""
    site = write_site(
        tmp_path_factory.mktemp("x") / "site",
        # The measured load does not show what SHOP sheds for the events below, so those runs get a forecast.
        system=WITHOUT_SHORT_TERM
        + f"residual_load_short_term,{at(1)},{at(41)},300\nresidual_load_short_term,{at(47)},{stamp(calendar.day_end(DAY))},300\n",
        real_time_offers=offers,
        outages=f"entity,start,end,available_mw\nCOAL,{at(60, 5)},{at(63)},0\n",
        operator_orders=f"entity,start,end,instruction,mw\nCOAL,{at(10)},{at(11)},schedule,180\n",
        direct_activations=f"entity,time,change_mw\nGAS,{at(20, 7.5)},16\n",
        generic_constraints=f"name,start,end,entity,sense,bound\nnorth,{at(30)},{at(31)},COAL,max,160\n",
        afrr_modes=f"start,end,mode,mw\n{at(80)},{at(82)},manual,7\n",
        area_signals=f"time,tie_deviation_mw,frequency_hz\n{at(90)},-3,49.99\n",
    )
    (site / "settings.toml").write_text("[afrr]\nstore_set_points = true")
    return run_day(DAY, site, site / "settings.toml")


def test_without_a_short_term_forecast_afrr_meets_the_peak_and_mfrr_follows(memory):
    assert cells(memory, "rtbm_dispatch", "GAS", (41, 42, 45, 46), "dispatch_mw") == [[100], [150], [150], [100]]
    cycles = table(memory, "afrr_cycle").set_index("time")
    # GAS has 25 MW of the 60 that are missing, until the next run takes over.
    assert cycles.loc[STARTS[41], ["afrr_mw", "ace_mw"]].tolist() == pytest.approx([25, -35], abs=1)
    assert cycles.loc[STARTS[43], ["afrr_mw", "ace_mw"]].tolist() == pytest.approx([0, 0], abs=0.1)


def test_real_time_offers_set_prices_and_each_replacement_is_recorded(memory):
    assert table(memory, "rtbm_price").set_index("period").loc[42:44, "up_price"].tolist() == [85, 90, 90]
    rows = table(memory, "rtbm_offer_replacement").query("entity == 'GAS' and market == 'mfrr' and direction == 'up'")
    assert rows[["first_period", "last_period"]].to_numpy().tolist() == [[1, 41], [43, 43], [44, 96]]
    assert rows["reason"].iloc[1].startswith("site/real_time_offers.csv, row 3: it came after gate closure")
    assert cells(memory, "settlement", "GAS", (43, 44), "afrr_mwh", "afrr_price") == [[-1, 60], [-1, 66]]


def test_a_trip_is_imbalance_not_activation(memory):
    assert cells(memory, "rtbm_dispatch", "COAL", range(60, 64), "phase") == [["on"], ["outage"], ["outage"], ["on"]]
    assert cells(memory, "settlement", "GAS", [61], "mfrr_mwh") == [[(300 - 25 - 100) / 4]]
    assert cells(memory, "settlement", "COAL", [61], "mfrr_mwh", "other_mwh") == [[0, 0]]
    assert cells(memory, "afrr_dispatch", "COAL", [60], "lost_mw") == [[pytest.approx(200 * 10 / 15)]]


def test_energy_for_other_purposes_is_paid_as_bid_and_explained(memory):
    assert cells(memory, "settlement", "COAL", (10, 30), "mfrr_mwh", "other_mwh", "other_eur") == [
        [0, -5, -100],
        [0, -10, -200],
    ]
    text = explanation(memory.results, "COAL", 30)
    assert "generic constraint north" in text
    assert "Downward step 1: 40 MW at 20 €/MWh" in text


def test_a_direct_activation_is_mfrr_energy(memory):
    assert cells(memory, "settlement", "GAS", [20], "mfrr_mwh", "mfrr_eur") == [[Decimal(16) / 8, 2 * 90]]


def test_modes_and_measurements_reach_the_controller_and_only_the_simulation_is_labelled_modelled(memory):
    cycles = table(memory, "afrr_cycle").set_index("time")
    assert cycles.loc[STARTS[80], ["mode", "need_mw", "basis"]].tolist() == ["manual", 7, "modelled"]
    assert cycles.loc[STARTS[89], ["ace_mw", "basis"]].tolist() == [-3 - 7, "supplied"]
    assert table(memory, "afrr_set_point").set_index("time").loc[STARTS[80], "set_point_mw"] == pytest.approx(107)
    assert set(table(memory, "settlement")["basis"]) == {"supplied"}


def test_an_isp_run_sees_the_outages_announced_by_its_start(tmp_path):
    site = write_site(tmp_path, outages=f"entity,start,available_mw\nCOAL,{at(60, 5)},0\n")
    memory = run_day(DAY, site, until="isp")
    memory.run("isp", kind="on_demand", from_period=70)
    assert cells(memory, "isp_schedule", "COAL", (69, 70), "schedule_mw") == [[200], [0]]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("outages", f"entity,start,available_mw\nTOWN,{at(1)},0", "row 2: TOWN is of a kind that takes no instructions"),
        ("operator_orders", f"entity,start,instruction\nGAS,{at(1)},schedule", "row 2: a manual schedule of GAS needs an mw from 0 to 300"),
        ("operator_orders", f"entity,start,instruction\nGAS,{at(5)},stop\nGAS,{at(1)},start", "row 2: GAS already has an order"),
        ("generic_constraints", f"name,start,end,entity,sense,bound\nx,{at(1)},{at(2)},GAS,max,1\nx,{at(1)},{at(2)},COAL,max,2", "row 2: bound differs"),
        ("afrr_modes", f"start,end,mode\n{at(1)},{at(2)},manual", "row 2: a manual mode needs an mw"),
    ],
)  # fmt: skip
def test_contradictory_rows_are_named(tmp_path, name, text, message):
    with pytest.raises(InputError, match=f"{name}.csv, {message}"):
        accept(DAY, write_site(tmp_path, **{name: text}))
