"""`zygos read --suggest`: what it prints is pasted into settings.toml, and must then read the file."""

import tomllib

import pytest
from click.testing import CliRunner

from zygos.api.files import suggested, understood
from zygos.cli.files import read
from zygos.settings import Settings
from zygos_models.errors import InputError

HOURS = "".join(f"19/05/2026 {hour:02}:00;1.500,0;9\n" for hour in range(1, 25))
REGISTER = "".join(f"7,2026-05-19T10:{minute:02}Z,{46000 + 10 * minute}\n" for minute in (0, 15, 30, 45))
TAGS = "".join(
    f"{tag},19-May-26 10:00:0{s},{kw},192\n" for s in (0, 4) for tag, kw in (("P.Base", 2000), ("P.Act", 2100))
)
EXPORTS = {
    "hours": (f'Παροχή 7, 19/05/2026\nΗμερομηνία;Κατανάλωση "A+" (kWh);kVArh\n{HOURS}', ["m[1]", "2026-05-18 21:00", 1.5], {"values", "timezone", "stamps", "columns"}),
    "register": (f"Meter ID,Time,Reading kWh\n{REGISTER}", ["7", "2026-05-19 10:00", 0.6], {"columns", "cumulative"}),
    "two columns": ("Date;From;To;P\n;;;[kW]\n05/06/2026;10:00;10:15;800\n05/06/2026;10:15;10:30;700", ["m[1]", "2026-06-05 07:00", 0.8], {"values", "timezone", "date_order"}),
    "a day per row": ("Day;00:00-00:15;00:15-00:30\n19/05/2026;50;60\n", ["m[1]", "2026-05-18 21:00", 0.2], {"values", "timezone", "units"}),
    "no header": ("1779184800,250\n1779185700,200\n", ["m[1]", "2026-05-19 10:00", 1], {"values", "units", "stamps"}),
    "tags": (f"Tag,Time (UTC),Value kW,Quality\n{TAGS}", ["m[1]", "2026-05-19 10:00", 2, 2.1, "good"], {"table", "columns", "values"}),
}  # fmt: skip


@pytest.mark.parametrize("export", EXPORTS)
def test_the_suggested_map_reads_the_file_and_marks_its_guesses(tmp_path, export):
    content, first_row, guessed = EXPORTS[export]
    (file := tmp_path / "m[1].csv").write_text(content)
    with pytest.raises(InputError, match="--suggest"):
        understood(file, Settings())
    text = suggested(file, Settings())[0]
    assert {line.split()[0] for line in text.splitlines() if "# GUESSED" in line} == guessed
    (rows,), _ = understood(file, Settings.parse(tomllib.loads(text)))
    entity, start, *values = rows.iloc[0]
    assert [entity, f"{start:%Y-%m-%d %H:%M}", *values] == first_row
    assert f"# {entity},{start:%Y-%m-%dT%H:%M}" in text


def test_the_command_takes_options_as_given_and_needs_no_map_for_a_known_table(tmp_path):
    (file := tmp_path / "meters.csv").write_text("entity,start,mw\nA,2026-05-19 10:00,2\n")
    assert "needs no map" in CliRunner().invoke(read, [str(file), "--suggest", "--timezone", "UTC"]).stdout
    file.write_text("When,MW\n2026-05-19 10:00,2\n")
    assert '\ntimezone = "UTC"\n' in CliRunner().invoke(read, [str(file), "--suggest", "--timezone", "UTC"]).stdout


def test_a_file_without_times_gets_no_map(tmp_path):
    (file := tmp_path / "a.csv").write_text("name,size\nA,3\n")
    with pytest.raises(InputError, match="no map can be suggested"):
        suggested(file, Settings())
