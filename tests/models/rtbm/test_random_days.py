"""Seeded days: disturbed ones through the audit, and tiny ones against an enumeration of every dispatch."""

import math
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.market import member, running
from tests.support.rtbm import MIXED_FLEET, cleared, during, real_time
from zygos_models.offers import EnergyOffer, Step
from zygos_models.outages import Outage, Span
from zygos_models.rtbm.case import ORDER_KINDS, SENSES, DirectActivation, GenericConstraint, Order, Reading


@pytest.fixture(scope="module")
def day():
    return real_time(MIXED_FLEET, [85] * 8, required={"afrr_up": 10})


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


@settings(max_examples=25)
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


def tiny_unit(draw, name, zone):
    """6 MW in two steps each way, with whole numbers throughout, so that some optimum is in whole MW."""
    schedule, ramp_mw, least_mw = draw.randint(0, 6), draw.choice([1, 2, 6]), draw.choice([0, 0, 2])
    up, down = (sorted(draw.choices([-7_000, -20, 10, 30, 30, 80, 45_000], k=2)) for _ in range(2))
    offer = EnergyOffer(
        (Step(0, 3, up[0], least_mw), Step(3, 6, up[1])), (Step(0, 3, down[0]), Step(3, 6, down[1], least_mw))
    )
    rates = dict.fromkeys(("ramp_up_mw_per_min", "ramp_down_mw_per_min"), ramp_mw / 7.5)
    built = member(
        name, 6, 0, kind="hydro", schedule=schedule, initial=running(schedule), entity={"zone": zone}, **rates
    )

    def cost(mw):
        """€/h, MW by MW. Infinite where the first step is entered but its minimum is not reached."""
        in_first_step = min(mw, 3) - schedule if mw > schedule else schedule - max(mw, 3)
        if 0 < in_first_step < min(least_mw, 3 - schedule if mw > schedule else schedule - 3):
            return math.inf
        return sum(up[k >= 3] for k in range(schedule, mw)) - sum(down[k >= 3] for k in range(mw, schedule))

    paths = [
        (first, second)
        for first, second in product(range(7), repeat=2)
        if max(abs(first - schedule), abs(second - first)) <= ramp_mw and cost(first) + cost(second) < math.inf
    ]
    return (lambda periods: replace(built(periods), energy_offers={name: [offer] * periods})), cost, paths


@pytest.mark.parametrize("seed", range(12))
def test_a_run_is_as_good_as_the_best_of_every_possible_dispatch(seed):
    draw = random.Random(seed)
    members, costs, paths = zip(*(tiny_unit(draw, *each) for each in ("aN", "bN", "cS")), strict=True)
    north, south = ([draw.randint(0, most) for _ in range(2)] for most in (12, 8))
    limit_mw = draw.choice([0, 2, 20])

    def imbalance_mw(h, a, b, c):
        return min(abs(a + b - flow - north[h]) + abs(c + flow - south[h]) for flow in range(-limit_mw, limit_mw + 1))

    imbalances = {(h, *mw): imbalance_mw(h, *mw) for h in range(2) for mw in product(range(7), repeat=3)}

    def merit(a, b, c):
        """Least imbalance now, then least in the look-ahead, then least cost."""
        cost = sum(of(mw) for of, path in zip(costs, (a, b, c), strict=True) for mw in path)
        return imbalances[0, a[0], b[0], c[0]], imbalances[1, a[1], b[1], c[1]], cost

    corridors = dict.fromkeys((("N", "S"), ("S", "N")), np.full(2, float(limit_mw)))
    day = real_time(members, {"N": north, "S": south}, fields={"corridors_mw": corridors})
    chosen = cleared(day, ramp_penalty=1e6).dispatch.query("t == 0")["dispatch_mw"].tolist()
    from_there = ([path for path in own if path[0] == pytest.approx(mw)] for own, mw in zip(paths, chosen, strict=True))
    assert min(merit(*each) for each in product(*from_there)) == min(merit(*each) for each in product(*paths))
