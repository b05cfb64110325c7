"""Whatever goes wrong, readers see the old result or the new one, and another try finishes the day."""

import os
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.processes import until
from tests.support.running import LATER_STEPS, accept, query, run_day, stored
from tests.support.site import DAY, write_site
from zygos.present.status import status
from zygos.runtime.postgres import embedded
from zygos.store.database import connect, open_connection
from zygos.store.runs import Job
from zygos.store.steps import run_step

DEARER = {"energy_offers": ("GAS,up,0,300,90", "GAS,up,0,300,95")}
SEEN = """SELECT (SELECT max(up_price) FROM zygos_views.rtbm_price), (SELECT max(price) FROM zygos_views.rtbm_step),
    (SELECT count(*) FROM zygos_views.rtbm_dispatch)"""
OLD, NEW = [(90, 90, 3 * 96)], [(95, 95, 3 * 96)]


def up_to_rtbm(url, folder):
    job = accept(url, DAY, folder)
    for step in ("model_inputs", "isp", "feasibility"):
        run_step(job, step)
    return job


@pytest.mark.parametrize("victim", ["task", "postgres"])
def test_a_kill_in_the_middle_of_a_write(tmp_path, victim):
    with embedded(tmp_path / "postgres") as url:
        run_step(up_to_rtbm(url, write_site(tmp_path / "site")), "rtbm")
        job = up_to_rtbm(url, write_site(tmp_path / "site", **DEARER))
        with closing(open_connection(url)) as holder, holder.cursor() as cursor:
            # The step has replaced its first tables by the time that it reaches this one.
            cursor.execute(
                "CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';"
                "CREATE TRIGGER hold BEFORE INSERT ON zygos.rtbm_price EXECUTE FUNCTION hold(); SELECT pg_advisory_lock(1); COMMIT"
            )
            script = f"import datetime, os; from zygos.store.steps import *; run_step(Job(os.environ['URL'], {DAY!r}), 'rtbm')"
            task = subprocess.Popen(
                [sys.executable, "-c", script], env=os.environ | {"URL": url}, stderr=subprocess.DEVNULL
            )
            until(lambda: query(url, "SELECT 1 FROM pg_locks WHERE NOT granted"))
            assert query(url, SEEN) == OLD
            pid_file = tmp_path / "postgres/data/postmaster.pid"
            os.kill(
                *(
                    (task.pid, signal.SIGKILL)
                    if victim == "task"
                    else (int(pid_file.read_text().split()[0]), signal.SIGQUIT)
                )
            )
            assert task.wait() != 0
            until(lambda: victim == "task" or not pid_file.exists())
        with embedded(tmp_path / "postgres") as again:
            assert (again, query(url, SEEN)) == (url, OLD)
            with connect(url) as connection:
                until(lambda: "interrupted; its earlier result is kept" in set(status(connection, DAY, DAY)["detail"]))
            run_step(job, "rtbm")
            assert query(url, SEEN) == NEW


def test_two_runs_of_one_day_at_once_leave_one_whole_day(database_url, tmp_path):
    script = f"import datetime, os, sys, pathlib; from tests.support.running import run_day; run_day(os.environ['URL'], {DAY!r}, pathlib.Path(sys.argv[1]))"
    sites, seen = [write_site(tmp_path / "a"), write_site(tmp_path / "b", **DEARER)], []
    options = {
        "env": os.environ | {"URL": database_url},
        "cwd": Path(__file__).parents[3],
        "stderr": subprocess.PIPE,
        "text": True,
    }
    runs = [subprocess.Popen([sys.executable, "-c", script, site], **options) for site in sites]
    until(lambda: seen.append(query(database_url, SEEN)) or None not in [run.poll() for run in runs])
    assert all(view in ([(None, None, 0)], OLD, NEW) for view in seen)
    assert all(run.returncode == 0 or "OrderError" in run.communicate()[1] for run in runs)
    for step in LATER_STEPS:
        run_step(job := Job(database_url, DAY), step)
    price = stored(job, "energy_offers")["price_eur_per_mwh"].max()
    assert query(database_url, SEEN) == {90: OLD, 95: NEW}[price]
    assert query(database_url, "SELECT count(*) FROM zygos_views.step WHERE NOT stale") == [(12,)]


def test_a_solver_time_out_gives_a_marked_schedule_from_which_the_day_goes_on(database_url, tmp_path):
    (tmp_path / "settings.toml").write_text("[isp]\ntime_limit_s = 0\ngap = 0\n")
    job = run_day(database_url, DAY, write_site(tmp_path / "site"), tmp_path / "settings.toml")
    run = stored(job, "isp_run").iloc[0]
    assert run["bound_eur"] <= run["cost_eur"] + 1e-6
    assert run["status"] == ("time_limit" if run["gap"] > 1e-9 else "optimal")
    assert len(stored(job, "settlement")) == 4 * 96
