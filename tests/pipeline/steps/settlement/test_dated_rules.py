from datetime import date

import pandas as pd
import pytest

from tests.support.memory import accept, run_day, table
from tests.support.site import DAY, write_site
from zygos.present.explain import explanation
from zygos.steps.contract import no_tables
from zygos.steps.settlement.system import system_periods
from zygos.tables.frames import overlaid
from zygos_models import calendar
from zygos_models.errors import InputError
from zygos_models.rules_by_date import rules_on

GAS_UP = "GAS,up,0,300,90"


def notes(memory):
    return "\n".join(memory.results.current["ingest"].notes)


def seven_steps(day):
    return GAS_UP, f"\n{day},".join(f"GAS,up,{mw},{mw + (60 if mw == 0 else 40)},90" for mw in (0, *range(60, 300, 40)))


@pytest.mark.parametrize(
    ("edit", "says"),
    [
        (seven_steps(DAY), r"row 10: GAS's offer: it has 7 steps, and the most is 6 \[decision E-142"),
        (("GAS,down,0,300,60", "GAS,down,0,300,-60"), "-60 is below the floor of -50"),
        ((GAS_UP, f"GAS,up,0,30,90\n{DAY},GAS,up,30,300,90"), "below the technical minimum of 50"),
    ],
)
def test_an_offer_that_breaks_a_dated_rule_is_noted_and_under_strict_rules_rejected(tmp_path, edit, says):
    site = write_site(tmp_path, energy_offers=edit)
    assert pd.Series([notes(accept(DAY, site))]).str.contains(says).all()
    with pytest.raises(InputError, match=says.split(": ")[-1] + ".*no earlier valid offer"):
        accept(DAY, site, {"strict_rules": True})


def test_the_old_rules_hold_on_an_old_day(tmp_path):
    day = date(2022, 1, 19)
    offers = write_site(tmp_path, day, energy_offers=seven_steps(day)) / "energy_offers.csv"
    offers.write_text(offers.read_text().replace("GAS,down,0,300,60", "GAS,down,0,300,-60"))
    memory = accept(day, tmp_path, {"strict_rules": True})
    assert table(memory, "offer_replacements").empty
    assert "below the floor of 0" in notes(memory)
    assert "steps" not in notes(memory)


def test_a_small_battery_is_noted_and_under_strict_rules_refused(tmp_path):
    site, modelled = write_site(tmp_path), {"allow_modelled": True}
    (site / "more.csv").write_text("entity,kind,bus,pmax_mw,storage_mwh\nCELL,battery,SOUTH,8,16\n")
    assert "row 2: CELL is a battery, and storage below 10 MW is no entity" in notes(accept(DAY, site, modelled))
    with pytest.raises(InputError, match=r"strict_rules.*CELL"):
        accept(DAY, site, modelled | {"strict_rules": True})


def test_the_published_flag_outranks_the_isp_s_surplus():
    starts = calendar.period_starts(DAY)
    flags = pd.DataFrame(
        {"series": "curtailment_flag", "zone": None, "start": starts[:2], "end": starts[1:3], "value": [1, 0]}
    )
    balance = pd.DataFrame({"period": [1, 2, 3, 4], "surplus_mw": [0, 5, 5, 0], "res_mw": 100})
    tables = overlaid(no_tables(), {"system": flags, "isp_balance": balance})
    assert [system_periods(tables, DAY, rules_on(DAY))[t].curtailed for t in range(4)] == [True, False, True, False]


def test_explain_cites_the_band_that_the_site_has_set(tmp_path):
    memory = run_day(DAY, write_site(tmp_path), {"rules": [{"name": "imbalance_band_mw", "value": 80}]}, "settlement")
    # 60 MW are activated in period 41, which the table's 25 MW would call short.
    assert "band of 80: the system is balanced [settings; set by this site]" in explanation(memory.results, "GAS", 41)
