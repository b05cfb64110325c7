"""A schedule against its case, as pglib-uc defines the problem. It shares no code with Zygos."""

from itertools import groupby
from typing import Any

import numpy as np

_TOLERANCE_MW = 1e-4


def _require(holds: Any, what: str) -> None:
    if not np.all(holds):
        raise AssertionError(what)


def verified_cost(case: dict[str, Any], result: dict[str, Any]) -> float:
    output = {name: np.array(mw) for name, mw in result["output_mw"].items()}
    _require(np.abs(sum(output.values()) - np.array(case["demand"])) < 1e-3, "demand")
    _require(sum(map(np.array, result["reserve_mw"].values())) >= np.array(case["reserves"]) - 1e-3, "reserve")
    for name, unit in case["renewable_generators"].items():
        within = np.clip(output[name], unit["power_output_minimum"], unit["power_output_maximum"])
        _require(np.abs(output[name] - within) < _TOLERANCE_MW, f"{name}: range")
    return sum(_thermal_cost(name, unit, result) for name, unit in case["thermal_generators"].items())


def _thermal_cost(name: str, unit: dict[str, Any], result: dict[str, Any]) -> float:
    on = np.array([unit["unit_on_t0"], *result["on"][name]])
    mw, reserve = (
        np.array([unit["power_output_t0"], *result["output_mw"][name]]),
        np.array([0, *result["reserve_mw"][name]]),
    )
    above, limit = mw - unit["power_output_minimum"] * on, unit["power_output_maximum"] * on
    limit = np.where(np.diff(on, prepend=on[0]) > 0, np.minimum(limit, unit["ramp_startup_limit"]), limit)
    limit = np.where(np.diff(on, append=on[-1]) < 0, np.minimum(limit, unit["ramp_shutdown_limit"]), limit)
    _require(
        (above >= -_TOLERANCE_MW) & (reserve >= -_TOLERANCE_MW) & (mw + reserve <= limit + _TOLERANCE_MW),
        f"{name}: range",
    )
    _require(on[1:] >= unit["must_run"], f"{name}: must run")
    _require(np.diff(above) + reserve[1:] <= unit["ramp_up_limit"] + _TOLERANCE_MW, f"{name}: ramp up")
    _require(-np.diff(above) <= unit["ramp_down_limit"] + _TOLERANCE_MW, f"{name}: ramp down")
    history, cost = [on[0]] * unit["time_up_t0" if on[0] else "time_down_t0"] + list(on[1:]), 0.0
    for state, hours in [(state, len(list(run))) for state, run in groupby(history)][:-1]:
        _require(hours >= unit["time_up_minimum" if state else "time_down_minimum"], f"{name}: minimum time")
        cost += 0 if state else max(start["cost"] for start in unit["startup"] if start["lag"] <= hours)
    points = unit["piecewise_production"]
    return cost + (np.interp(mw, [p["mw"] for p in points], [p["cost"] for p in points]) * on)[1:].sum()
