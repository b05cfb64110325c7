"""How the overview's time grows with the days stored: `python -m benchmarks.overview`.

The small site's day is run once. Its records and the rows that the overview reads are then copied to earlier days, each
with the records of three earlier runs and a delivery for every quarter-hour.
"""

import tempfile
import time
from datetime import timedelta
from itertools import pairwise
from pathlib import Path

import psutil

from tests.support.running import query, run_day
from tests.support.site import DAY, write_site
from zygos.present.pages.overview import overview_page
from zygos.runtime.postgres import embedded
from zygos.store.database import connect
from zygos_models import calendar

_COPY = """
    CREATE TEMP TABLE copies AS SELECT * FROM generate_series(%(first)s, %(last)s) n, generate_series(0, 3) again;
    INSERT INTO zygos.run (id, day, step, state, started, finished, code_version, settings, inputs, upstream, notes)
    OVERRIDING SYSTEM VALUE SELECT id + 1000 * n - 100 * again, day - n, step,
        CASE again WHEN 0 THEN state ELSE 'replaced' END, day - n + 1, day - n + 1, code_version, settings, inputs,
        coalesce((SELECT jsonb_object_agg(key, value::int + 1000 * n) FROM jsonb_each_text(upstream)), '{}'), notes
    FROM zygos.run, copies WHERE day = %(day)s AND state = 'current';
    INSERT INTO zygos_input.system (run_id, series, start, origin, source)
    SELECT run_id + 1000 * n, series, start, origin, source FROM zygos_input.system, copies
    WHERE run_id < 100 AND again = 0;
    INSERT INTO zygos.delivery (topic, name, sha256, revision, first_day, last_day)
    SELECT 'scada ' || n || ' ' || part, 'drop.csv', (SELECT min(sha256) FROM zygos.source_file), 0,
        %(day)s - n, %(day)s - n
    FROM copies, generate_series(1, 24) part;
    ANALYZE"""


def copy_days(url: str, first: int, last: int) -> None:
    """To the days from `first` to `last` days before the one that was run."""
    with connect(url) as connection, connection, connection.cursor() as cursor:
        cursor.execute(_COPY, {"first": first, "last": last, "day": DAY})


def seconds(url: str) -> float:
    """Of CPU, in Python and in Postgres together: the least of five."""
    with connect(url) as connection:
        server, spent = psutil.Process(connection.info.backend_pid), []
        for _ in range(6):
            overview_page(connection, now=calendar.day_end(DAY))
            spent.append(time.process_time() + sum(server.cpu_times()[:2]))
    return min(after - before for before, after in pairwise(spent))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, embedded(Path(folder, "postgres")) as url:
        run_day(url, DAY, write_site(Path(folder, "site")))
        query(url, "INSERT INTO zygos.switched_on VALUES ('zygos_day_after', %s)", DAY - timedelta(days=13))
        copy_days(url, 1, 13)
        fortnight_s = seconds(url)
        query(url, "UPDATE zygos.switched_on SET since = %s", DAY - timedelta(days=364))
        copy_days(url, 14, 364)
        year_s = seconds(url)
    print(f"14 days: {fortnight_s:.2f} s. 365 days: {year_s:.2f} s, or {year_s / fortnight_s:.1f} times as long.")
