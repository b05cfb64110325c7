"""`zygos run --period`, through Airflow."""

import pytest

from tests.pipeline.steps.rtbm.test_step import WITHOUT_SHORT_TERM, at
from tests.support.running import printed, zygos
from tests.support.site import DAY, write_site
from zygos.steps.records import OrderError
from zygos.store.runs import Job
from zygos.store.steps import run_step


def test_shadowing_one_period_after_another_needs_nothing_from_later(database_url, tmp_path):
    def run(period, *readings):
        measured = [
            line for line in WITHOUT_SHORT_TERM.splitlines() if "actual" not in line or line.split(",")[1] < at(period)
        ]
        snapshots = "entity,time,output_mw,quality\n" + "".join(
            f"GAS,{at(p)},{mw},{quality}\n" for p, mw, quality in readings
        )
        site = write_site(tmp_path / "site", system="\n".join(measured), meters=None, scada_snapshots=snapshots)
        done = zygos("run", "--day", DAY, "--period", period, "--inputs", site, ZYGOS_DATABASE_URL=database_url)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert "periods 1–41, from SCADA" in run(41, (40, 97, "good"), (41, 0, "bad"))
    # The first run's readings are gone, but its results stand.
    run(42, (42, 104, "good"))
    rows = printed("export", "rtbm_dispatch", "--day", DAY, ZYGOS_DATABASE_URL=database_url).query("entity == 'GAS'")
    assert rows[["period", "started_from", "start_mw", "dispatch_mw"]].tail(3).to_numpy().tolist() == [
        [40, "scada", 97, 100], [41, "bad_quality", 100, 100], [42, "scada", 104, 150]
    ]  # fmt: skip
    with pytest.raises(OrderError, match="only up to period 42"):
        run_step(Job(database_url, DAY), "afrr")
