"""Behind a real PgBouncer that pools by transaction."""

import os
import subprocess
from contextlib import closing, suppress

import pytest
from psycopg2.extensions import parse_dsn

from tests.support.browser import program
from tests.support.processes import free_port, until
from tests.support.running import accept, query, stored
from tests.support.site import DAY, write_site
from zygos.runtime.airflow import require_own_sessions
from zygos.runtime.backup import back_up
from zygos.store import turns
from zygos.store.database import DatabaseError, connect, open_connection, shares_sessions
from zygos.store.records import close_interrupted
from zygos.store.runs import Job, Run, step_run

HELD = "SELECT count(*) FROM pg_locks JOIN pg_database d ON d.oid = database WHERE locktype = 'advisory' AND datname = current_database()"


@pytest.fixture(scope="module")
def urls(new_database, tmp_path_factory):
    """Of one database: `direct`, and pooled by `transaction` and by `session`."""
    direct, port, config = new_database(), free_port(), tmp_path_factory.mktemp("pgbouncer") / "pgbouncer.ini"
    server = " ".join(f"{name}={value}" for name, value in parse_dsn(direct).items())
    config.write_text(
        f"[databases]\ntransaction = {server} pool_mode=transaction\nsession = {server} pool_mode=session\n"
        f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n"
    )
    pooled = {mode: f"postgresql://zygos@127.0.0.1:{port}/{mode}" for mode in ("transaction", "session")}

    def answers():
        with suppress(DatabaseError), closing(open_connection(pooled["session"])):
            return True

    command = [program("pgbouncer", "/usr/sbin/pgbouncer"), "-q", *["-u", "nobody"] * (os.geteuid() == 0), config]
    with subprocess.Popen(command) as bouncer:
        try:
            until(answers, 30, 0.05)
            yield {"direct": direct, **pooled}
        finally:
            bouncer.kill()


def test_a_day_s_lock_keeps_a_second_holder_out_and_leaves_nothing_behind(urls):
    def give_up():
        raise TimeoutError

    # A session's lock would let the second in, as the pooler hands it the session that the first has just used.
    with (
        turns.holding(urls["transaction"], turns.DAY, DAY, give_up),
        pytest.raises(TimeoutError),
        turns.holding(urls["transaction"], turns.DAY, DAY, give_up),
    ):
        pass
    assert query(urls["direct"], HELD) == [(0,)]


def test_a_step_is_running_for_just_as_long_as_its_process_has_its_connections(urls):
    url = urls["transaction"]

    def state(run):
        with connect(url) as connection, connection, connection.cursor() as cursor:
            close_interrupted(cursor)
        return query(url, "SELECT state FROM zygos.run WHERE id = %s", run.id)[0][0]

    with step_run(Job(url, DAY), "qf") as run:
        assert state(run) == "running"
    with connect(url) as connection, closing(open_connection(url)) as keeper:
        killed = Run(connection, Job(url, DAY), "qf", keeper.cursor())
    until(lambda: state(killed) == "failed", 30, 0.05)


def test_inputs_are_stored_through_it(urls, tmp_path):
    assert len(stored(accept(urls["transaction"], DAY, write_site(tmp_path)), "schedules")) == 4 * 96
    assert query(urls["direct"], HELD) == [(0,)]


def test_what_needs_a_session_of_its_own_is_refused(urls, tmp_path):
    assert [mode for mode, url in urls.items() if shares_sessions(url)] == ["transaction"]
    require_own_sessions(urls["direct"])
    with pytest.raises(DatabaseError, match=r"transaction pooling.*at Postgres itself"):
        require_own_sessions(urls["transaction"])
    with pytest.raises(DatabaseError, match="refuses a search path"):
        require_own_sessions(urls["session"])
    with pytest.raises(DatabaseError, match="transaction pooling"):
        back_up(urls["transaction"], tmp_path / "backup")
