"""What `zygos status`, the metrics and the overview say of stored days, on a clock that the tests set."""

from datetime import datetime, timedelta

import pytest
from bs4 import BeautifulSoup
from click.testing import CliRunner
from prometheus_client.parser import text_string_to_metric_families

from tests.support.running import LATER_STEPS, accept, query
from tests.support.site import DAY, write_site
from zygos import cli
from zygos.present.attention import watch
from zygos.present.metrics import metrics
from zygos.present.pages.navigation import served
from zygos.present.pages.overview import overview_page
from zygos.present.pages.week import week_page
from zygos.present.standing import caveats_of
from zygos.store.database import connect
from zygos.store.gates import note_switches, owed_gates, remember_met
from zygos.store.records import rests_on_first_forecasts
from zygos.store.runs import Job
from zygos.store.steps import run_step

NEXT = DAY + timedelta(days=1)
SLACK = "slack on aFRR up in 96 periods"


def at(text):
    """A time of 2026 in CEST."""
    return datetime.fromisoformat(f"2026-{text}+02:00")


@pytest.fixture(scope="module")
def settled(new_database, tmp_path_factory):
    """A day that asks for 60 MW of aFRR, of which GAS has 40. Its steps were stored at 16:00 on the day before."""
    job = accept(url := new_database(), DAY, write_site(tmp_path_factory.mktemp("site"), requirements=(",25", ",60")))
    for step in LATER_STEPS:
        run_step(job, step)
    query(url, "UPDATE zygos.run SET started = %s, finished = %s", at("04-28T15:59"), at("04-28T16:00"))
    return url


@pytest.fixture
def url(settled, new_database):
    """A copy of that, to change."""
    return new_database(like=settled)


def switch(url, when, *dag_ids):
    with connect(url) as connection, connection, connection.cursor() as cursor:
        note_switches(cursor, dag_ids, at(when))
        remember_met(cursor)


def attention(url, when):
    with connect(url) as connection, connection.cursor() as cursor:
        items = watch(cursor, now=at(when)).attention()
    return [(i.level, i.kind, i.standing.day, i.standing.step, i.text) for i in items if i.kind != "slack"]


def fail(url, step, error, when):
    query(
        url,
        "INSERT INTO zygos.run (day, step, state, started, code_version, error, airflow_run, airflow_dag, airflow_task) "
        "VALUES (%s, %s, 'failed', %s, '', %s, 'manual__1+00:00', 'zygos_day_ahead', %s)",
        *(NEXT, step, at(when), error, f"isp1.{step}"),
    )


def status(url, *arguments):
    return CliRunner().invoke(cli.zygos, ["status", *map(str, arguments)], env={"ZYGOS_DATABASE_URL": url})


def test_a_gate_is_owed_only_while_its_dag_is_on_and_keeps_the_market_s_clock(database_url):
    switch(database_url, "10-23T16:00", "zygos_day_ahead", "zygos_weekly")  # After that day's ISP1 has begun.
    switch(database_url, "10-26T00:30", "zygos_weekly")  # 23:30 CET, before that day's ISP2 is due.
    with connect(database_url) as connection, connection.cursor() as cursor:
        owed = [
            (each.gate.name, f"{each.day:%d}", f"{each.due:%d %H:%M}") for each in owed_gates(cursor, at("10-26T09:00"))
        ]
    assert owed == [  # In UTC. The clocks go back on the 25th.
        ("isp2", "24", "23 22:00"), ("isp1", "25", "24 15:45"), ("isp2", "25", "24 22:00"), ("isp1", "26", "25 16:45"),
        ("statements", "19", "26 17:00"),
    ]  # fmt: skip


def test_a_missed_gate_needs_action_until_it_is_past_mending_and_is_then_forgotten(url):
    switch(url, "04-28T12:00", "zygos_day_ahead")
    switch(url, "04-29T12:00")
    missed = (DAY, "isp", "ISP2, due at 2026-04-29 00:00 CEST, has not come")
    assert attention(url, "04-28T23:59") == []
    assert attention(url, "04-29T00:01") == [("act", "late", *missed)]
    assert attention(url, "04-30T00:01") == [("check", "late", *missed)]
    assert attention(url, "05-13T23:59") == [("check", "late", *missed)]
    assert attention(url, "05-14T00:01") == []


