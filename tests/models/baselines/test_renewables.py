"""Times are CEST, which is the curves' UTC+2. Annex I for June: 0.874208 at 11:45, 0.88622 at 12:00, 0.895562 at 12:15."""

import math
from datetime import date

import pytest

from tests.support.meters import at, case, events, readings

DAY = "2025-06-10"


def meter(mw, day=DAY, **at_times):
    """`mw` all day, but for keywords like t1145."""
    return readings(day, day, lambda local: at_times.get(f"t{local:%H%M}", mw))


def unit(kind, mw, *instructions, others=None, **fields):
    entity = {"entity": "p", "kind": kind, "installed_mw": 10, **fields}
    return case(
        [entity], {"p": mw}, events(*(instructions or [(f"{DAY} 12:00", 30, "curtailment")])), **(others or {})
    ).baselines()


@pytest.mark.parametrize(
    ("kind", "storage", "mfrr", "curtailment"),
    [
        ("pv", None, "curve_meter_before", "curve_meter_before"),
        ("wind", None, "meter_before_after", "meter_before_after"),
        ("small_hydro", None, "meter_before_after", "meter_before_after"),
        ("controllable_res", None, None, "meter_before"),
        ("pv", 4, "meter_before", "meter_before_storage"),
    ],
)
def test_the_choice_of_method(kind, storage, mfrr, curtailment):
    alone, mixed = [(f"{DAY} 09:00", 15, "mfrr")], [(f"{DAY} 12:00", 15, "mfrr"), (f"{DAY} 12:15", 15, "curtailment")]
    assert (
        unit(kind, meter(5), *alone, *mixed, storage_mwh=storage)["method"].tolist()
        == [mfrr] * bool(mfrr) + [curtailment] * 2
    )


def test_the_pv_curve_is_scaled_to_the_reading_before():
    found = unit("pv", meter(0, t1145=8.74208 / 2))
    assert found["baseline_mw"].tolist() == pytest.approx([8.8622 / 2, 8.95562 / 2])
    assert found["adjustment_factor"].tolist() == [0.5, 0.5]


def test_its_factor_is_at_most_1_3_and_is_1_where_the_curve_is_low():
    # June: 0.26293 at 07:45, 0.32032 at 08:00 and 0.375042 at 08:15.
    assert unit("pv", meter(9), (f"{DAY} 08:15", 15, "mfrr"))["baseline_mw"].tolist() == pytest.approx([3.75042 * 1.3])
    assert unit("pv", meter(9), (f"{DAY} 08:00", 15, "mfrr"))["baseline_mw"].tolist() == [3.2032]
    assert unit("pv", meter(9), (f"{DAY} 23:00", 15, "mfrr"))["baseline_mw"].tolist() == [0]


def test_the_curve_keeps_utc_plus_2_in_winter():
    # 07:30 CET is 08:30 there, where January has 0.045966.
    assert unit("pv", meter(0, "2025-01-10"), ("2025-01-10 07:30", 15, "mfrr"))["baseline_mw"].tolist() == [0.45966]


def test_limit_factors_cap_each_period():
    limits = [{"entity": "p", "start": at(f"{DAY} 12:15"), "end": at(f"{DAY} 13:00"), "limit_factor": 0.5}]
    found = unit("wind", meter(9), limit_factor=0.72, others={"limit_factors": limits})
    assert found["baseline_mw"].tolist() == [7.2, 5]
    assert found["reason"][1].endswith("capped at 5 MW")


def test_touching_events_share_one_reading_before_and_one_after():
    found = unit("wind", meter(1, t1145=4, t1245=8), (f"{DAY} 12:00", 30, "mfrr"), (f"{DAY} 12:30", 15, "curtailment"))
    assert found["baseline_mw"].tolist() == [6, 6, 6]


def test_a_result_is_pending_until_the_reading_after_arrives():
    whole = meter(1, t1145=4, t1230=8)
    pending = unit("wind", whole[whole["start"] < at(f"{DAY} 12:30")])
    assert (set(pending["status"]), pending["baseline_mw"].isna().all()) == ({"pending"}, True)
    assert "no meter reading for 2025-06-10T10:30:00Z" in pending["reason"][0]
    assert unit("wind", whole[whole["start"] <= at(f"{DAY} 12:30")])["baseline_mw"].tolist() == [6, 6]


@pytest.mark.parametrize(("storage_mwh", "mwh"), [(4, 8 / 4 - 0.5 * 4 / 2), (40, 0)])
def test_half_of_the_storage_is_spread_over_a_curtailment(storage_mwh, mwh):
    assert unit("wind", meter(0, t1145=8), storage_mwh=storage_mwh)["baseline_mw"].tolist() == [4 * mwh] * 2


def portfolio(*instructions, late=None, **b):
    members = [{"entity": "a", "kind": "wind"}, {"entity": "b", "kind": "wind", **b}]
    meters = {"a": meter(6, t1200=1, t1215=1), "b": meter(3, t1200=2, t1215=2)}
    if late:
        meters["b"] = meters["b"][meters["b"]["start"] < at(f"{DAY} {late}")]
    found = case(
        [{"installed_mw": 10, "portfolio": "p", **row} for row in members], meters, events(*instructions)
    ).baselines()
    return found[found["entity"] == "p"]


