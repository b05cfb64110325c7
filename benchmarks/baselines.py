"""`zygos qf` against merely reading its files, and `zygos baseline` on a large day. All of the data is generated.

Run: .venv/bin/python benchmarks/baselines.py [PORTFOLIOS…]   (100 portfolios take 0.7 GB of temporary files)
"""

import multiprocessing
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from measure import ZYGOS, measured

MONDAY = pd.Timestamp("2026-04-19T22:00Z")
READERS = {
    "pandas.read_csv": "import pandas; [pandas.read_csv(path).shape for path in paths]",
    "Arrow": "import pyarrow.csv as c; [c.read_csv(p, c.ReadOptions(use_threads=False)).shape for p in paths]",
}


def write(path: Path, names: list[str], stamps: pd.DatetimeIndex, when: str, **values: np.ndarray) -> None:
    text = pa.array(stamps.strftime("%Y-%m-%dT%H:%M:%SZ"))
    entity, at = np.divmod(np.arange(len(names) * len(stamps)), len(stamps))
    table = pa.table({"entity": pa.array(names).take(entity), when: text.take(at), **values})
    pyarrow.csv.write_csv(table, path, pyarrow.csv.WriteOptions(quoting_style="none"))


def write_signals(folder: Path, portfolios: int) -> None:
    """A file per day and hundred portfolios, and an hour's instruction for each portfolio."""
    random, names = np.random.default_rng(0), [f"P{n:04}" for n in range(portfolios)]
    for day in range(7):
        stamps = pd.date_range(MONDAY + pd.Timedelta(days=day), periods=21_600, freq="4s")
        for first in range(0, portfolios, 100):
            part = names[first : first + 100]
            mw = random.uniform(5, 50, len(part) * len(stamps)).round(3)
            scada_mw = (mw * random.normal(1, 0.03, len(mw))).round(3)
            write(folder / f"signals_{day}_{first}.csv", part, stamps, "time", baseline_mw=mw, scada_mw=scada_mw)
    write_events(folder, names, [30], "afrr")


def write_events(folder: Path, names: list[str], hours: list[int], kind: str, length_h: int = 1) -> None:
    starts = [MONDAY + pd.Timedelta(hours=hour) for hour in hours]
    rows = [(name, start, start + pd.Timedelta(hours=length_h), kind) for name in names for start in starts]
    pd.DataFrame(rows, columns=["entity", "start", "end", "kind"]).to_csv(folder / f"{kind}.csv", index=False)


def write_meters(folder: Path, _: int) -> None:
    """5,000 units in 50 portfolios, all curtailed for 3 hours; 200 load portfolios with 46 days and 2 events each."""
    random, kinds = np.random.default_rng(0), ("pv", "pv", "wind", "small_hydro", "controllable_res")
    units, loads = [f"U{n:04}" for n in range(5000)], [f"L{n:03}" for n in range(200)]
    entities = [(name, kinds[n % 5], 10, f"R{n // 100}") for n, name in enumerate(units)]
    entities += [(name, "load_portfolio", None, None) for name in loads]
    pd.DataFrame(entities, columns=["entity", "kind", "installed_mw", "portfolio"]).to_csv(
        folder / "entities.csv", index=False
    )
    for names, days in ((units, 1), (loads, 46)):
        stamps = pd.date_range(end=MONDAY + pd.Timedelta(days=1), periods=96 * days + 1, freq="15min")[:-1]
        write(
            folder / f"meters_{days}.csv",
            names,
            stamps,
            "start",
            mw=random.uniform(1, 9, len(names) * len(stamps)).round(3),
        )
    write_events(folder, units, [11], "curtailment", 3)
    write_events(folder, loads, [9, 19], "mfrr")


def run(title: str, command: str, generate: Callable[[Path, int], None], size: int = 0) -> None:
    with tempfile.TemporaryDirectory() as folder:
        # In another process, since a child's peak memory starts at its parent's.
        writer = multiprocessing.Process(target=generate, args=(Path(folder), size))
        writer.start()
        writer.join()
        seconds, peak_gb, _ = measured(ZYGOS, command, folder)
        paths = f"import pathlib; paths = list(pathlib.Path({folder!r}).iterdir()); "
        reading = {name: measured(sys.executable, "-c", paths + code)[0] for name, code in READERS.items()}
    ratios = ", ".join(f"{seconds / each:.2f} × {name}" for name, each in reading.items())
    print(f"{title}: {seconds:.1f} s, {peak_gb:.2f} GB; {ratios}", flush=True)


if __name__ == "__main__":
    run("baselines of 5,000 units and 200 portfolios", "baseline", write_meters)
    for count in map(int, sys.argv[1:] or ["100"]):
        run(f"QF of {count} portfolios × 7 days", "qf", write_signals, count)
