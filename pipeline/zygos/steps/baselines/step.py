"""The reference load and quality factor steps."""

from zygos.market.entities import in_market
from zygos.steps.baselines.case import BaselineCase, afrr_capability_mw, portfolio_of, without_result, without_signals
from zygos.steps.baselines.events import all_events
from zygos.steps.contract import Given, Outcome
from zygos.tables.frames import overlaid
from zygos_models import calendar
from zygos_models.baselines.quality import QualityFactors, Samples
from zygos_models.baselines.standing import judge_tests


def reference_load(given: Given) -> Outcome:
    """The reference load of each period of the day's events, both those supplied and those that the RTBM shows."""
    tables = overlaid(given.tables, {"events": all_events(given.tables)})
    rows = BaselineCase(tables, given.settings.calendar).baselines(given.day)
    period = (rows["start"] - calendar.day_start(given.day)) // calendar.PERIOD + 1
    return Outcome({"reference_load": rows.assign(day=given.day, period=period)}, without_result(rows))


def qf(given: Given) -> Outcome:
    """The day's quality factor of each declared aFRR baseline, and the outcome of any initial test on that day."""
    tables = given.tables
    factors = QualityFactors(all_events(tables), portfolio_of(tables["entities"]))
    factors.add(Samples.of(tables["afrr_signals"]))
    daily = factors.result()
    tests = judge_tests(tables["afrr_tests"], daily, afrr_capability_mw(tables["entities"]), given.settings.qf)
    notes = [f"{row.entity}'s initial test: {row.outcome}, as {row.reason}" for row in tests.itertuples()]
    notes += without_signals(in_market(tables["entities"], given.day), daily)
    return Outcome({"qf_daily": daily, "qf_test": tests}, notes)
