"""The page that follows one quarter-hour gives the amounts that Zygos does."""

import re
from pathlib import Path

import pytest

from zygos import api

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "quarter-hour.md").read_text()


def amounts_on_the_page():
    """Its two tables of euros, each by entity."""
    tables = re.findall(r"\| entity \| mFRR, €.*\n.*\n((?:\|.*\n)+)", PAGE.replace("−", "-"))
    cells = [[line.replace(",", "").strip("| ").split(" | ") for line in table.splitlines()] for table in tables]
    return [{name: list(map(int, euros)) for name, *euros in table} for table in cells]


def amounts(rows):
    rows = rows[rows["period"] == 78].set_index("entity")
    rows = rows.assign(uplift_eur=rows.filter(regex="^uplift_._eur$").sum(axis=1))
    return rows[["mfrr_eur", "capacity_eur", "imbalance_eur", "uplift_eur", "total_eur"]].T.to_dict("list")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_page_s_amounts_are_those_of_the_example_and_of_its_code(monkeypatch):
    monkeypatch.chdir(ROOT)
    as_told = api.settlement("examples/site", "2026-04-29")["settlement"]
    exec(re.search(r"(?s)```python\n(.*?)```", PAGE)[1], short := {})
    assert [amounts(as_told), amounts(short["rows"])] == amounts_on_the_page()
