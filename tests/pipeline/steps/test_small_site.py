"""Every step on the small site, against its figures worked out by hand."""

import hashlib
import json
from datetime import date

import pytest

from tests.support.running import printed, run_day, stored, zygos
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
    def amounts(column):
        return {name: float(eur) for name, eur in in_period(job, "settlement", 41, "entity", column).items() if eur}

    assert amounts("mfrr_eur") == {"GAS": 12.5 * 90, "SHOP": 2.5 * 90}
    # GAS is under AGC, so the 1 MWh that it fell short is downward aFRR, at its own offer.
    assert amounts("afrr_eur") == {"GAS": -1 * 60}
    assert amounts("capacity_eur") == {"GAS": 25 * 8 / 4}
    assert amounts("imbalance_eur") == {"TOWN": -15 * 90}
    # TOWN takes 90 MWh and SHOP 5. They pay 50 € for capacity, and share the 60 € left over from energy.
    assert amounts("uplift_2_eur") == {"TOWN": -47.37, "SHOP": -2.63}
    assert amounts("uplift_3_eur") == {"TOWN": 56.84, "SHOP": 3.16}
    assert set(stored(job, "settlement").groupby("period")["total_eur"].sum()) == {0}
    assert set(stored(job, "settlement")["basis"]) == {"supplied"}


def explained(job, entity, period=41):
    return zygos("explain", "--day", DAY, "--entity", entity, "--period", period, ZYGOS_DATABASE_URL=job.database_url)


def test_explain_traces_an_amount_to_its_row_and_marks_the_assumptions(job):
    gas, shop = (explained(job, entity).stdout for entity in ("GAS", "SHOP"))
    assert "MQ, meter: 146 MW × 0.25 h = 36.500 MWh (supplied: site/meters.csv, row 138)" in gas
    assert "Amount = 12.500 × 90.00 = 1125.00 €" in gas
    assert "or a cross-border aFRR price [assumption]" in gas
    assert gas.endswith("Total = 1125.00 − 60.00 + 50.00 = 1115.00 €\n")
    assert "BL, reference load: 7.500 MWh by high_x_of_y" in shop
    assert "Account 2, balancing capacity: -50.00 € × 5.000 ÷ 95.000 MWh of metered offtake = -2.63 €" in shop
    assert "choose from COAL, GAS, SHOP, TOWN" in explained(job, "NOBODY").stderr
    assert "has periods 1 to 96, not 97" in explained(job, "GAS", 97).stderr


def test_the_week_s_statement_adds_up_per_provider(job):
    rows = printed("statement", "--week", "2026-05-03", ZYGOS_DATABASE_URL=job.database_url)
    alpha_eur = 96 * 50 + 4 * (1125 - 60)
    totals = rows[rows["line"] == "total"].set_index("provider")["total_eur"]
    assert totals.to_dict() == {"ALPHA": alpha_eur, "BETA": -alpha_eur}
    assert rows.loc[rows["provider"] == "ALPHA", "total_eur"].tolist() == [0, alpha_eur, alpha_eur]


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
    sums = stored(job, "settlement")[["mfrr_eur", "capacity_eur", "total_eur"]].sum()
    assert sums.tolist() == [4 * 15 * 90, periods * 50, 0]


def test_an_own_site_can_allow_modelled_inputs_which_are_then_labelled(database_url, tmp_path):
    folder = write_site(tmp_path, meters=None, schedules=None, energy_offers=None)
    (folder / "settings.toml").write_text("allow_modelled = true")
    job = run_day(database_url, DAY, folder, folder / "settings.toml")
    assert set(stored(job, "meters")["origin"]) == set(stored(job, "settlement")["basis"]) == {"modelled"}
    assert set(stored(job, "entities")["origin"]) == {"supplied"}
