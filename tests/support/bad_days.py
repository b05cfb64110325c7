"""Small seeded markets in which anything that is valid can be declared, whether or not it fits the rest."""

import random
from dataclasses import replace

import numpy as np

from tests.support.isp import in_blocks, plant, under_test
from tests.support.market import market, member
from zygos_models.entities import PRODUCTS, THERMAL_STATES, StartProfile, Storage
from zygos_models.initial import InitialState


def _stretch(rng, periods, usual, others):
    """`usual`, with one stretch of another value."""
    values, first = np.full(periods, float(usual)), rng.randrange(periods)
    values[first : first + rng.randint(1, periods)] = rng.choice(others)
    return values


def _thermal_limits(rng, pmin_mw):
    soaks = [(), (pmin_mw,), (pmin_mw / 2, pmin_mw), (pmin_mw / 4, pmin_mw / 2)]
    return {
        "pmin_mw": pmin_mw,
        "starts": {state: StartProfile(rng.choice([0, 0.25, 0.5]), rng.choice(soaks)) for state in THERMAL_STATES[:: rng.randint(1, 2)]},
        "hot_to_warm_h": 0.5,
        "hot_to_cold_h": 1.5,
        **rng.choice([{}, {"desync_h": 0.25}, {"desync_h": 0.75}, {"shut_down_mw": (pmin_mw, 0.9 * pmin_mw, 3)}]),
    }  # fmt: skip


def _member(rng, name, kind, periods, pmax_mw=100, pmin_mw=None, may_run=True, **entity):
    unit = {f"ramp_{way}_mw_per_min": rng.choice([1, 3, np.inf]) for way in ("up", "down")}
    if kind == "thermal":
        unit |= _thermal_limits(rng, pmin_mw or 40)
    elif kind != "battery" and rng.random() < 0.3:
        unit["pmin_mw"] = 20
    if kind != "battery" and rng.random() < 0.6:
        unit |= {"min_up_h": rng.choice([0, 0.5, 1]), "min_down_h": rng.choice([0, 0.5, 1])}
        unit |= {"max_up_h": rng.choice([np.inf, np.inf, 1.25]), "max_activations": rng.choice([None, None, 0, 1, 2])}
    if rng.random() < 0.2:
        unit |= {"agc_min_mw": 45, "agc_max_mw": pmax_mw - 10}
    hours, low_mw = rng.choice([0.25, 0.5, 1, 30]), unit.get("pmin_mw", 10)
    initial = rng.choice([InitialState(0, hours), *[InitialState(mw, hours) for mw in (low_mw, pmax_mw)] * may_run])
    if kind == "battery":
        entity["storage"] = Storage(30, 60, 0.9)
        initial = InitialState(rng.choice([0, 60, -40]), stored_mwh=rng.choice([0, 12, 30]))
    up, down = rng.choice([20, 50, 50, 9000]), rng.choice([-30, 10, 20, 20, 50])
    return member(
        name, pmax_mw, up, down, kind=kind, initial=initial, entity=entity, **unit,
        schedule=_stretch(rng, periods, rng.choice([0, 60]), [0, 20, 80]),
        available=_stretch(rng, periods, pmax_mw, [pmax_mw, pmax_mw, 0, 30, 55]),
        mandatory=_stretch(rng, periods, 0, [30, 90]) if rng.random() < 0.25 else 0,
        max_mwh=rng.choice([np.inf, np.inf, np.inf, 0, 40]),
        capacity={product: (25, rng.choice([0, 2, 2])) for product in rng.sample(PRODUCTS, rng.randint(0, 4))},
    )  # fmt: skip


def _entities(rng, name, periods, zone):
    kind = rng.choice(["thermal", "hydro", "battery", "load_portfolio", "res_portfolio", "multi", "dual", "pumped", "contracted"])  # fmt: skip
    if kind in ("multi", "dual"):
        first = rng.random() < 0.6
        small = _member(rng, f"{name}1", "thermal", periods, may_run=first)
        large = _member(rng, f"{name}2", "thermal", periods, 200, rng.choice([80, 130]), may_run=not first)
        moves = [(f"{name}{a}", f"{name}{b}", rng.choice([0.25, 0.5, 1])) for a, b in ((1, 2), (2, 1))]
        whole = plant(name, small, large, transitions=moves * (kind == "multi"), dual_fuel=kind == "dual")
        return [lambda n: replace(built := whole(n), entity=replace(built.entity, zone=zone))]
    if kind == "pumped":
        pump = _member(rng, f"{name}p", "pumping", periods, zone=zone, pumps_for=name)
        return [_member(rng, name, "hydro", periods, zone=zone), pump]
    if kind == "contracted":
        return [_member(rng, name, "thermal", periods, zone=zone, contracted=True)]
    single = _member(rng, name, kind, periods, zone=zone)
    if kind == "load_portfolio" and rng.random() < 0.5:
        return [in_blocks(single, [(40, 50), (100, 60)])]
    return [under_test(single, "trial", _stretch(rng, periods, 50, [0, 90])) if rng.random() < 0.1 else single]


def bad_day(seed, periods=8):
    """A day in quarter-hours, and settings for it. Some have three zones in a ring."""
    rng = random.Random(seed)
    zones = rng.choice([["GR"], ["GR"], ["N", "S", "W"]])
    members = [each for name in "abc" for each in _entities(rng, name, periods, rng.choice(zones))]
    if rng.random() < 0.7:
        members.append(member("peaker", 150, 50, 20, schedule=40, entity={"zone": zones[0]}))
    demand = {zone: _stretch(rng, periods, 150 / len(zones), [0, 60, 300]) for zone in zones}
    corridors = {(a, b): np.full(periods, rng.choice([20.0, 500.0])) for a in zones for b in zones if a != b}
    required = {product: rng.choice([5, 30]) for product in rng.sample([*PRODUCTS, "afrr_ramp_up"], rng.randint(0, 3))}
    day = market(
        members, demand, fields={"corridors_mw": corridors, "gas_alert_level": rng.choice([0, 2, 2])}, **required
    )
    settings = {"gap": rng.choice([0, 0.05, 0.5]), "max_cut_mw": rng.choice([{}, dict.fromkeys(PRODUCTS, 4)])}
    return day, settings | {"expected_activation": rng.choice([{}, {}, dict.fromkeys(PRODUCTS, 0.1)])}
