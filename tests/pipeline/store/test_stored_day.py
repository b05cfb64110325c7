"""The small site on Postgres: its tables are those of the day in memory, and the commands read them."""

import hashlib
import json
from dataclasses import replace

import pytest

from tests.support import memory
from tests.support.running import printed, run_day, stored, zygos
from tests.support.site import DAY, small_site, write_site
from zygos.api.stored import quarter_hour_statements
from zygos.steps.day import DAILY_STEPS, WRITER
from zygos.store.steps import run_charges
from zygos.tables import TABLES


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return write_site(tmp_path_factory.mktemp("x") / "site")


@pytest.fixture(scope="module")
def job(new_database, site):
    return run_day(new_database(), DAY, site)


def test_every_input_and_result_is_as_in_memory(job, site):
    in_memory = memory.run_day(DAY, site)
    for name in (name for name in TABLES if WRITER.get(name, "ingest") in DAILY_STEPS):
        ours, theirs = memory.table(in_memory, name), stored(job, name)
        assert (ours.to_csv(), ours.dtypes.to_dict()) == (theirs.to_csv(), theirs.dtypes.to_dict()), name


def explained(job, entity, period=41):
    return zygos("explain", "--day", DAY, "--entity", entity, "--period", period, ZYGOS_DATABASE_URL=job.database_url)


def test_explain_traces_an_amount_to_its_row_and_marks_the_assumptions(job):
    gas, shop = (explained(job, entity).stdout for entity in ("GAS", "SHOP"))
    assert "MQ, meter: 146 MW × 0.25 h = 36.500 MWh (supplied: site/meters.csv, row 138)" in gas
    assert "Amount = 12.500 × 90.00 = 1125.00 €" in gas
    assert "the lower of its own offer and the mFRR or cross-border aFRR price [assumption]" in gas
    total, assumed = gas.splitlines()[-2:]
    assert total == "Total = 1125.00 − 60.00 + 50.00 = 1115.00 €"
    assert assumed.startswith("On assumed rules: ")
    assert "afrr_eur" in assumed
    assert "BL, reference load: 7.500 MWh by high_x_of_y" in shop
    assert "Account 2, balancing capacity: -50.00 € × 5.000 ÷ 95.000 MWh of metered offtake = -2.63 €" in shop
    assert "choose from COAL, GAS, SHOP, TOWN" in explained(job, "NOBODY").stderr
    assert "has periods 1 to 96, not 97" in explained(job, "GAS", 97).stderr


def test_the_week_s_statement_adds_up_per_provider(job):
    rows = printed("statement", "--week", "2026-05-03", ZYGOS_DATABASE_URL=job.database_url)
    alpha_eur = 96 * 50 + 4 * (1125 - 60)
    totals = rows[rows["line"] == "total"].set_index("provider")["total_eur"]
    assert totals.to_dict() == {"ALPHA": alpha_eur, "BETA": -alpha_eur}
    assert rows.loc[rows["provider"] == "ALPHA", "total_eur"].tolist() == [0, alpha_eur, alpha_eur]


def test_the_market_s_month_has_its_tests_and_its_statement_by_quarter_hour(job, monkeypatch):
    run_charges(job)
    tests = stored(replace(job, day=DAY.replace(day=1)), "non_compliance").set_index(["entity", "article", "reason"])
    # TOWN takes 75 MWh a period, and 15 more in the four of the peak.
    assert tests.loc[("TOWN", "22.5", "absolute"), "quantity"] == round(4 * 15 / (96 * 75 + 4 * 15), 6)
    monkeypatch.setenv("ZYGOS_DATABASE_URL", job.database_url)
    gas = quarter_hour_statements(DAY)[0].set_index(["entity", "period"]).loc["GAS", 41]
    figures = ["instruction_mwh", "afrr_up_mw", "energy_eur", "capacity_eur", "deviation_eur"]
    assert gas[figures].tolist() == [37.5, 25, 1125 - 60, 50, 0]


def test_the_run_record_says_what_the_result_rests_on(job):
    record = stored(job, "run").set_index("step").loc["isp"]
    checksum = hashlib.sha256(small_site()["schedules.csv"].encode()).hexdigest()
    assert json.loads(record["inputs"])["site/schedules.csv"] == checksum
    assert json.loads(record["settings"])["isp"]["gap"] == 0.005
    assert (record["solver_status"], record["gap"], record["objective"]) == ("optimal", 0, 25 * 8 * 24)
    assert record["code_version"].startswith("0.1.0+")
