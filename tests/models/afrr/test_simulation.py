import numpy as np
import pytest

from tests.support.market import member, running
from tests.support.rtbm import base, cleared, real_time
from zygos_models.afrr.case import AfrrDay, Battery
from zygos_models.afrr.controller import Controller, area_control_error
from zygos_models.afrr.settings import AfrrSettings
from zygos_models.afrr.sharing import pro_rata
from zygos_models.afrr.simulation import simulate
from zygos_models.entities import Storage
from zygos_models.initial import InitialState
from zygos_models.outages import Outage, Span
from zygos_models.rtbm.case import DirectActivation

PERIOD = 225
BOTH = dict.fromkeys(("afrr_up", "afrr_down"), (60, 1))
MEMBERS = [
    member("cheap", 300, 50, 20, schedule=100, initial=running(100), capacity=BOTH, agc_ramp_mw_per_min=10),
    member("dear", 300, 70, 40, schedule=100, initial=running(100), capacity=BOTH, agc_ramp_mw_per_min=30),
    member("manual", 300, 45, 44, schedule=100, initial=running(100)),
]


def run(extra_mw, seen_mw=(0, 0, 0, 0), settings=None, outages=(), direct=(), **signals):
    """`extra_mw` is the demand beyond 300 MW in each cycle; `seen_mw` what each RTBM run expects of it."""
    required = {"afrr_up": 120, "afrr_down": 120}
    day = real_time(MEMBERS, [300] * 4, np.add(300, seen_mw), required=required, outages=outages, direct=direct)
    market = cleared(day)
    afrr = AfrrDay(market.dispatch, market.agc, 300 + np.broadcast_to(extra_mw, 4 * PERIOD), outages, direct, **signals)
    return simulate(afrr, AfrrSettings(**(settings or {}))), market


def step(mw, first=10, stop=4 * PERIOD):
    return np.where((np.arange(4 * PERIOD) >= first) & (np.arange(4 * PERIOD) < stop), float(mw), 0.0)


def assert_limits_hold(result):
    offset_mw = result.tracking_mw + result.regulation_mw
    assert offset_mw.abs().max(axis=None) <= 60 + 1e-9
    moved_mw = (result.base_mw + offset_mw)[::2].diff().abs().max()
    assert (moved_mw <= np.array([10, 30]) * 8 / 60 + 1e-9).all()
    assert (offset_mw[::2].to_numpy() == offset_mw[1::2].to_numpy()).all()


@pytest.mark.parametrize("mw", [80, -80])
def test_after_a_step_the_ace_returns_to_zero_and_the_next_run_frees_the_afrr(mw):
    result, market = run(step(mw), [0, mw, mw, mw])
    ace_mw, afrr_mw = result.cycles["ace_mw"], result.cycles["afrr_mw"]
    assert (ace_mw[9], ace_mw[10]) == (0, pytest.approx(-mw))
    assert (ace_mw[PERIOD - 1], afrr_mw[PERIOD - 1]) == pytest.approx((0, mw), abs=0.5)
    assert base(market, "manual")[1] == 100 + mw
    assert (ace_mw[2 * PERIOD + 50], afrr_mw[2 * PERIOD + 50]) == pytest.approx((0, 0), abs=0.5)
    assert_limits_hold(result)


@pytest.mark.parametrize(("mw", "cheap_mw", "dear_mw"), [(40, 30, 10), (-40, -10, -30), (100, 60, 40)])
def test_tracking_settles_pro_rata_by_price_within_the_awards(mw, cheap_mw, dear_mw):
    # The worse offer is 20 €/MWh off the best, so it weighs 10 ÷ (10 + 20).
    result, _ = run(step(mw))
    assert result.tracking_mw.iloc[-1].tolist() == pytest.approx([cheap_mw, dear_mw], abs=0.01)
    assert result.regulation_mw.iloc[-1].tolist() == pytest.approx([0, 0], abs=0.01)


def test_regulation_is_shared_by_ramp_rate():
    result, _ = run(step(40), settings={"tracking_s": 1e12})
    assert result.regulation_mw.iloc[-1].tolist() == pytest.approx([10, 30], abs=0.01)


def test_after_saturation_the_controller_lets_go_at_once():
    # Wound up, its integral would hold 80 MW × 1,800 s ÷ 100 s = 1,440 MW too many, and take 20 minutes to unwind.
    result, _ = run(step(200, stop=2 * PERIOD))
    assert result.cycles.loc[2 * PERIOD - 1, ["ace_mw", "need_mw"]].tolist() == pytest.approx([-80, 120], abs=0.01)
    assert result.cycles["need_mw"][2 * PERIOD + 15] < 120 - 30
    assert abs(result.cycles["ace_mw"][3 * PERIOD]) < 1
    assert_limits_hold(result)


