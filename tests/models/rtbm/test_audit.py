"""The audit catches a planted violation of each kind, and finds none on random systems."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.isp import in_blocks, in_zone
from tests.support.market import member, running
from tests.support.rtbm import cleared, during, real_time
from zygos_models.entities import StartProfile, Storage
from zygos_models.initial import InitialState
from zygos_models.outages import Outage, Span
from zygos_models.rtbm.audit import audit
from zygos_models.rtbm.case import ORDER_KINDS, SENSES, DirectActivation, GenericConstraint, Order, Reading
from zygos_models.rtbm.settings import RtbmSettings

THERMAL = {
    "pmin_mw": 40,
    "ramp_up_mw_per_min": 4,
    "ramp_down_mw_per_min": 3,
    "desync_h": 0.5,
    "starts": {"hot": StartProfile(0.25, (20, 40))},
}
MEMBERS = [
    member("unit", 200, [(120, 50), (200, 80)], 30, schedule=100, initial=running(100), capacity={"afrr_up": (30, 1)}, **THERMAL),
    member("off", 100, 95, 1, **THERMAL),
    member("hydro", 100, 55, 10, kind="hydro", mandatory=5, schedule=5, max_mwh=20),
    member("pump", 50, 70, 20, kind="pumping", pmin_mw=10, schedule=20, initial=running(20), ramp_up_mw_per_min=2),
    member("battery", 40, 85, 25, kind="battery", initial=InitialState(stored_mwh=5), entity={"storage": Storage(20, 40, 0.9)}),
    in_blocks(member("load", 30, 5, kind="load_portfolio"), [(10, 60), (30, 99)]),
]  # fmt: skip


@pytest.fixture(scope="module")
def day():
    limit = GenericConstraint("grid", {"unit": 1}, "max", 125, during(0))
    return real_time(MEMBERS, [85] * 8, [100] * 8, required={"afrr_up": 10}, constraints=[limit])


def breached(day, table, where, **cells):
    result = cleared(day)
    rows = getattr(result, table).copy()
    for name, value in cells.items():
        rows.loc[rows.eval(where), name] = value
    return {breach.constraint for breach in audit(day, RtbmSettings(), replace(result, **{table: rows}))}


@pytest.mark.parametrize(
    ("entity", "cells", "constraint"),
    [
        ("unit", {"as_bid_eur": 1}, "2"),
        ("unit", {"down_mw": 5}, "3"),
        ("hydro", {"dispatch_mw": 0}, "4, 17–22"),
        ("hydro", {"dispatch_mw": 90}, "6"),
        ("load", {"dispatch_mw": 4}, "11, 12"),
        ("unit", {"dispatch_mw": 201}, "17–24"),
        ("unit", {"dispatch_mw": 195}, "19–24"),
        ("unit", {"dispatch_mw": 131}, "25"),
        ("unit", {"dispatch_mw": 77}, "26"),
        ("unit", {"dispatch_mw": 101}, "27"),
        ("unit", {"dispatch_mw": 126}, "generic"),
        ("battery", {"dispatch_mw": 21}, "storage"),
        ("unit", {"start_mw": 90}, "start"),
        ("off", {"dispatch_mw": 10}, "profile"),
        ("unit", {"phase": "outage", "dispatch_mw": 0}, "profile"),
        ("off", {"phase": "on", "dispatch_mw": 40}, "commitment"),
        ("hydro", {"other_purpose": "manual schedule"}, "purpose"),
        ("unit", {"t": 1}, "rows"),
    ],
)
def test_a_planted_instruction_is_caught(day, entity, cells, constraint):
    assert constraint in breached(day, "dispatch", f"t == 0 and entity == '{entity}'", **cells)


@pytest.mark.parametrize(
    "cells", [{"up_price": 51}, {"up_set_by": "hydro"}, {"up_step": 2}, {"down_price": 1}, {"voaa_down": 1}]
)
def test_a_planted_price_is_caught(day, cells):
    assert breached(day, "prices", "t == 0", **cells) == {"price"}


def test_planted_steps_and_flows_are_caught(day):
    assert breached(day, "steps", "t == 0", step=2) == {"7–16"}
    members = [in_zone("N", "north", 50, 10), in_zone("S", "south", 200, 60)]
    zones = real_time(members, {"N": [0], "S": [90]}, fields={"corridors_mw": {("N", "S"): np.array([20.0])}})
    assert "corridor" in breached(zones, "flows", "t == 0", flow_mw=21)


names = st.sampled_from(["unit", "off", "hydro", "pump", "battery", "load"])
minutes = st.integers(0, 119)
spans = st.builds(
    lambda at, length, notice: Span(at, at + length, at - notice),
    minutes,
    st.sampled_from([10, 45, math.inf]),
    st.sampled_from([0, 40]),
)
quarters = st.builds(lambda t, length: during(t, t + length, 0), st.integers(0, 7), st.integers(1, 5))
maybe_mw = st.none() | st.integers(0, 60)
readings = st.builds(
    Reading,
    minutes,
    st.integers(0, 50),
    st.booleans(),
    st.none() | st.booleans(),
    st.none() | st.booleans(),
    maybe_mw,
    maybe_mw,
    maybe_mw,
    maybe_mw,
)
constraints = st.builds(
    GenericConstraint,
    st.just("grid"),
    st.dictionaries(names, st.sampled_from([1, -1, 0.5]), min_size=1),
    st.sampled_from(SENSES),
    st.integers(-20, 150),
    quarters,
    st.sampled_from(["output", "energy"]),
)


@settings(max_examples=60)
@given(
    errors=st.lists(st.integers(-100, 200), min_size=8, max_size=8),
    outages=st.lists(st.builds(Outage, names, spans, st.sampled_from([0, 30, 80])), max_size=2),
    orders=st.lists(
        st.builds(Order, names, st.sampled_from(ORDER_KINDS), spans, st.integers(0, 30)),
        max_size=3,
        unique_by=lambda order: order.entity,
    ),
    direct=st.lists(st.builds(DirectActivation, names, minutes, st.integers(-50, 50)), max_size=3),
    constraints=st.lists(constraints, max_size=1),
    readings=st.none()
    | st.dictionaries(names, st.lists(readings, max_size=8).map(lambda each: sorted(each, key=lambda r: r.at_min))),
    look_ahead=st.integers(0, 3),
)
def test_random_days_pass_and_no_run_sees_what_comes_after_it(day, errors, look_ahead, **known):
    whole = replace(day, error_mw={"GR": np.array(errors, float)}, **known)
    now_min = 45
    by_then = replace(
        whole,
        error_mw={"GR": np.array(errors[:4] + [0] * 4, float)},
        outages=[each for each in whole.outages if each.span.known_min <= now_min],
        orders=[each for each in whole.orders if each.span.known_min <= now_min],
        direct=[each for each in whole.direct if each.at_min < now_min],
        readings=whole.readings
        and {name: [r for r in own if r.at_min <= now_min] for name, own in whole.readings.items()},
    )
    first, second = (cleared(each, look_ahead_periods=look_ahead).dispatch.query("t <= 3") for each in (whole, by_then))
    assert first["dispatch_mw"].equals(second["dispatch_mw"])
