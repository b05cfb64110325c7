"""The scheduled DAGs on a driven clock, against a stand-in for IPTO that publishes each file at its real hour.

Each DAG's own timetable says when it is due and for which logical date, and Airflow runs its tasks in this process.
Airflow's scheduler does not take part, as its clock cannot be driven. `drive` runs all that in a process of its own.
"""

import json
import os
import pickle
import subprocess
import sys
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import partial
from pathlib import Path

from tests.support import published
from tests.support.services import serving
from zygos_models import calendar

DAY = timedelta(days=1)
ENTITIES = """entity,kind,provider,fuel,pmax_mw,pmin_mw,afrr_up_mw,afrr_down_mw,fcr_up_mw,fcr_down_mw,mfrr_up_mw,mfrr_down_mw
COAL,thermal,ALPHA,lignite,250,,50,50,10,10,50,50
GAS,thermal,ALPHA,gas,300,,50,50,10,10,50,50
TOWN,other_load,BETA,,,,,,,,,
"""
SWITCHED_ON = ("zygos_day_ahead", "zygos_intraday", "zygos_day_after", "zygos_catch_up", "zygos_weekly")
"""The DAGs of a site that runs the market. A provider's site has another."""
FORECAST_MW = {"ISP1": 300, "ISP2": 310, "ISP3": 320}
MEASURED_MW, REVISED_MW = 340, 360
_MONTHS = ("Ιαν", "Φεβ", "Μαρ", "Απρ", "Μαι", "Ιουν", "Ιουλ", "Αυγ", "Σεπ", "Οκτ", "Νοε", "Δεκ")


def at(day, clock):
    """That time on the market's clock."""
    return datetime.fromisoformat(f"{day}T{clock}").replace(tzinfo=calendar.MARKET_ZONE)


@dataclass
class Scenario:
    """`days` are run by the daily DAGs, and the clock goes on `until` a later time. IPTO is down in each of `outages`."""

    days: list[date]
    until: datetime
    outages: list[tuple[datetime, datetime]] = field(default_factory=list)
    revised_scada: dict[date, datetime] = field(default_factory=dict)
    """The days whose SCADA workbook is published again, with a higher load, and when."""

    def files(self):
        """(time, category, first day, last day, revision, content), for all that IPTO publishes."""
        for day in self.days:
            times = {
                "ISP1": (day - DAY, "13:30", "17:45"),
                "ISP2": (day - DAY, "21:00", "23:25"),
                "ISP3": (day, "09:00", "11:25"),
            }
            for run, (on, forecast_at, results_at) in times.items():
                hour = 12 * (run == "ISP3")
                periods = len(published.wall_clock(day, first_hour=hour))
                bare = {"res": 0, "losses": 0, "hydro": {}, "reserves": False, "first_hour": hour}
                forecast = published.requirements(day, periods, FORECAST_MW[run], run, **bare)
                yield at(on, forecast_at), f"{run}Requirements", day, day, 1, forecast
                units = {"Thermal Units": {"COAL": (200, 0), "GAS": (FORECAST_MW[run] - 200, FORECAST_MW[run] - 300)}}
                yield at(on, results_at), f"{run}ISPResults", day, day, 1, published.results(day, units, run, hour)
        for day in [*self.days, self.days[-1] + DAY]:
            yield at(day + DAY, "06:05"), "SystemRealizationSCADA", day, day, 1, _scada(day, MEASURED_MW)
        for day, when in self.revised_scada.items():
            yield when, "SystemRealizationSCADA", day, day, 2, _scada(day, REVISED_MW)
        for monday in {calendar.monday_of(day) for day in self.days}:
            yield at(monday + 10 * DAY, "10:00"), "IMBABE", monday, monday + 6 * DAY, 1, published.imbabe(monday, 7)


def _scada(day, load_mw):
    title = f"{day.day} {_MONTHS[day.month - 1]} {day.year}"
    hours = (calendar.day_end(day) - calendar.day_start(day)) // timedelta(hours=1)
    units = {"ΜΟΝΑΔΕΣ Φ. ΑΕΡΙΟΥ": {"COAL": 200, "GAS": load_mw - 200}, "ΥΔΡΟΗΛΕΚΤΡΙΚΕΣ ΜΟΝΑΔΕΣ": {}}
    rows = published.scada_rows(title, last_column=[0], net_load=load_mw, res=0, exports=0, more=units)
    for row in (row for row in rows[1:] if hours == 25 and row[-1] != "SUM"):
        row[-2:] = row[2], 25 * row[2]
    return published.workbook(System_Production=rows)


