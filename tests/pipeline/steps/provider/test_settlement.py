from datetime import date, timedelta

import pandas as pd
import pytest

from tests.support.provider import DAY, books, by_period, frames, prices, rows, settled
from tests.support.published import imbabe
from zygos.api.provider import days_held, explanation, month_charges, month_of
from zygos_models import calendar
from zygos_models.errors import InputError

GAS = {"GAS": {"kind": "thermal", "pmin_mw": 100, "ramp_up_mw_per_min": 4}}
ENERGY = ["mfrr_mwh", "mfrr_eur", "final_imbalance_mwh", "imbalance_eur"]
UPLIFT = ["uplift_1_eur", "uplift_2_eur", "uplift_3_eur"]


@pytest.fixture(scope="module")
def every_kind():
    kinds = {"UNIT": "hydro", "PUMP": "pumping", "CELL": "battery", "WIND": "res_portfolio", "MILL": "load_portfolio"}
    kinds |= {"TOWN": "other_load", "ROOF": "other_res"}
    schedules = {"UNIT": 200, "PUMP": 100, "CELL": -8, "WIND": 60, "TOWN": 80, "ROOF": 20}
    told = [("UNIT", 10, 240), ("UNIT", 11, 180), ("PUMP", 10, 60), ("CELL", 10, 12), ("WIND", 10, 20), ("MILL", 10, 8)]
    meters = {
        "UNIT": (200, {10: 236, 11: 180, 20: None}), "PUMP": (100, {10: 64}), "CELL": (-8, {10: 12}), "WIND": (60, {10: 24}),
        "MILL": (30, {10: 24}), "TOWN": (80, {10: 88, 20: None}), "ROOF": (20, {10: 28}),
    }  # fmt: skip
    return settled(frames(kinds, schedules, meters, told))


@pytest.mark.parametrize(
    ("entity", "period", "energy", "offtake_mwh"),
    [
        ("UNIT", 10, [10, 10 * 150, -1, -110], 0),
        ("UNIT", 11, [-5, -5 * 40, 0, 0], 0),
        ("PUMP", 10, [10, 10 * 150, -1, -110], 16),  # Told to pump 40 MW less, and pumped 36 less.
        ("CELL", 10, [5, 5 * 150, 0, 0], 0),  # From charging 8 MW to giving 12.
        ("WIND", 10, [-10, -10 * 40, 1, 110], 0),
        ("MILL", 10, [2, 2 * 150, -0.5, -55], 6),  # Against 30 MW before, it shed 6 of 8.
        ("TOWN", 10, [0, 0, -2, -220], 22),
        ("ROOF", 10, [0, 0, 2, 220], 0),
    ],
)
def test_each_kind_is_settled_at_the_published_prices(every_kind, entity, period, energy, offtake_mwh):
    row = every_kind[0].loc[entity, period]
    assert row[ENERGY].tolist() == energy
    assert row[UPLIFT].tolist() == [-offtake_mwh * rate for rate in (2, 1, 5)]
    assert row["total_eur"] == energy[1] + energy[3] - 8 * offtake_mwh


def test_a_missing_meter_leaves_blank_what_needs_it(every_kind):
    found, notes = every_kind
    assert found.loc[("TOWN", 20), ["imbalance_eur", *UPLIFT, "total_eur"]].isna().all()
    assert found.loc[("UNIT", 20), ["mfrr_eur", "uplift_1_eur", "missing"]].tolist() == [0, 0, "no meter"]
    assert "no meter, for TOWN, UNIT in period 20" in notes
    assert found["missing"].notna().sum() == 2


def test_each_row_names_the_figures_that_rest_on_an_assumed_rule(every_kind):
    assumed = every_kind[0]["assumed"].fillna("").str.split()
    assert {"imbalance_eur", "total_eur"} <= set(assumed["UNIT", 10])
    assert not {"mfrr_eur", "total_eur"} & set(assumed["UNIT", 11])
    assert assumed["TOWN", 1] == ["uplift_2_eur", "uplift_3_eur", "total_eur"]
    assert assumed["UNIT", 1] == []


