"""Whole days and single steps from Python, on the small site."""

import io
import runpy
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import pandas as pd
import pytest

from tests.support.site import DAY, small_site, stamp, write_site
from zygos import api
from zygos.api.days import result_tables, run_days
from zygos.api.request import Request
from zygos.steps.child import CAN_FORK
from zygos_models import calendar
from zygos_models.errors import InputError

EXAMPLES = Path(__file__).parents[3] / "examples"
STARTS = calendar.period_starts(DAY)


def frames():
    return {name.removesuffix(".csv"): pd.read_csv(io.StringIO(text)) for name, text in small_site().items()}


@pytest.fixture(scope="module")
def base():
    return api.day(frames(), str(DAY))


def gas(tables, name, column, *periods):
    return tables[name].set_index(["entity", "period"]).loc["GAS"].loc[list(periods), column].tolist()


def test_a_day_from_frames_alone(base):
    assert gas(base, "settlement", "mfrr_eur", 40, 41) == [0, 12.5 * 90]
    assert {"isp_schedule", "dlmp", "qf_daily", "uplift"} <= set(base)
    assert not {"entities", "qf_weekly"} & set(base)


@pytest.mark.skipif(not CAN_FORK, reason="steps run beside each other only on Linux")
def test_two_cores_give_the_tables_of_one(base):
    tables, _ = result_tables(run_days(Request.of(frames()), DAY, DAY, two_cores=True))
    for name, rows in base.items():
        pd.testing.assert_frame_equal(tables[name], rows)


@pytest.mark.skipif(not CAN_FORK, reason="steps run beside each other only on Linux")
def test_on_two_cores_great_expectations_still_has_the_last_word(monkeypatch):
    """The plain checks are made to pass a price that is out of range."""
    monkeypatch.setattr("zygos.api.days.plain_engine", lambda *_: {})
    offers = frames()["capacity_offers"].assign(price_eur_per_mw_h=-8)
    with pytest.raises(InputError, match=r"failed validation(.|\n)*price_eur_per_mw_h is -8"):
        list(run_days(Request.of(frames() | {"capacity_offers": offers}), DAY, DAY, two_cores=True))


def test_the_example_shows_how_far_a_unit_can_raise_its_offer(capsys):
    runpy.run_path(str(EXAMPLES / "what_if.py"), run_name="__main__")
    printed = {line[:32].strip(): line[32:].split() for line in capsys.readouterr().out.splitlines()}
    # 60 MW for two hours are 120 MWh, until HYDRO's 140 €/MWh is cheaper.
    assert list(map(float, printed["highest upward mFRR price, €/MWh"])) == [110, 130, 140]
    assert list(map(float, printed["GAS: income from it, €"])) == [120 * 110, 120 * 130, 0]


def test_the_isp_alone_needs_no_meters_and_builds_on_the_runs_that_it_is_given(base):
    planning = {name: rows for name, rows in frames().items() if name not in ("meters", "afrr_signals")}
    trip = pd.DataFrame({"entity": ["COAL"], "start": [STARTS[59]], "available_mw": [100]})
    again = api.isp([planning, base, {"outages": trip}], DAY, isp_run="on_demand", from_period=60)
    assert again["isp_run"]["isp_run"].tolist() == ["isp1", "on_demand_60"]
    # COAL loses 100 MW, of which SHOP's cheaper offer covers 10.
    assert gas(again, "isp_schedule", "schedule_mw", 59, 60) == [100, 190]


def test_the_rtbm_alone_follows_the_awards_that_it_is_given(base):
    schedule = base["isp_run_schedule"]
    awards = schedule.assign(afrr_up_mw=schedule["afrr_up_mw"].replace(25, 10))
    cleared = api.rtbm([frames(), base, {"isp_run_schedule": awards}], DAY)
    assert gas(cleared, "rtbm_agc", "up_mw", 1) == [10]
    assert all(name.startswith(("rtbm_", "real_time_")) for name in cleared)


def test_settlement_alone_keeps_the_dispatch_that_it_is_given(base):
    meter = pd.DataFrame({"entity": ["COAL"], "start": [stamp(STARTS[40])], "mw": [204]})
    # Had the RTBM been run again, this offer would have set the price.
    dearer = frames()["energy_offers"].replace(90, 95)
    settled = api.settlement([frames(), base, {"meters": meter, "energy_offers": dearer}], DAY)["settlement"]
    coal = settled.set_index(["entity", "period"]).loc["COAL", 41]
    assert (coal["final_imbalance_mwh"], coal["imbalance_eur"]) == (1, 90)


@pytest.mark.parametrize(
    ("inputs", "options", "message"),
    [
        ([{"offers": pd.DataFrame()}], {}, "input 2: there is no input table 'offers'"),
        ([{"meters": [1]}], {}, "meters is a list, and must be a pandas DataFrame"),
        ([pd.DataFrame()], {}, "input 2 is a DataFrame; give a path, or a mapping"),
        ([{"daily_limits": pd.DataFrame({"day": [DAY] * 2, "entity": ["COAL", "GAS"], "max_mwh": [1, "lots"]})}], {}, "input 2/daily_limits, row 2: max_mwh is 'lots'"),
        ([], {"to": DAY - timedelta(days=1)}, "is before the first"),
        ([], {"isp_run": "on_demand"}, "needs its first period"),
        ([], {"settings": {"isp": {"gapp": 1}}}, "isp.gapp: no such setting"),
    ],
)  # fmt: skip
def test_mistakes_get_a_sentence(tmp_path, inputs, options, message):
    with pytest.raises(api.InputError, match=message):
        api.day([write_site(tmp_path), *inputs], DAY, **options)


def test_a_step_s_result_must_be_given_whole(base):
    with pytest.raises(api.InputError, match="the result of isp is given without isp_run, "):
        api.rtbm([frames(), {"isp_schedule": base["isp_schedule"]}], DAY)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_functions_on_files_take_frames_too():
    folder = EXAMPLES / "feasibility"
    tables = {path.stem: pd.read_csv(path) for path in folder.glob("*.csv") if path.stem != "expected"}
    key, expected = ["entity", "period"], pd.read_csv(folder / "expected.csv")
    assert sorted(api.feasibility(tables)[key].to_numpy().tolist()) == sorted(expected[key].to_numpy().tolist())
    signals = pd.read_csv(EXAMPLES / "signals/afrr_signals.csv", parse_dates=["time"])
    off_by_two = signals.assign(scada_mw=signals["baseline_mw"] + 2).set_index(["entity", "time"])
    assert api.qf([EXAMPLES / "signals", {"afrr_signals": off_by_two}])["qf"].tolist() == [pytest.approx(1 - 2 / 20)]


def test_great_expectations_does_not_swallow_the_notes():
    script = "import warnings, zygos.validation.suites; warnings.warn('a note')"
    assert "a note" in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
