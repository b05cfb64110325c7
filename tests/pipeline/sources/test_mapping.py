"""From a folder of published files to one day's tables, on the reference site."""

from datetime import date

import pytest

from tests.support.published import availabilities, period, requirements, scada, xml, zone
from zygos.market.system import SystemSeries
from zygos.reference.site import with_reference_site
from zygos.settings.files import FileOptions
from zygos.sources.inputs import Inputs
from zygos.sources.mapping import map_published
from zygos_models.errors import InputError

DAY = date(2022, 1, 19)


@pytest.fixture
def mapped(tmp_path):
    def read_folder(files):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        found = Inputs([[tmp_path]], FileOptions()).gather(DAY)
        tables = map_published(found.files, with_reference_site(found.tables), DAY, found.notes)
        return tables, SystemSeries(tables["system"], DAY, "GR"), found.notes

    return read_folder


def test_half_hours_fill_two_periods(mapped):
    tables, system, _ = mapped({"r.xlsx": requirements()})
    assert system.load_forecast_mw[:3].tolist() == [5120, 5120, 5121]
    assert tables["declarations"][["entity", "period", "mandatory_mw"]].to_numpy().tolist() == [
        ["KREMASTA", 3, 80],
        ["KREMASTA", 4, 80],
    ]
    assert set(tables["requirements"]["product"]) == {"fcr_up", "afrr_up", "fcr_down", "afrr_down"}


def test_scada_names_map_to_units_and_its_last_hour_is_in_the_next_day_s_file(mapped):
    tables, system, _ = mapped({"r.xlsx": requirements(load=[5000] * 48), "s.xlsx": scada()})
    first_hour = tables["unit_scada"].groupby("entity")["scada_mwh"].first().to_dict()
    assert first_hour == {"KOMOTINI": 110 + 130, "THESAVROS1": 30, "THESAVROS2": 30, "THESAVROS3": 30}
    assert system.residual_actual_mw[[0, 91]].tolist() == [5002 - 1000, 5024 - 1000]
    assert str(system.residual_actual_mw[92]) == "nan"
    assert system.given("net_import_actual")[0] == 700


def test_the_later_revision_wins_and_the_difference_is_noted(mapped):
    names = [f"20220119_ISP1UnitAvailabilities_0{n}.xlsx" for n in (1, 2)]
    tables, _, notes = mapped({names[0]: availabilities(MELITI=100), names[1]: availabilities(MELITI=200, NEW_UNIT=5)})
    assert tables["declarations"]["available_mw"].tolist() == [200]
    assert any(names[0] in note and "differ" in note for note in notes)
    assert any("NEW_UNIT" in note for note in notes)


def test_the_user_s_rows_come_before_ipto_s_and_ipto_s_before_entso_e_s(mapped):
    day = ("2022-01-18T23:00Z", "2022-01-19T23:00Z", 15, {1: 7777})
    files = {
        "r.xlsx": requirements(),
        "a.xlsx": availabilities(MELITI=100),
        "load.xml": xml("A65", zone() + period(*day)),
        "abroad.xml": xml("A65", zone(area="10YBE----------2") + period(*day), process="A16"),
        "mine.csv": "series,start,end,value\nload_forecast,2022-01-18T23:00Z,2022-01-18T23:15Z,4000\n",
        "declared.csv": "day,entity,available_mw\n2022-01-19,MELITI,55\n",
    }
    tables, system, _ = mapped(files)
    assert system.given("load_forecast")[:3].tolist() == [4000, 5000, 5001]
    assert not system.has("load_actual")
    assert tables["declarations"]["available_mw"].dropna().tolist() == [55]


def test_a_broken_file_stops_only_the_days_that_it_could_be_for(mapped):
    assert "not needed" in mapped({"20220301_ISP1Requirements_01.xlsx": b"PK\x03\x04"})[2][0]
    with pytest.raises(InputError, match="damaged"):
        mapped({"20220119_ISP1Requirements_01.xlsx": b"PK\x03\x04"})
