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


def test_a_battery_may_end_the_day_empty():
    store = {"initial": InitialState(stored_mwh=15), "entity": {"storage": Storage(20, 40, 0.9)}}
    battery = member("battery", 40, 300, 5, kind="battery", schedule=30, **store)
    result = solved(market([battery, member("gas", 100, 80, 40, schedule=50)], [80, 80]))
    assert (column(result.schedule, "battery", "stored_mwh"), result.cost_eur) == ([7.5, 0], 0)


@pytest.mark.parametrize(("max_mwh", "award_mw"), [(0, 0), (10, 0), (16, 12), (99, 30)])
def test_upward_reserve_needs_what_the_schedule_leaves_of_a_daily_limit(max_mwh, award_mw):
    # Mandatory water takes 10 MWh, and each MW of award half a MWh.
    hydro = member("hydro", 100, 90, kind="hydro", max_mwh=max_mwh, mandatory=[0, 40], capacity={"afrr_up": (50, 1)})
    result = solved(market([hydro, member("gas", 200, 10, capacity={"afrr_up": (50, 9)})], [50, 50], afrr_up=30))
    assert column(result.schedule, "hydro", "afrr_up_mw") == [award_mw] * 2


@pytest.mark.parametrize(
    ("kind", "product"), [("load_portfolio", "mfrr_up"), ("load_portfolio", "afrr_down"), ("res_portfolio", "mfrr_up")]
)
def test_an_idle_portfolio_holds_reserve_whatever_its_time_limits(kind, product):
    limits = {"pmin_mw": 5, "min_up_h": 0.5, "min_down_h": 2, "max_up_h": 0.5, "max_activations": 1}
    idle = member("idle", 30, 400, 0, kind=kind, capacity={product: (30, 2)}, **limits)
    result = solved(
        market([idle, member("gas", 200, 60, 50, schedule=90, capacity={product: (30, 15)})], [90] * 6, **{product: 25})
    )
    assert (column(result.schedule, "idle"), column(result.schedule, "idle", "phase")) == ([0] * 6, ["on"] * 6)
    assert result.cost_eur == 25 * 2 * 1.5
