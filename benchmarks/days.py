"""Whole days from the command line, through Airflow and on files, beside another installation of Zygos.

Each installation first runs a small day untimed, which creates its database. Nothing else should be using the machine.

Run, from the project's root: .venv/bin/python -m benchmarks.days SAMPLE_DATA [--against OTHER/.venv/bin/zygos]
"""

import argparse
import os
import tempfile
from datetime import timedelta
from pathlib import Path

from benchmarks.measure import ZYGOS, measured
from tests.support.site import DAY, write_days, write_site

REAL_DAY = "2022-01-20"
SMALL_DAYS = 30


def main(data: Path, other: Path | None, scratch: Path) -> None:
    os.environ.pop("ZYGOS_DATABASE_URL", None)
    days = {"small": (write_site(scratch / "small"), DAY), "real": (data / "admie", REAL_DAY)}
    commands = {"ours": ZYGOS} | ({"other": other} if other else {})

    def through_airflow(who: str, folder: Path, day: object) -> float:
        os.environ["ZYGOS_HOME"] = str(scratch / who)
        return measured(commands[who], "run", "--inputs", folder, "--day", day).seconds

    for who in commands:
        through_airflow(who, *days["small"])
    for name, (folder, day) in days.items():
        seconds = {who: through_airflow(who, folder, day) for who in commands}
        beside = f", {seconds['ours'] / seconds['other']:.2f} of the other's {seconds['other']:.1f} s" if other else ""
        print(f"A {name} day, zygos run: {seconds['ours']:.1f} s{beside}", flush=True)
        on_files = measured(ZYGOS, "day", folder, "--day", day, "--out", scratch / f"{name}-out")
        print(f"A {name} day, zygos day: {on_files.seconds:.1f} s, {on_files.peak_gb:.2f} GB", flush=True)
    month = [DAY + timedelta(days=n) for n in range(SMALL_DAYS)]
    site = write_days(scratch / "month", month)
    on_files = measured(ZYGOS, "day", site, "--day", month[0], "--to", month[-1], "--out", scratch / "month-out")
    print(f"{SMALL_DAYS} small days, zygos day: {on_files.seconds:.1f} s, {on_files.peak_gb:.2f} GB", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--against", type=Path, help="the zygos command of another installation")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        main(given.data, given.against, Path(folder))
