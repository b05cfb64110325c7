from datetime import date

import pytest

from zygos.settings import Settings
from zygos_models.errors import InputError


def read(tmp_path, text):
    (tmp_path / "settings.toml").write_text(text)
    return Settings.read(tmp_path / "settings.toml")


def test_settings_survive_their_trip_through_a_run_record(tmp_path):
    settings = read(tmp_path, "[isp]\ngap = 0.02\n[dlmp.ordc]\nvoll = 4000\n[holidays]\n2024-05-07 = true")
    assert (settings.isp.gap, settings.dlmp.ordc.voll) == (0.02, 4000)
    assert settings.calendar.is_holiday(date(2024, 5, 7))
    assert Settings.parse(settings.model_dump(mode="json")) == settings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[isp]\ngapp = 1", "isp.gapp: no such setting"),
        ("[isp]\ngap = -1", "gap cannot be negative"),
        ("[files]\ntimezone = 'Mars/Olympus'", "no known timezone"),
        ("[isp", "line 1|end of document"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=f"settings.toml: .*({message})"):
        read(tmp_path, text)
