"""Pruning intermediates and logs. Airflow's history is pruned in the backfill's test, which has one."""

import hashlib
import os

import pytest

from tests.support.running import accept, query, run_day
from tests.support.site import DAY, write_site
from zygos.runtime.prune import prune
from zygos.store.ingest import stage_inputs
from zygos.store.runs import Job, step_run
from zygos.tables import RESULT_TABLES
from zygos_models.errors import InputError
from zygos_operators.maintenance import PruneOperator

OFFER = "GAS,up,0,300,90"


def counts(lines):
    return [int(line.split()[0]) for line in lines[1:]]


def test_only_what_nothing_rests_on_goes(database_url, tmp_path, monkeypatch):
    url, offers = database_url, {}

    def site(name, offer):
        folder = write_site(tmp_path / "site", energy_offers=(OFFER, offer))
        offers[hashlib.sha256((folder / "energy_offers.csv").read_bytes()).hexdigest()] = name
        return folder

    def kept():
        return {offers[sha256] for (sha256,) in query(url, "SELECT sha256 FROM zygos.source_file") if sha256 in offers}

    def results():
        return {
            name: query(url, f"SELECT count(*), sum(hashtext(t::text)) FROM zygos.{name} t") for name in RESULT_TABLES
        }

    run_day(url, DAY, site("version 1", OFFER))
    abandoned = stage_inputs(Job(url, DAY), [site("abandoned", "GAS,up,0,300,91")])
    with pytest.raises(InputError, match="failed validation"):
        accept(url, DAY, site("rejected", "NOBODY,up,0,300,90"))
    run_day(url, DAY, site("version 2", "GAS,up,0,300,95"))
    stage_inputs(Job(url, DAY), [site("awaits validation", "GAS,up,0,300,96")])
    monkeypatch.setenv("ZYGOS_HOME", str(home := tmp_path / "home"))
    old = ["logs/2026-04-29_20260430T080000.log", "airflow/logs/dag_id=a/run_id=1/task_id=isp/attempt=1.log"]
    staying = ["airflow/logs/dag_id=a/run_id=2/task_id=isp/attempt=1.log", "logs/scheduler.log"]
    for name in old + staying:
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).touch()
    assert counts(prune(url, 30, dry_run=False)) == [0] * 6

    query(url, "UPDATE zygos.run SET started = started - interval '31 days', finished = finished - interval '31 days'")
    for name in (*old, "logs/scheduler.log"):
        os.utime(home / name, (0, 0))
    before, records = results(), query(url, "SELECT id FROM zygos.run ORDER BY id")
    # No DAG runs or events; the abandoned inputs; the rejection's findings; those two's files of offers; two logs.
    assert counts(prune(url, 30, dry_run=True)) == [0, 0, 1, 1, 2, 2]
    assert (kept(), all((home / name).exists() for name in old)) == (set(offers.values()), True)
    with pytest.raises(InputError), step_run(Job(url, DAY), "ingest"):
        assert counts(prune(url, 30, dry_run=True))[4] == 0
        raise InputError("it only had to be under way")

    monkeypatch.setenv("ZYGOS_DATABASE_URL", url)
    PruneOperator(task_id="prune", keep_days="30", only_count="True").execute({})
    assert kept() == set(offers.values())
    PruneOperator(task_id="prune", keep_days=30).execute({})
    assert kept() == {"version 1", "version 2", "awaits validation"}
    assert results() == before
    assert query(url, "SELECT version FROM zygos_views.settlement_version ORDER BY 1") == [(1,), (2,)]
    assert query(url, "SELECT id FROM zygos.run ORDER BY id")[:-1] == records
    assert query(url, "SELECT count(DISTINCT run_id), bool_or(run_id = %s) FROM zygos_input.meters", abandoned) == [
        (2, False)
    ]
    assert sorted(str(path.relative_to(home)) for path in home.rglob("*.log")) == staying
    assert not (home / "airflow/logs/dag_id=a/run_id=1").exists()
    assert counts(prune(url, 30, dry_run=False)) == [0] * 6
