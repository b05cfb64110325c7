from tests.support.memory import run_day
from tests.support.site import DAY, write_site
from zygos.settings import Settings
from zygos.steps.monthly.charges import charges
from zygos.steps.monthly.month import Month
from zygos.steps.monthly.statement import quarter_hours


def test_the_market_s_own_month_has_charges_and_a_statement(tmp_path):
    # COAL is told to stay at 200 MW, and makes 160 in period 1: 10 MWh, beyond the tolerance of ¼ × 5% × 200 MW.
    site = write_site(tmp_path, meters=("COAL,2026-04-28T22:00:00Z,200", "COAL,2026-04-28T22:00:00Z,160"))
    tables = run_day(DAY, site, until="settlement").results.tables
    deviation = {"from_day": DAY, "unit_eur_per_mwh": 30, "tolerance": 0.05, "factor": {"1": 1}}
    settings = Settings.parse({"charges": {"deviation": [deviation]}})
    month = Month(DAY.replace(day=1), settings, tables, {DAY: tables["entities"]}, tables["events"])
    outcome = charges(month)
    charged = outcome.tables["non_compliance"].dropna(subset="amount_eur")
    assert charged[["entity", "article", "quantity", "amount_eur"]].to_numpy().tolist() == [["COAL", "22.4", 10, -300]]
    assert outcome.notes == ["the charges of 2026-04 are without days 1–28, 30, which are not settled"]
    lines = quarter_hours([month], [DAY])[0].set_index(["entity", "period"])
    assert lines.loc[("COAL", 1), ["instruction_mwh", "meter_mwh", "deviation_eur"]].tolist() == [50, 40, -300]
    assert lines.loc[("GAS", 41), ["instruction_mwh", "afrr_up_mw", "capacity_eur"]].tolist() == [37.5, 25, 25 * 8 / 4]
