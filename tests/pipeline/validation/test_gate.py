"""What ingest and the Great Expectations suites refuse, and how they say so."""

import re
from datetime import date

import pytest

from tests.support import memory
from tests.support.published import availabilities, requirements
from tests.support.site import DAY, write_site
from zygos_models.errors import InputError


def accept(day, folder):
    """With Great Expectations."""
    return memory.accept(day, folder, engine=None)


@pytest.mark.parametrize(
    ("table", "edit", "message"),
    [
        (
            "entities",
            ("NORTH,200,80", "NORTH,200,280"),
            "row 2: COAL: pmin_mw (280) must lie between 0 and pmax_mw (200)",
        ),
        ("entities", ("GAS,thermal", "GAS,nuclear"), "row 3: kind is 'nuclear', but must be one of thermal"),
        ("entities", ("ALPHA,NORTH", "ALPHA,WEST"), "row 2: bus is 'WEST', which is not in the buses table"),
        ("lines", ("S-F,SOUTH,FEEDER,0.5,40\n", ""), "buses.csv, row 4: there is an island: no line connects FEEDER"),
        ("system", ("Z,300", "Z,-300"), "row 2: load_forecast is -300 MW"),
        ("system", ("Z,300", "Z,300000"), "row 2: value is 300000, but must be from"),
        ("system", ("29T22:00:00Z,300", "29T21:00:00Z,300"), "row 2: load_forecast has no value for periods 93–96"),
        ("schedules", ("2,COAL,200", "1,COAL,190"), "row 3: another row has the same day, period, entity"),
        ("schedules", (f"{DAY},7,COAL,200\n", ""), "row 2: COAL has no row for period 7"),
        ("schedules", ("96,COAL", "97,COAL"), "row 97: period is 97, but 2026-04-29 has only 96"),
        ("schedules", ("1,GAS", "1,GAZ"), "row 98: entity is 'GAZ', which is not in the entities table"),
        (
            "energy_offers",
            ("COAL,up,0,200,40", f"COAL,up,0,100,40\n{DAY},COAL,up,100,200,30"),
            "row 3: COAL's up offer: the price falls",
        ),
        (
            "energy_offers",
            ("COAL,up,0,200", "COAL,up,0,150"),
            "row 2: COAL's up offer: the last step ends at 150 MW, not at 200; there is no earlier valid offer",
        ),
        ("energy_offers", (f"{DAY},GAS,down,0,300,60\n", ""), "row 4: GAS's down offer: none was submitted"),
        ("capacity_offers", ("0,40,8", "0,40,-8"), "row 2: price_eur_per_mw_h is -8"),
        ("initial_conditions", ("COAL,200", "COAL,30"), "row 2: COAL: an initial output of 30 MW"),
        ("meters", ("T22:15:00Z", "T22:16:00Z"), "row 3: the interval from 2026-04-28T22:16:00Z does not lie on whole"),
        ("declarations", f"day,entity,available_mw\n{DAY},COAL,900\n", "row 2: COAL declares more than its pmax_mw"),
    ],
)
def test_a_bad_row_stops_the_day_and_is_named(tmp_path, table, edit, message):
    expected = message if ".csv" in message else f"{table}.csv, {message}"
    with pytest.raises(InputError, match=f"(?s)failed validation.*{re.escape(expected)}"):
        accept(DAY, write_site(tmp_path, **{table: edit}))


def test_bad_cells_in_ipto_s_workbooks_are_traced_to_their_rows(tmp_path):
    (tmp_path / "r.xlsx").write_bytes(requirements(load=[5000] * 47 + [None]))
    (tmp_path / "a.xlsx").write_bytes(availabilities(MELITI=-1))
    with pytest.raises(InputError, match=r"(?s)r.xlsx, row 7: value is blank.*a.xlsx, row 4: available_mw is -1"):
        accept(date(2022, 1, 19), tmp_path)


def test_a_day_with_no_data_lists_what_is_missing_and_which_days_there_are(tmp_path):
    (tmp_path / "r.xlsx").write_bytes(requirements())
    with pytest.raises(InputError, match=r"(?s)2023-05-05 lacks:.*load forecast.*ISP1Requirements.*2022-01-19"):
        accept(date(2023, 5, 5), tmp_path)


def test_an_own_site_gets_nothing_modelled_unless_it_asks(tmp_path):
    measured = ("load_actual,2026-04-28T22:00:00Z,2026-04-28T22:15:00Z,300\n", "")
    with pytest.raises(
        InputError, match=r"(?s)residual_load_actual.* period 1\n.*meters of COAL, GAS, SHOP, TOWN.*allow_modelled"
    ):
        accept(DAY, write_site(tmp_path, meters=None, system=measured))
