"""Each cause is planted in a statement, with its figures worked out here from the prices of `tests.support.provider`."""

import openpyxl
import pandas as pd
import pytest

from tests.support.provider import DAY, books, frames, prices, rows
from tests.support.published import imbabe
from zygos.api.provider import comparison
from zygos_models.errors import InputError

KINDS = {"GAS": {"kind": "thermal", "pmin_mw": 100, "ramp_up_mw_per_min": 4}, "TOWN": "other_load", "PUMP": "pumping"}


def own():
    """GAS gives 10 MWh in periods 10 to 16, 1 MWh short. Its schedule breaks its ramp in 60. It has aFRR in 80."""
    told = [*(("GAS", period, 240) for period in range(10, 17)), ("GAS", 60, 260)]
    gas = {**dict.fromkeys(range(10, 17), 236), 60: 260, 80: 308, **{p: 300 for p in range(61, 97) if p != 80}}
    return frames(
        KINDS,
        {"GAS": (200, dict.fromkeys(range(60, 97), 300)), "TOWN": 80, "PUMP": 40},
        {
            "GAS": (200, gas),
            "TOWN": (80, {period: 80 + 4 * (period % 7) for period in range(1, 97)} | {90: None}),
            "PUMP": 40,
        },
        told,
        capacity_awards=rows("entity,period,product,awarded_mw,price_eur_per_mw_h", ("GAS", 80, "afrr_up", 20, 10)),
        energy_offers=rows("entity,direction,from_mw,to_mw,price_eur_per_mwh", ("GAS", "up", 0, 400, 175)),
    )


def compared(statement, inputs=None, folders=()):
    received = pd.DataFrame([{"entity": entity, "period": period, **figures} for entity, period, figures in statement])
    return comparison(books([*folders, (inputs or own()) | {"received_statements": received.assign(day=DAY)}]), [DAY])


PLANTED = [
    ("GAS", 10, {"mfrr_mwh": 10, "mfrr_eur": 1500.04, "imbalance_eur": -110}, None),  # Only rounding.
    ("GAS", 11, {"meter_mwh": 58.5, "imbalance_eur": -1.5 * 111}, "another meter value"),
    ("GAS", 12, {"mfrr_eur": 1500, "imbalance_eur": -1.75 * 112}, "another meter value"),
    ("GAS", 13, {"mfrr_eur": -1500, "imbalance_eur": -113}, "a sign"),
    ("GAS", 14, {"mfrr_eur": 0, "imbalance_eur": 9 * 114}, "a flag"),
    ("GAS", 15, {"mfrr_eur": 1500, "imbalance_eur": 9 * 115, "adjustment_mwh": -10}, "an assumed rule"),
    ("GAS", 16, {"mfrr_eur": 1377, "total_eur": 1377 - 116}, "unexplained"),
    ("GAS", 30, {"imbalance_eur": -123.45}, "unexplained"),
    ("GAS", 60, {"mfrr_eur": -10 * 40, "imbalance_eur": 0}, "a flag"),
    ("GAS", 80, {"afrr_eur": 2 * 150, "capacity_eur": 61}, "an assumed rule"),
    ("PUMP", 5, {"uplift_2_eur": 0, "uplift_3_eur": 0}, "an assumed rule"),
    ("TOWN", 7, {"imbalance_eur": -0.317 * 107, "uplift_1_eur": -2 * 20.317}, "another meter value"),
    ("TOWN", 22, {"imbalance_eur": -1 * 126, "uplift_1_eur": -42}, "a shifted hour"),  # At the price of period 26.
]


@pytest.fixture(scope="module")
def planted():
    return compared([*(row[:3] for row in PLANTED), ("TOWN", 90, {"imbalance_eur": -5})])


@pytest.mark.parametrize(
    ("entity", "period", "cause"), [(entity, period, cause) for entity, period, _, cause in PLANTED]
)
def test_a_planted_cause_is_found(planted, entity, period, cause):
    found = planted.printed().query("entity == @entity and period == @period")
    assert set(found["cause"]) == ({cause} if cause else set())


def test_the_difference_is_received_less_computed_and_has_its_working(planted):
    row = planted.differences.query("entity == 'GAS' and period == 12").iloc[0]
    assert [str(row[name]) for name in ("figure", "received", "computed", "difference")] == [
        "imbalance_eur",
        "-196.00",
        "-112.00",
        "-84.00",
    ]
    assert "from -1.000 MWh × 112.00 €/MWh, by a rule that is assumed" in row["working"]
    assert "implies a meter of 58.250 MWh, and yours is 59.000" in row["working"]
    assert any("1 received figures are not compared" in note for note in planted.notes)


def test_a_statement_on_the_athens_clock_is_a_shifted_hour_all_day():
    # What belongs to period p is listed under p + 4, and the first hour is the day before's.
    statement = [("TOWN", p + 4, {"imbalance_eur": -(p % 7) * (100 + p)}) for p in range(-3, 90)]
    found = compared(statement).printed()
    assert set(found["cause"]) == {"a shifted hour"}
    assert len(found) > 85


