"""Renewables' baselines and the weekly standing, in the pipeline."""

from datetime import timedelta

import pandas as pd

from tests.support.running import printed, query, run_day, stored, zygos
from tests.support.site import DAY, small_site, stamp, write_site
from zygos.store.runs import Job, step_run
from zygos_models import calendar


def test_a_pending_baseline_completes_when_the_next_reading_arrives(database_url, tmp_path):
    midnight, quarter = calendar.day_end(DAY), calendar.PERIOD
    others = {
        "units": "entity,kind,installed_mw\nWIND,wind,10\n",
        "events": f"entity,start,end,kind\nWIND,{stamp(midnight - quarter)},{stamp(midnight)},curtailment\n",
        "wind": f"entity,start,mw\nWIND,{stamp(midnight - 2 * quarter)},4\n",
    }

    def result():
        job = run_day(database_url, DAY, write_site(tmp_path, **others))
        return (
            stored(job, "reference_load")
            .query("entity == 'WIND'")
            .fillna({"baseline_mw": -1})[["period", "status", "baseline_mw"]]
            .to_numpy()
            .tolist()
        )

    assert result() == [[96, "pending", -1]]
    others["wind"] += f"WIND,{stamp(midnight)},8\n"
    assert result() == [[96, "computed", 6]]


def test_the_weekly_dag_stores_the_standing_from_the_stored_days(database_url, tmp_path):
    def store(day, qf):
        with step_run(Job(database_url, day), "qf") as run:
            run.write({"qf_daily": pd.DataFrame([{"entity": "SHOP", "day": day, "samples": 1, "qf": qf}])})

    signals = small_site()["afrr_signals.csv"]
    job = run_day(database_url, DAY, write_site(tmp_path, afrr_signals=signals + signals.splitlines()[1]))
    assert stored(job, "qf_daily")[["samples", "duplicates"]].to_numpy().tolist() == [[100, 1]]
    assert query(database_url, "SELECT DISTINCT tableoid::regclass::text FROM zygos_input.afrr_signals") == [
        ("zygos_input.afrr_signals_2026_04",)
    ]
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
