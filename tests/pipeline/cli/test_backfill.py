"""`zygos run --to`, and pruning the history that it leaves."""

import re
import signal
from datetime import timedelta
from pathlib import Path

from tests.support.processes import started, until
from tests.support.running import query, run_day, stored, zygos
from tests.support.site import DAY, write_days
from zygos.store.runs import Job

DAYS = [DAY + timedelta(days=n) for n in range(2)]


def test_a_backfill_waits_for_the_day_before_resumes_skips_and_equals_the_day_run_alone(new_database, tmp_path):
    url, site = new_database(), write_days(tmp_path / "site", DAYS, DAYS[1:])
    command = ("run", "--day", DAYS[0], "--to", DAYS[-1], "--inputs", site, "--jobs", 2)
    with started(tmp_path / "out", *command, ZYGOS_DATABASE_URL=url) as process:
        until(lambda: process.poll() is not None or "rtbm" in (tmp_path / "out").read_text())
        process.send_signal(signal.SIGTERM)
        assert process.wait() == 128 + signal.SIGTERM
    assert (
        (tmp_path / "out")
        .read_text()
        .endswith("\nInterrupted. Nothing is half-written, and what had finished is kept.\n")
    )
    assert query(url, "SELECT DISTINCT state FROM zygos_airflow.dag_run") == [("failed",)]  # No scheduler resumes them.
    assert "[2/2]" in zygos(*command, ZYGOS_DATABASE_URL=url).stdout
    assert query(url, "SELECT count(*) FROM zygos.run WHERE step = 'isp' AND day = %s", DAY) == [(1,)]
    assert query(url, "SELECT day, count(*) FROM zygos_views.step WHERE NOT stale GROUP BY 1 ORDER BY 1") == [
        (day, 12) for day in DAYS
    ]
    in_one_process = zygos(*command, "--jobs", 1, ZYGOS_DATABASE_URL=url).stdout
    assert in_one_process.count("unchanged, so skipped") == 2
    logs = [Path(name).read_text() for name in re.findall(r"Airflow's log: (.*)", in_one_process)]
    assert [set(re.findall(r"([\d-]+) is unchanged", log)) for log in logs] == [{str(day)} for day in DAYS]
    assert [log.count("Filling up the DagBag") for log in logs] == [2, 1]  # Only a new process registers the DAGs.

    query(url, "UPDATE zygos_airflow.dag_run SET end_date = end_date - interval '91 days'")
    query(url, "UPDATE zygos_airflow.dag_run SET run_type = 'scheduled' WHERE id IN (3, 4)")
    query(url, "UPDATE zygos_airflow.dag_run SET state = 'running' WHERE id = 5")
    with_tasks = "SELECT DISTINCT r.id FROM zygos_airflow.dag_run r RIGHT JOIN zygos_airflow.task_instance USING (run_id) ORDER BY 1"
    for flags, left in ((["--dry-run"], range(1, 7)), ([], [4, 5])):  # The last scheduled one, and the unfinished one.
        assert " 4  finished DAG runs" in zygos("prune", *flags, ZYGOS_DATABASE_URL=url).stdout
        assert query(url, with_tasks) == [(run,) for run in left]

    closing = stored(Job(url, DAY), "real_time_closing_state").assign(day=DAYS[1])
    closing.drop(columns="basis").to_csv(site / "carried.csv", index=False)
    alone = run_day(new_database(), DAYS[1], site)
    for table in ("isp_schedule", "rtbm_dispatch", "dlmp", "settlement"):
        assert stored(alone, table).to_csv() == stored(Job(url, DAYS[1]), table).to_csv()
