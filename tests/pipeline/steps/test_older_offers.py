"""A day opens earlier days' offers only when it needs them, and chooses as if it had opened them all."""

from datetime import timedelta

import pytest

from tests.support.site import DAY, write_days
from zygos.settings import Settings
from zygos.sources.inputs import Inputs
from zygos.steps.memory import DayInMemory

DAYS = [DAY + timedelta(days=n) for n in range(11)]
LAST = DAYS[-1]


@pytest.fixture
def site(tmp_path):
    """Each day's capacity has a price of its own: 100 on the last day, 99 on the day before, and so on."""
    write_days(tmp_path, DAYS)
    for day in DAYS[1:]:
        change(tmp_path, day, "capacity", lambda line, day=day: line.replace(",8\n", f",{100 - (LAST - day).days}\n"))
    return tmp_path


def change(site, day, kind, edit):
    path = site / f"{day}_{kind}_offers.csv"
    path.write_text("".join(map(edit, path.read_text().splitlines(keepends=True))))


def ingested(site):
    memory, settings = DayInMemory(LAST), Settings()
    record = memory.ingest(Inputs([[site]], settings.files), settings)
    return memory.results.tables, [name for name in record.inputs if "energy_offers" in name]


def test_a_day_with_valid_offers_rests_on_its_own_alone(site):
    tables, opened = ingested(site)
    assert len(opened) == 1 and str(LAST) in opened[0]
    assert tables["offer_replacements"].empty


@pytest.mark.parametrize(("silent_days", "files"), [(1, 8), (7, 8), (9, 11)])
def test_a_unit_that_stopped_offering_gets_its_last_offer_from_the_week_or_from_all(site, silent_days, files):
    for day in DAYS[-silent_days:]:
        change(site, day, "energy", lambda line: "" if ",GAS," in line else line)
    tables, opened = ingested(site)
    assert len(opened) == files
    replaced = tables["offer_replacements"]
    assert set(replaced["entity"]) == {"GAS"}
    assert replaced["replaced_by"].str.startswith(f"the offer for {LAST - timedelta(days=silent_days)}").all()


def test_a_rejected_capacity_offer_reaches_past_other_rejected_ones(site):
    for day in DAYS[-9:]:
        change(site, day, "capacity", lambda line: line.replace(",0,40,", ",5,40,"))
    tables, _ = ingested(site)
    assert tables["capacity_offers"]["price_eur_per_mw_h"].tolist() == [100 - 9]


def test_a_file_s_corrected_offer_comes_before_the_stored_copy_of_it(tmp_path):
    first, second, third = DAYS[:3]
    write_days(tmp_path, [first, second, third])
    for day in (second, third):
        change(tmp_path, day, "energy", lambda line: "" if ",GAS," in line else line)
    settings, offers = Settings(), tmp_path / "energy_offers.csv"
    (before := DayInMemory(second)).ingest(Inputs([[tmp_path]], settings.files), settings)
    corrected = offers.read_text().replace(",90\n", ",95\n")
    of_a_later_day = next(line for line in corrected.splitlines() if ",GAS," in line).replace(str(first), str(LAST))
    offers.write_text(f"{corrected}{of_a_later_day}\n")  # That keeps the file open.
    (memory := DayInMemory(third, before))._index.clear()
    memory.ingest(Inputs([[tmp_path]], settings.files), settings)
    prices = set(memory.results.tables["energy_offers"].query("entity == 'GAS'")["price_eur_per_mwh"])
    assert 95 in prices and 90 not in prices
