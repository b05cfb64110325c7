"""`zygos feasibility` on the regulator's examples and on folders of our own."""

import shutil
from pathlib import Path

import pytest

from tests.support.running import printed, zygos
from tests.support.schedules import schedule
from zygos import api
from zygos.settings import Settings
from zygos.settings.files import FileOptions
from zygos.sources.inputs import Inputs
from zygos.steps.feasibility.alone import ScheduleFolder
from zygos.steps.feasibility.verdicts import flag_table
from zygos_models.errors import InputError

EXAMPLES = Path(__file__).parents[4] / "examples" / "feasibility"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(EXAMPLES, tmp_path / "case")


def flagged(folder):
    return flag_table(ScheduleFolder(Inputs([[folder]], FileOptions()), Settings()).check())


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def test_the_regulator_s_fifteen_examples():
    done = zygos("feasibility", EXAMPLES)
    assert (done.returncode, done.stdout, done.stderr) == (0, (EXAMPLES / "expected.csv").read_text(), "")


def test_each_violation_has_a_sentence_and_its_sections():
    first = printed("feasibility", EXAMPLES, "--explain").iloc[0]
    assert first["message"] == "warm start expects 35 MW in period 8, the schedule has 0; periods 1–23 are flagged"
    assert first["rule"] == "RAAEY decision E-180/2025, sections 2.1.1, 3.2.1"


def test_the_repaired_schedules_can_be_submitted_and_pass(folder):
    (folder / "schedules.csv").write_text(zygos("feasibility", folder, "--repair").stdout)
    assert len((folder / "schedules.csv").read_text().splitlines()) == 1 + 15 * 96
    assert zygos("feasibility", folder).stdout == "day,entity,period,check\n"


def test_a_notice_per_provider():
    text = zygos("feasibility", EXAMPLES, "--notices").stdout
    assert text.count("Objections close:  Fri 2025-11-28") == 15
    assert "2025-11-12, example_05: periods 1–30\n  min_up_time: " in text


def test_what_the_operator_set_and_trial_operation_are_not_checked(folder):
    (folder / "daily_limits.csv").write_text("day,entity,max_mwh,set_by\n2025-11-12,example_12,2000,operator\n")
    (folder / "declarations.csv").write_text(
        "day,period,entity,mandatory_mw,set_by,operation\n2025-11-12,10,example_11,200,operator,\n"
        "2025-11-12,11,example_11,200,,\n2025-11-12,,example_01,,,trial\n"
    )
    periods = flagged(folder).groupby("entity")["period"].agg(list)
    assert periods["example_11"] == [11]
    assert {"example_01", "example_12"}.isdisjoint(periods.index)


def test_a_later_day_starts_where_the_day_before_ended(folder):
    with (folder / "schedules.csv").open("a") as file:
        file.writelines(f"2025-11-13,{period},example_09,{mw}\n" for period, mw in enumerate([200] * 96, 1))
    flags = flagged(folder)
    assert flags.loc[flags["day"].astype(str) == "2025-11-13", ["period", "check"]].to_numpy().tolist() == [
        [1, "ramp_down"]
    ]


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        (
            "entities",
            "example_02,thermal,400,150",
            "example_02,thermal,100,150",
            "entities.csv, row 3: example_02: pmin_mw",
        ),
        ("entities", "87.5 150", "87.5 160", "entities.csv, row 2: example_01: the hot soak steps end at 160 MW"),
        ("schedules", "2025-11-12,7,example_03,35\n", "", "example_03 has no row for period 7"),
        ("schedules", "2025-11-12,7,example_03,35\n", ",7,example_03,35\n", "row 200: day is blank"),
        (
            "initial_conditions",
            "2025-11-12,example_04,0,12.25\n",
            "",
            "example_04: no initial_conditions for 2025-11-12",
        ),
        (
            "initial_conditions",
            "example_13_2,0",
            "example_13_2,300",
            "example_13: example_13_1 and example_13_2 are both running",
        ),
        ("transitions", "example_13_2,1.25", "example_01,1.25", "must join two different configurations"),
    ],
)
def test_inconsistent_input_names_the_entity(folder, table, old, new, message):
    edit(folder / f"{table}.csv", old, new)
    with pytest.raises(InputError, match=message):
        flagged(folder)


def test_a_folder_without_schedules_says_what_it_needs(tmp_path):
    done = zygos("feasibility", tmp_path)
    assert done.returncode == 1
    assert "schedules (day, period, entity, mw)" in done.stderr


