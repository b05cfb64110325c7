import pytest

from tests.support.isp import solved
from tests.support.market import column, market, member, running
from zygos_models.entities import DOWN_PRODUCTS, UP_PRODUCTS, Storage
from zygos_models.initial import InitialState


@pytest.mark.parametrize("product", UP_PRODUCTS)
def test_upward_reserve_holds_a_cheap_unit_back(product):
    members = [member("cheap", 100, 10, capacity={product: (50, 2)}), member("dear", 100, 40)]
    result = solved(market(members, [100], **{product: 30}))
    assert column(result.schedule, "cheap", f"{product}_mw") == [30]
    assert result.cost_eur == pytest.approx((70 * 10 + 30 * 40 + 30 * 2) / 4)


@pytest.mark.parametrize("product", DOWN_PRODUCTS)
def test_downward_reserve_holds_a_dear_unit_above_its_minimum(product):
    members = [member("cheap", 100, 10), member("dear", 100, 40, pmin_mw=20, capacity={product: (50, 2)})]
    result = solved(market(members, [100], **{product: 30}))
    assert column(result.schedule, "dear") == [20 + 30]
    assert result.cost_eur == pytest.approx((50 * 10 + 50 * 40 + 30 * 2) / 4)


def test_restoration_reserves_share_what_the_ramp_reaches_in_seven_and_a_half_minutes():
    slow = member(
        "slow", 300, 10, ramp_up_mw_per_min=4, initial=running(100), capacity={"afrr_up": (50, 1), "mfrr_up": (50, 1)}
    )
    fast = member("fast", 100, 90, capacity={"mfrr_up": (100, 9)})
    schedule = solved(market([slow, fast], [100], afrr_up=20, mfrr_up=40)).schedule
    assert column(schedule, "slow", "mfrr_up_mw") == [4 * 7.5 - 20]
    assert column(schedule, "fast", "mfrr_up_mw") == [30]


def test_a_plant_generates_or_pumps():
    # The pump would pay 60 for energy that its own turbine offers at 10.
    turbine = member("turbine", 50, 10, kind="hydro")
    pump = member("pump", 50, 70, 60, kind="pumping", entity={"pumps_for": "turbine"})
    schedule = solved(market([turbine, pump, member("gas", 200, 40)], [100])).schedule
    # Generating saves 50 × 30; pumping only 50 × 20.
    assert schedule["schedule_mw"].tolist() == [50, 0, 50]


def test_a_battery_shifts_energy_and_pays_its_losses():
    battery = member(
        "battery", 40, 0, kind="battery", initial=InitialState(stored_mwh=0), entity={"storage": Storage(8, 40, 0.8)}
    )
    result = solved(market([battery, member("gas", 300, [(150, 10), (300, 100)])], [100, 250]))
    assert column(result.schedule, "battery") == [-40, 32]  # 40 MW × 0.25 h × 0.8 fills its 8 MWh.
    assert column(result.schedule, "battery", "stored_mwh") == [8, 0]


def test_a_battery_needs_the_energy_to_back_its_award():
    battery = member(
        "battery",
        40,
        999,
        0,
        kind="battery",
        initial=InitialState(stored_mwh=5),
        capacity={"fcr_up": (40, 1)},
        entity={"storage": Storage(5, 40)},
    )
    result = solved(market([battery, member("gas", 100, 10, capacity={"fcr_up": (40, 9)})], [50], fcr_up=30))
    assert column(result.schedule, "battery", "fcr_up_mw") == [5 / 0.5]