def test_a_repeat_does_not_make_a_gate_late_that_was_met(url):
    switch(url, "04-28T12:00", "zygos_day_ahead")
    query(url, "UPDATE zygos.run SET finished = %s WHERE step = 'isp'", at("04-28T20:00"))
    assert attention(url, "04-28T21:00") == []
    query(url, "DELETE FROM zygos.gate")
    assert attention(url, "04-28T21:00") == [
        ("check", "late", DAY, "isp", "ISP1, due at 2026-04-28 17:45 CEST, came at 2026-04-28 20:00 CEST")
    ]


def test_a_day_that_is_never_settled_is_overdue_two_afternoons_later(url):
    switch(url, "04-30T07:00", "zygos_day_after")
    assert attention(url, "05-02T14:29") == []
    assert [item[:4] for item in attention(url, "05-02T14:31")] == [("act", "late", NEXT, "settlement")]


def test_a_kept_isp_run_still_shows_its_time_limit_and_its_slack(url):
    query(url, "UPDATE zygos.isp_run SET status = 'time_limit', gap = 0.031")
    query(url, "UPDATE zygos.run SET solver_status = NULL WHERE step = 'isp'")
    assert caveats_of(url, DAY, "isp") == f"ISP1 stopped at its limit, at a gap of 3.10%; {SLACK}"
    assert caveats_of(url, DAY, "rtbm") == ""


def test_only_check_changes_the_exit_status(url):
    assert (done := status(url, "--check", "--day", DAY)).exit_code == 3
    assert done.stdout == f"{DAY}  isp, slack: {SLACK}\n"
    fail(url, "ingest", "no forecast", "04-29T15:50")
    assert status(url, "--check", "--day", DAY, "--to", NEXT).exit_code == 4
    assert status(url, "--check", "--day", "2026-04-01").exit_code == 0
    assert (plain := status(url)).exit_code == 0
    assert plain.stdout.startswith(
        "day,step,state,finished,basis,detail,warnings,provisional,late,short_of_gap,slack\n"
    )
    assert SLACK in plain.stdout


@pytest.mark.parametrize("name", [n for n, c in cli.zygos.commands.items() if any(p.name == "to" for p in c.params)])
def test_a_last_day_before_the_first_is_refused(name, tmp_path):
    needs = {"export": ["dlmp"], "day": [tmp_path, "--out", tmp_path / "out"], "status": [], "fetch": []}
    arguments = [name, *needs.get(name, [tmp_path]), "--day", NEXT, "--to", DAY]
    done = CliRunner().invoke(cli.zygos, list(map(str, arguments)))
    assert (done.exit_code, "before" in done.stderr) == (2, True)


def test_the_metrics_have_the_same_facts(url):
    switch(url, "04-28T12:00", "zygos_day_ahead")
    fail(url, "ingest", "no forecast", "04-29T15:50")
    with connect(url) as connection:
        families = text_string_to_metric_families(metrics(connection, at("04-29T18:00")))
    found = {(s.name.removeprefix("zygos_"), *s.labels.values()): s.value for f in families for s in f.samples}
    assert {key[1:]: value for key, value in found.items() if key[0] == "attention"} == {
        ("failed", "act"): 1, ("late", "act"): 2, ("late", "check"): 0,
        ("stale", "check"): 0, ("short_of_gap", "check"): 0, ("slack", "check"): 1,
    }  # fmt: skip
    assert found["next_gate_timestamp_seconds", "isp2"] == at("04-30T00:00").timestamp()
    assert found["latest_day_timestamp_seconds", "settlement"] == at("04-29T00:00").timestamp()
    assert (found["steps", "done", "ingest"], found["steps", "failed", "ingest"]) == (1, 1)


