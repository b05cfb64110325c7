"""Odd but valid pglib-uc cases, against the benchmark's formulation written out from its description."""

import json
from itertools import pairwise

import highspy
import numpy as np
import pytest

from zygos.api.commitment import commitment
from zygos_models.errors import InputError

HOURS = 6


def unit(low, high, price, before=None, **more):
    return {
        "must_run": 0, "power_output_minimum": low, "power_output_maximum": high, "ramp_up_limit": high, "ramp_down_limit": high,
        "ramp_startup_limit": high, "ramp_shutdown_limit": high, "time_up_minimum": 1, "time_down_minimum": 1,
        "power_output_t0": before or 0, "unit_on_t0": int(before is not None), "time_up_t0": int(before is not None),
        "time_down_t0": int(before is None), "startup": [{"lag": 1, "cost": 0}],
        "piecewise_production": [{"mw": mw, "cost": 50 + price * mw} for mw in sorted({low, high})], **more,
    }  # fmt: skip


def case_of(units, demand, reserve=0):
    return {
        "time_periods": len(demand),
        "demand": demand,
        "reserves": [reserve] * len(demand),
        "thermal_generators": units,
    }


def random_case(seed):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    units = {"backstop": unit(0, 400, 90, before=0)}
    for name in "abc":
        low = pick(0, 20, 30)
        high, down = low + pick(0, 20, 50), pick(0, 1, 2)
        lags, costs = pick(([1], [70]), ([1, 2, 3, 5], [10, 90, 200, 900]), ([1, 3], [500, 40]), ([3, 4], [5, 700]))
        units[name] = unit(
            low, high, pick(10, 20, 30), pick(None, None, low, high),
            ramp_up_limit=pick(0, 10, 99), ramp_down_limit=pick(0, 10, 99), must_run=pick(0, 0, 0, 0, 1),
            ramp_startup_limit=pick(low / 2, low, 99, 99), ramp_shutdown_limit=pick(low / 2, low, 99, 99),
            time_up_minimum=pick(0, 1, 3), time_down_minimum=down,
            startup=[{"lag": lag, "cost": cost} for lag, cost in zip(lags, costs, strict=True)],
        )  # fmt: skip
    return case_of(units, [pick(30, 60, 90, 160) for _ in range(HOURS)], pick(0, 15))


def benchmark_cost(case):
    """None if it is infeasible. Each unit's cost is linear above its minimum."""
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    nothing = 0 * solver.addVariable(0, 0)
    output, reserve = [nothing] * HOURS, [nothing] * HOURS
    for g in case["thermal_generators"].values():
        low, high, (first, *_, last) = (
            g["power_output_minimum"],
            g["power_output_maximum"],
            g["piecewise_production"] * 2,
        )
        price = (last["cost"] - first["cost"]) / (high - low or 1)
        on = [nothing + g["unit_on_t0"], *(solver.addBinary(obj=first["cost"]) for _ in range(HOURS))]
        above = [
            nothing + g["unit_on_t0"] * (g["power_output_t0"] - low),
            *(solver.addVariable(obj=price) for _ in range(HOURS)),
        ]
        held, start, stop = [nothing], [nothing], [nothing]
        for t in range(1, HOURS + 1):
            kinds = [solver.addBinary(obj=kind["cost"]) for kind in g["startup"]]
            held, start, stop = (
                [*held, solver.addVariable()],
                [*start, sum(kinds, nothing)],
                [*stop, solver.addBinary()],
            )
            for chosen, (kind, colder) in zip(kinds, pairwise(g["startup"]), strict=False):
                if t >= colder["lag"]:
                    solver.addConstr(chosen <= sum((stop[t - i] for i in range(kind["lag"], colder["lag"])), nothing))
                elif t > colder["lag"] - g["time_down_t0"]:
                    solver.addConstr(chosen <= 0)
            up, down = max(g["time_up_minimum"], 1), max(g["time_down_minimum"], 1)
            solver.addConstrs(
                on[t] - on[t - 1] == start[t] - stop[t],
                on[t] >= max(g["must_run"], g["unit_on_t0"] * (t <= up - g["time_up_t0"])),
                on[t] <= int(g["unit_on_t0"] or t > down - g["time_down_t0"]),
                sum(start[max(t - up + 1, 1) :], nothing) <= on[t],
                sum(stop[max(t - down + 1, 1) :], nothing) <= 1 - on[t],
                above[t] + held[t] <= (high - low) * on[t] - max(high - g["ramp_startup_limit"], 0) * start[t],
                above[t - 1] + held[t - 1]
                <= (high - low) * on[t - 1] - max(high - g["ramp_shutdown_limit"], 0) * stop[t],
                above[t] + held[t] - above[t - 1] <= g["ramp_up_limit"],
                above[t - 1] - above[t] <= g["ramp_down_limit"],
            )
            output[t - 1], reserve[t - 1] = output[t - 1] + low * on[t] + above[t], reserve[t - 1] + held[t]
    for t in range(HOURS):
        solver.addConstrs(output[t] == case["demand"][t], reserve[t] >= case["reserves"][t])
    solver.run()
    return solver.getObjectiveValue() if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def solve(tmp_path, case):
    (tmp_path / "case.json").write_text(json.dumps(case))
    return commitment(tmp_path / "case.json", 0, 60, 1)


