"""The weekly steps, on stored days."""

from datetime import timedelta

import pandas as pd

from tests.support.running import printed, query, run_day, stored, zygos
from tests.support.site import DAY, small_site, write_site
from zygos.steps.contract import Outcome
from zygos.store.runs import Job, step_run


def test_the_weekly_dag_stores_the_standing_from_the_stored_days(database_url, tmp_path):
    def store(day, qf):
        with step_run(Job(database_url, day), "qf") as run:
            run.outcome = Outcome({"qf_daily": pd.DataFrame([{"entity": "SHOP", "day": day, "samples": 1, "qf": qf}])})

    signals = small_site()["afrr_signals.csv"]
    job = run_day(database_url, DAY, write_site(tmp_path, afrr_signals=signals + signals.splitlines()[1]))
    assert stored(job, "qf_daily")[["samples", "duplicates"]].to_numpy().tolist() == [[100, 1]]
    assert query(database_url, "SELECT day, count(*) FROM zygos_input.afrr_signals GROUP BY 1") == [(DAY, 101)]
    store(DAY - timedelta(days=14), 0.5)
    store(DAY + timedelta(days=4), 0.9)

    done = zygos("weekly", "--week", DAY, ZYGOS_DATABASE_URL=database_url)
    assert "SHOP: QF 0.940 over 2 days, failed; qualified, 2 failed of the last six" in done.stdout
    assert "one more failed week" in done.stderr
    assert printed("export", "qf_weekly", "--day", DAY, ZYGOS_DATABASE_URL=database_url)["day"].tolist() == [
        "2026-04-27"
    ]
    store(DAY + timedelta(days=4), 0.99)
    assert "out of date" in zygos("export", "qf_weekly", "--day", DAY, ZYGOS_DATABASE_URL=database_url).stderr


def test_each_provider_gets_a_notice_for_the_week(database_url, tmp_path):
    job = run_day(database_url, DAY, write_site(tmp_path / "site", schedules=("41,GAS,100", "41,GAS,20")))
    assert (
        zygos("notice", "--week", "2026-05-03", "--out", tmp_path, ZYGOS_DATABASE_URL=job.database_url).returncode == 0
    )
    alpha, beta = ((tmp_path / f"2026-W18_{provider}.txt").read_text() for provider in ("ALPHA", "BETA"))
    assert "2026-04-29, GAS: period 41\n  min_output: " in alpha
    assert "Notification by:   Thu 2026-05-07" in alpha
    assert "Not checked:       2026-04-27, 2026-04-28, 2026-04-30" in alpha
    assert "No period was flagged" in beta
