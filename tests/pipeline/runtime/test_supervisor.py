"""Supervision, of a real Postgres and of small real programs in the place of Airflow's parts."""

import json
import os
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import closing, suppress

import psutil
import psycopg2
import pytest

from tests.support.processes import free_port, has_ended, postmaster, until
from zygos.runtime import component, logs, supervisor
from zygos.runtime.postgres import database, embedded
from zygos.runtime.supervisor import Supervisor
from zygos.store.database import open_connection
from zygos_models.errors import ZygosError

BACK = "The database went away, and is back."
AGAIN = "Airflow's scheduler ended, and was started again."
# Like Airflow, it gives its task a process group of its own.
SCHEDULER = """
import pathlib, subprocess, sys
task = subprocess.Popen(["sleep", "600"], process_group=0)
pathlib.Path(sys.argv[1]).write_text(f"{task.pid}\\n")
task.wait()
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ZYGOS_HOME", str(folder := tmp_path_factory.mktemp("home")))
        (folder / "scheduler.py").write_text(SCHEDULER)
        patch.setenv("PYTHONPATH", str(folder))
        with database() as url:
            ask(url, "CREATE TABLE kept AS SELECT 7 AS n; SELECT")
        yield folder


@pytest.fixture
def url(home):
    with database() as url:
        yield url


def ask(url, statement):
    with closing(open_connection(url)) as connection, connection, connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchall()


def lines(running):
    return until(lambda: list(running.look()), 60, 0.05)


def task_of(file):
    task = int(until(lambda: file.exists() and file.read_text(), 60, 0.05))
    file.unlink()
    return psutil.Process(task)


def test_postgres_comes_back_after_kill_9_though_one_of_its_processes_was_busy(home, url):
    def keep_busy():
        with suppress(psycopg2.Error):
            ask(url, "DO 'BEGIN LOOP END LOOP; END'")

    with Supervisor({}, url, f"http://127.0.0.1:{free_port()}") as running:
        (busy := threading.Thread(target=keep_busy)).start()
        until(lambda: ask(url, "SELECT FROM pg_stat_activity WHERE starts_with(query, 'DO')"), 60, 0.05)
        for _ in range(2):  # The second is the one that the supervisor started.
            os.kill(postmaster(home / "postgres"), signal.SIGKILL)
            assert lines(running) == [BACK]
        busy.join()
    assert ask(url, "SELECT n FROM kept") == [(7,)]


def test_it_comes_back_though_it_is_the_zombie_of_another_command(home):
    script = "from zygos.runtime.postgres import database\nwith database(): print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        other.send_signal(signal.SIGSTOP)
        try:
            until(lambda: psutil.Process(other.pid).status() == psutil.STATUS_STOPPED, 60, 0.05)
            (server := psutil.Process(postmaster(home / "postgres"))).kill()
            until(lambda: server.status() == psutil.STATUS_ZOMBIE, 60, 0.05)
            with database() as url:
                assert ask(url, "SELECT n FROM kept") == [(7,)]
        finally:
            other.send_signal(signal.SIGCONT)
            other.communicate(b"\n")
    assert not (home / "postgres/data/postmaster.pid").exists()


def test_a_killed_part_takes_its_tasks_with_it_and_one_that_keeps_ending_is_started_less_often(url, tmp_path):
    with Supervisor(
        {"scheduler": ["scheduler", str(tmp_path / "pid")]}, url, f"http://127.0.0.1:{free_port()}"
    ) as running:
        said = []
        for _ in range(3):
            (task := task_of(tmp_path / "pid")).parent().kill()
            said += lines(running)
            until(lambda: has_ended(task.pid), 60, 0.05)
    assert said[:2] == [AGAIN] * 2
    assert said[2].startswith("Airflow's scheduler keeps ending, so it is started less often; see ")


def test_a_lost_outside_database_is_one_line_and_nothing_is_started_until_it_is_back(home, tmp_path, monkeypatch):
    with embedded(home / "postgres") as url:
        monkeypatch.setenv("ZYGOS_DATABASE_URL", url)
        with Supervisor(
            {"scheduler": ["scheduler", str(tmp_path / "pid")]}, url, f"http://127.0.0.1:{free_port()}"
        ) as running:
            os.kill(server := postmaster(home / "postgres"), signal.SIGINT)
            until(lambda: has_ended(server), 60, 0.05)
            task_of(tmp_path / "pid").parent().kill()
            (line,) = [line for _ in range(3) for line in running.look()]
            assert line.startswith("Waiting for the database, and nothing stored is lost: cannot reach")
            with embedded(home / "postgres"):
                assert lines(running) == [BACK, AGAIN]
            last = task_of(tmp_path / "pid")
    until(lambda: has_ended(last.pid), 60, 0.05)


def test_a_scheduler_waits_for_the_api_and_is_ended_if_it_hangs(url, tmp_path, monkeypatch):
    port, health = free_port(), tmp_path / "api/v2/monitor/health"
    health.parent.mkdir(parents=True)
    health.write_text(json.dumps({"scheduler": {"status": "healthy"}}))
    (tmp_path / "execution").mkdir()
    shutil.copy(health, tmp_path / "execution")
    monkeypatch.setenv("AIRFLOW__CORE__EXECUTION_API_SERVER_URL", f"http://127.0.0.1:{port}/execution/")
    (waiting := threading.Thread(target=component.await_api, daemon=True)).start()
    waiting.join(0.6)
    assert waiting.is_alive()
    commands = {
        "api-server": ["http.server", "--bind", "127.0.0.1", "--directory", str(tmp_path), str(port)],
        "scheduler": ["scheduler", str(tmp_path / "pid")],
    }
    with Supervisor(commands, url, f"http://127.0.0.1:{port}") as running:
        task_of(tmp_path / "pid").parent().kill()  # While `zygos up` is still starting.
        ready = {name: {"status": "healthy"} for name in ("metadatabase", "scheduler", "triggerer")}

        def report_once_it_is_back():
            task_of(tmp_path / "pid")
            health.write_text(json.dumps(ready | {"dag_processor": None}))

        threading.Thread(target=report_once_it_is_back, daemon=True).start()
        running.await_health()
        waiting.join()
        monkeypatch.setattr(supervisor, "SILENT_S", 0)
        assert list(running.look()) == []
        health.write_text(json.dumps({"scheduler": {"status": "unhealthy"}}))
        assert lines(running) == ["Airflow's scheduler showed no sign of life for 0 s, and was ended.", AGAIN]


def test_a_part_that_cannot_start_is_named(url):
    with (
        Supervisor({"triggerer": ["no_such_module"]}, url, f"http://127.0.0.1:{free_port()}") as running,
        pytest.raises(ZygosError, match=r"triggerer did not start; see .*triggerer\.log"),
    ):
        running.await_health()


def test_a_log_is_rotated_under_its_writer(tmp_path, monkeypatch):
    monkeypatch.setattr(logs, "LARGEST_BYTES", 3)
    with (log := tmp_path / "part.log").open("ab", buffering=0) as writer:
        for text in (b"first", b"second", b"third", b"fourth", b"ok"):
            writer.write(text)
            logs.rotate(log)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "part.log": "ok", "part.log.1": "fourth", "part.log.2": "third", "part.log.3": "second",
    }  # fmt: skip
