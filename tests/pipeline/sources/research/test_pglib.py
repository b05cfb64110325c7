"""`zygos commit`, with each schedule verified against the case as pglib-uc defines it."""

import json

import pytest

from benchmarks.pglib_check import verified_cost
from tests.support.running import zygos


def thermal(low, high, costs, on=0, **more):
    return {
        "must_run": 0, "power_output_minimum": low, "power_output_maximum": high, "ramp_up_limit": high, "ramp_down_limit": high,
        "ramp_startup_limit": high, "ramp_shutdown_limit": high, "time_up_minimum": 1, "time_down_minimum": 1,
        "power_output_t0": on, "unit_on_t0": int(on > 0), "time_up_t0": 9 * (on > 0), "time_down_t0": 2 * (on == 0),
        "startup": [{"lag": 1, "cost": 0}], "piecewise_production": [{"mw": low, "cost": costs[0]}, {"mw": high, "cost": costs[1]}], **more,
    }  # fmt: skip


SMALL = {
    "time_periods": 3, "demand": [100, 100, 160], "reserves": [0, 0, 10],
    "thermal_generators": {
        "base": thermal(50, 100, (500, 1000), on=100),
        "peak": thermal(20, 80, (600, 2400), ramp_startup_limit=55, startup=[{"lag": 1, "cost": 100}, {"lag": 4, "cost": 900}]),
    },
    "renewable_generators": {"wind": {"power_output_minimum": [0, 0, 0], "power_output_maximum": [30, 0, 10]}},
}  # fmt: skip


def commit(path, *options):
    done = zygos("commit", path, *options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_a_case_worked_out_by_hand(tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(SMALL))
    result = commit(tmp_path / "case.json", "--gap", 0, "--threads", 2)
    # The peaker cannot start into 50 MW plus 10 of reserve, so it starts an hour early, while still hot.
    assert result["output_mw"] == {"base": [70, 80, 100], "peak": [0, 20, 50], "wind": [30, 0, 10]}
    assert (
        result["objective"]
        == result["bound"]
        == pytest.approx(250 * 10 + 70 * 30 + 100)
        == verified_cost(SMALL, result)
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps(SMALL | {"demand": [1, 2]}), "demand has 2 values for 3 periods"),
        (json.dumps(SMALL).replace('"must_run": 0,', "", 1), "thermal_generators.base.must_run: Field required"),
        (json.dumps(SMALL | {"demand": [900] * 3}), "no commitment of these units meets"),
        ("{", "not a pglib-uc case"),
    ],
    ids=["length", "field", "short", "json"],
)
def test_a_bad_case_gets_a_sentence(tmp_path, text, message):
    (tmp_path / "case.json").write_text(text)
    done = zygos("commit", tmp_path / "case.json")
    assert (done.returncode, message in done.stderr, "Traceback" in done.stderr) == (1, True, False)


# What Egret 0.6.2 reaches with HiGHS: its objective and its bound.
@pytest.mark.parametrize(
    ("day", "objective", "bound"), [("07-06", 3_732_298, 3_728_520), ("10-27", 1_790_667, 1_788_471)]
)
def test_rts_gmlc_agrees_with_egret(sample_data, day, objective, bound):
    path = sample_data / "pglib-uc" / "rts_gmlc" / f"2020-{day}.json"
    result = commit(path, "--gap", 0.02)
    assert result["bound"] <= objective and bound <= result["objective"] <= objective / 0.98
    assert verified_cost(json.loads(path.read_text()), result) == pytest.approx(result["objective"], rel=1e-7)