def test_without_prices_there_are_quantities_and_no_amounts():
    offers = rows("entity,direction,from_mw,to_mw,price_eur_per_mwh", ("GAS", "up", 0, 400, 90))
    inputs = frames(GAS, {"GAS": 200}, {"GAS": (200, {5: 232})}, [("GAS", 5, 240)], energy_offers=offers)
    found = settled(inputs | {"system": prices()[:0]})[0]
    assert found.loc[("GAS", 5), ["mfrr_mwh", "final_imbalance_mwh"]].tolist() == [10, -2]
    assert found.loc[("GAS", 5), ["mfrr_eur", "imbalance_eur", "total_eur"]].isna().all()
    assert found.loc[("GAS", 5), "missing"] == "no imbalance price; no mFRR price"
    assert found.loc[("GAS", 6), "total_eur"] == 0
    # Once the period is published without an upward price, the offer applies.
    assert settled(inputs | {"system": prices(published_mfrr_up_price=None)})[0].loc[("GAS", 5), "mfrr_eur"] == 900


def test_awards_afrr_and_other_purposes():
    offers = rows(
        "entity,direction,from_mw,to_mw,price_eur_per_mwh",
        *[("GAS", "up", 0, 220, 120), ("GAS", "up", 220, 400, 170), ("GAS", "down", 0, 400, 55)],
    )
    awards = rows(
        "entity,period,product,awarded_mw,price_eur_per_mw_h,available_share",
        *[
            ("GAS", None, "fcr_up", 10, 12, None),
            ("GAS", 3, "afrr_up", 30, None, 0.5),
            ("GAS", 4, "afrr_down", 20, None, None),
        ],
    )
    capacity = rows(
        "entity,product,from_mw,to_mw,price_eur_per_mw_h", ("GAS", "afrr_up", 0, 20, 8), ("GAS", "afrr_up", 20, 40, 16)
    )
    told = rows("entity,period,instructed_mw,purpose", ("GAS", 3, 240, None), ("GAS", 5, 240, "other"))
    inputs = frames(GAS, {"GAS": 200}, {"GAS": (200, {3: 248, 4: 188, 5: 240})}, capacity_awards=awards)
    found = settled(inputs | {"instructions": told, "energy_offers": offers, "capacity_offers": capacity})[0].loc["GAS"]
    afrr = ["afrr_mwh", "afrr_price", "final_imbalance_mwh"]
    assert found.loc[3, afrr].tolist() == [2, 170, 0]  # Its own step is dearer than the market's 150.
    assert found.loc[4, afrr].tolist() == [-3, 40, 0]
    assert found.loc[3, ["capacity_mw", "capacity_eur"]].tolist() == [10 + 15, (120 + (160 + 160) / 2) / 4]
    assert found.loc[4, "missing"] == "no capacity price"
    assert found.loc[5, ["mfrr_mwh", "other_mwh", "other_eur"]].tolist() == [0, 10, 5 * 120 + 5 * 170]


def test_the_sums_in_awards_are_priced_if_only_one_product_is_offered():
    awards = rows("entity,period,isp_input_schedule_mw,reserve_up_mw", ("GAS", 3, 200, 20))
    capacity = rows("entity,product,from_mw,to_mw,price_eur_per_mw_h", ("GAS", "mfrr_up", 0, 40, 6))
    found = settled(frames(GAS, {"GAS": 200}, {"GAS": 200}, awards=awards, capacity_offers=capacity))[0]
    assert found.loc[("GAS", 3), ["capacity_mw", "capacity_eur"]].tolist() == [20, 30]


def test_what_a_trip_takes_is_imbalance_and_earns_no_capacity():
    starts = calendar.period_starts(DAY)
    trip = pd.DataFrame({"entity": ["GAS"], "start": starts[49], "end": starts[50], "available_mw": 0})
    awards = rows("entity,product,awarded_mw,price_eur_per_mw_h", ("GAS", "fcr_up", 10, 12))
    inputs = frames(GAS, {"GAS": 200}, {"GAS": (200, {50: 0})}, [("GAS", 50, 0)], outages=trip, capacity_awards=awards)
    assert settled(inputs)[0].loc[("GAS", 50), [*ENERGY, "capacity_eur"]].tolist() == [0, 0, -50, -50 * 150, 0]


