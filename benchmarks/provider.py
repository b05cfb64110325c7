"""`zygos settle` on a provider's month, beside the time that pandas takes only to read its files and write the result.

    python benchmarks/provider.py [ENTITIES]

The books are generated. A quarter of the entities each are thermal units, whose schedules are checked; load portfolios,
with an event every third day and 48 days of history; renewables and batteries; and suppliers. Every reading is noisy.
"""

import os
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from zygos_models import calendar

FIRST, LAST = date(2026, 5, 1), date(2026, 5, 31)
KINDS = (
    "thermal",
    "load_portfolio",
    "res_portfolio",
    "other_load",
    "thermal",
    "load_portfolio",
    "battery",
    "other_load",
)
PRICES = ("published_imbalance_price", "published_mfrr_up_price", "published_mfrr_down_price")


def write_books(folder: Path, count: int) -> None:
    """The provider's tables, and a price of each kind for every quarter-hour."""
    random = np.random.default_rng(0)
    entities = pd.DataFrame({"entity": [f"E{n:04}" for n in range(count)], "kind": np.resize(KINDS, count)})
    entities = entities.assign(pmax_mw=200, storage_mwh=400, pmin_mw=np.where(entities["kind"] == "thermal", 40, 0))
    days = pd.date_range(FIRST - timedelta(days=48), LAST).date
    periods = pd.concat(
        pd.DataFrame({"day": day, "start": calendar.period_starts(day)}).assign(period=lambda rows: rows.index + 1)
        for day in days
    )
    periods["end"] = (periods["start"] + calendar.PERIOD).dt.strftime("%Y-%m-%dT%H:%M:%SZ")
    periods["start"] = periods["start"].dt.strftime("%Y-%m-%dT%H:%M:%SZ")
    rows = periods.merge(entities[["entity", "kind"]], how="cross")
    rows = rows[(rows["day"] >= FIRST) | (rows["kind"] == "load_portfolio")]
    is_load, in_month = rows["kind"] == "load_portfolio", rows["day"] >= FIRST
    level_mw = (100 + 20 * np.sin(rows["period"] / 15)).round(1)
    in_event = rows["period"].between(77, 80) & in_month & (rows["day"].map(date.toordinal) % 3 == 0)
    change_mw = np.where(is_load, 10 * in_event, random.choice([-15, 0, 0, 0, 20], len(rows)))
    change_mw = change_mw * (rows["kind"] != "other_load")
    schedule_mw = level_mw.mask(is_load, 0)
    meter_mw = level_mw + np.where(is_load, -change_mw, change_mw) + random.normal(0, 2, len(rows))
    told = rows.assign(instructed_mw=(schedule_mw + change_mw).round(1))[in_month & (rows["kind"] != "other_load")]
    prices = periods[periods["day"] >= FIRST].merge(
        pd.DataFrame({"series": [*PRICES, "uplift_rate_1", "uplift_rate_2", "uplift_rate_3"]}), how="cross"
    )
    tables = {
        "entities": entities,
        "schedules": rows.assign(mw=schedule_mw)[in_month][["day", "period", "entity", "mw"]],
        "instructions": told[["day", "period", "entity", "instructed_mw"]],
        "meters": rows.assign(mw=meter_mw.round(3))[["entity", "start", "mw"]],
        "system": prices[["series", "start", "end"]].assign(value=random.uniform(1, 200, len(prices)).round(4)),
    }
    for name, frame in tables.items():
        frame.to_csv(folder / f"{name}.csv", index=False)


def main(count: int) -> None:
    """Print the CPU time and the memory of the command, and its ratio to plain reading and writing."""
    with tempfile.TemporaryDirectory() as scratch:
        books, out = Path(scratch, "books"), Path(scratch, "settlement.csv")
        books.mkdir()
        # In a process of its own, as a child's peak memory starts from its parent's.
        subprocess.run([sys.executable, __file__, str(count), str(books)], check=True)
        command = [Path(sys.executable).with_name("zygos"), "settle", books, "--day", str(FIRST), "--to", str(LAST)]
        with out.open("w") as stream:
            began, process = time.perf_counter(), subprocess.Popen(command, stdout=stream)
            _, status, used = os.wait4(process.pid, 0)
        if status:
            sys.exit("zygos settle failed")
        wall_s, cpu_s, result = time.perf_counter() - began, used.ru_utime + used.ru_stime, pd.read_csv(out)
        began = time.process_time()
        for path in books.iterdir():
            pd.read_csv(path)
        result.to_csv(out, index=False)
        plain_s = time.process_time() - began
    print(f"{count} entities, {len(result):,} rows, {result['total_eur'].isna().sum():,} with a blank")
    print(f"zygos settle: {cpu_s:.1f} s of CPU, {wall_s:.1f} s in all, {used.ru_maxrss / 1024:.0f} MB")
    print(f"pandas, only reading and writing: {plain_s:.1f} s of CPU; ratio {cpu_s / plain_s:.1f}")


if __name__ == "__main__":
    entity_count = int(sys.argv[1]) if sys.argv[1:] else 200
    write_books(Path(sys.argv[2]), entity_count) if sys.argv[2:] else main(entity_count)