def test_an_earlier_revision_of_the_price(tmp_path):
    for revision, price in ((1, 95), (2, 88.5)):
        (tmp_path / f"20260309_IMBABE_0{revision}.xlsx").write_bytes(imbabe(DAY, price=price))
    statement = [("TOWN", 2, {"imbalance_eur": -2 * 95}), ("TOWN", 3, {"imbalance_eur": -3 * 88.5})]
    (row,) = compared(statement, own() | {"system": prices()[:0]}, [tmp_path]).differences.to_dict("records")
    assert (row["period"], row["cause"]) == (2, "an earlier revision of the price")
    assert "_IMBABE_01.xlsx" in row["working"]


def test_a_map_adapts_another_layout(tmp_path):
    (tmp_path / "bill_march.csv").write_text("Date;ISP;BSE;Energy up (kWh);Amount\n11/03/2026;10;GAS;10000;1.350,00\n")
    columns = {"day": "Date", "period": "ISP", "entity": "BSE", "mfrr_mwh": "Energy up (kWh)", "mfrr_eur": "Amount"}
    mapped = {"file": "bill_*.csv", "table": "received_statements", "columns": columns, "units": {"mfrr_mwh": "kWh"}}
    settings = {"files": {"date_order": "day_first", "decimal_mark": ",", "map": [mapped]}}
    found = comparison(books([tmp_path, own()], settings), [DAY]).printed()
    assert found[["figure", "difference"]].to_numpy().tolist() == [["mfrr_eur", -150]]


def test_the_objection_has_totals_and_keeps_a_name_as_text(tmp_path):
    name = "=1+<b>1</b>"
    inputs = frames({name: "hydro"}, {name: 200}, {name: (200, {3: 240, 4: 240})}, [(name, 3, 240), (name, 4, 240)])
    statement = [(name, 3, {"mfrr_eur": 1400, "total_eur": 1400}), (name, 4, {"mfrr_eur": 1500, "total_eur": 1500})]
    workbook, page = compared(statement, inputs).save(tmp_path / "out")
    sheets = openpyxl.load_workbook(workbook)
    assert [cell.value for cell in sheets["totals"][2]] == [name, "mfrr_eur", 2900, 3000, -100]
    assert sheets["totals"]["A2"].data_type == "s"
    assert [cell.value for cell in sheets["causes"][2]] == ["unexplained", 2, -100]  # The total is not counted again.
    assert "<b>" not in page.read_text()
    assert "Amount = 10.000 × 150.00 = 1500.00 €" in page.read_text()


def test_a_statement_that_agrees_gives_no_rows_and_none_at_all_is_an_error(tmp_path):
    found = compared([PLANTED[0][:3]])
    assert found.printed().empty
    assert "No figure differs" in found.save(tmp_path / "a.html")[1].read_text()
    with pytest.raises(InputError, match="no received_statements"):
        comparison(books(own()), [DAY])


def test_another_meter_is_found_in_a_statement_that_rounds_the_price():
    inputs = own() | {"system": prices(published_imbalance_price=211.3549)}
    (row,) = compared([("TOWN", 7, {"imbalance_eur": -5 * 211.35})], inputs).differences.to_dict("records")
    assert row["cause"] == "another meter value"
    assert "implies a meter of 25.000 MWh" in row["working"]


def test_an_activation_listed_an_hour_late_explains_both_periods_among_other_faults():
    late = [("GAS", 16, {"mfrr_eur": 0, "imbalance_eur": -116}), ("GAS", 20, {"mfrr_eur": 1500})]
    others = [("GAS", 10, {"mfrr_eur": -1500}), ("GAS", 30, {"mfrr_eur": 77.77})]
    found = compared([*late, *others]).printed().set_index("period")["cause"].to_dict()
    assert found == {10: "a sign", 16: "a shifted hour", 20: "a shifted hour", 30: "unexplained"}


def test_a_res_portfolio_s_mfrr_measured_from_its_reference_load_is_an_assumed_rule():
    kinds = {
        "WIND": "res_portfolio",
        "HILL": {"kind": "wind", "portfolio": "WIND", "installed_mw": 80, "baseline_method": None},
    }
    kinds["WIND"] = {"kind": "res_portfolio", "baseline_method": None}
    inputs = frames(kinds, {"WIND": 60}, dict.fromkeys(kinds, (52, {40: 20})), [("WIND", 40, 20)])
    # From 52 MW to 20 is 8 MWh down, and the 2 MWh by which 52 is short of the schedule are imbalance.
    found = compared([("WIND", 40, {"mfrr_eur": -8 * 40, "imbalance_eur": -2 * 140})], inputs).differences
    assert found["cause"].tolist() == ["an assumed rule"] * 2
    assert "less its reference load" in found["working"][0]
