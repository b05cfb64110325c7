"""The day's declaration, and what the in-memory runner makes of it."""

import pytest

from tests.support.memory import accept, run_day, table
from tests.support.site import DAY, write_site
from zygos.steps.contract import as_declared, no_tables
from zygos.steps.day import INPUT_STAGES, PROVIDER_STEPS, STEPS, follows, leading_to, rests_on
from zygos.steps.records import OrderError
from zygos.tables import RESULT_TABLES


def test_every_result_table_has_one_writer_and_no_step_reads_from_a_later_one():
    steps = PROVIDER_STEPS | STEPS
    assert all(step.writes == steps[name].writes for name, step in PROVIDER_STEPS.items())
    assert sorted(name for step in steps.values() for name in step.writes) == sorted([*RESULT_TABLES, *INPUT_STAGES])
    order = list(STEPS)
    assert all(order.index(earlier) < order.index(name) for name in order for earlier in rests_on(name))
    assert all(callable(step.load()) for step in STEPS.values())


def test_the_order_follows_from_what_is_read():
    assert (follows("rtbm"), follows("dlmp")) == (["feasibility"], ["model_inputs"])
    assert "dlmp" not in rests_on("settlement")
    assert [step.name for step in leading_to(["isp", "dlmp"])] == ["ingest", "validate", "model_inputs", "isp", "dlmp"]


def test_a_step_cannot_read_what_it_does_not_declare():
    tables = as_declared(STEPS["dlmp"], no_tables())
    assert tables["buses"].empty
    with pytest.raises(KeyError, match="isp_schedule is not among the tables"):
        tables["isp_schedule"]


def test_new_inputs_make_later_results_stale_and_nothing_builds_on_those(tmp_path):
    memory = run_day(DAY, write_site(tmp_path), until="isp")
    assert len(table(memory, "isp_schedule")) == 3 * 96
    accept(memory, tmp_path)
    assert list(memory.results.current) == ["ingest", "validate"]
    assert table(memory, "isp_schedule").empty
    with pytest.raises(OrderError, match="feasibility needs an up-to-date result of isp"):
        memory.run("feasibility")
