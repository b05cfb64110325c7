import ast
import re
from datetime import date
from pathlib import Path

import pytest

from zygos.settings import Settings
from zygos_models.errors import InputError
from zygos_models.rules_by_date import ALWAYS, RULES, Override, rules_on

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("name", "day_before", "before", "after"),
    [
        ("energy_steps", date(2025, 9, 30), 10, 6),
        ("capacity_steps", date(2025, 9, 30), 10, 3),
        ("energy_floor", date(2025, 6, 26), 0, -50),
        ("energy_floor", date(2026, 6, 26), -50, -100),
        ("curtailment_prices_long", date(2025, 7, 17), False, True),
        ("scheduled_curtailment", date(2024, 1, 18), False, True),
    ],
)
def test_a_rule_changes_on_its_day(name, day_before, before, after):
    days = day_before, date.fromordinal(day_before.toordinal() + 1)
    assert [getattr(rules_on(day), name) for day in days] == [before, after]


def test_a_site_s_entry_holds_over_the_table_s_later_ones():
    own = [Override("energy_floor", -20, date(2025, 1, 1))]
    assert [rules_on(date(year, 12, 1), own).energy_floor for year in (2024, 2025, 2026)] == [0, -20, -20]
    assert "set by this site" in rules_on(date(2026, 12, 1), own).entry("energy_floor").citation


def test_a_citation_has_the_source_the_standing_and_whether_the_date_is_assumed():
    citation = rules_on(date(2026, 4, 29)).entry("imbalance_band_mw").citation
    assert citation == "[article 19.6 §1; in IPTO's web edition of the rulebook; from 2025-07-01; date assumed]"


def test_overrides_survive_a_run_record():
    rules = [{"name": "picasso", "value": False}, {"name": "imbalance_band_mw", "value": 1}]
    stored = Settings.parse({"rules": rules, "offer_limits": [{"energy_floor": -200}]}).model_dump(mode="json")
    found = Settings.parse(stored).rules_on(date(2026, 4, 29))
    assert (found.picasso, found.imbalance_band_mw, found.energy_floor) == (False, 1, -200)


@pytest.mark.parametrize(
    ("name", "value", "says"),
    [
        ("band", 25, "no rule 'band'; choose from imbalance_band_mw"),
        ("picasso", 1, "true or false"),
        ("imbalance_band_mw", True, "takes a number"),
        ("imbalance_band_mw", -1, "negative"),
        ("energy_steps", 2.5, "whole number"),
        ("feasibility_checks", True, "in_force_from"),
    ],
)
def test_a_bad_override_is_refused(name, value, says):
    with pytest.raises(InputError, match=says):
        Settings.parse({"rules": [{"name": name, "value": value}]})


def test_the_manual_lists_every_entry():
    lines = (ROOT / "docs" / "rules-by-date.md").read_text().splitlines()
    for rule in RULES:
        when = "" if rule.from_day == ALWAYS else f"| {rule.from_day}{'*' * rule.date_assumed} |"
        assert any(line.startswith(f"| `{rule.name}` |") and when in line for line in lines), rule


def literal_days(source):
    """Days of this century's market written into code: as `date(2025, 10, 1)`, as text, or as a year in a comparison."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and re.search(
            r"(date|datetime|Timestamp|fromisoformat)$", ast.unparse(node.func)
        ):
            literals = [str(each.value) for each in node.args[:1] if isinstance(each, ast.Constant)]
        elif isinstance(node, ast.Compare):
            sides = [node.left, *node.comparators]
            dated = any(re.search(r"\byear\b|\bday\b", ast.unparse(side)) for side in sides)
            literals = [str(side.value) for side in sides if dated and isinstance(side, ast.Constant)]
        else:
            continue
        yield from (ast.unparse(node) for text in literals if re.match(r"20[1-9]\d\b", text))


def test_the_search_finds_a_literal_day():
    source = (
        "day >= date(2025, 10, 1); day.year > 2024; pd.Timestamp('2025-07-18'); date(day.year, 1, 1); 2000 <= day.year"
    )
    assert len(list(literal_days(source))) == 3


def test_no_other_code_has_a_literal_day():
    # When a unit was built or retired is data about the reference site, and no rule.
    allowed = ("rules_by_date.py", "fleet.py")
    sources = [path for folder in ("dags", "models", "operators", "pipeline") for path in (ROOT / folder).rglob("*.py")]
    found = {
        (path.parent.name, day)
        for path in sources
        if path.name not in allowed
        for day in literal_days(path.read_text())
    }
    assert len(sources) > 200
    assert found <= {("dlmp", "date(2026, 1, 1)")}  # It stands in for the day of a research case that has none.
