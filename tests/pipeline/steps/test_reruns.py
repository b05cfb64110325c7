"""What a rerun, a failure and a rival run do to stored results."""

import psycopg2
import pytest

from tests.support.running import accept, query, run_day, stored
from tests.support.site import DAY, write_site
from zygos.report.export import export
from zygos.steps.dlmp import dlmp
from zygos.steps.modelling import model_inputs
from zygos.steps.settlement import settlement
from zygos.store.database import connect
from zygos.store.runs import OrderError, step_run
from zygos.tables import TABLES
from zygos_models.errors import InputError

DEARER = {"energy_offers": ("GAS,up,0,300,90", "GAS,up,0,300,95")}


@pytest.fixture
def job(database_url, tmp_path):
    return run_day(database_url, DAY, write_site(tmp_path / "site"))


def snapshot(job):
    return {name: stored(job, name).to_csv() for name in TABLES}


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
    settlement(job)  # The earlier inputs are still the day's.
    assert snapshot(job) == before


def test_a_write_that_fails_half_way_leaves_the_earlier_result(job):
    before = snapshot(job)
    with pytest.raises(psycopg2.IntegrityError), step_run(job, "dlmp", after=["model_inputs"]) as run:
        run.write(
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
        dlmp(job)


def test_a_step_whose_inputs_change_under_it_stores_nothing(job):
    with (
        pytest.raises(OrderError, match="another run replaced model_inputs"),
        step_run(job, "dlmp", after=["model_inputs"]),
    ):
        model_inputs(job)
    assert len(stored(job, "dlmp")) == 96 * 3
