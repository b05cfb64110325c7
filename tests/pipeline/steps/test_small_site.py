"""Every step on the small site, against its figures worked out by hand."""

import hashlib
import json
from datetime import date
from decimal import Decimal

import pytest

from tests.support.running import run_day, stored
from tests.support.site import DAY, small_site, write_site


@pytest.fixture(scope="module")
def job(new_database, tmp_path_factory):
    return run_day(new_database(), DAY, write_site(tmp_path_factory.mktemp("x") / "site"))


def in_period(job, table, period, key, column):
    rows = stored(job, table)
    return rows[rows["period"] == period].set_index(key)[column].to_dict()


def test_the_isp_keeps_the_market_schedule_and_buys_the_reserve(job):
    assert in_period(job, "isp_schedule", 1, "entity", "schedule_mw") == {"COAL": 200, "GAS": 100, "SHOP": 0}
    assert in_period(job, "isp_schedule", 1, "entity", "afrr_up_mw")["GAS"] == 25


def test_the_real_time_market_covers_the_peak(job):
    assert in_period(job, "rtbm_dispatch", 41, "entity", "up_mw") == {"COAL": 0, "GAS": 50, "SHOP": 10}
    assert in_period(job, "rtbm_price", 41, "zone", "up_price") == {"GR": 90}


def test_the_congested_line_splits_the_nodal_prices(job):
    assert in_period(job, "dlmp", 1, "bus", "energy_price") == {"NORTH": 40, "SOUTH": 90, "FEEDER": 90}


def test_reference_load_and_qf(job):
    loads = stored(job, "reference_load")
    assert loads[["period", "method", "baseline_mw"]].to_numpy().tolist() == [
        [p, "high_x_of_y", 30] for p in range(41, 45)
    ]
    assert stored(job, "qf_daily")[["samples", "qf"]].to_numpy().tolist() == [[100, pytest.approx(1 - 0.6 / 30)]]


def test_settlement(job):
    # At 90 €/MWh: GAS is paid for 12.5 MWh and charged for the 1 that it fell short; TOWN took 15 MWh too much.
    expected = {"COAL": 0, "GAS": (12.5 - 1) * 90, "SHOP": 2.5 * 90, "TOWN": -15 * 90}
    assert in_period(job, "settlement", 41, "entity", "total_eur") == {
        name: Decimal(eur) for name, eur in expected.items()
    }
    assert set(stored(job, "settlement")["basis"]) == {"supplied"}


def test_the_run_record_says_what_the_result_rests_on(job):
    record = stored(job, "run").set_index("step").loc["isp"]
    checksum = hashlib.sha256(small_site()["schedules.csv"].encode()).hexdigest()
    assert json.loads(record["inputs"])["site/schedules.csv"] == checksum
    assert json.loads(record["settings"])["isp"]["gap"] == 0.005
    assert (record["solver_status"], record["gap"], record["objective"]) == ("optimal", 0, 25 * 8 * 24)
    assert record["code_version"].startswith("0.1.0+")


@pytest.mark.parametrize(("day", "periods"), [(date(2026, 3, 29), 92), (date(2024, 10, 27), 100)])
def test_days_with_a_clock_change(database_url, tmp_path, day, periods):
    job = run_day(database_url, day, write_site(tmp_path, day))
    for table in ("isp_schedule", "rtbm_dispatch", "dlmp", "settlement"):
        assert stored(job, table)["start"].nunique() == periods
    assert stored(job, "settlement")["total_eur"].sum() == 4 * (12.5 - 1 + 2.5 - 15) * 90


def test_an_own_site_can_allow_modelled_inputs_which_are_then_labelled(database_url, tmp_path):
    folder = write_site(tmp_path, meters=None, schedules=None, energy_offers=None)
    (folder / "settings.toml").write_text("allow_modelled = true")
    job = run_day(database_url, DAY, folder, folder / "settings.toml")
    assert set(stored(job, "meters")["origin"]) == set(stored(job, "settlement")["basis"]) == {"modelled"}
    assert set(stored(job, "entities")["origin"]) == {"supplied"}
