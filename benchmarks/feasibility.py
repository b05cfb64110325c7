"""Checking 100 entities for 7 days, against merely reading their files, and repairing one schedule of each sort.

Run: .venv/bin/python benchmarks/feasibility.py
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from zygos.api.request import Request
from zygos.settings import Settings
from zygos.steps.feasibility.alone import ScheduleFolder
from zygos_models.feasibility.check import check_schedule
from zygos_models.feasibility.repair import repair_schedule

EXAMPLES = Path(__file__).parents[1] / "examples" / "feasibility"
NAME_COLUMNS = ("entity", "plant", "from_entity", "to_entity")


def write_case(folder: Path) -> None:
    """Copies of the regulator's 15 examples, every one of them infeasible, on each of seven days."""
    for path in EXAMPLES.glob("*.csv"):
        if path.stem == "expected":
            continue
        rows = pd.read_csv(path, dtype="str")
        names = [name for name in NAME_COLUMNS if name in rows]
        number = rows[names[0]].str.extract(r"_(\d\d)", expand=False).astype(int)
        copies = [
            rows.assign(**{name: f"{n}_" + rows[name] for name in names})[number + 15 * n <= 100] for n in range(7)
        ]
        rows = pd.concat(copies)
        if "day" in rows:
            rows = pd.concat([rows.assign(day=date(2025, 11, 10) + timedelta(days=n)) for n in range(7)])
        rows.to_csv(folder / path.name, index=False)


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        write_case(folder := Path(name))
        floor_s = seconds(lambda: [pd.read_csv(path) for path in folder.iterdir()])
        read_s = seconds(lambda: ScheduleFolder(Request.of(folder).inputs, Settings()))
        schedules = ScheduleFolder(Request.of(folder).inputs, Settings())
        check_s = seconds(schedules.check)
        cases = [case for _, case, _ in schedules.check()]
        command = [Path(sys.executable).with_name("zygos"), "feasibility", folder]
        command_s = seconds(lambda: subprocess.run(command, capture_output=True, check=True))
    print(f"{len(cases)} schedules; pandas.read_csv of their files takes {floor_s:.3f} s")
    rules_s = seconds(lambda: [check_schedule(case) for case in cases])
    for what, took_s in (
        ("read and validate", read_s),
        ("check", check_s),
        ("  the rules alone", rules_s),
        ("whole command", command_s),
    ):
        print(f"{what:<20}{took_s:6.2f} s  {took_s / floor_s:5.0f} × read_csv")
    repairs = {case.participant.name: seconds(lambda case=case: repair_schedule(case)) for case in cases[:15]}
    slowest = max(repairs, key=repairs.__getitem__)
    print(f"one repair: median {pd.Series(repairs).median():.2f} s, slowest {repairs[slowest]:.2f} s ({slowest})")


if __name__ == "__main__":
    main()
