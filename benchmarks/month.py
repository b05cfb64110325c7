"""Thirty generated days on files, in one `zygos day`, with its memory after each day.

The site is the reference site, under the rules of January 2022. Only a generated load forecast is given.

Run, from the project's root and on Linux: .venv/bin/python -m benchmarks.month [DAYS]
"""

import re
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from benchmarks.measure import ZYGOS
from zygos.reference.shapes import load_shape, wander
from zygos_models import calendar

FIRST = date(2022, 1, 1)
PEAK_MW = 7_000


def load_forecast(day: date) -> pd.DataFrame:
    starts = calendar.period_starts(day)
    mw = PEAK_MW * load_shape(starts) * (1 + 0.02 * wander(day, "benchmark load", len(starts)))
    return pd.DataFrame(
        {"series": "load_forecast", "start": starts, "end": starts + calendar.PERIOD, "value": mw.round(1)}
    )


def resident_gb(pid: int) -> float:
    return int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1e6


def main(count: int, scratch: Path) -> None:
    days = [FIRST + timedelta(days=n) for n in range(count)]
    (site := scratch / "site").mkdir()
    for day in days:
        load_forecast(day).to_csv(site / f"{day}_system.csv", index=False)
    command = [ZYGOS, "day", site, "--day", days[0], "--to", days[-1], "--out", scratch / "out"]
    began, isp = time.perf_counter(), ""
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as run:
        for line in run.stderr or ():
            match line.split():
                case [_, "isp", *figures]:
                    isp = " ".join(figures)
                case [day, "settlement", *_]:
                    print(
                        f"{day}  {time.perf_counter() - began:4.0f} s  {resident_gb(run.pid):.2f} GB  ISP {isp}",
                        flush=True,
                    )
                case ["Error:", *_]:
                    print(line, *run.stderr or (), sep="")
    if run.returncode:
        raise SystemExit("zygos day failed")
    print(f"{count} days: {time.perf_counter() - began:.0f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(int(sys.argv[1]) if sys.argv[1:] else 30, Path(folder))
