"""Small sites, drawn from a seed: one to three zones, and a few entities of any kind with their offers."""

import itertools

import numpy as np

PRODUCTS = ("fcr_up", "afrr_up", "mfrr_up", "fcr_down", "afrr_down", "mfrr_down")


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def flexible(rng, name):
    reserves = {f"{product}_mw": 40 for product in PRODUCTS if rng.random() < 0.7}
    ramp = pick(rng, 6, 12, 40)
    return [{"entity": name, "kind": "thermal", "pmax_mw": pick(rng, 300, 400), "pmin_mw": pick(rng, 0, 40, 80),
             "ramp_up_mw_per_min": ramp, "ramp_down_mw_per_min": ramp, **reserves}]  # fmt: skip


def slow(rng, name):
    return [{
        "entity": name, "kind": "thermal", "pmax_mw": 200, "pmin_mw": 80, "ramp_up_mw_per_min": pick(rng, 2, 8),
        "ramp_down_mw_per_min": pick(rng, 3, 8), "min_up_h": pick(rng, 0, 2, 5), "min_down_h": pick(rng, 0, 1, 3),
        "sync_hot_h": pick(rng, 0, 0.5, 1), "soak_hot_mw": pick(rng, "80", "30 80", "20 40 60 80", "20 50"),
        "desync_h": pick(rng, 0, 0.5), "mfrr_up_mw": 15, "mfrr_down_mw": 15,
    }]  # fmt: skip


def contracted(rng, name):
    return [{**slow(rng, name)[0], "contracted": True}]


def hydro(rng, name):
    return [{"entity": name, "kind": "hydro", "pmax_mw": 120, "pmin_mw": pick(rng, 0, 20), "afrr_up_mw": 30, "mfrr_up_mw": 60}]  # fmt: skip


def pump(rng, name):
    return [{"entity": name, "kind": "pumping", "pmax_mw": 60, "pmin_mw": pick(rng, 0, 30), "mfrr_up_mw": 20}]


def battery(rng, name):
    reserves = {f"{product}_mw": 20 for product in PRODUCTS if rng.random() < 0.6}
    return [{"entity": name, "kind": "battery", "pmax_mw": 40, "storage_mwh": pick(rng, 20, 80), "efficiency": pick(rng, 1, 0.81), **reserves}]  # fmt: skip


def loads(rng, name):
    limits = pick(rng, {}, {}, {"max_up_h": 2, "max_activations": 2})
    return [{"entity": name, "kind": "load_portfolio", "pmax_mw": 30, "mfrr_up_mw": 20, "baseline_method": "meter_before_after", **limits}]  # fmt: skip


def renewables(rng, name):
    return [{"entity": name, "kind": "res_portfolio", "pmax_mw": 80, "mfrr_down_mw": 30}]


def combined_cycle(rng, name):
    shared = {"kind": "thermal", "plant": name, "ramp_up_mw_per_min": 10, "ramp_down_mw_per_min": 10, "min_up_h": pick(rng, 0, 2), "min_down_h": 1}  # fmt: skip
    return [
        {"entity": f"{name}_1", "pmax_mw": 100, "pmin_mw": 40, **shared},
        {"entity": f"{name}_2", "pmax_mw": 220, "pmin_mw": pick(rng, 90, 120), **shared},
    ]


OTHERS = (slow, slow, contracted, hydro, pump, battery, battery, loads, renewables, combined_cycle)


def draw_entities(rng):
    """A flexible unit and a town in each zone, and one or two others anywhere."""
    zones = pick(rng, ["GR"], ["GR"], ["GR"], ["GR"], ["GR", "N"], ["GR", "N", "S"])
    rows = []
    for zone in zones:
        rows += [{**row, "zone": zone} for row in flexible(rng, f"GAS_{zone}")]
        rows.append({"entity": f"TOWN_{zone}", "kind": "other_load", "zone": zone})
    for number in range(rng.integers(1, 3)):
        make, zone = pick(rng, *OTHERS), pick(rng, *zones)
        rows += [{**row, "zone": zone} for row in make(rng, f"{make.__name__.upper()}{number}")]
    return zones, rows


def energy_offers(rng, unit):
    """One or two steps a direction, on a coarse grid of prices so that there are ties. A few are very dear."""
    low_mw = -unit["pmax_mw"] if unit["kind"] in ("pumping", "battery") else 0
    high_mw = 0 if unit["kind"] == "pumping" else unit["pmax_mw"]
    edges = pick(rng, [low_mw, high_mw], [low_mw, round(low_mw + 0.75 * (high_mw - low_mw)), high_mw])
    up = pick(rng, 60, 80, 80, 100, 140, 140, 7000) if rng.random() < 0.3 else pick(rng, 60, 80, 100, 140)
    for direction, first_price in (("up", up), ("down", pick(rng, -20, 10, 30, 30))):
        for step, (from_mw, to_mw) in enumerate(itertools.pairwise(edges)):
            yield {"entity": unit["entity"], "direction": direction, "from_mw": from_mw, "to_mw": to_mw, "price_eur_per_mwh": first_price + 20 * step}  # fmt: skip


def capacity_offers(rng, unit):
    for product in (product for product in PRODUCTS if f"{product}_mw" in unit):
        yield {"entity": unit["entity"], "product": product, "from_mw": 0, "to_mw": unit[f"{product}_mw"], "price_eur_per_mw_h": pick(rng, 2, 5, 5, 9)}  # fmt: skip


def stepped(rng, periods, *levels):
    """A series that holds each of a few levels for some hours."""
    changes = np.sort(rng.integers(0, periods, rng.integers(1, 6)))
    return rng.choice(levels, len(changes) + 1)[np.searchsorted(changes, np.arange(periods), "right")].astype(float)
