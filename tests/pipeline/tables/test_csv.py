import io
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

from zygos.tables.csv import write_csv


@pytest.mark.parametrize("name", ["Ά", "None", "=1", 'a "b", c', "two\nlines"])
def test_a_long_table_is_written_as_a_short_one_is(name):
    pair = pd.DataFrame(
        {
            "day": [date(2026, 4, 29), None],
            "period": pd.array([1, None], "Int64"),
            "start": pd.to_datetime(["2026-04-28T22:00Z", None]),
            "entity": pd.array([name, None], "str"),
            "eur": [Decimal("-0.10"), None],
            "new": pd.array([True, None], "boolean"),
        }
    )
    write_csv(pair, short := io.StringIO())
    write_csv(pd.concat([pair] * 600), long := io.StringIO())
    header, body = short.getvalue().split("\n", 1)
    assert body.startswith("2026-04-29,1,2026-04-28T22:00:00Z,")
    assert long.getvalue() == f"{header}\n{body * 600}"