def test_a_flag_follows_from_the_day_before_s_schedule():
    before = DAY - timedelta(days=1)
    inputs = frames(GAS, {"GAS": 300}, {"GAS": (300, {1: 260})}, [("GAS", 1, 260)])
    found, notes = settled(inputs)
    assert found["flag"].isna().all()
    assert "the state of period 1 is assumed" in notes
    # From 200 MW at midnight, a ramp of 60 MW a period cannot reach 300.
    inputs["schedules"] = pd.concat([by_period({"GAS": 200}, before), by_period({"GAS": 300})]).drop(columns="start")
    assert settled(inputs)[0].loc[("GAS", 1), ["flag", *ENERGY]].tolist() == ["ramp_up", 0, 0, -10, -1010]


def test_a_start_across_midnight_is_that_of_the_configuration_which_the_day_goes_on_in():
    # 100 MW is the small one's whole start, and the first step of the large one's.
    small = {"kind": "thermal", "plant": "CC", "pmin_mw": 100, "pmax_mw": 250, "soak_hot_mw": "100"}
    large = small | {"pmin_mw": 200, "pmax_mw": 400, "soak_hot_mw": "100 200"}
    today = {"CC": (300, {1: 200})}
    inputs = frames({"CC1": small, "CC2": large}, today, today)
    evening = by_period({"CC": (0, {96: 100})}, DAY - timedelta(days=1))
    inputs["schedules"] = pd.concat([evening, by_period(today)]).drop(columns="start")
    assert settled(inputs)[0]["flag"].isna().all()


def test_a_day_with_an_instruction_is_left_out_of_a_later_reference_load():
    days = [DAY - timedelta(days=n) for n in range(20, -1, -1)]
    # On the last four working days before, it was told to consume 40 MW more for that quarter-hour.
    raised = [day for day in days[:-1] if day.weekday() < 5][-4:]
    levels = {day: (30, {50: 70 if day in raised else 22 if day == DAY else 30}) for day in days}
    told = pd.concat(
        rows("entity,period,instructed_mw", ("MILL", 50, 8 if day == DAY else -40), day=day) for day in [*raised, DAY]
    )
    inputs = frames({"MILL": {"kind": "load_portfolio", "baseline_method": "high_x_of_y"}}, {}, {})
    inputs |= {
        "instructions": told,
        "meters": pd.concat(by_period({"MILL": levels[day]}, day) for day in days)[["entity", "start", "mw"]],
    }
    assert settled(inputs)[0].loc[("MILL", 50), ["baseline_mwh", "final_imbalance_mwh"]].tolist() == [7.5, 0]


@pytest.mark.parametrize(("day", "periods"), [(date(2026, 3, 29), 92), (date(2026, 10, 25), 100)])
def test_the_latest_revision_counts_on_days_of_any_length(tmp_path, day, periods):
    for revision, price in ((2, 70.12345678), (1, 50)):
        (tmp_path / f"{day:%Y%m%d}_IMBABE_0{revision}.xlsx").write_bytes(imbabe(day, price=price, flag=1))
    inputs = frames({"TOWN": "other_load"}, {"TOWN": 80}, {"TOWN": (80, {periods: 480})}, day=day)
    del inputs["system"]
    found = settled([tmp_path, inputs], day)[0]
    assert len(found) == periods
    assert found.loc[("TOWN", periods), "imbalance_eur"] == -7012.35  # 100 MWh, at the price as it is published.
    text = explanation(books([tmp_path, inputs]), day, "TOWN", periods)
    assert "_IMBABE_02.xlsx, row" in text
    assert "curtailed, so it is the price of a long system [IMBABE's Curt_Flag" in text


def test_an_upward_price_of_0_is_absent_in_2022(sample_data):
    day = date(2021, 10, 25)  # Its first period has 0 for both mFRR prices.
    inputs = frames(
        {"A": "hydro", "B": "hydro"}, {"A": 100, "B": 100}, {"A": 140, "B": 60}, [("A", 1, 140), ("B", 1, 60)], day=day
    )
    del inputs["system"]
    found = settled([sample_data / "admie/IMBABE/20211025_IMBABE_01.xlsx", inputs], day)[0]
    assert found.loc[("A", 1), "missing"] == "no mFRR price"
    assert found.loc[("B", 1), ["mfrr_price", "mfrr_eur"]].tolist() == [0, 0]
    text = explanation(books([sample_data / "admie/IMBABE/20211025_IMBABE_01.xlsx", inputs]), day, "B", 1)
    assert "The net activated energy is" in text
    assert "system [IMBABE, October 2021 to March 2022; inferred from published data]" in text


