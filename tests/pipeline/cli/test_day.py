"""`zygos day`."""

import shutil
from datetime import timedelta

import pandas as pd
import pytest
from click.testing import CliRunner

from tests.support.running import zygos
from tests.support.site import DAY, small_site, write_days, write_site
from zygos import cli
from zygos.present.folder import drafting
from zygos.tables import RESULT_TABLES
from zygos.tables.csv import read_csv, write_csv
from zygos_models.errors import InputError

NEXT = DAY + timedelta(days=1)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def day(*arguments):
    """In this process, which has imported Great Expectations by the second time."""
    return CliRunner().invoke(cli.zygos, ["day", *map(str, arguments)])


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    folder = tmp_path_factory.mktemp("day")
    site = write_days(folder / "site", [DAY, NEXT], [NEXT])
    (site / "entities.csv").write_text(small_site()["entities.csv"].replace("ALPHA", "=1+1"))
    command = ("day", "site", "--day", DAY, "--to", NEXT, "--out", "site/out")
    return zygos(*command, cwd=folder, ZYGOS_HOME=folder / "home", ZYGOS_DATABASE_URL="none"), folder


def test_days_run_without_a_database_each_from_the_state_of_the_one_before(ran):
    done, folder = ran
    assert done.returncode == 0, done.stderr
    assert not (folder / "home").exists()
    assert f"{NEXT}  validate" in done.stderr
    assert "Carried over" in done.stdout
    assert sorted(path.name for path in folder.glob("site/out/*.html")) == [f"report-{DAY}.html", f"report-{NEXT}.html"]
    assert f'href="report-{NEXT}.html" rel="next"' in (folder / f"site/out/report-{DAY}.html").read_text()
    closing = pd.read_csv(folder / "site/out/isp_closing_state.csv").query("entity == 'COAL'")
    assert closing["hours_in_state"].tolist() == [30 + 24, 30 + 48]
    assert not list(folder.glob("site/.*"))


def test_what_it_writes_reads_back_exactly(ran, tmp_path):
    for path in ran[1].glob("site/out/*.csv"):
        with (tmp_path / path.name).open("w", encoding="utf-8", newline="") as stream:
            write_csv(rows := read_csv(RESULT_TABLES[path.stem], path), stream)
        assert (tmp_path / path.name).read_bytes() == path.read_bytes()
        assert path.stem != "settlement" or rows["provider"][0] == "=1+1"


def test_a_later_isp_run_builds_on_those_in_the_folder_and_other_files_stay(ran, tmp_path):
    out = shutil.copytree(ran[1] / "site/out", tmp_path / "out")
    (out / "mine.txt").write_text("mine")
    site = write_site(tmp_path / "site", system=("Z,300", "Z,280"))
    assert day(site, "--day", DAY, "--out", out, "--isp", "on_demand", "--from-period", 70).exit_code == 0
    gas = pd.read_csv(out / "isp_schedule.csv").query("entity == 'GAS' and period in (69, 70)")
    assert gas[["isp_run", "schedule_mw"]].to_numpy().tolist() == [["isp1", 100], ["on_demand_70", 80]]
    assert sorted(path.name for path in out.iterdir() if path.suffix != ".csv") == ["mine.txt", f"report-{DAY}.html"]


def test_a_day_that_fails_leaves_the_folder_as_it_was(ran, tmp_path):
    out = shutil.copytree(ran[1] / "site/out", tmp_path / "out")
    before, bad = contents(out), write_site(tmp_path / "bad", schedules=("1,GAS", "1,GAZ"))
    assert "bad/schedules.csv, row 98" in str(day(bad, "--day", DAY, "--out", out).exception)
    assert contents(out) == before
    assert "give the results a folder of their own" in day(bad, "--day", DAY, "--out", bad).output


@pytest.mark.parametrize("stop", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_nothing_is_left_of_a_run_that_stops_after_its_first_day(tmp_path, stop):
    with pytest.raises((KeyboardInterrupt, InputError)), drafting(tmp_path / "new" / "out") as draft:
        (draft / "settlement.csv").write_text("the first day")
        raise stop
    assert list(tmp_path.iterdir()) == []
