"""Days of Greek size, through Airflow and the embedded Postgres, and in memory."""

import csv
import io
import os
import re
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.support.running import zygos
from zygos import api
from zygos.api.days import DAILY_TABLES
from zygos.reference.complete import BEFORE_DISPATCH, modelled_rows
from zygos.reference.site import with_reference_site
from zygos.runtime.postgres import database
from zygos.runtime.process import solver_slots
from zygos.settings.files import FileOptions
from zygos.sources.gather import for_dispatch_day
from zygos.sources.inputs import Inputs
from zygos.sources.mapping import map_published
from zygos.tables.csv import write_csv
from zygos_models.calendar import day_start

ROOT = Path(__file__).parents[1]
RESULTS = ("dlmp", "settlement", "qf_daily", "isp_schedule", "rtbm_dispatch")


def succeeded(home, *command):
    done = zygos(*command, ZYGOS_HOME=home)
    assert done.returncode == 0, done.stderr
    return done.stdout


def exported(home, day, monkeypatch):
    """Every daily table, as `zygos export` prints it."""
    monkeypatch.setenv("ZYGOS_HOME", str(home))
    with database():
        return {name: as_csv(api.export(name, day)) for name in (*DAILY_TABLES, "system")}


def as_csv(rows):
    write_csv(rows, text := io.StringIO())
    return text.getvalue()


def sound(texts):
    tables = {name: pd.read_csv(io.StringIO(text)) for name, text in texts.items()}
    for name in RESULTS:
        assert set(tables[name]["basis"]) == {"modelled"}, name
    assert set(tables["reference_load"]["basis"]) <= {"modelled"}  # Only the demo is sure to have an event.
    assert tables["settlement"]["imbalance_eur"].notna().all()
    assert tables["settlement"].groupby("period")["total_eur"].sum().abs().max() < 1e-6
    assert tables["isp_balance"]["shortfall_mw"].max() == 0
    return tables


def supply_mw(tables):
    """The entities' schedules, plus what is injected without being scheduled, less any surplus."""
    others = tables["isp_balance"].set_index("period").eval("res_mw + net_import_mw + commissioning_mw - surplus_mw")
    return (tables["isp_schedule"].groupby("period")["schedule_mw"].sum() + others).to_numpy()


def follow(page, tmp_path):
    """Runs a guide's shell blocks, in a folder that has the examples, and returns what they print."""
    script = "".join(re.findall(r"(?s)```sh\n(.*?)```", (ROOT / "docs" / f"for-{page}.md").read_text()))
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    env = os.environ | {
        "ZYGOS_HOME": str(tmp_path / "home"),
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
    }
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("aggregators", "entity,day,samples,qf"),
        ("generators", ",repaired"),
        ("researchers", "most congested feeder bus"),
    ],
)
def test_a_guide_s_commands_work(tmp_path, page, words):
    assert words in follow(page, tmp_path)


def test_the_operators_guide_works_and_its_demo_says_that_it_is_generated(tmp_path, monkeypatch):
    summary, tables = follow("operators", tmp_path), sound(exported(tmp_path / "home", "2025-11-18", monkeypatch))
    assert "this day is generated" in summary
    assert set(tables["system"]["origin"]) == {"modelled"}
    assert "high_x_of_y" in set(tables["reference_load"]["method"])
    assert set(tables["violation"]["entity"]) >= {"DEMO_UNIT"}
    imbalance = tables["imbalance_price"].set_index("period")["imbalance_price"]
    peak = tables["isp_balance"].set_index("period").eval("load_mw - res_mw").nlargest(4).index
    assert imbalance[peak].min() > imbalance.median()
    prices = tables["dlmp"].pivot(index="period", columns="bus", values="energy_price")
    assert np.allclose(prices["FEEDER_A_4"], prices["ATTICA"])
    assert (prices["FEEDER_B_5"] < prices["THESSALY"] - 1).any()


