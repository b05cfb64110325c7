from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from tests.support.published import requirements
from zygos import api

EXAMPLES = Path(__file__).parents[3] / "examples"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_each_function_gives_a_frame(tmp_path, database_url, monkeypatch):
    assert len(api.feasibility(EXAMPLES / "feasibility")) == len(pd.read_csv(EXAMPLES / "feasibility/expected.csv"))
    assert len(api.baseline(str(EXAMPLES / "baseline"))) >= len(pd.read_csv(EXAMPLES / "baseline/expected.csv"))
    with pytest.warns(UserWarning, match="modelled"):
        assert api.qf(EXAMPLES / "signals")["qf"][0] == pytest.approx(
            1 - (1.53 / 10) ** 0.5 / 20
        )  # The squares add up to 1.53.
    assert api.prices(EXAMPLES / "feeder", date(2026, 1, 14)).groupby("bus")["period"].max().tolist() == [96] * 4
    (tmp_path / "r.xlsx").write_bytes(requirements())
    assert api.read(tmp_path / "r.xlsx")["value"][0] == 1000
    monkeypatch.setenv("ZYGOS_DATABASE_URL", database_url)
    with pytest.raises(api.InputError, match="no dlmp is stored"):
        api.export("dlmp", date(2026, 1, 14))


def test_the_manual_lists_them_all():
    text = (EXAMPLES.parent / "docs/python-api.md").read_text()
    assert [name for name in api.__all__ if f"`{name}" not in text] == []


def test_names_that_differ_only_in_case_are_pointed_out(tmp_path):
    text = (EXAMPLES / "signals/afrr_signals.csv").read_text()
    (tmp_path / "afrr_signals.csv").write_text(text.replace("PORTFOLIO", "Portfolio", 1))
    with pytest.warns(UserWarning, match="PORTFOLIO and Portfolio look like one name"):
        assert len(api.qf(tmp_path)) == 2
