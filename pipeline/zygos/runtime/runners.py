"""The processes in which a command's DAG runs execute.

Importing Airflow and building the API to which its tasks report take longer than a small day's steps. So a process that
has finished one run well is given the next.
"""

import multiprocessing
import subprocess
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path
from queue import Empty, SimpleQueue

import psycopg2

from zygos.runtime.airflow import SCHEMA, environment, start
from zygos.store.database import DatabaseError, open_connection

_MOST_RUNS = 20
"""Of one process. Airflow keeps a little of each run, which would add up over a year's backfill."""
_ENDING_S = 10.0


class Runners:
    """As many processes as there are runs at once. Where util-linux is installed, each dies with its first thread."""

    def __init__(self, database_url: str, *, has_spare_core: bool = False) -> None:
        """With a spare core, a run's nodal prices are solved beside its ISP."""
        self.database_url, self._has_spare_core = database_url, has_spare_core
        self._idle: SimpleQueue[_Runner] = SimpleQueue()

    def run(self, dag_id: str, conf: Mapping[str, object], log: Path, meanwhile: Callable[[], None]) -> bool:
        """Whether the DAG run succeeded. `meanwhile` is called a few times a second."""
        began, runner, succeeded = datetime.now(UTC), self._take_idle() or _Runner(self.database_url, log), False
        try:
            succeeded = runner.run((dag_id, dict(conf), began, log, self._has_spare_core), meanwhile)
        except BaseException:
            # HiGHS does not return to Python for a signal. Nothing is lost: a step's transaction rolls back.
            runner.end(0.0)
            raise
        else:
            if succeeded and runner.runs < _MOST_RUNS:
                self._idle.put(runner)
            else:
                runner.end(_ENDING_S)
        finally:
            if not succeeded:
                _close_run(self.database_url, dag_id, began)
        return succeeded

    def close(self) -> None:
        """End those that are idle."""
        while runner := self._take_idle():
            runner.end(_ENDING_S)

    def _take_idle(self) -> "_Runner | None":
        with suppress(Empty):
            while not (runner := self._idle.get_nowait()).is_alive:
                runner.end(0.0)
            return runner
        return None


class _Runner:
    """One process of `zygos.runtime.dag_run`."""

    def __init__(self, database_url: str, log: Path) -> None:
        self._orders, theirs = multiprocessing.Pipe()
        with theirs:  # Airflow lets a task carry on after SIGTERM.
            self._process = start(
                "zygos.runtime.dag_run", [], environment(database_url), log, if_orphaned="KILL", stdin=theirs.fileno()
            )
        self.runs = 0

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def run(self, order: tuple[object, ...], meanwhile: Callable[[], None]) -> bool:
        """False too if the process dies."""
        self.runs += 1
        with suppress(ConnectionError):
            self._orders.send(order)
        while not self._orders.poll(0.3) and self.is_alive:
            meanwhile()
        with suppress(EOFError, ConnectionError):
            return self._orders.poll() and bool(self._orders.recv())
        return False

    def end(self, within_s: float) -> None:
        """With no more orders, it ends by itself."""
        self._orders.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(within_s)
        self._process.kill()
        self._process.wait()


def _close_run(database_url: str, dag_id: str, logical_date: datetime) -> None:
    """Mark a run that was cut short as failed. The next scheduler would otherwise take it up, perhaps days later."""
    with (
        suppress(DatabaseError, psycopg2.Error),
        closing(open_connection(database_url)) as connection,
        connection,
        connection.cursor() as cursor,
    ):
        cursor.execute(
            f"WITH run AS (UPDATE {SCHEMA}.dag_run SET state = 'failed', end_date = now() "
            " WHERE dag_id = %s AND logical_date = %s AND state IN ('queued', 'running') RETURNING dag_id, run_id) "
            f"UPDATE {SCHEMA}.task_instance SET state = 'failed', end_date = now() "
            "WHERE (dag_id, run_id) IN (TABLE run) AND state IN ('scheduled', 'queued', 'running', 'up_for_retry')",
            (dag_id, logical_date),
        )
