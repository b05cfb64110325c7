"""HEnEx's results as an untidy pivot."""

import pandas as pd
import pytest

from tests.support.published import read, values
from zygos_models.errors import InputError

HEADER = '"Date,""MCP"",""Buy_LV_LOAD"",""Sell_Natural Gas_SUPPLY"",""Sell_Big Hydro_SUPPLY"",""Buy_Imports_IT-GR"""\n'


def pivot(*lines, header=HEADER):
    return read("results.csv", header + "\n".join(lines) + "\n")


def test_quoted_lines_nulls_copies_and_a_border_s_side():
    source = pivot(
        "2021-06-09 00:00:00,80.5,900,1000,NULL,100",
        '"2021-06-09 01:00:00,""-2"",""950"",""700"",""250"",NULL"',
        "2021-06-09 00:00:00,80.5,900,1000,NULL,100",
    )
    assert values(source, "day_ahead_price") == [80.5, -2]
    assert values(source, "day_ahead_sold/big_hydro") == [0, 250]
    assert values(source, "day_ahead_schedule/GR>IT") == [100, 0]  # What is bought leaves Greece, whatever its name.
    assert values(source, "day_ahead_schedule/IT>GR") == [0, 0]
    first = source.published.series.iloc[0]
    assert (first["start"], first["end"]) == (pd.Timestamp("2021-06-08 22:00Z"), pd.Timestamp("2021-06-08 23:00Z"))
    assert source.document.notes == ["results.csv, row 4: 1 rows are copies of earlier ones, and count once"]


def test_october_s_repeated_hour_and_quarter_hours():
    source = pivot(
        *(f"2021-10-31 0{hour}:00:00,{price},5,5,0,0" for hour, price in ((1, 10), (2, 20), (2, 30), (3, 40))),
        *(f"2025-10-02 00:{minute}:00,50,5,5,0,0" for minute in ("00", "15")),
    )
    prices = source.published.series.query("series == 'day_ahead_price'")
    assert prices["start"].dt.strftime("%H:%M").tolist() == ["23:00", "00:00", "01:00", "02:00", "22:00", "22:15"]
    assert ((prices["end"] - prices["start"]).dt.seconds // 60).tolist() == [60] * 4 + [15] * 2


def test_trades_that_do_not_add_up_and_unknown_columns_are_noted():
    source = pivot("2021-06-09 00:00,80,900,700,x", header="Date,MCP,Buy_LV_LOAD,Sell_RES_SUPPLY,Remark\n")
    assert "the column remark" in source.document.notes[0]
    assert "row 2, 900 MW are bought, but 700 sold" in source.document.notes[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("2021-06-09 00:00:00,81,5,5,0,0", "row 3: 2021-06-09 00:00 is given twice, with different figures"),
        ("2021-06-09 01:00:00,NULL,5,5,0,0", "row 3: MCP is blank"),
        ("2021-06-09 01:10:00,81,5,5,0,0", "row 3: 2021-06-09 01:10 does not begin a quarter-hour"),
        ("2021-06-09 01:00:00,81,five,5,0,0", "row 3: buy_lv_load is 'five'"),
    ],
)
def test_a_bad_row_is_named(line, message):
    with pytest.raises(InputError, match=message):
        pivot("2021-06-09 00:00:00,80,5,5,0,0", line)
