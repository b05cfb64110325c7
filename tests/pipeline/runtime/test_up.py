"""`zygos up`, with its own Postgres, the real scheduler, and the UI in a browser."""

import json
import os
import signal
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
import requests

from tests.support.browser import browser
from tests.support.processes import await_up, family, free_port, started, until
from tests.support.published import period, xml, zone
from tests.support.running import printed, query, zygos
from tests.support.services import TOKEN, serving
from tests.support.site import DAY, small_site, write_site
from zygos.runtime.postgres import embedded

SETTINGS = '[feeds]\nentsoe = ["prices"]\nscada_folder = "../drop"\nscada_quiet_s = 0.5\n'
SHORT_OF_AFRR = {"requirements": (",25", ",60")}
"""GAS has only 40 MW, so the ISP uses a slack."""
WITH_A_GUEST = {
    "ZYGOS_AIRFLOW__CORE__AUTH_MANAGER": "tests.support.rights.GuestReadsOnlyTheDemo",
    "ZYGOS_AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_USERS": "admin:admin,guest:viewer",
    "PYTHONPATH": Path(__file__).parents[3],
}
SCRAPER = "a-token-for-the-metrics-alone"


@pytest.fixture(scope="module")
def up(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("up"), free_port()
    (write_site(folder / "site", **SHORT_OF_AFRR) / "settings.toml").write_text(SETTINGS)
    (folder / "drop").mkdir()
    with serving() as services:
        services.entsoe = lambda _, start, end: xml(
            "A44", zone("in") + period(start.isoformat(), end.isoformat(), 60, {1: 77}, "price.amount")
        )
        env = {
            "ZYGOS_HOME": folder / "home",
            "ZYGOS_NOTIFY_URL": f"{services.url}/hook",
            "ZYGOS_ENTSOE_URL": f"{services.url}/api",
            "ZYGOS_METRICS_TOKEN": SCRAPER,
            **WITH_A_GUEST,
        }
        with started(
            folder / "out", "up", "--site", folder / "site", "--port", port, ZYGOS_ENTSOE_TOKEN=TOKEN, **env
        ) as process:
            password, address = await_up(process, folder / "out"), f"http://127.0.0.1:{port}"
            api = requests.Session()
            api.headers["Authorization"] = (
                "Bearer "
                + api.post(f"{address}/auth/token", json={"username": "admin", "password": password}).json()[
                    "access_token"
                ]
            )
            yield SimpleNamespace(**locals())


def trigger(up, dag_id, **conf):
    up.api.patch(f"{up.address}/api/v2/dags/{dag_id}", json={"is_paused": False}).raise_for_status()
    reply = up.api.post(f"{up.address}/api/v2/dags/{dag_id}/dagRuns", json={"logical_date": None, "conf": conf})
    return f"{up.address}/api/v2/dags/{dag_id}/dagRuns/{reply.json()['dag_run_id']}"


def state(up, run, task):
    return up.api.get(f"{run}/taskInstances/{task}").json()["state"]


def log_in(context, address, name, password):
    """A page that asked for the address, and was sent to the login."""
    (page := context.new_page()).goto(address)
    page.fill("input[name=username]", name)
    page.fill("input[name=password]", password)
    page.click("button[type=submit]")
    return page


def test_it_listens_on_loopback_only_and_refuses_a_second_copy(up):
    listening = {
        c.laddr.ip for process in family(up.process) for c in process.net_connections() if c.status == "LISTEN"
    }
    assert listening == {"127.0.0.1"}
    assert (
        f"already up for {up.folder / 'home'}, at {up.address}" in zygos("up", "--port", free_port(), **up.env).stderr
    )
    assert requests.get(f"{up.address}/zygos/{DAY}/report").status_code == 401


def test_the_ui_s_backfill_has_both_its_ends(up):
    form = {
        "dag_id": "zygos_dispatch_day",
        "from_date": "2026-03-28T00:00:00+02:00",
        "to_date": "2026-03-30T00:00:00+03:00",
    }
    runs = up.api.post(f"{up.address}/api/v2/backfills/dry_run", json=form).json()["backfills"]
    assert [run["logical_date"][:10] for run in runs] == ["2026-03-28", "2026-03-29", "2026-03-30"]


def test_log_in_trigger_a_day_see_it_green_and_open_its_links(up):
    with browser() as context:
        page = log_in(context, f"{up.address}/dags/zygos_dispatch_day", "admin", up.password)
        page.get_by_role("button", name="Trigger").first.click()
        page.fill("input[name=element_day]", str(DAY))
        page.keyboard.press("Tab")
        page.screenshot(path=up.folder / "form.png")
        page.get_by_role("dialog").get_by_role("button", name="Trigger", exact=True).click()
        page.wait_for_url("**/runs/**")
        run = (run_page := page.url).replace("/dags/", "/api/v2/dags/").replace("/runs/", "/dagRuns/")
        assert until(lambda: {up.api.get(run).json()["state"]} & {"success", "failed"}) == {"success"}
        page.reload()
        page.get_by_text("Success", exact=True).first.wait_for()
        page.screenshot(path=up.folder / "green.png")
        for task, link, words in (
            ("settlement", "Daily report", "7,680.00"),  # 40 MW at 8 €/MW·h for 24 hours.
            ("validate", "Validation results", "The inputs were accepted"),
        ):
            page.goto(f"{run_page}/tasks/{task}/details")
            page.get_by_role("link", name=link).click()
            page.wait_for_url(f"**/zygos/{DAY}/*")
            assert words in page.inner_text("body")
        page.goto(run_page)
        page.get_by_role("link", name="Zygos", exact=True).click()
        overview = page.frame_locator("iframe")
        overview.get_by_label(f"ISP of {DAY}: used a slack").click()
        overview.get_by_role("link", name="Task's log").click()
        page.wait_for_url("**/dags/zygos_dispatch_day/runs/*/tasks/isp")
        page.get_by_text("stored as run").first.wait_for()
        page.screenshot(path=up.folder / "log.png")
        assert {address.split("/")[2] for address in context.requested if address.startswith("http")} == {
            up.address[7:]
        }
    slack = "slack on aFRR up in 96 periods"
    assert up.api.get(run).json()["note"] == f"Zygos: dispatch day {DAY}. ⚠ isp: {slack}."
    tasks = up.api.get(f"{run}/taskInstances").json()["task_instances"]
    assert {task["task_id"]: task["note"] for task in tasks if task["note"]} == {"isp": f"Zygos: ⚠ {slack}"}
    assert "cannot watch" not in (up.folder / "home/logs/api-server.log").read_text()
    assert "gap 0.00%" in up.api.get(f"{run}/taskInstances/isp/logs/1").text
    assert set(printed("export", "system", "--day", DAY, **up.env).query("series == 'day_ahead_price'")["value"]) == {
        77
    }


def test_a_link_leads_through_the_login_and_shows_nothing_without_the_right_to_read_its_dag(up):
    password = json.loads((up.folder / "home/airflow/passwords.json").read_text())["guest"]
    with browser() as context:
        page = log_in(context, report := f"{up.address}/zygos/{DAY}/report", "guest", password)
        page.wait_for_url(report)
        assert "the DAG zygos_dispatch_day, which you have no right to read" in page.inner_text("body")
        for path in ("", "metrics", f"{DAY}/checks", f"{DAY}/week"):
            assert context.request.get(f"{up.address}/zygos/{path}").status == 403
    scraped = [
        requests.get(f"{up.address}/zygos/{path}", headers={"Authorization": f"Bearer {SCRAPER}"})
        for path in ("metrics", "")
    ]
    assert [reply.status_code for reply in scraped] == [200, 403]
    assert 'zygos_attention{kind="slack",level="check"} 1.0' in scraped[0].text
    assert requests.get(f"{up.address}/zygos/metrics").status_code == 401
    assert up.api.get(f"{up.address}/zygos/2026-02-30/report").status_code == 404


def test_the_sensor_defers_until_a_whole_file_reaches_the_day_s_end_and_outlasts_a_postgres_restart(up):
    with embedded(up.folder / "home" / "postgres") as url:
        # Switching the DAG on also starts its last due run, for which the site has nothing.
        run = trigger(up, "zygos_day_after", day=str(DAY))
        until(lambda: state(up, run, "scada") == "deferred")
        os.kill(int((up.folder / "home/postgres/data/postmaster.pid").read_text().split()[0]), signal.SIGINT)
        text = small_site()["afrr_signals.csv"].splitlines()[0] + "\nSHOP,2026-04-29T21:59:56Z,30,30.25\n"
        (up.folder / "drop" / "a.csv").write_text(text[:-3])
        until(lambda: zygos("status", **up.env).returncode == 0 and up.api.get(run).ok)
        assert state(up, run, "scada") == "deferred"
        (up.folder / "drop" / "a.csv").write_text(text)
        until(lambda: up.api.get(run).json().get("state") == "success")
        assert query(url, "SELECT scada_mw FROM zygos_input.afrr_signals WHERE source = 'drop/a.csv'") == [(30.25,)]


def test_a_backfill_in_the_browser_keeps_the_published_isp_run_and_a_missed_gate_is_told(up):
    dag, backdate = (
        f"{up.address}/api/v2/dags/zygos_dispatch_day",
        "UPDATE zygos.switched_on SET since = now() - interval '3 days' RETURNING dag_id",
    )
    # The day's run, which the backfill repeats, once asked for ISP1. Since then an offer has changed.
    up.api.patch(dag, json={"is_paused": True}).raise_for_status()
    earlier = {"dag_run_id": "earlier", "logical_date": f"{DAY}T00:00:00Z", "conf": {"isp_run": "isp1"}}
    up.api.post(f"{dag}/dagRuns", json=earlier).raise_for_status()
    up.api.patch(run := f"{dag}/dagRuns/earlier", json={"state": "failed"}).raise_for_status()
    write_site(up.folder / "site", energy_offers=("GAS,up,0,300,90", "GAS,up,0,300,95"), **SHORT_OF_AFRR)
    with embedded(up.folder / "home" / "postgres") as url, browser() as context:
        assert until(lambda: query(url, backdate)) == [("zygos_day_after",)]
        published = query(url, "SELECT isp_run, record FROM zygos.isp_run")
        page = log_in(context, f"{up.address}/dags/zygos_dispatch_day", "admin", up.password)
        page.get_by_role("button", name="Trigger").first.click()
        page.get_by_text("Backfill", exact=True).click()
        for _ in ("from", "to"):
            page.get_by_text("Select date and time").first.click()
            page.locator("input[placeholder='YYYY/MM/DD']:focus").fill(f"{DAY:%Y/%m/%d}")
            page.get_by_text("Date Range").click()
        page.get_by_text("All Runs", exact=True).click()
        with page.expect_response("**/api/v2/backfills") as created:
            page.get_by_role("button", name="Run Backfill").click()
        assert created.value.ok
        page.close()
        solves = (
            "SELECT solver_status FROM zygos.run WHERE airflow_run = 'earlier' AND step = 'isp' AND state = 'current'"
        )
        assert until(lambda: query(url, solves)) == [(None,)]
        assert query(url, "SELECT isp_run, record FROM zygos.isp_run") == published
        up.api.patch(run, json={"state": "failed"}).raise_for_status()  # The rest would prove nothing more.
    (told,) = until(lambda: [post for post in up.services.posts if "gate" in post])
    assert (told["gate"], told["dag"], "has not come" in told["text"]) == ("settlement", "zygos_day_after", True)


def test_bad_input_is_not_retried_and_someone_is_told(up):
    run = trigger(up, "zygos_isp_on_demand", day="2026-05-05", from_period=10)
    (told,) = until(lambda: [post for post in up.services.posts if post["dag"] == "zygos_isp_on_demand"])
    assert (told["task"], told["day"], "2026-05-05 lacks" in told["text"]) == ("ingest", "2026-05-05", True)
    assert up.api.get(f"{run}/taskInstances/ingest").json()["try_number"] == 1


def test_it_stops_cleanly_and_has_logged_no_secret(up):
    processes = family(up.process)
    up.process.send_signal(signal.SIGINT)
    assert up.process.wait(90) == 0
    assert [p for p in psutil.wait_procs(processes, 5)[1] if p.status() != psutil.STATUS_ZOMBIE] == []
    secrets = [TOKEN, SCRAPER, up.password, (up.folder / "home/postgres/password").read_text()]
    logs = list((up.folder / "home").rglob("*.log"))
    assert len(logs) > 20
    assert [path for path in logs if any(secret in path.read_text(errors="replace") for secret in secrets)] == []