def test_under_mfrr_a_portfolio_sums_its_units_baselines():
    assert (
        portfolio((f"{DAY} 12:00", 30, "mfrr"))[["method", "baseline_mw", "meter_mw"]].to_numpy().tolist()
        == [["sum_of_units", 6 + 3, 3]] * 2
    )
    assert portfolio((f"{DAY} 12:00", 30, "mfrr"), commissioned=date(2025, 6, 11))["baseline_mw"].tolist() == [6, 6]


def test_under_curtailment_it_adds_the_meters_of_the_rest():
    found = portfolio((f"{DAY} 12:00", 30, "curtailment", "a"), (f"{DAY} 12:15", 15, "curtailment", "b"))
    assert found[["method", "baseline_mw"]].to_numpy().tolist() == [
        ["curtailed_plus_meters", 6 + 2],
        ["curtailed_plus_meters", 6 + (2 + 3) / 2],
    ]


def test_a_portfolio_waits_for_its_last_unit():
    (row,) = portfolio((f"{DAY} 12:00", 15, "mfrr"), late="12:15").itertuples()
    assert (row.status, math.isnan(row.baseline_mw), row.reason.endswith("nothing for b")) == ("pending", True, True)


def test_comparing_gives_each_method_s_bias_and_error():
    # The output rises by 0.01 MW a period. So the reading before is 0.015 too low over two, and the mean is right.
    rising = meter(0).assign(mw=lambda rows: 2 + rows.index / 100)
    scores = (
        case([{"entity": "p", "kind": "wind", "installed_mw": 10}], {"p": rising}, events())
        .scores(2)
        .set_index("method")
    )
    assert scores[["events", "bias_mw", "mae_mw", "use"]].to_numpy().tolist() == [
        [7, 0, 0.005, "prescribed"],
        [7, -0.015, 0.015, "for comparison"],
    ]


def test_afrr_on_either_side_of_a_curtailment_is_part_of_its_event():
    instructions = [(f"{DAY} 12:05", 10, "afrr"), (f"{DAY} 12:15", 15, "curtailment"), (f"{DAY} 12:30", 4, "afrr")]
    assert unit("wind", meter(1, t1145=5, t1245=9), *instructions)["baseline_mw"].tolist() == [7] * 3
    # Half of 3 MWh over three quarters of an hour is 2 MW.
    assert unit("wind", meter(1, t1145=5), *instructions, storage_mwh=3)["baseline_mw"].tolist() == [5 - 2] * 3


def test_next_to_mfrr_afrr_moves_the_readings_but_has_no_row():
    instructions = [(f"{DAY} 12:00", 15, "afrr"), (f"{DAY} 12:15", 15, "mfrr"), (f"{DAY} 16:00", 15, "afrr")]
    found = unit("wind", meter(1, t1145=5, t1230=9), *instructions)
    assert found[["start", "baseline_mw"]].to_numpy().tolist() == [[at(f"{DAY} 12:15"), 7]]


def test_the_pv_factor_ends_with_the_dispatch_day():
    found = unit("pv", meter(0, t1145=8.74208 / 2), (f"{DAY} 12:00", 24 * 60 + 15, "curtailment"))
    assert found["adjustment_factor"].tolist() == [0.5] * 48 + [1] * 49
    assert found["baseline_mw"].iloc[[0, -1]].tolist() == pytest.approx([8.8622 / 2, 8.8622])


def with_members(instruction, **kinds):
    members = [{"entity": name, "kind": kind} for name, kind in kinds.items()]
    rows = [{"portfolio": "p", **row} for row in ({"entity": "a", "kind": "wind", "installed_mw": 10}, *members)]
    meters = {"a": meter(6, t1200=1), "store": meter(9, t1200=-2), "pump": meter(0.5), "shop": meter(0.25)}
    return case(rows, meters, events(instruction)).baselines().query("entity == 'p'").iloc[0]


def test_members_of_any_kind_add_their_metered_injection_under_curtailment():
    kinds = {"store": "battery", "pump": "pumping", "shop": "load_portfolio"}
    found = with_members((f"{DAY} 12:00", 15, "curtailment"), **kinds)
    assert (found["baseline_mw"], found["meter_mw"]) == (6 - 2 - 0.5 - 0.25, 1 - 2 - 0.5 - 0.25)
    assert with_members((f"{DAY} 12:00", 15, "mfrr"), **kinds)["baseline_mw"] == 6
    unread = with_members((f"{DAY} 12:00", 15, "curtailment"), other="battery")
    assert (unread["status"], unread["reason"].endswith("nothing for other")) == ("pending", True)


def test_a_unit_counts_as_curtailed_throughout_its_combined_event():
    b_s_event = (f"{DAY} 12:00", 15, "afrr", "b"), (f"{DAY} 12:15", 15, "curtailment", "b")
    assert portfolio(*b_s_event)["baseline_mw"].tolist() == [1 + 3, 1 + 3]
    found = portfolio(*b_s_event, (f"{DAY} 12:00", 30, "curtailment", "a"))
    assert found[["method", "baseline_mw"]].to_numpy().tolist() == [["curtailed_plus_meters", 6 + 3]] * 2
