import math
from datetime import date, timedelta

import pandas as pd
import pytest

from zygos.settings import Settings
from zygos_models import calendar
from zygos_models.charges import incidents
from zygos_models.charges.month import month_incidents, month_totals
from zygos_models.errors import InputError

DAY = date(2026, 3, 2)
NO_VIOLATIONS = pd.DataFrame(columns=["day", "entity", "kind", "check", "first_period", "quantity_mwh"])


def charges(**entries):
    return Settings.parse({"charges": {name: [{"from_day": DAY, **entry}] for name, entry in entries.items()}}).charges


def periods(kind="thermal", **columns):
    count = max(len(values) for values in columns.values() if isinstance(values, list))
    usual = {
        "pmax_mw": 400,
        "pmin_mw": 100,
        "awarded": False,
        "exempt": False,
        "deviation_mwh": 0.0,
        "instruction_mwh": 0.0,
        "meter_mwh": 0.0,
    }
    when = {"day": DAY, "period": range(1, count + 1), "start": calendar.period_starts(DAY)[:count]}
    return pd.DataFrame({**when, "entity": "E", "kind": kind, "final_imbalance_mwh": 0.0, **usual, **columns})


LATE = charges(late_start={"unit_eur_per_mw": 2, "exponent": 1.5, "factor_with_award": 3, "factor_without_award": 1.25})


@pytest.mark.parametrize(
    ("meter", "awarded", "expected"),
    [
        ([0, 0, 0] + [25] * 20, False, []),  # 30 minutes late.
        ([0] * 5 + [25] * 18, False, [(4, -2 * 400 * 8 * 1.25)]),
        ([0] * 5 + [25] * 18, True, [(4, -2 * 400 * 8 * 3)]),
        ([0, 0, 0, 25, 0] + [25] * 18, False, [(4, -2 * 400 * 8 * 1.25)]),  # One period at the minimum is no start.
        ([0] * 23, False, [(16, -2 * 400 * 64 * 1.25)]),
        ([0, 0, math.nan, 0, 0] + [25] * 18, False, []),
    ],
)
def test_a_late_start(meter, awarded, expected):
    found = incidents.late_starts(
        periods(instruction_mwh=[0] + [25] * 22, meter_mwh=meter, awarded=awarded), LATE.late_start
    )
    assert list(zip(found["quantity"], found["amount_eur"], strict=True)) == expected


def test_a_unit_that_trips_after_its_start_is_not_late():
    assert incidents.late_starts(
        periods(instruction_mwh=[0, 12] + [25] * 9, meter_mwh=[0, 12, 25, 25] + [0] * 7), ()
    ).empty


@pytest.mark.parametrize(("deviations", "eur"), [([5, -6], [-6 * 30]), ([-6, 7, 0, 8], [-6 * 60, -7 * 60, -8 * 60])])
def test_a_deviation_beyond_the_tolerance_is_charged_whole_and_more_if_frequent(deviations, eur):
    rule = charges(deviation={"unit_eur_per_mwh": 30, "tolerance": 0.05, "factor": {"1": 1, "3": 2}}).deviation
    # The tolerance is ¼ × 5% × 400 MW = 5 MWh.
    assert incidents.deviations(periods(deviation_mwh=deviations), rule)["amount_eur"].tolist() == eur


def test_infeasible_schedules_by_reason_after_tolerance_with_the_month_s_surcharge():
    rule = charges(
        infeasible_schedule={
            "unit_eur_per_mwh": {"ramp_up": 10, "any": 40},
            "surcharge": {"1": 0, "2": 0.5},
            "tolerance_mwh": {"thermal": {"ramp_up": 3}, "any": {"any": 1}},
        }
    ).infeasible_schedule
    later = DAY + timedelta(days=5)
    violations = [
        (DAY, "A", "thermal", "ramp_up", 9, 5.0), (DAY, "A", "thermal", "ramp_up", 40, 6.0),
        (later, "A", "thermal", "min_output", 3, 4.0), (DAY, "B", "hydro", "ramp_up", 7, 11.0), (DAY, "B", "hydro", "max_output", 8, 0.5),
    ]  # fmt: skip
    found = incidents.infeasible_schedules(pd.DataFrame(violations, columns=NO_VIOLATIONS.columns), rule)
    assert found[["entity", "period", "quantity", "amount_eur"]].to_numpy().tolist() == [
        ["A", 9, 11 - 3, -1.5 * 10 * 8], ["A", 3, 4 - 1, -1.5 * 40 * 3], ["B", 8, 0, 0], ["B", 7, 11 - 1, -10 * 10],
    ]  # fmt: skip


def totals(rows, settings):
    return month_totals(month_incidents(rows, NO_VIOLATIONS, settings), rows, settings).set_index("reason")


def test_before_its_parameters_are_in_force_a_charge_has_a_quantity_and_no_amount():
    later = charges(
        deviation={"from_day": date(2026, 4, 1), "unit_eur_per_mwh": 30, "tolerance": 0.05, "factor": {"1": 1}}
    )
    row = totals(periods(deviation_mwh=[1.0, -6.0]), later).loc["deviation"]
    assert (row["count"], row["quantity"], math.isnan(row["amount_eur"])) == (2, 7, True)
    assert "parameters are not in the settings" in row["note"]


def test_the_monthly_tests():
    figures = {"meter_mwh": [30.0, 40.0, math.nan], "final_imbalance_mwh": [3.0, -4.0, math.nan]}
    limits = charges(renewables={"from_day": date(2026, 3, 1), "absolute": 0.09, "rms": 0.1, "net": 0.02})
    found = totals(periods("other_res", **figures), limits)
    assert found["quantity"].to_dict() == pytest.approx({"absolute": 7 / 70, "rms": 5 / 50, "net": 1 / 70}, abs=1e-6)
    assert found["failed"].to_dict() == {"absolute": True, "rms": False, "net": False}
    supplier = totals(periods("other_load", **figures), limits)
    assert (list(supplier.index), set(supplier["article"]), supplier["failed"].isna().all()) == (
        ["absolute", "rms"],
        {"22.5"},
        True,
    )


@pytest.mark.parametrize(
    ("entries", "says"),
    [
        ({"deviation": {"unit_eur_per_mwh": 30, "factor": {"1": 1}}}, "tolerance: Field required"),
        ({"deviation": {"unit_eur_per_mwh": 30, "tolerance": 0.05, "factor": {"5": 1}}}, "from a count of 1"),
        ({"infeasible_schedule": {"unit_eur_per_mwh": {"ramp": 1}, "surcharge": {"1": 0}}}, "'ramp' is no reason"),
        ({"suppliers": {"absolute": -0.1, "rms": 0.1}}, "cannot be negative"),
    ],
)
def test_a_parameter_has_no_default_and_is_checked(entries, says):
    with pytest.raises(InputError, match=says):
        charges(**entries)
