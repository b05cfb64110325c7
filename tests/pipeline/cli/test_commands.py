"""The commands as a user runs them. `run` goes through the real Airflow."""

import re
import subprocess
import sys
import tomllib
from decimal import Decimal

import pandas as pd
import pytest
from openpyxl import load_workbook

from tests.support.published import read, requirements
from tests.support.running import printed, query, zygos
from tests.support.site import DAY, small_site, write_site
from zygos.settings import Settings
from zygos.tables import INPUT_TABLES

ODD_NAME = "=1+1 [bold]<b>"


@pytest.fixture(scope="module")
def outside(new_database, tmp_path_factory):
    """The small site, run on an outside Postgres for a day that it has and the next, which it has not."""
    folder = tmp_path_factory.mktemp("cli")
    site = write_site(folder / "my {{ site }}", entities=small_site()["entities.csv"].replace("ALPHA", ODD_NAME))
    (folder / "more").mkdir()
    (site / "meters.csv").rename(folder / "more" / "anything.txt")
    env = {"ZYGOS_DATABASE_URL": new_database(), "ZYGOS_HOME": folder / "home"}
    return zygos("run", "--day", DAY, "--to", "2026-04-30", "--inputs", site.name, "more", cwd=folder, **env), env


def test_a_range_of_days_gives_a_summary_or_a_reason_for_each(outside):
    done, _ = outside
    assert "mFRR 5,400.00, aFRR -240.00, capacity 4,800.00, imbalance -5,400.00" in done.stdout
    assert done.returncode == 1
    assert "1 of 2 days failed" in done.stderr
    assert "2026-04-30 lacks" in done.stderr
    assert "Traceback" not in done.stderr


def test_airflow_ran_the_tasks_and_xcom_carried_only_ids(outside):
    url = outside[1]["ZYGOS_DATABASE_URL"]
    tasks = query(
        url,
        "SELECT task_id, operator, state FROM zygos_airflow.task_instance JOIN (SELECT run_id, conf FROM zygos_airflow.dag_run) r USING (run_id) ORDER BY conf ->> 'day'",
    )
    first, second = tasks[: len(tasks) // 2], tasks[len(tasks) // 2 :]
    assert {state for _, _, state in first} == {"success"}
    assert {operator for _, operator, _ in first} >= {
        f"{name}Operator"
        for name in ("Ingest", "Validate", "Isp", "Rtbm", "Afrr", "ReferenceLoad", "Qf", "Dlmp", "Settlement")
    }
    assert {state for task, _, state in second if task not in ("fetch", "scada", "ingest")} == {"upstream_failed"}
    assert query(url, "SELECT max(try_number) FROM zygos_airflow.task_instance") == [(1,)]
    assert {
        type(value) for (value,) in query(url, "SELECT value FROM zygos_airflow.xcom WHERE key = 'return_value'")
    } == {int}


def test_an_outside_database_replaces_the_embedded_one_and_its_password_reaches_no_file(outside):
    done, env = outside
    password = env["ZYGOS_DATABASE_URL"].split(":")[2].split("@")[0]
    assert not (env["ZYGOS_HOME"] / "postgres").exists()
    assert password not in done.stdout + done.stderr
    assert [
        path for path in env["ZYGOS_HOME"].rglob("*") if path.is_file() and password.encode() in path.read_bytes()
    ] == []


def test_export_prints_csv_in_utc_with_formulas_disarmed(outside):
    rows = printed("export", "settlement", "--day", DAY, **outside[1])
    assert (len(rows), rows["start"][0], rows["provider"][0]) == (96 * 4, "2026-04-28T22:00:00Z", f"'{ODD_NAME}")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            ("export", "dlmp", "--day", "2020-01-01"),
            "no dlmp is stored for 2020-01-01; the latest stored days are 2026-04-29",
        ),
        (("export", "dlmp; DROP TABLE x", "--day", DAY), "there is no table"),
        (("export", "dlmp", "--day", "29/04/2026"), "not a date like"),
        (("run", "--day", DAY, "--inputs", "nowhere"), "does not exist"),
    ],
)
def test_mistakes_get_a_sentence(outside, arguments, message):
    done = zygos(*arguments, **outside[1])
    assert done.returncode != 0
    assert message in done.stderr


def test_read_prints_series(tmp_path):
    (tmp_path / "r.xlsx").write_bytes(requirements())
    rows = printed("read", tmp_path / "r.xlsx")
    assert rows.iloc[0].tolist() == ["res_forecast", "2022-01-18T23:00:00Z", "2022-01-18T23:30:00Z", 1000, "MW", "GR"]


def test_help_loads_no_heavy_library():
    script = "import sys, zygos.cli; print(sorted({'airflow', 'pandas', 'psycopg2', 'pyomo'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_status_shows_each_day_s_steps(outside):
    rows = printed("status", **outside[1]).set_index(["day", "step"])
    assert set(rows.loc[str(DAY), "state"]) == {"done"}
    assert rows.loc["2026-04-30", "state"].value_counts().to_dict() == {"not_run": 11, "failed": 1}
    assert "lacks" in rows.loc[("2026-04-30", "ingest"), "detail"]


def test_exports_keep_money_exact_and_text_as_text(outside, tmp_path):
    for suffix in ("parquet", "xlsx"):
        done = zygos(
            "export", "settlement", "--day", DAY, "--to", "2026-04-30", "--out", tmp_path / f"s.{suffix}", **outside[1]
        )
        assert (done.returncode, done.stderr) == (0, "Note: no settlement is stored for 2026-04-30\n")
    rows = pd.read_parquet(tmp_path / "s.parquet")
    assert (rows["mfrr_eur"].sum(), rows["provider"][0]) == (Decimal("5400.00"), ODD_NAME)
    header, first = list(load_workbook(tmp_path / "s.xlsx").active.iter_rows(max_row=2))
    cells = {name.value: (cell.value, cell.data_type) for name, cell in zip(header, first, strict=True)}
    assert (cells["provider"], cells["start"], cells["meter_mwh"]) == (
        (ODD_NAME, "s"),
        ("2026-04-28T22:00:00Z", "s"),
        (50, "n"),
    )


def test_init_writes_a_site_that_reads_and_keeps_what_is_there(tmp_path):
    (tmp_path / "meters.csv").write_text("entity,start,mw\n")
    assert zygos("init", tmp_path).returncode == 0
    assert (tmp_path / "meters.csv").read_text() == "entity,start,mw\n"
    assert {
        path.stem: [table.name for table, _ in read(path.name, path.read_bytes()).tables]
        for path in tmp_path.rglob("*.csv")
    } == {name: [name] for name, table in INPUT_TABLES.items() if not table.derived}
    text = (tmp_path / "settings.toml").read_text()
    assert Settings.parse(tomllib.loads(text)) == Settings()
    assert Settings.parse(tomllib.loads(re.sub(r"(?m)^# (\w+ = )", r"\1", text))).files.timezone == "Europe/Athens"
