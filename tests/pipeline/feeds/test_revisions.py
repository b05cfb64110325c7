import os
from datetime import date, timedelta

import pandas as pd
import pytest

from tests.support.published import period, requirements, xml, zone
from tests.support.running import accept, query, stored
from tests.support.site import DAY, small_site, write_days, write_site
from zygos.feeds.delivery import Delivery
from zygos.feeds.drop import finished_files
from zygos.present.export import export
from zygos.settings.files import FileOptions
from zygos.sources import inputs
from zygos.store.database import connect
from zygos.store.fetch import day_is_dropped, take, take_dropped
from zygos.store.ingest import stage_inputs
from zygos.store.runs import Job
from zygos.store.steps import run_step

FIRST, SECOND = date(2022, 1, 19), date(2022, 1, 20)


def load(first_mw, second_mw, stamp):
    text = xml("A65", zone() + period("2022-01-18T23:00Z", "2022-01-20T23:00Z", 60, {1: first_mw, 25: second_mw}))
    return Delivery("load", "load.xml", f"{text}<!-- {stamp} -->".encode(), (FIRST, SECOND))


def deliver(url, *deliveries):
    return list(take(url, deliveries, FileOptions()))


def warnings(url, day):
    with connect(url) as connection:
        return export(connection, "system", day)[1]


def test_a_revision_supersedes_without_erasing_and_marks_only_the_day_that_it_changes(database_url, tmp_path):
    deliver(database_url, load(5000, 6000, 1))
    for day in (FIRST, SECOND):
        accept(database_url, day, tmp_path)
    assert deliver(database_url, load(5000, 6000, 2), load(5000, 6100, 3)) == [
        "load.xml: unchanged",
        "load.xml: stored; now stale: 2022-01-20",
    ]
    assert warnings(database_url, FIRST) == []
    assert "load.xml arrived after the day was run" in warnings(database_url, SECOND)[0]
    assert query(database_url, "SELECT day, bool_or(stale) FROM zygos_views.step GROUP BY 1 ORDER BY 1") == [
        (FIRST, False),
        (SECOND, True),
    ]
    job = accept(database_url, SECOND, tmp_path)
    assert (set(stored(job, "system")["value"]), warnings(database_url, SECOND)) == ({6100}, [])
    assert stored(job, "delivery")["superseded"].tolist() == [True, False]
    kept = query(database_url, "SELECT content FROM zygos.source_file JOIN zygos.delivery USING (sha256) ORDER BY id")
    assert [bytes(content) for (content,) in kept] == [load(5000, 6000, 1).content, load(5000, 6100, 3).content]


def test_an_earlier_revision_that_arrives_late_changes_nothing(database_url, tmp_path):
    def revision(number):
        return Delivery(
            "isp", f"20220119_ISP1Requirements_0{number}.xlsx", requirements(load=1000 * number), (FIRST, FIRST), number
        )

    deliver(database_url, revision(2))
    accept(database_url, FIRST, tmp_path)
    assert deliver(database_url, revision(1)) == ["20220119_ISP1Requirements_01.xlsx: stored"]
    assert set(stored(accept(database_url, FIRST, tmp_path), "system").query("series == 'load_forecast'")["value"]) == {
        2000
    }


def test_a_revised_file_in_a_folder_marks_the_other_days_that_used_it(database_url, tmp_path):
    (tmp_path / "load.xml").write_bytes(load(5000, 6000, 1).content)
    accept(database_url, FIRST, tmp_path)
    for first_mw, stale in ((5000, False), (5001, True)):
        (tmp_path / "load.xml").write_bytes(load(first_mw, 7000, 1).content)
        accept(database_url, SECOND, tmp_path)
        assert bool(warnings(database_url, FIRST)) == stale


def test_half_written_files_are_not_finished(tmp_path):
    pd.DataFrame({"a": [1]}).to_parquet(tmp_path / "whole.parquet")
    (tmp_path / "cut.parquet").write_bytes((tmp_path / "whole.parquet").read_bytes()[:-9])
    for name, text in {"whole.csv": "1.25\n", "cut.csv": "1.2", "a.csv.part": "1\n", ".hidden.csv": "1\n"}.items():
        (tmp_path / name).write_text(f"entity,time,mw\nA,now,{text}")
    assert [os.path.basename(path) for path in finished_files(tmp_path, 0)] == ["whole.csv", "whole.parquet"]  # noqa: PTH119
    os.utime(tmp_path / "whole.csv", (0, 0))  # As a copy that keeps the time of its source would.
    assert finished_files(tmp_path, 3600) == {}


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_dropped_files_reach_the_day_and_a_name_can_be_used_again(database_url, tmp_path, suffix):
    site, complete = write_site(tmp_path, afrr_signals=None), []
    (site / "settings.toml").write_text('[feeds]\nscada_folder = "drop"\n')
    (drop := site / "drop").mkdir()
    (drop / "broken.csv").write_text("entity,time,baseline_mw,scada_mw\nSHOP,never,1,1\n")
    for start in ("2026-04-28T22:00Z", "2026-04-29T21:59Z"):
        rows = pd.DataFrame(
            {"entity": "SHOP", "time": pd.date_range(start, periods=5, freq="4s"), "baseline_mw": 30, "scada_mw": 31}
        )
        getattr(rows, f"to_{suffix}")(drop / f"signals.{suffix}", index=False)
        lines = list(take_dropped(database_url, drop, finished_files(drop, 0), FileOptions()))
        assert (lines[0].startswith("refused: drop/broken.csv, row 2"), lines[1]) == (
            True,
            f"drop/signals.{suffix}: stored",
        )
        complete.append(day_is_dropped(database_url, DAY, FileOptions()))
    assert complete == [False, True]
    assert len(stored(accept(database_url, DAY, site, site / "settings.toml"), "afrr_signals")) == 10


def test_a_day_opens_only_the_files_that_can_be_for_it(database_url, tmp_path, monkeypatch):
    site, opened, read = write_site(tmp_path / "site"), [], inputs.read_for_day
    (site / "later.csv").write_text(small_site(DAY + timedelta(days=9))["schedules.csv"])
    stage_inputs(Job(database_url, DAY), [site])
    monkeypatch.setattr(inputs, "read_for_day", lambda path, *rest: opened.append(path.name) or read(path, *rest))
    stage_inputs(Job(database_url, DAY), [site])
    assert sorted(opened) == sorted(small_site())


def test_a_new_closing_state_marks_the_day_that_started_from_the_old_one(database_url, tmp_path):
    def first_isp(site):
        run_step(job := accept(database_url, DAY, site), "model_inputs")
        run_step(job, "isp")

    first_isp(site := write_days(tmp_path / "a", [DAY, next_day := DAY + timedelta(days=1)], [next_day]))
    accept(database_url, next_day, site)
    first_isp(site)
    assert warnings(database_url, next_day) == []
    first_isp(write_site(tmp_path / "b", energy_offers=("GAS,up,0,300,90", "GAS,up,0,300,10")))
    assert "a new closing state of 2026-04-29" in warnings(database_url, next_day)[0]
