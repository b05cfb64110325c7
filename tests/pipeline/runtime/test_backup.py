"""Backups between versions of Postgres. The embedded one is 16, and its package also has 18."""

import pytest

from tests.support.running import accept, query, stored
from tests.support.site import DAY, write_site
from zygos.runtime import backup, postgres
from zygos.store.database import DatabaseError
from zygos.store.runs import Job


def test_a_newer_server_is_backed_up_and_its_backup_restores_into_the_embedded_one(database_url, tmp_path, monkeypatch):
    newer = postgres.installed_binaries().parents[1] / "pginstall18" / "bin"
    monkeypatch.setattr(postgres, "installed_binaries", lambda: newer)
    monkeypatch.setattr(postgres, "system_binaries", lambda: None)
    with postgres.embedded(tmp_path / "postgres") as url:
        assert query(url, "SHOW server_version")[0][0].startswith("18")
        job = accept(url, DAY, write_site(tmp_path / "site"))
        backup.back_up(url, tmp_path / "backup")
        backup.restore(database_url, tmp_path / "backup")
        assert stored(job, "meters").equals(stored(Job(database_url, DAY), "meters"))

        # The two bytes after the mark are the version of the format.
        (tmp_path / "future").write_bytes(b"PGDMP\x01\x63" + (tmp_path / "backup").read_bytes()[7:])
        with pytest.raises(DatabaseError, match=r"from a Postgres newer than \d+; put that one's pg_restore on"):
            backup.restore(database_url, tmp_path / "future")
        older = [next(backup._installed("pg_dump"))]
        monkeypatch.setattr(backup, "_installed", lambda _: older)
        with pytest.raises(DatabaseError, match="the server is Postgres 18; put pg_dump 18 or newer on the PATH"):
            backup.back_up(url, tmp_path / "backup")
