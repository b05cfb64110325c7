import os
import uuid
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support.services import serving
from zygos.runtime.postgres import embedded
from zygos.runtime.process import collect_seldom
from zygos.store.database import open_connection

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
collect_seldom()

# Begun last, one of these would leave the other worker with nothing to do for minutes.
LONGEST_FILES = ("test_celery.py", "test_whole_days.py", "test_up.py", "test_backfill.py", "test_timetable.py")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: (*LONGEST_FILES, item.path.name).index(item.path.name))


@pytest.fixture(scope="session", autouse=True)
def _own_home(tmp_path_factory):
    """No test touches the state of whoever runs it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ZYGOS_HOME", str(tmp_path_factory.mktemp("home")))
        patch.setenv("AIRFLOW_HOME", str(tmp_path_factory.mktemp("airflow")))
        for name in ("DATABASE_URL", "SITE", "BROKER_URL", "NOTIFY_URL", "ENTSOE_TOKEN", "ADMIN_PASSWORD"):
            patch.delenv(f"ZYGOS_{name}", raising=False)
        yield


@pytest.fixture(scope="session")
def sample_data():
    """The public sample files: in ZYGOS_SAMPLE_DATA, or in shared/data beside the checkout."""
    folder = Path(os.environ.get("ZYGOS_SAMPLE_DATA") or Path(__file__).parents[2] / "shared" / "data")
    if not folder.is_dir():
        outcome = pytest.fail if os.environ.get("ZYGOS_REQUIRE_SAMPLE_DATA") else pytest.skip
        outcome("the public sample files are not part of the repository; set ZYGOS_SAMPLE_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def new_database(tmp_path_factory):
    """Makes a database on a real Postgres, and returns its URL. It is empty, or a copy of the one at `like`."""
    with embedded(tmp_path_factory.mktemp("postgres")) as url:

        def make(like="/template1"):
            name = f"test_{uuid.uuid4().hex}"
            with closing(open_connection(url)) as connection, connection.cursor() as cursor:
                connection.autocommit = True
                cursor.execute(f"CREATE DATABASE {name} TEMPLATE {like.rsplit('/', 1)[1]}")
            return f"{url.rsplit('/', 1)[0]}/{name}"

        yield make


@pytest.fixture
def database_url(new_database):
    return new_database()


@pytest.fixture
def services():
    with serving() as server:
        yield server
