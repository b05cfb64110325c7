from contextlib import closing

import pytest

from tests.support.running import query
from zygos.runtime.postgres import embedded
from zygos.store.database import DatabaseError, open_connection


def test_it_runs_in_a_private_folder_with_an_awkward_name_and_keeps_its_data(tmp_path):
    parent = tmp_path / ("Τα έγγραφά μου " + "x" * 120)
    parent.mkdir(mode=0o700)
    with embedded(parent / "postgres") as url:
        query(url, "CREATE TABLE kept AS SELECT 7 AS n")
        assert query(url, "SHOW listen_addresses") == [("127.0.0.1",)]
        with pytest.raises(DatabaseError, match="password"):
            open_connection(url.replace("zygos:", "zygos:wrong"))
    with embedded(parent / "postgres") as url:
        assert query(url, "SELECT n FROM kept") == [(7,)]
    assert parent.stat().st_mode & 0o777 == 0o700
    assert (parent / "postgres" / "password").stat().st_mode & 0o777 == 0o600


def test_the_last_user_stops_it(tmp_path):
    with embedded(tmp_path) as first:
        with embedded(tmp_path) as second:
            assert second == first
        with closing(open_connection(first)) as connection:
            assert connection.server_version // 10_000 == 16
    assert not (tmp_path / "data" / "postmaster.pid").exists()
