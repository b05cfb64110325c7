"""Every step on the small site, against its figures worked out by hand."""

from datetime import date

import pytest

from tests.support.memory import run_day, table
from tests.support.site import DAY, write_site


@pytest.fixture(scope="module")
def memory(tmp_path_factory):
    return run_day(DAY, write_site(tmp_path_factory.mktemp("x") / "site"))


def in_period(memory, name, period, key, column):
    rows = table(memory, name)
    return rows[rows["period"] == period].set_index(key)[column].to_dict()


def test_the_isp_keeps_the_market_schedule_and_buys_the_reserve(memory):
    assert in_period(memory, "isp_schedule", 1, "entity", "schedule_mw") == {"COAL": 200, "GAS": 100, "SHOP": 0}
    assert in_period(memory, "isp_schedule", 1, "entity", "afrr_up_mw")["GAS"] == 25


def test_the_real_time_market_covers_the_peak(memory):
    assert in_period(memory, "rtbm_dispatch", 41, "entity", "up_mw") == {"COAL": 0, "GAS": 50, "SHOP": 10}
    assert in_period(memory, "rtbm_price", 41, "zone", "up_price") == {"GR": 90}


def test_the_congested_line_splits_the_nodal_prices(memory):
    assert in_period(memory, "dlmp", 1, "bus", "energy_price") == {"NORTH": 40, "SOUTH": 90, "FEEDER": 90}


def test_reference_load_and_qf(memory):
    loads = table(memory, "reference_load")
    assert loads[["period", "method", "baseline_mw"]].to_numpy().tolist() == [
        [p, "high_x_of_y", 30] for p in range(41, 45)
    ]
    assert table(memory, "qf_daily")[["samples", "qf"]].to_numpy().tolist() == [[100, pytest.approx(1 - 0.6 / 30)]]


def test_settlement(memory):
    def amounts(column):
        return {name: float(eur) for name, eur in in_period(memory, "settlement", 41, "entity", column).items() if eur}

    assert amounts("mfrr_eur") == {"GAS": 12.5 * 90, "SHOP": 2.5 * 90}
    # GAS is under AGC, so the 1 MWh that it fell short is downward aFRR, at its own offer.
    assert amounts("afrr_eur") == {"GAS": -1 * 60}
    assert amounts("capacity_eur") == {"GAS": 25 * 8 / 4}
    assert amounts("imbalance_eur") == {"TOWN": -15 * 90}
    # TOWN takes 90 MWh and SHOP 5. They pay 50 € for capacity, and share the 60 € left over from energy.
    assert amounts("uplift_2_eur") == {"TOWN": -47.37, "SHOP": -2.63}
    assert amounts("uplift_3_eur") == {"TOWN": 56.84, "SHOP": 3.16}
    assert set(table(memory, "settlement").groupby("period")["total_eur"].sum()) == {0}
    assert set(table(memory, "settlement")["basis"]) == {"supplied"}


@pytest.mark.parametrize(("day", "periods"), [(date(2026, 3, 29), 92), (date(2024, 10, 27), 100)])
def test_days_with_a_clock_change(tmp_path, day, periods):
    memory = run_day(day, write_site(tmp_path, day))
    for name in ("isp_schedule", "rtbm_dispatch", "dlmp", "settlement"):
        assert table(memory, name)["start"].nunique() == periods
    sums = table(memory, "settlement")[["mfrr_eur", "capacity_eur", "total_eur"]].sum()
    assert sums.tolist() == [4 * 15 * 90, periods * 50, 0]


def test_an_own_site_can_allow_modelled_inputs_which_are_then_labelled(tmp_path):
    folder = write_site(tmp_path, meters=None, schedules=None, energy_offers=None)
    (folder / "settings.toml").write_text("allow_modelled = true")
    memory = run_day(DAY, folder, folder / "settings.toml")
    assert set(table(memory, "meters")["origin"]) == set(table(memory, "settlement")["basis"]) == {"modelled"}
    assert set(table(memory, "entities")["origin"]) == {"supplied"}
