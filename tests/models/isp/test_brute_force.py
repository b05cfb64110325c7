"""On tiny seeded days, the ISP against a plain enumeration of every schedule.

All figures are multiples of 10 MW, so the best schedule is too. The enumeration uses no code of Zygos's.
"""

import random
from itertools import groupby, product

import numpy as np
import pytest

from tests.support.isp import solved
from tests.support.market import market, member
from zygos_models.initial import InitialState

PERIODS, LEVELS_MW = 3, (0, 10, 20, 30, 40)


def drawn_unit(rng):
    pmin = rng.choice([10, 20, 30])
    return {
        "pmin": pmin, "ramp": rng.choice([10, 20, 40]), "min_up": rng.randint(0, 3), "min_down": rng.randint(0, 3),
        "initial": rng.choice([0, pmin, 40]), "periods_so": rng.randint(1, 3), "schedule": rng.choices(LEVELS_MW, k=PERIODS),
        "up": rng.randint(30, 90), "down": rng.randint(-20, 60), "reserve": rng.choice([0, 10, 20]), "reserve_price": rng.randint(1, 30),
    }  # fmt: skip


def can_run(unit, output):
    path = [unit["initial"], *output]
    for before, now in zip(path, output, strict=False):
        most = unit["ramp"] if before and now else max(unit["ramp"], unit["pmin"])
        if abs(now - before) > most or 0 < now < unit["pmin"]:
            return False
    states = [bool(unit["initial"])] * unit["periods_so"] + [bool(mw) for mw in output]
    ended = [(on, len(list(stretch))) for on, stretch in groupby(states)][:-1]
    return all(length >= unit["min_up" if on else "min_down"] for on, length in ended)


def period_outcome(units, outputs, t, demand, required):
    """Shortfall, surplus, cut and cost an hour, in the order in which they count. Reserve goes to the cheapest."""
    cost, missing = 0, required
    for unit, mw in sorted(zip(units, outputs, strict=True), key=lambda pair: pair[0]["reserve_price"]):
        moved, award = mw - unit["schedule"][t], min(unit["reserve"], 40 - mw, missing) if mw else 0
        cost += moved * unit["up" if moved > 0 else "down"] + award * unit["reserve_price"]
        missing -= award
    return max(demand - sum(outputs), 0), max(sum(outputs) - demand, 0), missing, cost


def best_outcome(units, demand, required):
    outcomes = [
        {
            outputs: period_outcome(units, outputs, t, demand[t], required)
            for outputs in product(LEVELS_MW, repeat=len(units))
        }
        for t in range(PERIODS)
    ]
    possible = [[output for output in product(LEVELS_MW, repeat=PERIODS) if can_run(unit, output)] for unit in units]
    return min(
        tuple(
            map(sum, zip(*(outcomes[t][outputs] for t, outputs in enumerate(zip(*schedule, strict=True))), strict=True))
        )
        for schedule in product(*possible)
    )


def as_member(name, unit):
    return member(
        name, 40, unit["up"], unit["down"], pmin_mw=unit["pmin"], schedule=unit["schedule"],
        ramp_up_mw_per_min=unit["ramp"] / 15, ramp_down_mw_per_min=unit["ramp"] / 15,
        min_up_h=unit["min_up"] / 4, min_down_h=unit["min_down"] / 4, initial=InitialState(unit["initial"], unit["periods_so"] / 4),
        capacity={"fcr_up": (unit["reserve"], unit["reserve_price"])},
    )  # fmt: skip


@pytest.mark.parametrize("seed", range(25))
def test_the_isp_finds_the_best_of_all_schedules(seed):
    rng = random.Random(seed)
    units = [drawn_unit(rng) for _ in range(3)]
    demand, required = rng.choices([20, 50, 70, 100], k=PERIODS), rng.choice([0, 10, 30])
    result = solved(market([as_member(f"u{i}", unit) for i, unit in enumerate(units)], demand, fcr_up=required))
    gave_way = result.relaxations.groupby("kind")["mw"].sum()
    found = [*(gave_way.get(kind, 0) for kind in ("shortfall", "surplus", "fcr_up")), 4 * result.cost_eur]
    assert np.array(found) == pytest.approx(best_outcome(units, demand, required), abs=0.01)
