"""Which days a catch-up takes up. That it settles them on the DAGs is in tests/dags/test_timetable.py."""

from datetime import timedelta

import pytest

from tests.support.running import accept, query
from tests.support.site import DAY, small_site, write_site
from zygos.store import catch_up as module
from zygos.store.catch_up import Site, catch_up, open_days
from zygos.store.runs import Job

NEXT, THIRD = DAY + timedelta(days=1), DAY + timedelta(days=2)


@pytest.fixture
def until_validation(monkeypatch):
    """A day that counts as finished once its inputs are accepted, which spares these tests the solver."""
    monkeypatch.setattr(module, "DAILY_STEPS", {name: module.DAILY_STEPS[name] for name in ("ingest", "validate")})


def caught_up(url, folder, last):
    lines = list(catch_up(Job(url, last), Site([folder]), failures := []))
    return lines, failures


def test_a_late_file_in_the_folder_reopens_its_day_once_and_an_edit_of_the_site_none(
    database_url, tmp_path, until_validation
):
    accept(database_url, DAY, site := write_site(tmp_path / "site", requirements=None))
    (site / "entities.csv").write_text(small_site()["entities.csv"].replace("BETA", "GAMMA"))
    assert caught_up(database_url, site, DAY) == ([], [])
    (site / "late.csv").write_text(small_site()["requirements.csv"])
    assert caught_up(database_url, site, DAY) == ([f"{DAY}: site/late.csv arrived; settled"], [])
    assert query(database_url, "SELECT required_mw FROM zygos_input.requirements") == [(25,)]
    (site / "late.csv").touch()
    assert caught_up(database_url, site, DAY)[0] == [f"{DAY}: site/late.csv arrived; its inputs are the same"]
    assert caught_up(database_url, site, DAY) == ([], [])


def test_a_day_that_lacks_files_waits_and_a_broken_one_fails_without_stopping_others(
    database_url, tmp_path, until_validation
):
    accept(database_url, DAY, site := write_site(tmp_path / "site"))
    (site / f"{DAY:%Y%m%d}_IMBABE_02.xlsx").write_bytes(b"PK\x03\x04")
    (first, second), (failure,) = caught_up(database_url, site, NEXT)
    assert "failed" in first
    assert failure.startswith(f"{DAY}: site/20260429_IMBABE_02.xlsx: the workbook is damaged")
    assert second.startswith(f"{NEXT}: it has not been run; it waits, as {NEXT} lacks")


def test_a_day_that_was_run_on_other_files_is_left_alone(database_url, tmp_path, until_validation):
    accept(database_url, DAY, write_site(tmp_path / "study"))
    site = write_site(tmp_path / "site")
    assert open_days(database_url, Site([site]), THIRD) == [THIRD]
    assert caught_up(database_url, site, DAY) == ([], [])


def test_the_open_days_begin_with_the_first_scheduled_run_even_if_it_failed(database_url, tmp_path):
    failed = (
        "INSERT INTO zygos.run (day, step, state, airflow_run, code_version) VALUES (%s, 'ingest', 'failed', %s, '')"
    )
    query(database_url, failed, DAY - timedelta(days=5), "manual__1")
    query(database_url, failed, DAY, "scheduled__1")
    assert open_days(database_url, Site([tmp_path]), THIRD) == [DAY, NEXT, THIRD]
    (settings := tmp_path / "settings.toml").write_text("[feeds]\ncatch_up_days = 2\n")
    assert open_days(database_url, Site([tmp_path], settings), THIRD) == [THIRD]
