"""One Sunday on the scheduled DAGs, until it is final. `benchmarks/fortnight.py` does the same for two weeks."""

from datetime import date

from tests.support.running import query
from tests.support.timetable import DAY, FORECAST_MW, MEASURED_MW, REVISED_MW, Scenario, at, drive

SUNDAY = date(2026, 7, 12)


def test_a_day_is_finished_through_two_outages_late_files_and_a_revision(database_url, tmp_path):
    saturday, tuesday, thursday, friday = (SUNDAY + n * DAY for n in (-1, 2, 4, 5))
    outages = [(at(saturday, "12:00"), at(saturday, "20:00")), (at(tuesday, "00:00"), at(thursday, "00:00"))]
    scenario = Scenario([SUNDAY], at(friday, "13:00"), outages, revised_scada={SUNDAY: at(friday, "09:00")})
    runs = drive(scenario, database_url, tmp_path)
    standing = [run["standing"][str(SUNDAY)] for run in runs]

    assert [
        (run["at"][8:], run["dag"], run["failed"], day["version"]) for run, day in zip(runs, standing, strict=True)
    ] == [
        ("11 15:45", "zygos_day_ahead", ["isp1.ingest"], 0),
        ("12 11:00", "zygos_intraday", [], 0),
        ("13 08:00", "zygos_day_after", [], 1),
        ("13 12:00", "zygos_weekly", [], 1),
        ("13 12:30", "zygos_catch_up", [], 1),
        ("14 12:30", "zygos_catch_up", [], 1),
        ("15 12:30", "zygos_catch_up", [], 1),
        ("16 12:30", "zygos_catch_up", [], 2),
        ("17 12:30", "zygos_catch_up", [], 3),
    ]
    assert {run["state"] for run in runs[1:]} == {"success"}
    assert list(standing[1]["isp_runs"]) == ["isp2", "isp3"]
    assert standing[-1]["isp_runs"] == standing[1]["isp_runs"]
    assert standing[6]["provisional"] == "the measurements of periods 93–96 are awaited; IMBABE is awaited"
    assert (standing[-1]["provisional"], standing[-1]["done"]) == ("IMBABE may be revised until 2026-09-10", True)

    loads = query(database_url, "SELECT DISTINCT isp_run, load_mw FROM zygos.isp_run_balance")
    assert dict(loads) == {"isp2": FORECAST_MW["ISP2"], "isp3": FORECAST_MW["ISP3"]}
    # The revised workbook ends at 23:00 CET. The day's last hour is in Monday's, which came after the outage.
    meters = query(database_url, "SELECT mw FROM zygos_input.meters WHERE entity = 'TOWN' ORDER BY start")
    assert [mw for (mw,) in meters] == [REVISED_MW] * 92 + [MEASURED_MW] * 4
    ((statement,),) = query(database_url, "SELECT text FROM zygos.statement WHERE provider = 'BETA'")
    assert f",{SUNDAY},3," in statement