def test_the_modes():
    assert area_control_error(-100, -0.01, "normal", 700) == -107
    assert area_control_error(-100, -0.01, "frequency", 700) == -7
    result, _ = run(step(40) + step(30, PERIOD + 20), modes=[(15, 30, "off", 0), (30, 45, "manual", -25)])
    ends = result.cycles.iloc[PERIOD - 1 :: PERIOD]
    assert ends["afrr_mw"].tolist() == pytest.approx([40, 40, -25, 70], abs=0.5)
    # In frequency mode only 700 ÷ 27,000 of a shortfall shows.
    result, _ = run(step(54), modes=[(0, 60, "frequency", 0)])
    assert result.cycles.loc[10, ["frequency_hz", "ace_mw"]].tolist() == pytest.approx([50 - 54 / 27_000, -1.4])


def test_the_controller_is_proportional_and_integral():
    controller = Controller(AfrrSettings(gain=0.2, integral_s=100))
    assert [controller.cycle(-50, "normal", 0, -99, 99) for _ in range(3)] == pytest.approx([10 + 2, 10 + 4, 10 + 6])


def test_a_trip_is_covered_by_afrr_until_the_next_run():
    result, _ = run(0, outages=[Outage("manual", Span(1, known_min=1))])
    assert result.cycles["ace_mw"][15] == pytest.approx(-100)
    assert result.cycles["afrr_mw"][[PERIOD - 1, 3 * PERIOD]].tolist() == pytest.approx([100, 0], abs=1)
    lost = result.by_period().query("entity == 'manual' and t == 0")["lost_mw"]
    assert lost.tolist() == pytest.approx([100 * 14 / 15])


def test_a_tripped_unit_gives_no_afrr():
    result, _ = run(step(40), outages=[Outage("dear", Span(10, known_min=10))])
    assert result.afrr_mw["dear"][149] > 5
    assert not result.afrr_mw["dear"][150:].any()


def test_a_direct_activation_relieves_the_afrr():
    result, _ = run(step(50, first=0), [0, 50, 50, 50], direct=[DirectActivation("manual", 1, 50)])
    assert abs(result.cycles["afrr_mw"][PERIOD - 1]) < 2


def test_measured_signals_replace_the_simulated_ones():
    dear_mw = np.where(np.arange(4 * PERIOD) >= PERIOD, 12.0, np.nan)
    result, _ = run(0, measured={5: (-30, 49.99)}, measured_mw={"dear": dear_mw})
    assert result.cycles.loc[4:6, "measured"].tolist() == [False, True, False]
    assert result.cycles["ace_mw"][5] == pytest.approx(-30 - 7)
    assert result.afrr_mw.iloc[-1].tolist() == pytest.approx([-12, 12], abs=0.1)


def test_what_one_cannot_take_goes_to_the_others():
    weights, low, high = np.array([[1, 2, 1], [-5, -5, -5], [50, 10, 50]], dtype=float)
    assert pro_rata(8, weights, low, high).tolist() == [2, 4, 2]
    assert pro_rata(40, weights, low, high).tolist() == [15, 10, 15]
    assert pro_rata(-99, weights, low, high).tolist() == [-5, -5, -5]


def test_a_day_with_nobody_under_agc_leaves_the_ace_uncovered():
    market = cleared(real_time(MEMBERS, [300]))
    result = simulate(AfrrDay(market.dispatch, market.agc, np.full(PERIOD, 310.0)), AfrrSettings())
    assert (set(result.cycles["ace_mw"]), len(result.by_period())) == ({-10}, 0)


@pytest.mark.parametrize(
    ("extra_mw", "schedule_mw", "afrr_mwh", "closing_mwh"),
    [(30, 0, 12, 0), (-30, 0, -(20 - 12) / 0.8, 20), (30, [0, 0, 0, 16], 12 - 16 / 4, 0)],
)
def test_a_battery_gives_only_what_its_base_points_leave_in_its_store(extra_mw, schedule_mw, afrr_mwh, closing_mwh):
    storage, awards = Storage(20, 40, 0.8), {"afrr_up": 16}
    battery = member(
        "battery", 40, 500, -500, kind="battery", schedule=schedule_mw, initial=InitialState(stored_mwh=12),
        capacity=dict.fromkeys(awards, (16, 1)), entity={"storage": storage},
    )  # fmt: skip
    demand_mw = 100 + np.broadcast_to(schedule_mw, 4)
    market = cleared(real_time([battery, MEMBERS[2]], demand_mw, required=awards))
    actual_mw, batteries = np.repeat(demand_mw + extra_mw, PERIOD), {"battery": Battery(storage, 12, {})}
    agc = market.agc.assign(down_mw=16.0)
    result = simulate(AfrrDay(market.dispatch, agc, actual_mw, batteries=batteries), AfrrSettings())
    assert result.afrr_mw["battery"].sum() * 4 / 3600 == pytest.approx(afrr_mwh, abs=0.01)
    assert result.by_period()["t"].tolist() == [0, 1, 2, 3]
    assert result.closing_mwh["battery"] == pytest.approx(closing_mwh, abs=0.01)