@pytest.mark.parametrize("seed", range(30))
def test_the_cost_is_the_benchmark_s(tmp_path, seed):
    if (expected := benchmark_cost(case := random_case(seed))) is None:
        with pytest.raises(InputError, match=r"no commitment|must_run"):
            solve(tmp_path, case)
    else:
        assert solve(tmp_path, case)[0].solver.objective == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("a", "demand", "cause"),
    [
        (
            unit(10, 80, 5, must_run=1, time_down_minimum=4),
            [30],
            "a: must_run.*1 of the 4 hours of its time_down_minimum",
        ),
        (unit(10, 80, 5, must_run=1, ramp_startup_limit=5), [30], "a: must_run.*ramp_startup_limit"),
        (unit(10, 80, 5, before=95, ramp_down_limit=10), [80], "a: from power_output_t0 .95., ramp_down_limit"),
        (unit(40, 80, 5, before=5, ramp_up_limit=10), [80], "a: from power_output_t0 .5., ramp_up_limit"),
        (unit(10, 80, 5, time_down_minimum=3), [20, 50], "hour 2.*only 20; a is held at 0 MW by time_down_minimum"),
        (unit(30, 80, 5, before=40, time_up_minimum=3), [40, 25], "hour 2.*a is held at 30 MW by time_up_minimum"),
        (unit(10, 80, 5, before=80, ramp_down_limit=20), [60, 30], "hour 2.*a is held at 40 MW by ramp_down_limit"),
        # Each hour could be met by itself, but not after the one before.
        (unit(30, 80, 5, before=40, time_down_minimum=2), [50, 5, 50], "without the time_down_minimum of a$"),
        (unit(30, 80, 5, time_up_minimum=2), [50, 5], "without the time_up_minimum of a$"),
        (unit(10, 80, 5, before=80, ramp_up_limit=15), [10, 70], "without the ramp_up_limit and .* of a$"),
        (unit(10, 80, 5, ramp_down_limit=15), [70, 15], "without the ramp_down_limit and .* of a$"),
        (unit(30, 80, 5), [25], "without the power_output_minimum of a$"),
    ],
)
def test_an_infeasible_case_names_its_unit_and_rule(tmp_path, a, demand, cause):
    with pytest.raises(InputError, match=cause):
        solve(tmp_path, case_of({"a": a, "b": unit(0, 20, 50)}, demand))


def test_a_unit_above_its_maximum_that_can_ramp_back_is_noted(tmp_path):
    result, notes = solve(tmp_path, case_of({"a": unit(10, 80, 5, before=85, ramp_down_limit=10)}, [76]))
    assert result.output_mw == {"a": [76]} and "power_output_t0 is above its maximum" in notes[0]
