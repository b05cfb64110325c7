"""Scoring replayed days. The figures are small enough to work by hand."""

from datetime import date

import pandas as pd
import pytest
from click.testing import CliRunner

from tests.support.published import imbabe, read
from zygos import api
from zygos.cli import zygos
from zygos.present.backtest.day import Comparison
from zygos.present.backtest.scores import scored
from zygos.present.pages.backtest import backtest_page
from zygos.reference.site import with_reference_site
from zygos.reference.system import system_rows
from zygos.steps.contract import no_tables
from zygos.tables import TABLES
from zygos.tables.frames import conform
from zygos_models import calendar

DAY = date(2026, 3, 11)
STARTS = calendar.period_starts(DAY)
RISING = pd.Series(range(96), dtype=float).to_numpy()


def rows(table, **columns):
    return conform(TABLES[table], pd.DataFrame({"day": DAY, "period": range(1, 97), "start": STARTS, **columns}))


@pytest.fixture(scope="module")
def found():
    """Gas really made 440 MW, and 500 the day before. IMBABE has 88.5 and then 100 €/MWh, and the system long."""
    hours = pd.date_range(calendar.day_start(date(2026, 3, 10)), periods=48, freq="h").tz_convert("Europe/Athens")
    output = pd.DataFrame({"Fossil Gas": [500] * 24 + [440] * 24}, hours).to_csv()
    files = [
        read("generation.csv", output),
        read("20260310_IMBABE_01.xlsx", imbabe(date(2026, 3, 10))),
        read("20260311_IMBABE_01.xlsx", imbabe(DAY, price=100)),
    ]
    system = {"day_ahead_price": 90 + RISING, "day_ahead_gas": 385 + 0 * RISING, "res_forecast": 700 + 0 * RISING}
    short = RISING < 24
    tables = with_reference_site(dict(no_tables())) | {
        "system": pd.concat(system_rows(DAY, "GR", name, values, "test") for name, values in system.items()),
        "rtbm_dispatch": rows(
            "rtbm_dispatch", entity="LAVRIO5", dispatch_mw=400, direct_mw=0, up_mw=0, down_mw=30 * ~short
        ),
        "afrr_dispatch": rows("afrr_dispatch", entity="LAVRIO5", up_mw=18, down_mw=0),
        "rtbm_price": rows("rtbm_price", up_price=150, voaa_down=-10),
        "imbalance_price": rows("imbalance_price", imbalance_price=104.6),
        "dlmp": rows("dlmp", bus="ATTICA", system_price=90 + 2 * RISING, generation_mw=1000),
        "dlmp_dispatch": rows("dlmp_dispatch", entity="LAVRIO5", output_mw=400),
    }
    return scored([Comparison(DAY, tables, files).tables("modelled")])


def test_energy_is_scored_against_entso_e_s_output_by_fuel(found):
    gas = found["fuels"].set_index("fuel").loc["gas"]
    assert gas[["actual_mwh", "zygos_mwh", "naive_mwh", "day_ahead_mwh"]].tolist() == [
        24 * mw for mw in (440, 418, 500, 385)
    ]
    line = found["summary"].set_index("what").loc["gas, daily energy"]
    assert line[["zygos_error", "naive_paired", "day_ahead_error"]].tolist() == [5, 13.6, 12.5]
    assert line[["best_simple", "ratio_to_best", "within_10_percent"]].tolist() == ["day_ahead", 0.4, 1]


def test_prices_directions_and_nodal_prices(found):
    summary = found["summary"].set_index("what")
    assert summary.loc["imbalance_price", ["zygos_error", "median_error", "ratio_to_best"]].tolist() == [4.6, 11.5, 0.4]
    assert summary.loc["mfrr_down_price", "zygos_error"] == 10  # Nothing was activated: the first offer, −10 for −20.
    assert summary.loc["system_imbalance", "right_direction_percent"] == 75
    assert summary.loc["nodal_system_price", ["zygos_error", "correlation"]].tolist() == [47.5, 1]
    assert set(found["nodal"]["curtailed_mw"]) == {700 - (1000 - 400)}


def test_the_earlier_columns_keep_their_places(found):
    earlier = {
        "summary": "what unit cases zygos_error within_10_percent paired_cases zygos_paired naive_paired basis",
        "fuels": "day fuel basis actual_mwh zygos_mwh naive_mwh zygos_error naive_error",
        "units": "day entity fuel actual_mwh zygos_mwh naive_mwh basis",
        "prices": "day period price actual zygos naive basis",
    }
    for name, columns in earlier.items():
        assert " ".join(found[name]).startswith(columns)


def test_the_page_plots_what_was_scored(found):
    page = backtest_page(found)
    assert all(
        words in page for words in ("Backtest of 2026-03-11", "Imbalance price", "Curtailment", "modelled inputs")
    )
    assert "Energy by unit" not in page  # No SCADA was given.


def test_in_memory_a_day_that_cannot_run_is_left_out(tmp_path):
    (tmp_path / "20260429_IMBABE_01.xlsx").write_bytes(imbabe(date(2026, 4, 29), days=2))
    (tmp_path / "20260430_ISP1UnitAvailabilities_01.xlsx").write_text("<html><body>Not found</body></html>")
    options = ["--day", "2026-04-29", "--to", "2026-04-30", "--in-memory", "--out", str(tmp_path / "out")]
    done = CliRunner().invoke(zygos, ["backtest", *options, "--inputs", "examples/site", str(tmp_path)])
    assert done.exit_code == 0, done.output
    assert "2026-04-30 is left out" in done.stderr
    assert set(pd.read_csv(tmp_path / "out/prices.csv")["day"]) == {"2026-04-29"}
    assert "Backtest of 2026-04-29" in (tmp_path / "out/backtest.html").read_text()
    with pytest.raises(api.InputError, match=r"(?s)nothing to compare.*2026-04-30 is left out"):
        api.backtest(tmp_path, "2026-04-30")