def drive(scenario, database_url, folder):
    """The DAG runs in order, each as a dict: `at`, `dag`, `state`, `failed` tasks, and each day's `standing` after it."""
    from zygos.runtime.airflow import environment

    (site := folder / "site").mkdir()
    (site / "entities.csv").write_text(ENTITIES)
    (site / "settings.toml").write_text("allow_modelled = true\n[feeds]\nipto = true\n")
    (folder / "scenario").write_bytes(pickle.dumps(scenario))
    with (folder / "airflow.log").open("wb") as log:
        ended = subprocess.run(
            [sys.executable, "-m", __name__, folder],
            env=environment(database_url) | {"ZYGOS_SITE": str(site)},
            cwd=Path(__file__).parents[2],
            stdout=log,
            stderr=log,
            check=False,
        )
    assert ended.returncode == 0, (folder / "airflow.log").read_text()[-3000:]
    return json.loads((folder / "runs.json").read_text())


class _Clock:
    """Moving it on publishes what is due by then, and switches the outages."""

    def __init__(self, scenario, services):
        self._outages, self._services = scenario.outages, services
        self._to_come = sorted(scenario.files(), key=lambda file: file[0])

    def set(self, now):
        while self._to_come and self._to_come[0][0] <= now:
            when, category, first, last, revision, content = self._to_come.pop(0)
            stamp = f"{when.astimezone(calendar.ATHENS_ZONE):%d.%m.%Y %H:%M}"
            self._services.publish(
                category, first, f"{first:%Y%m%d}_{category}_{revision:02}.xlsx", content, stamp, last
            )
        self._services.down = any(begins <= now < ends for begins, ends in self._outages)


def _due_runs(dag, scenario):
    """What the DAG's timetable schedules, from its run for the scenario's first day."""
    from airflow.timetables.base import TimeRestriction

    from zygos_operators.days import logical_date

    restriction, last = TimeRestriction(logical_date(scenario.days[0]), None, catchup=True), None
    while True:
        run = dag.timetable.next_dagrun_info(last_automated_data_interval=last, restriction=restriction)
        last, day = run.data_interval, dag.timetable.day_of(run.data_interval.start)
        if run.run_after > scenario.until or (day > scenario.days[-1] and dag.dag_id != "zygos_catch_up"):
            return
        yield run.run_after, last.start, dag


def _standing(days, today):
    """By day: its settlement version, whether every step is done, its ISP runs' records, and what it awaits."""
    from zygos.present.status import status
    from zygos.store.database import connect

    with connect(os.environ["ZYGOS_DATABASE_URL"]) as connection:
        steps = status(connection, days[0], days[-1], today)
        with connection.cursor() as cursor:
            cursor.execute("SELECT day, max(version) FROM zygos.settlement_version GROUP BY day")
            versions = dict(cursor.fetchall())
            cursor.execute("SELECT day, json_object_agg(isp_run, record) FROM zygos.isp_run GROUP BY day")
            isp_runs = dict(cursor.fetchall())
    return {
        str(day): {
            "version": versions.get(day, 0),
            "done": set(rows["state"]) == {"done"},
            "isp_runs": isp_runs.get(day, {}),
            "provisional": rows["provisional"].iloc[0],
        }
        for day, rows in steps.groupby("day")
    }


def _main(folder):
    from zygos.feeds import ipto
    from zygos.runtime.prepare import prepare
    from zygos_operators.feeds import GateSensor

    scenario, runs = pickle.loads((folder / "scenario").read_bytes()), []
    scheduled = [dag for dag_id, dag in prepare(1).items() if dag_id in SWITCHED_ON]
    with serving() as services:
        os.environ["ZYGOS_IPTO_URL"], clock = services.url, _Clock(scenario, services)
        # Nobody waits: the client's pauses take no time, and the gate moves the clock on to its hour.
        ipto.Patience = partial(ipto.Patience, sleep=lambda seconds: None)
        GateSensor.execute = lambda gate, context: clock.set(at(gate.dispatch_day(context) - DAY, gate.at))
        timetable = [run for each in scheduled for run in _due_runs(each, scenario)]
        for due, logical_date, dag in sorted(timetable, key=lambda run: run[0]):
            clock.set(due)
            # The scenario has no files for later days, so the catch-ups that follow it are not to look for them.
            beyond = dag.timetable.day_of(logical_date) > scenario.days[-1]
            run = dag.test(
                run_after=due, logical_date=logical_date, run_conf={"day": str(scenario.days[-1])} if beyond else None
            )
            runs.append(
                {
                    "at": f"{due.astimezone(calendar.MARKET_ZONE):%Y-%m-%d %H:%M}",
                    "dag": dag.dag_id,
                    "state": str(run.state),
                    "failed": sorted(task.task_id for task in run.get_task_instances() if task.state == "failed"),
                    "standing": _standing(scenario.days, calendar.day_of(due)),
                }
            )
            (folder / "runs.json").write_text(json.dumps(runs))


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
