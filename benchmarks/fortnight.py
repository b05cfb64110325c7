"""Whether two weeks of 2026 settle themselves on the scheduled DAGs, through an outage of two days and a revision.

A stand-in for IPTO publishes each file at its real hour, on a driven clock. The site is a small one, and the second
week has the day on which the clocks go back. It exits with 1 if a day ends unfinished, or lost a published ISP run.
Run from the repository's root: .venv/bin/python -m benchmarks.fortnight
"""

import os
import sys
import tempfile
from collections import Counter
from datetime import date
from pathlib import Path
from typing import Any

from tests.support.timetable import DAY, Scenario, at, drive
from zygos.runtime.postgres import embedded

DAYS = [date(2026, 10, 12) + n * DAY for n in range(14)]
SCENARIO = Scenario(
    DAYS,
    until=at(date(2026, 10, 29), "13:00"),  # The Thursday of the second week's IMBABE.
    outages=[(at(date(2026, 10, 15), "12:00"), at(date(2026, 10, 17), "12:00"))],
    revised_scada={date(2026, 10, 13): at(date(2026, 10, 27), "09:00")},
)


def faults_of(history: list[dict[str, Any]]) -> list[str]:
    """What is wrong with a day, given its standing after each DAG run."""
    last = history[-1]
    kept = all(each["isp_runs"].items() <= last["isp_runs"].items() for each in history)
    checks = {"unfinished": last["done"], "still waiting": "awaited" not in last["provisional"], "ISP run lost": kept}
    return [fault for fault, passed in checks.items() if not passed]


def main() -> int:
    with tempfile.TemporaryDirectory() as folder, embedded(Path(folder) / "postgres") as url:
        os.environ["ZYGOS_HOME"] = str(Path(folder) / "home")
        runs = drive(SCENARIO, url, Path(folder))
    print("DAG runs:", dict(Counter(run["state"] for run in runs)))
    for run in (run for run in runs if run["failed"]):
        print(f"  {run['at']} {run['dag']}: {', '.join(run['failed'])} failed")
    print("\n| day | ISP runs | each settlement version | faults |\n|---|---|---|---|")
    faults = []
    for day in map(str, DAYS):
        history = [run["standing"][day] for run in runs]
        made = {each["version"]: run["at"][5:] for each, run in reversed(list(zip(history, runs, strict=True)))}
        versions = ", ".join(made[version] for version in sorted(made) if version)
        faults += (own := faults_of(history))
        print(f"| {day} | {', '.join(history[-1]['isp_runs'])} | {versions} | {', '.join(own) or 'none'} |")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