def test_the_overview_shows_each_kind_of_cell_and_where_it_leads(url):
    odd = "<img src=x onerror=alert(1)>"
    switch(url, "04-29T12:00", "zygos_day_ahead")
    fail(url, "ingest", odd, "04-29T15:50")
    query(url, "UPDATE zygos.run SET solver_status = 'time_limit', upstream = '{}' WHERE step = 'dlmp'")
    query(url, "UPDATE zygos.run SET upstream = '{\"rtbm\": 0}' WHERE step = 'qf'")
    query(
        url, """UPDATE zygos.run SET settings = '{"feeds": {"ipto": true, "entsoe": ["prices"]}}' WHERE day = %s""", DAY
    )
    query(
        url,
        "INSERT INTO zygos.delivery (received, topic, name, sha256, revision, first_day, last_day) "
        "SELECT %s, 'ipto_IMBABE_2026-04-13', 'week.xlsx', min(sha256), 1, %s, %s FROM zygos.source_file",
        *(at("04-29T15:30"), DAY, DAY),
    )
    with connect(url) as connection:
        page = BeautifulSoup(overview_page(connection, now=at("04-29T18:00")), "html.parser")
        earlier = BeautifulSoup(overview_page(connection, DAY, at("04-29T18:00")), "html.parser")
    cells = {cell["popovertarget"]: cell["class"][0] for cell in page.select("#days button")}
    assert {name: look for name, look in cells.items() if look not in ("done", "not_run")} == {
        f"{NEXT}-ingest": "failed", f"{NEXT}-isp": "late", f"{DAY}-isp": "slack", f"{DAY}-dlmp": "short_of_gap",
        f"{DAY}-qf": "stale", f"{DAY}-settlement": "provisional",
    }  # fmt: skip
    assert [link["href"] for link in page.find(id=f"{NEXT}-ingest")("a")] == [
        *(f"{NEXT}/{name}" for name in ("report", "checks", "week")),
        "../dags/zygos_day_ahead/runs/manual__1%2B00%3A00/tasks/isp1.ingest",
    ]

    def rows(section):
        return [" ".join(row.stripped_strings) for row in page.select(f"#{section} tr:has(td)")]

    assert (rows("attention")[0], page("img")) == (f"failed {NEXT} Ingest {odd} Log", [])
    assert rows("gates")[0] == f"ISP2 {NEXT} in 5 h 0 min 2026-04-30 00:00 CEST"
    assert rows("feeds") == ["ENTSO-E prices none yet", "IPTO IMBABE 2 h 30 min ago week.xlsx"]
    assert [day.text for day in earlier.select("#days th a")] == [str(DAY)]
    assert earlier.find(rel="next")["href"] == f"?to={NEXT}#days"


def test_a_page_leads_to_the_nearest_that_exists_and_has_plain_headings(url):
    run_step(Job(url, DAY), "statements")
    with connect(url) as connection:
        assert served(connection, DAY + timedelta(days=9), "report")[-1] == (str(DAY), f"../{DAY}/report", "prev")
        assert served(connection, DAY - timedelta(days=9), "week")[-1] == ("2026-04-27", "../2026-04-27/week", "next")
        statement = BeautifulSoup(week_page(connection, DAY), "html.parser").select_one("#statements + details")
    totals = dict(zip((cell.text for cell in statement("th")), statement("tr")[-1]("td"), strict=True))
    assert totals["Capacity, €"].text == "7680.00"  # 40 MW at 8 €/MW·h for 24 hours.


@pytest.mark.parametrize("later", ["isp_run SET isp_run = 'isp2'", "run SET airflow_run = 'scheduled__day_2026-04-29'"])
def test_a_backfill_reads_a_day_with_the_forecasts_that_it_had(url, later):
    assert rests_on_first_forecasts(url, DAY) and rests_on_first_forecasts(url, NEXT)
    query(url, f"UPDATE zygos.{later}")
    assert not rests_on_first_forecasts(url, DAY)