def test_a_later_file_in_the_drop_folder_corrects_the_others(tmp_path):
    (tmp_path / "drop").mkdir()
    for name, rows_ in frames({"TOWN": "other_load"}, {"TOWN": 80}, {"TOWN": 80}).items():
        rows_.to_csv(tmp_path / f"{name}.csv", index=False)
    for name, mw in (("b", 88), ("a", 84)):
        (tmp_path / "drop" / f"{name}.csv").write_text(f"entity,start,mw\nTOWN,{calendar.period_starts(DAY)[0]},{mw}\n")
    assert settled(tmp_path)[0].loc["TOWN", "meter_mwh"].head(2).tolist() == [22, 20]


@pytest.mark.parametrize(
    ("told", "says"),
    [
        (("TOWN", 1, 70), "row 1: TOWN is of kind other_load, which takes no instructions"),
        (("GAS", 1, -40), "instructed to -40 MW; give the level"),
        (("GAS", 97, 200), "period is 97, but 2026-03-11 has only 96"),
        (("COAL", 1, 200), "'COAL', which is not in the entities table"),
    ],
)
def test_a_faulty_instruction_is_refused(told, says):
    with pytest.raises(InputError, match=says):
        books(frames(GAS | {"TOWN": "other_load"}, {"GAS": 200}, {"GAS": 200}, [told]))


def test_a_day_without_rows_is_an_error():
    with pytest.raises(
        InputError, match="no schedules, instructions or meters for 2026-03-12; the files have 2026-03-11"
    ):
        settled(frames(GAS, {"GAS": 200}, {"GAS": 200}), DAY + timedelta(days=1))


def test_a_published_mfrr_price_is_not_rounded():
    inputs = frames(GAS, {"GAS": 200}, {"GAS": (200, {5: 300})}, [("GAS", 5, 300)])
    found = settled(inputs | {"system": prices(published_mfrr_up_price=150.126)})[0]
    assert found.loc[("GAS", 5), ["mfrr_price", "mfrr_eur"]].tolist() == [150.126, 3753.15]  # For 25 MWh.


def test_a_load_portfolio_is_settled_on_days_without_an_activation():
    days = [DAY + timedelta(days=n) for n in (-1, 0, 1)]
    awards = rows("entity,product,awarded_mw,price_eur_per_mw_h", ("MILL", "mfrr_up", 8, 10))
    meters = pd.concat(by_period({"MILL": 30}, day) for day in days)[["entity", "start", "mw"]]
    own = books(frames({"MILL": "load_portfolio"}, {}, {}, capacity_awards=awards) | {"meters": meters})
    assert days_held(own, days[0], days[-1]) == days[1:]
    assert own.day(DAY)["settlement"].loc[0, ["capacity_eur", "total_eur"]].tolist() == [8 * 10 / 4, 20 - 7.5 * 8]
    with pytest.raises(InputError, match="are history"):
        own.day(days[0])


def test_the_lack_of_any_instructions_table_is_noted():
    inputs = frames(GAS, {"GAS": 200}, {"GAS": 200}, [("GAS", 1, 200)])
    assert books(inputs).notes == []
    del inputs["instructions"]
    assert books(inputs).notes == ["there is no instructions table, so GAS had no instruction"]


@pytest.mark.parametrize(("day", "off_mwh", "meter_mwh"), [(DAY, 1, 94 * 10 + 6), (date(2025, 9, 10), 10, 94 * 10)])
def test_the_tests_of_renewables_leave_out_curtailment_and_formerly_activations(day, off_mwh, meter_mwh):
    # Curtailed to nothing in period 50. In period 60 it is told 20 MW, and gives 24.
    begins = calendar.period_starts(day)[49]
    order = pd.DataFrame({"entity": ["GEO"], "start": begins, "end": begins + calendar.PERIOD, "kind": "curtailment"})
    kinds, meters = {"GEO": "controllable_res_portfolio"}, {"GEO": (40, {50: 0, 60: 24})}
    own = books(frames(kinds, {"GEO": 40}, meters, [("GEO", 60, 20)], day=day, events=order))
    test = month_charges(month_of(own, day))[0].set_index("reason").loc["absolute"]
    assert (test["count"], test["quantity"]) == (95, round(off_mwh / meter_mwh, 6))
