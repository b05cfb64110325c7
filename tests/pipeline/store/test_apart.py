"""A step in a process of its own: it ends when told to, even inside HiGHS, and its errors arrive as they were."""

import os
import signal
import time
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest
from airflow.sdk import DAG
from airflow.sdk.exceptions import AirflowTaskTimeout
from airflow.sdk.execution_time.timeout import timeout

from tests.support.processes import has_ended, until
from tests.support.running import accept, query
from tests.support.site import DAY, write_site
from tests.support.stuck import solve_for_ever
from zygos.present.status import status
from zygos.steps import modelling
from zygos.steps.child import Ended
from zygos.steps.records import OrderError
from zygos.store.apart import begin_ahead, claim, run_apart, working_ahead
from zygos.store.database import connect
from zygos_models.errors import InputError
from zygos_operators.failures import record_failure
from zygos_operators.feeds import FetchOperator
from zygos_operators.operators import IngestOperator, ModelInputsOperator

LAST = "SELECT state, error FROM zygos.run ORDER BY id DESC LIMIT 1"


@pytest.fixture(scope="module")
def job(new_database, tmp_path_factory):
    run_apart(job := accept(new_database(), DAY, write_site(tmp_path_factory.mktemp("site"))), "model_inputs")
    return job


@pytest.fixture
def stuck(monkeypatch, tmp_path):
    monkeypatch.setattr(modelling, "model_inputs", lambda _: solve_for_ever(tmp_path / "pid"))
    return tmp_path / "pid"


def test_airflow_s_timeout_ends_a_solve(job, stuck):
    with pytest.raises(AirflowTaskTimeout), timeout(600):
        # The alarm is brought forward once the solve is under way, so that no machine is too slow for this test.
        if (ringer := os.fork()) == 0:
            try:
                until(stuck.exists, every=0.05)
                time.sleep(0.3)
                os.kill(os.getppid(), signal.SIGALRM)
            finally:
                os._exit(0)
        ModelInputsOperator(task_id="step")._run(job)
    os.waitpid(ringer, 0)
    assert has_ended(int(stuck.read_text()))
    assert query(job.database_url, LAST) == [("failed", "its task timed out or was stopped")]
    assert query(job.database_url, "SELECT count(*) FROM zygos_views.step WHERE step = 'model_inputs'") == [(1,)]


def test_a_limit_of_its_own_ends_it_too(job, stuck):
    with pytest.raises(Ended, match="after 1 s"):
        run_apart(job, "model_inputs", limit_s=1)
    assert query(job.database_url, LAST) == [("failed", "it was ended after 1 s without a result")]


def test_a_solve_does_not_outlive_its_task(job, stuck):
    if (task := os.fork()) == 0:
        try:
            run_apart(job, "model_inputs")
        finally:
            os._exit(0)
    until(stuck.exists, every=0.05)
    os.kill(task, signal.SIGKILL)
    os.waitpid(task, 0)
    until(lambda: has_ended(int(stuck.read_text())), every=0.05)


def test_a_killed_child_is_named(job, monkeypatch):
    monkeypatch.setattr(modelling, "model_inputs", lambda _: os.kill(os.getpid(), signal.SIGKILL))
    with pytest.raises(Ended, match="was killed"):
        run_apart(job, "model_inputs")


def test_an_error_that_cannot_be_pickled_keeps_its_kind_and_text(job, monkeypatch):
    class Particular(InputError):
        def __init__(self, row, cause):
            super().__init__(f"row {row}: {cause}")

    def refuse(_):
        raise Particular(7, "no price")

    monkeypatch.setattr(modelling, "model_inputs", refuse)
    with pytest.raises(InputError, match=r"^row 7: no price$"):
        run_apart(job, "model_inputs")


def test_a_day_whose_first_task_never_started_does_not_look_done(job, monkeypatch):
    monkeypatch.setenv("ZYGOS_DATABASE_URL", job.database_url)
    with DAG("day", render_template_as_native_obj=True) as dag:
        (fetch := FetchOperator(task_id="fetch")) >> IngestOperator(task_id="ingest")
    run = SimpleNamespace(run_type="manual", run_id="again", logical_date=datetime.now(UTC))
    context = {"task": fetch, "dag": dag, "dag_run": run, "run_id": "again", "params": {"day": str(DAY)}}
    for _ in range(2):
        record_failure(context)
    with connect(job.database_url) as connection:
        ingest = status(connection, DAY, DAY).set_index("step").loc["ingest"]
    assert (ingest["state"], ingest["detail"]) == (
        "failed", "the task fetch failed: it was killed, or could not start; its earlier result is kept",
    )  # fmt: skip
    assert query(job.database_url, "SELECT count(*) FROM zygos.run WHERE airflow_run = 'again'") == [(1,)]


def test_a_step_that_was_begun_ahead_runs_once_and_its_failure_reaches_its_own_task(job, monkeypatch):
    runs = "SELECT count(*) FROM zygos.run WHERE step = 'model_inputs' AND state <> 'running'"
    [(before,)] = query(job.database_url, runs)
    assert not claim("model_inputs")
    with working_ahead():
        assert claim("model_inputs")
        begin_ahead(job, "model_inputs")
        until(lambda: query(job.database_url, runs) == [(before + 1,)], every=0.05)
        assert run_apart(job, "model_inputs") == query(job.database_url, "SELECT max(id) FROM zygos.run")[0][0]
        assert query(job.database_url, runs) == [(before + 1,)] and not claim("model_inputs")
    with working_ahead():
        begin_ahead(job, "rtbm")
        with pytest.raises(OrderError):
            run_apart(job, "rtbm")


def test_a_step_that_no_task_takes_over_ends_with_the_run(job, stuck):
    with working_ahead():
        begin_ahead(job, "model_inputs")
        until(stuck.exists, every=0.05)
    assert has_ended(int(stuck.read_text()))
