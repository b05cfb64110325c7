"""Sharing a fuel's volume among its units."""

import numpy as np
import pytest

from zygos.reference import stack
from zygos_models.entities import StartProfile, Unit


def plant(name, pmin=100, pmax=300, was_on=False, **others):
    starts = {"hot": StartProfile(0.5, (pmin / 2, pmin))}
    unit = Unit(name, pmax, pmin, min_up_h=2, min_down_h=1, desync_h=0.5, starts=starts)
    return stack.Plant(name, unit, np.full(96, float(pmax)), np.full(96, 0.8 * pmax), was_on, 6.0, **others)


def volume(base, **from_to_mw):
    mw = np.full(96, float(base))
    for first, stop, level in from_to_mw.values():
        mw[first:stop] = level
    return mw


def test_the_second_unit_starts_and_stops_by_its_profiles():
    mw = stack.thermal(volume(200, peak=(40, 60, 480)), [plant("A", was_on=True), plant("B")], 1.0)
    assert mw["B"][37:42].tolist() == [0, 50, 100, 240, 240]
    assert mw["B"][59:63].tolist() == [240, 100, 50, 0]
    assert mw["A"][37:41].tolist() == [200, 150, 100, 240]


def test_a_short_peak_starts_a_unit_only_if_it_must_and_then_for_its_minimum_time():
    plants = [plant("A", was_on=True), plant("B")]
    assert not stack.thermal(volume(220, peak=(40, 42, 270)), plants, 1.0)["B"].any()
    assert (stack.thermal(volume(220, peak=(40, 42, 400)), plants, 1.0)["B"][40:48] >= 100).all()


def test_a_unit_whose_minimum_has_no_room_and_one_on_standby_are_passed_over():
    plants = [plant("A", was_on=None), plant("BIG", 350, 800, None), plant("SPARE", was_on=None, on_standby=True)]
    assert {name: mw[0] for name, mw in stack.thermal(volume(270), plants, 1.0).items()} == {
        "A": 270,
        "BIG": 0,
        "SPARE": 0,
    }
    assert {name: mw[0] for name, mw in stack.thermal(volume(400), plants, 1.0).items()} == {
        "A": 200,
        "BIG": 0,
        "SPARE": 200,
    }


@pytest.mark.parametrize("seed", range(10))
def test_any_volume_within_the_fleet_s_availability_is_placed(seed):
    random = np.random.default_rng(seed)
    plants = [plant(f"U{n}", int(random.integers(20, 200)), was_on=[True, False, None][n % 3]) for n in range(5)]
    volume_mw = np.repeat(random.uniform(0, 1500, 24), 4) * random.uniform(0.8, 1, 96)
    mw = stack.thermal(volume_mw, plants, 1.0)
    assert sum(mw.values()) == pytest.approx(volume_mw)
    assert all(((own >= 0) & (own <= 300 + 1e-6)).all() for own in mw.values())


def test_water_goes_to_mandatory_output_first_and_then_by_weight_to_few_units_at_a_time():
    available = dict.fromkeys("ABC", np.full(96, 200.0))
    mandatory = {"A": np.zeros(96), "B": np.zeros(96), "C": volume(20, morning=(0, 4, 150))}
    mw = stack.hydro(volume(100), available, mandatory, {"A": 3, "B": 1, "C": 0})
    assert mw["C"].tolist() == [100] * 4 + [20] * 92
    assert not (mw["A"] * mw["B"]).any()
    # 23 free hours of 80 MW, shared 3 to 1, to the nearest hour.
    assert [mw[name].sum() / 4 for name in "AB"] == [17 * 80, 6 * 80]
