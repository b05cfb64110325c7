"""A day opens only the files that may be for it."""

from datetime import date

import pytest

from tests.support.site import DAY, write_days
from zygos.settings.files import FileOptions
from zygos.sources.inputs import Inputs
from zygos.sources.text.document import Document
from zygos.steps.memory import _DaysOfFiles as Index


@pytest.fixture
def opened(monkeypatch):
    names, real = [], Document.open
    monkeypatch.setattr(Document, "open", lambda path, *rest: names.append(path.name) or real(path, *rest))
    return names


@pytest.mark.parametrize(
    ("name", "watched", "is_opened"),
    [
        ("20260427_ISP1Requirements_01.xlsx", [], False),
        ("20260501_SystemRealizationSCADA_01.xls", [], False),
        ("20260427_EL-DAM_Results_EN_v01.xlsx", [], False),
        ("20260428_ISP1UnitAvailabilities_01.xlsx", [], True),  # The day before's may stand in.
        ("20260427_ISP1Requirements_02.xlsx", [date(2026, 4, 27)], True),  # It may revise a stored day.
        ("20260420_IMBABE_01.xlsx", [], True),  # It holds a week.
        ("20260401_EL-DAM_Results_all_april.xlsx", [], True),  # A user has named it.
    ],
)
def test_a_publisher_s_name_rules_a_file_out(tmp_path, opened, name, watched, is_opened):
    (tmp_path / name).write_bytes(b"PK")
    Inputs([[tmp_path]], FileOptions()).for_day(DAY, Index(), [], watched=watched)
    assert opened == [name] * is_opened


def test_a_file_of_several_days_is_read_once_for_all_of_them(tmp_path, opened):
    days = [DAY, date(2026, 4, 30)]
    inputs, index = Inputs([[write_days(tmp_path / "site", days)]], FileOptions()), Index()
    found = [{file.document.name.rpartition("/")[2] for file in inputs.for_day(day, index, [])} for day in days]
    assert "entities.csv" in found[0] & found[1]
    assert opened.count("entities.csv") == 1
