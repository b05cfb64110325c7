"""What a rerun, a failure and a rival run do to stored results."""

import psycopg2
import pytest

from tests.support.running import accept, query, run_day, stored
from tests.support.site import DAY, write_site
from zygos.present.export import export
from zygos.steps.contract import Outcome
from zygos.steps.day import DAILY_STEPS, WRITER
from zygos.steps.records import OrderError
from zygos.store.database import connect
from zygos.store.ingest import stage_inputs
from zygos.store.runs import Job, step_run
from zygos.store.steps import run_step
from zygos.tables import TABLES
from zygos_models.errors import InputError

DEARER = {"energy_offers": ("GAS,up,0,300,90", "GAS,up,0,300,95")}


@pytest.fixture
def job(database_url, tmp_path):
    return run_day(database_url, DAY, write_site(tmp_path / "site"))


def snapshot(job):
    """Everything but the settlement's history, which only grows."""
    names = [
        name for name in TABLES if not name.startswith("settlement_") and WRITER.get(name, "ingest") in DAILY_STEPS
    ]
    return {name: stored(job, name).drop(columns=["version", "record"], errors="ignore").to_csv() for name in names}


def test_a_corrected_meter_gives_a_new_version_and_the_old_one_stays(job, tmp_path):
    first = stored(job, "settlement")
    run_step(job, "settlement")
    assert stored(job, "settlement_version")["version"].tolist() == [1]

    correction = ("COAL,2026-04-28T22:00:00Z,200", "COAL,2026-04-28T22:00:00Z,204")
    run_day(job.database_url, DAY, write_site(tmp_path / "site", meters=correction))
    assert set(stored(job, "settlement")["version"]) == {2}
    assert stored(job, "settlement_history")[first.columns].equals(first)
    changes = stored(job, "settlement_change")
    coal = changes[changes["entity"] == "COAL"].set_index("figure")["change"]
    # 4 MW for a quarter-hour, at the mean of the offers 70 and 60. The uplift passes the cost on.
    assert (coal["meter_mwh"], coal["total_eur"]) == (1, 65)
    assert set(changes["period"]) == {1}
    assert changes.loc[changes["figure"] == "total_eur", "change"].sum() == 0


def test_a_rerun_replaces_the_day_and_the_same_inputs_give_the_same_numbers(job, tmp_path):
    before = snapshot(job)
    run_day(job.database_url, DAY, write_site(tmp_path / "site", **DEARER))
    assert stored(job, "rtbm_price")["up_price"].max() == 95
    run_day(job.database_url, DAY, write_site(tmp_path / "site"))
    assert snapshot(job) == before
    assert query(job.database_url, "SELECT (SELECT count(*) FROM zygos.dlmp), count(*) FROM zygos_input.entities") == [
        (96 * 3, 4)
    ]


def test_failed_validation_leaves_every_table_as_it_was(job, tmp_path):
    before = snapshot(job)
    with pytest.raises(InputError, match="failed validation"):
        accept(job.database_url, DAY, write_site(tmp_path / "bad", schedules=("1,COAL,200", "1,COAL,")))
    assert snapshot(job) == before
    assert stored(job, "finding")[["source", "source_row", "cause"]].to_numpy().tolist() == [
        ["bad/schedules.csv", 2, "mw is blank"]
    ]
    run_step(job, "settlement")  # The earlier inputs are still the day's.
    assert snapshot(job) == before


def test_a_write_that_fails_half_way_leaves_the_earlier_result(job):
    before = snapshot(job)
    with pytest.raises(psycopg2.IntegrityError), step_run(job, "dlmp") as run:
        run.outcome = Outcome(
            {
                "dlmp": stored(job, "dlmp").assign(energy_price=1.0),
                "dlmp_flow": stored(job, "dlmp_flow").assign(line="twice"),
            }
        )
    assert snapshot(job) == before
    assert stored(job, "run")["state"].iloc[-1] == "failed"


def test_results_on_replaced_inputs_are_marked_and_not_built_on(job, tmp_path):
    accept(job.database_url, DAY, write_site(tmp_path / "new", **DEARER))
    with connect(job.database_url) as connection:
        rows, warnings = export(connection, "dlmp", DAY)
    assert rows["energy_price"].max() == 90
    assert "out of date" in warnings[0]
    with pytest.raises(OrderError, match="needs an up-to-date result of model_inputs"):
        run_step(job, "dlmp")


def test_a_step_whose_inputs_change_under_it_stores_nothing(job):
    with (
        pytest.raises(OrderError, match="another run replaced model_inputs"),
        step_run(job, "dlmp") as run,
    ):
        run.build_on_current()
        run_step(job, "model_inputs")
    assert len(stored(job, "dlmp")) == 96 * 3


def test_the_demo_does_not_replace_real_results(database_url, tmp_path):
    accept(database_url, DAY, write_site(tmp_path))
    with pytest.raises(InputError, match="results from real files"):
        stage_inputs(Job(database_url, DAY), [], demo=True)