def test_a_day_of_ipto_s_files_through_airflow_and_in_memory(tmp_path, sample_data, monkeypatch):
    folder = sample_data / "admie"
    succeeded(tmp_path, "backtest", "--day", "2022-01-19", "--inputs", folder, "--out", tmp_path / "scores")
    tables = sound(exported(tmp_path, "2022-01-19", monkeypatch))
    with pytest.warns(UserWarning, match="rests on modelled"):
        in_memory = api.day([folder], "2022-01-19")
    with database():
        for name, rows in in_memory.items():
            ours, theirs = (
                each.drop(columns="record", errors="ignore") for each in (rows, api.export(name, "2022-01-19"))
            )
            assert as_csv(ours) == as_csv(theirs), name
        solves = api.export("run", "2022-01-19").query("step in ('isp', 'dlmp')")
    assert len(solves) == 2
    assert (solves["started"].max() < solves["finished"].min()) == (solver_slots() > 1)

    def sheet(name):
        return pd.read_excel(next(folder.glob(f"*/20220119_{name}_*")), header=None, engine="openpyxl")

    def row(label, column=0):
        rows = sheet("ISP1Requirements")
        return np.repeat(rows[rows[column] == label].iloc[0, 2:50].to_numpy(float), 2)

    schedule = tables["isp_schedule"]
    assert supply_mw(tables) == pytest.approx(row("Non-Dispatcheble Load") + row("Non-Dispatcheble Losses"), abs=0.01)
    assert schedule.groupby("period")["afrr_up_mw"].sum().to_numpy() == pytest.approx(row("aFRR", 1), abs=0.01)
    assert (schedule.loc[schedule["entity"] == "KREMASTA", "schedule_mw"].to_numpy() >= row("KREMASTA", 1) - 1e-4).all()
    available_mw = sheet("ISP1UnitAvailabilities").iloc[4:].set_index(1)[3].astype(float)
    highest_mw = (
        tables["rtbm_dispatch"].groupby("entity")["dispatch_mw"].max().reindex(available_mw.index, fill_value=0)
    )
    assert (highest_mw <= available_mw + 1e-4).all()

    week = pd.read_excel(folder / "IMBABE/20220117_IMBABE_01.xlsx", engine="calamine").dropna(subset="STARTDATE")
    published = week.filter(regex="(?i)^imbalance price").iloc[:, 0].to_numpy(float).reshape(7, 96)
    ours = tables["settlement"].groupby("period")["imbalance_price"].first().to_numpy()
    score = pd.read_csv(tmp_path / "scores/summary.csv").set_index("what").loc["imbalance_price"]
    errors = [np.abs(forecast - published[2]).mean() for forecast in (ours, published[1])]
    assert [score["zygos_paired"], score["naive_paired"]] == pytest.approx(errors, abs=0.051)
    unit = pd.read_csv(tmp_path / "scores/units.csv").set_index("entity").loc["MELITI"]
    assert unit["zygos_mwh"] == pytest.approx(  # Lignite gives no aFRR.
        tables["rtbm_dispatch"].query("entity == 'MELITI'")["dispatch_mw"].sum() / 4, abs=0.1
    )


def test_no_outcome_of_the_day_reaches_its_modelled_inputs(sample_data):
    day, folders = date(2022, 1, 19), ("admie", "henex/day_ahead_2020-22.csv", "fuel-prices")
    files = Inputs([[sample_data / name for name in folders]], FileOptions()).gather(day).files

    def offers_and_start():
        tables = map_published(files, with_reference_site(for_dispatch_day(files, day).tables), day, [])
        return {name: rows.to_csv() for name, rows in modelled_rows(BEFORE_DISPATCH, tables, day).items()}

    before = offers_and_start()
    assert "a share of the day-ahead volumes" in before["schedules"]
    for series in (file.published.series for file in files):
        names, starts = series["series"], series["start"]
        scored = names.str.contains("^scada_unit/|^mfrr.*_price$|^activated|imbalance") & (starts >= day_start(day))
        quoted_too_late = names.str.endswith("_quote") & (starts >= day_start(date(2022, 1, 18)))
        series.loc[scored | quoted_too_late | (starts >= day_start(date(2022, 1, 20))), "value"] *= 3
    assert offers_and_start() == before


def test_a_day_of_entso_e_s_exports(tmp_path, sample_data):
    folder = sample_data / "entsoe" / "web"
    (tmp_path / "settings.toml").write_text("[isp]\ngap = 0.05\n")  # The proof takes most of the time.
    summary = succeeded(tmp_path, "day", folder, tmp_path, "--day", "2026-04-29", "--out", tmp_path / "out")
    tables = sound({path.stem: path.read_text() for path in tmp_path.glob("out/*.csv")})
    with (folder / "GUI_TOTAL_LOAD_DAYAHEAD_202604282200-202604292200.csv").open() as file:
        forecast_mw = [float(row[3]) for row in list(csv.reader(file))[1:]]
    assert supply_mw(tables) == pytest.approx(forecast_mw, abs=0.01)
    # The exports were taken in the afternoon: measured wind ends at 15:00.
    assert "residual_load_actual in periods 61–96" in " ".join(summary.split())
