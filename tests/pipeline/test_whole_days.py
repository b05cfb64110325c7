"""Days of Greek size, through the command line, Airflow and the embedded Postgres."""

import csv

import numpy as np
import pandas as pd
import pytest

from tests.support.running import printed, zygos

RESULTS = ("dlmp", "settlement", "qf_daily", "reference_load", "isp_schedule", "rtbm_dispatch")


def run_and_export(home, day, *command):
    done = zygos(*command, ZYGOS_HOME=home)
    assert done.returncode == 0, done.stderr
    tables = {
        name: printed("export", name, "--day", day, ZYGOS_HOME=home) for name in (*RESULTS, "isp_balance", "system")
    }
    for name in RESULTS:
        assert set(tables[name]["basis"]) == {"modelled"}, name
    assert tables["settlement"]["imbalance_eur"].notna().all()
    assert tables["settlement"].groupby("period")["total_eur"].sum().abs().max() < 1e-6
    assert tables["isp_balance"]["shortfall_mw"].max() == 0
    return done.stdout, tables


def supply_mw(tables):
    """The entities' schedules, plus what is injected without being scheduled, less any surplus."""
    others = tables["isp_balance"].set_index("period").eval("res_mw + net_import_mw + commissioning_mw - surplus_mw")
    return (tables["isp_schedule"].groupby("period")["schedule_mw"].sum() + others).to_numpy()


def test_the_demo_says_that_it_is_generated(tmp_path):
    summary, tables = run_and_export(tmp_path, "2025-11-18", "demo")
    assert "this day is generated" in summary
    assert set(tables["system"]["origin"]) == {"modelled"}
    assert "high_x_of_y" in set(tables["reference_load"]["method"])
    prices = tables["dlmp"].pivot(index="period", columns="bus", values="energy_price")
    assert np.allclose(prices["FEEDER_A_4"], prices["ATTICA"])
    assert (prices["FEEDER_B_5"] < prices["THESSALY"] - 1).any()


def test_a_day_of_ipto_s_files(tmp_path, sample_data):
    folder = sample_data / "admie"
    _, tables = run_and_export(tmp_path, "2022-01-19", "run", "--day", "2022-01-19", "--inputs", folder)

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


def test_a_day_of_entso_e_s_exports(tmp_path, sample_data):
    folder = sample_data / "entsoe" / "web"
    summary, tables = run_and_export(tmp_path, "2026-04-29", "run", "--day", "2026-04-29", "--inputs", folder)
    with (folder / "GUI_TOTAL_LOAD_DAYAHEAD_202604282200-202604292200.csv").open() as file:
        forecast_mw = [float(row[3]) for row in list(csv.reader(file))[1:]]
    assert supply_mw(tables) == pytest.approx(forecast_mw, abs=0.01)
    # The exports were taken in the afternoon: measured wind ends at 15:00.
    assert "residual_load_actual in periods 61–96" in " ".join(summary.split())
