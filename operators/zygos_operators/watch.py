"""The watch over the timetable's gates.

It is a thread of Airflow's API server, and not a DAG, because a gate is most likely missed when no task can start:
the scheduler is down, no worker answers, or a backfill has filled the pool.
"""

import logging
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from threading import Event, Thread

from zygos.steps.gates import GATES
from zygos_operators.hooks import ZygosHook
from zygos_operators.notes import is_for_a_day, write_notes
from zygos_operators.notifier import post

_EVERY_S = 30
_log = logging.getLogger(__name__)


@asynccontextmanager
async def watching(_: object) -> AsyncIterator[None]:
    """The lifespan of Zygos's part of the API server."""
    Thread(target=_keep_watch, args=[stop := Event()], name="zygos-watch", daemon=True).start()
    yield
    stop.set()


def _keep_watch(stop: Event) -> None:
    last_fault = None
    while not stop.wait(_EVERY_S):
        try:
            tell_of_late_gates(ZygosHook().database_url(), _switched_on(), datetime.now(UTC))
            _note_runs_under_way()
            last_fault = None
        except Exception as error:  # The watch must outlast any fault, and not fill the log with one.
            if (fault := f"{type(error).__name__}: {error}") != last_fault:
                _log.warning("Zygos cannot watch its gates, and will keep trying: %s", fault)
            last_fault = fault


def tell_of_late_gates(database_url: str, switched_on: Collection[str], now: datetime) -> None:
    """Record which DAGs are on, and post each late gate once. A post that is not delivered is tried again next time.

    After an outage, a gate's several days share one message.
    """
    from zygos.present.standing import how_late
    from zygos.store import gates
    from zygos.store.database import connect

    with connect(database_url) as connection, connection, connection.cursor() as cursor:
        if not gates.takes_the_watch(cursor):
            return
        gates.note_switches(cursor, switched_on, now)
        gates.remember_met(cursor)
        untold = gates.late_and_untold(cursor, now)
        for gate in GATES.values():
            if late := [owed for owed in untold if owed.gate is gate]:
                text = "\n".join(f"Zygos: {owed.day} is late: {how_late(owed)}" for owed in reversed(late))
                facts = {"dag": gate.dag_id, "task": gate.step, "run": None, "day": str(late[-1].day)}
                _log.error("%s", text)
                if post(text, facts | {"gate": gate.name}, _log):
                    gates.mark_told(cursor, late, now)


def _switched_on() -> list[str]:
    """A DAG whose file no longer parses counts, since its gates will be missed."""
    from airflow.models import DagModel
    from airflow.utils.session import create_session
    from sqlalchemy import select

    dag_ids = {gate.dag_id for gate in GATES.values()}
    with create_session() as session:
        return list(session.scalars(select(DagModel.dag_id).where(DagModel.dag_id.in_(dag_ids), ~DagModel.is_paused)))


def _note_runs_under_way() -> None:
    """Caveats should not wait for a run's end: the one that publishes ISP1 lasts until ISP2."""
    from airflow.models import DagRun
    from airflow.models.dagbag import DBDagBag
    from airflow.utils.session import create_session
    from sqlalchemy import select

    under_way = select(DagRun).where(DagRun.dag_id.startswith("zygos_"), DagRun.state == "running")
    with create_session() as session:
        for run in session.scalars(under_way.with_for_update(of=DagRun, key_share=True, skip_locked=True)).all():
            run.dag = DBDagBag().get_dag_for_run(run, session)
            if is_for_a_day(run):
                write_notes(run)
