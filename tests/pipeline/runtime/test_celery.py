"""A backfill on two real Celery workers, each with a home of its own, one of which dies in the middle of a solve."""

import os
import subprocess
import sys
from contextlib import ExitStack
from datetime import timedelta

from tests.support.browser import program
from tests.support.processes import await_up, family, free_port, kill, started, until
from tests.support.running import query, zygos
from tests.support.site import DAY, write_days
from zygos.store.database import connect

DAYS = [DAY, DAY + timedelta(days=1)]


def test_the_other_worker_finishes_the_backfill(database_url, tmp_path):
    site, port, redis_port = write_days(tmp_path / "site", DAYS, DAYS[1:]), free_port(), free_port()
    env = {
        "ZYGOS_DATABASE_URL": database_url, "ZYGOS_BROKER_URL": f"redis://127.0.0.1:{redis_port}/0", "ZYGOS_SECRET": "0123456789abcdef" * 2,
        "ZYGOS_FILES_QUEUE": "files", "ZYGOS_API_URL": f"http://127.0.0.1:{port}",
        "ZYGOS_AIRFLOW__SCHEDULER__TASK_INSTANCE_HEARTBEAT_TIMEOUT": 25, "ZYGOS_AIRFLOW__SCHEDULER__TASK_INSTANCE_HEARTBEAT_TIMEOUT_DETECTION_INTERVAL": 2,
    }  # fmt: skip
    with ExitStack() as stack:
        redis = subprocess.Popen(
            [program("redis-server"), "--bind", "127.0.0.1", "--port", str(redis_port), "--save", ""],
            cwd=tmp_path,
            stdout=subprocess.DEVNULL,
        )
        stack.callback(lambda: (redis.kill(), redis.wait()))

        def start(name, *arguments):
            return stack.enter_context(started(tmp_path / f"{name}.out", *arguments, ZYGOS_HOME=tmp_path / name, **env))

        await_up(start("main", "up", "--port", port), tmp_path / "main.out")
        # Only one worker has the files. It takes other tasks once the one that is to die has had the first solve.
        start("files", "worker", "--name", "files", "--queues", "files", "--slots", 2, "--site", site)
        doomed = start("doomed", "worker", "--name", "doomed", "--slots", 1)
        # The solve is short, so its result is held up until its worker has been killed.
        (holder := stack.enter_context(connect(database_url))).cursor().execute("LOCK zygos.isp_run IN EXCLUSIVE MODE")
        main = env | {"ZYGOS_HOME": tmp_path / "main"}
        done = zygos(
            "airflow",
            "backfill",
            "create",
            "--dag-id",
            "zygos_dispatch_day",
            "--from-date",
            DAYS[0],
            "--to-date",
            DAYS[1],
            **main,
        )
        assert done.returncode == 0, done.stderr
        until(lambda: query(database_url, "SELECT 1 FROM zygos.run WHERE step = 'isp' AND state = 'running'"), 420)
        kill(family(doomed))
        holder.rollback()
        (tmp_path / "more.py").write_text(
            "from airflow.providers.celery.executors.celery_executor import app\napp.control.add_consumer('default', reply=True, timeout=5)"
        )
        subprocess.run(
            [sys.executable, tmp_path / "more.py"],
            env=os.environ | {"AIRFLOW__CELERY__BROKER_URL": env["ZYGOS_BROKER_URL"]},
            check=True,
        )
        ended = "SELECT state FROM zygos_airflow.dag_run WHERE state IN ('success', 'failed')"
        until(lambda: len(query(database_url, ended)) == 2, 420, 1)
        assert query(database_url, ended) == [("success",)] * 2
    assert query(database_url, "SELECT day, state, error FROM zygos.run WHERE step = 'isp' ORDER BY id") == [
        (DAYS[0], "failed", "interrupted"), (DAYS[0], "current", None), (DAYS[1], "current", None),
    ]  # fmt: skip
    assert query(
        database_url, "SELECT day, sum(mfrr_eur) FROM zygos_views.settlement WHERE NOT stale GROUP BY 1 ORDER BY 1"
    ) == [(day, 5400) for day in DAYS]
    assert query(
        database_url, "SELECT DISTINCT source FROM zygos_input.initial_conditions WHERE day = %s", DAYS[1]
    ) == [(f"real time on {DAY}",)]