def one_unit(tmp_path, days, **others):
    """A unit of 80 to 200 MW, off since the morning before. `days` are its schedules from 12 November."""
    rows = (f"2025-11-{12 + n},{t},U,{mw}\n" for n, text in enumerate(days) for t, mw in enumerate(schedule(text), 1))
    tables = {
        "entities": "entity,kind,pmax_mw,pmin_mw,sync_hot_h,soak_hot_mw,shut_down_mw\nU,thermal,200,80,0.5,20 45,80 70 15\n",
        "initial_conditions": "day,entity,output_mw,hours_in_state\n2025-11-12,U,0,15\n",
        "schedules": "day,period,entity,mw\n" + "".join(rows),
    }
    for name, text in (tables | others).items():
        (tmp_path / f"{name}.csv").write_text(text)
    return flagged(tmp_path)[["period", "check"]].to_numpy().tolist()


def test_declared_steps_are_followed_across_two_midnights(tmp_path):
    assert one_unit(tmp_path, ["0*95 20", "45 150*93 80 70", "15 0"]) == []
    assert one_unit(tmp_path, ["0*95 20", "45 150*93 80 70", "0"]) == [[t, "shut_down"] for t in (1, 2, 3)]


def test_on_files_an_outage_counts_if_it_was_announced_before_the_day(tmp_path):
    outages = (
        "entity,start,end,available_mw,announced\n"
        "U,2025-11-12T05:00Z,2025-11-12T05:30Z,120,2025-11-11T20:00Z\nU,2025-11-12T09:00Z,2025-11-12T10:00Z,0,\n"
    )
    assert one_unit(tmp_path, ["0*2 20 45 150"], outages=outages) == [[25, "max_output"], [26, "max_output"]]


@pytest.mark.parametrize(
    ("days", "checks"),
    [
        # 100 MW is the first configuration's whole hot start, and the first step of the second's.
        (["0*95 100", "200 300"], set()),
        (["0*95 100", "200 180"], set()),
        (["0*95 100", "180 300"], {"start_up"}),  # Its window is shorter than that of a transition.
        # 1.25 h at 250 MW are a hot transition, or the first configuration at its maximum.
        (["0*60 100 180*20 250*5 230", "350"], set()),
        (["0*60 100 180*20 250*5 230", "150"], set()),
        (["0*60 100 180*21 250*4 230", "350"], {"transition"}),
    ],
)
def test_the_next_day_shows_in_which_configuration_a_plant_was_at_midnight(tmp_path, days, checks):
    plant = {
        "entities": "entity,kind,plant,pmax_mw,pmin_mw,soak_hot_mw\nU1,thermal,U,250,100,100\nU2,thermal,U,400,200,100 200\n",
        "transitions": "from_entity,to_entity,hot_h,warm_h,cold_h\nU1,U2,1.25,2,3.5\nU2,U1,0.5,0.5,0.5\n",
        "initial_conditions": "day,entity,output_mw,hours_in_state\n2025-11-12,U1,0,3\n2025-11-12,U2,0,3\n",
    }
    assert {check for _, check in one_unit(tmp_path, days, **plant)} == checks


def test_a_portfolio_of_controllable_renewables_is_checked_if_it_has_initial_conditions(tmp_path):
    entities = "entity,kind,pmax_mw,ramp_up_mw_per_min\nU,controllable_res_portfolio,30,1\n"
    assert one_unit(tmp_path, ["10*8 30"], entities=entities) == [[9, "ramp_up"]]  # 20 MW, of 15 a period.
    (tmp_path / "initial_conditions.csv").unlink()
    with pytest.warns(UserWarning, match="U is not checked on the days for which it has no initial_conditions"):
        assert api.feasibility(tmp_path).empty


@pytest.mark.parametrize(("declared_for", "expected"), [("U", [[9, "min_output"]]), ("U2", [])])
def test_a_plant_s_available_minimum_does_not_lower_that_of_its_larger_configuration(tmp_path, declared_for, expected):
    # 280 MW lie between the two configurations, unless the larger one's own minimum is lowered.
    plant = {
        "entities": "entity,kind,plant,pmax_mw,pmin_mw\nU1,thermal,U,250,100\nU2,thermal,U,400,300\n",
        "initial_conditions": "day,entity,output_mw,hours_in_state\n2025-11-12,U1,0,3\n2025-11-12,U2,350,3\n",
        "declarations": f"day,entity,available_min_mw\n2025-11-12,{declared_for},120\n",
    }
    assert one_unit(tmp_path, ["350*8 280 350"], **plant) == expected
