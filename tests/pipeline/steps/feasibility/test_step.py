"""The small site with GAS's market schedule below its minimum in the first period of the peak."""

from decimal import Decimal

import pytest

from tests.support.memory import run_day, table
from tests.support.site import DAY, stamp, write_site
from zygos_models import calendar


@pytest.fixture(scope="module")
def memory(tmp_path_factory):
    return run_day(DAY, write_site(tmp_path_factory.mktemp("x") / "site", schedules=("41,GAS,100", "41,GAS,20")))


def test_the_flag_and_its_reason_are_stored(memory):
    assert table(memory, "infeasibility")[["entity", "period", "check"]].to_numpy().tolist() == [
        ["GAS", 41, "min_output"]
    ]
    assert "the available minimum is 50 MW" in table(memory, "violation")["message"][0]


def test_a_flagged_entity_sets_no_price(memory):
    assert table(memory, "rtbm_price").set_index("period").loc[[41, 42], "up_price"].tolist() == [70, 90]


def test_its_instruction_is_settled_as_imbalance(memory):
    row = table(memory, "settlement").set_index(["entity", "period"]).loc["GAS", 41]
    # (150 − 20) ÷ 4 MWh. Without them the system is within the band, so the price is the mean of the offers 70 and 20.
    columns = ["flag", "mfrr_mwh", "afrr_mwh", "final_imbalance_mwh", "imbalance_eur"]
    assert row[columns].tolist() == ["min_output", 0, -1, Decimal("32.5"), Decimal("32.5") * 45]


def test_an_outage_is_held_against_a_schedule_once_an_isp_has_known_of_it(tmp_path):
    starts = calendar.period_starts(DAY)
    derating = f"entity,start,end,available_mw\nCOAL,{stamp(starts[59])},{stamp(starts[64])},170\n"
    memory = run_day(DAY, write_site(tmp_path, outages=derating), until="feasibility")
    assert table(memory, "infeasibility").empty
    memory.run("isp", kind="on_demand", from_period=62)
    memory.run("feasibility")
    assert table(memory, "infeasibility")[["entity", "period", "check"]].to_numpy().tolist() == [
        ["COAL", period, "max_output"] for period in (62, 63, 64)
    ]
