"""The shipped example, as the pages for providers use it. Its amounts are worked out here from its files."""

import io
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from tests.support.memory import accept, table
from tests.support.site import write_site
from zygos import api
from zygos.cli import zygos
from zygos.reference.example_rows import template
from zygos.settings.files import FileOptions
from zygos.sources.files import read_file
from zygos.sources.text.document import Document
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import conform
from zygos.tables.spec import EXAMPLE_MARK
from zygos.validation.plain import plain_engine
from zygos.validation.validate import validate

ROOT, DAY = Path(__file__).parents[3], "2026-04-29"
EXAMPLE = ROOT / "examples" / "provider"
CHARGES = """
[[charges.infeasible_schedule]]
from_day = 2026-01-01
unit_eur_per_mwh = { any = 20 }
surcharge = { 1 = 0.5 }
"""
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def run(*arguments):
    done = CliRunner().invoke(zygos, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def printed(*arguments):
    return pd.read_csv(io.StringIO(run(*arguments)))


@pytest.fixture
def with_charges(tmp_path):
    (tmp_path / "settings.toml").write_text(CHARGES)
    return tmp_path / "settings.toml"


def test_init_writes_the_example_and_the_api_gives_what_the_command_prints(tmp_path):
    run("init", "--provider", tmp_path)
    rows = printed("settle", tmp_path, "--day", DAY, "--to", "2026-04-30")
    totals = rows.set_index(["entity", "period"])["total_eur"]
    assert totals["GAS", 42] == 10 * 145 - 2 * 145 + 10 * 14 / 4
    assert totals["CELL", 21] == 1 * 160 + 12 * 11 / 4
    assert totals["CUSTOMERS", 33] == -1 * 145 - 21 * (2.4 + 1.1 + 6.5)
    assert (set(rows["basis"]), rows["missing"].isna().all()) == ({"modelled"}, True)
    assert api.settle(EXAMPLE, DAY)["total_eur"].astype(float).tolist() == rows["total_eur"].tolist()


def test_reconcile_prints_the_example_s_causes_and_does_not_read_its_own_workbook(tmp_path):
    run("init", "--provider", tmp_path)
    for _ in range(2):
        rows = printed("reconcile", tmp_path, "--day", DAY, "--out", tmp_path / "objection")
    assert list(rows) == ["day", "period", "entity", "figure", "received", "computed", "difference", "cause"]
    assert rows.groupby("period")["cause"].first().to_dict() == {
        42: "another meter value",
        53: "a sign",
        73: "a flag",
        81: "unexplained",
    }
    assert {path.name for path in (tmp_path / "objection").iterdir()} == {"objection.xlsx", "objection.html"}
    assert api.reconcile(EXAMPLE, DAY)["difference"].astype(float).tolist() == rows["difference"].tolist()


def test_explain_names_the_rows_and_the_flag():
    text = api.explain(EXAMPLE, DAY, "GAS", 73)
    assert "Instruction: 290 MW (supplied: provider_example/instructions.csv, row 4)" in text
    assert "Flagged ramp_up" in text
    assert "Amount = -7.500 × 210.00 = -1575.00 €" in text


def test_the_charges_the_statement_and_the_cost_of_a_schedule_agree(with_charges):
    # GAS rises by 120 MW where its ramp allows 90: 7.5 MWh, at 20 € and half as much again.
    month = api.charges(EXAMPLE, DAY, with_charges).set_index(["entity", "reason"])
    assert month.loc[("GAS", "ramp_up"), ["quantity", "amount_eur"]].tolist() == [7.5, -225]
    # In period 73 it followed its instruction, so only period 42 deviates.
    assert month.loc[("GAS", "deviation"), ["count", "quantity", "amount_eur"]].tolist() == [1, 2, None]
    lines = api.statement(EXAMPLE, DAY, with_charges).set_index(["entity", "period"])
    assert lines.loc[("GAS", 73), ["instruction_mwh", "fcr_up_mw", "infeasible_schedule_eur"]].tolist() == [
        72.5,
        10,
        -225,
    ]
    assert lines.loc[("CELL", 21), ["afrr_up_mw", "afrr_down_mw", "energy_eur"]].tolist() == [6, 6, 160]
    assert (lines.loc[("GAS", 42), "deviation_eur"], lines.loc[("GAS", 43), "deviation_eur"]) == (None, 0)
    (cost,) = printed("feasibility", EXAMPLE, "--cost", "--settings", with_charges).to_dict("records")
    assert [cost[name] for name in ("violation_mwh", "charge_eur", "repair_mwh", "saved_eur")] == [7.5, -225, 7.5, 225]


def test_every_command_on_the_providers_pages_runs(tmp_path, monkeypatch):
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("for-*.md"), ROOT / "docs" / "own-bill.md"]
    lines = {line for page in pages for line in re.findall(r"zygos (\w+ examples/provider[^#\n`]*)", page.read_text())}
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    assert len(commands := {tuple(shlex.split(line)) for line in lines}) >= 8
    assert all(run(*command) for command in sorted(commands))


@pytest.mark.parametrize("name", [name for name, table in INPUT_TABLES.items() if not table.derived])
def test_a_template_s_example_is_passed_over_and_is_valid_without_its_mark(name):
    def rows(text):
        return read_file(Document(f"{name}.csv", text.encode(), FileOptions())).tables[0][1]

    text = template(INPUT_TABLES[name])
    assert rows(text).empty
    tables = {each: conform(other) for each, other in INPUT_TABLES.items()} | {
        name: rows(text.replace(EXAMPLE_MARK, ""))
    }
    assert len(tables[name]) == 1
    assert validate(tables, pd.Timestamp(DAY).date(), plain_engine, (), references=False) == []


def test_a_run_of_the_market_passes_over_a_provider_s_tables(tmp_path):
    site = write_site(tmp_path)
    (site / "exported.csv").write_text(f"day,period,entity,total_eur\n{DAY},1,GONE,5\n{DAY},1,GONE,5\n")
    (site / "instructions.txt").write_text("Fill in the tables, and run the day.\n")
    memory = accept(pd.Timestamp(DAY).date(), site)
    assert table(memory, "received_statements").empty
    assert any("is not used in a run of the market" in note for note in memory.results.current["ingest"].notes)
