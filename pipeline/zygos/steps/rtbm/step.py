"""The real-time market step."""

from collections.abc import Iterator, Sequence

import pandas as pd

from zygos.market.periods import describe
from zygos.steps.contract import Given, Outcome
from zygos.steps.rtbm.case import real_time_day
from zygos.tables import TABLES
from zygos.tables.frames import Tables, by_index, combine, conform, on_periods
from zygos_models import calendar
from zygos_models.breach import require_none
from zygos_models.errors import InputError
from zygos_models.outcome import SolverReport
from zygos_models.rtbm.audit import audit
from zygos_models.rtbm.gate import MISSING, Replacement
from zygos_models.rtbm.results import RtbmResult
from zygos_models.rtbm.rolling import run_rtbm

_TABLE_OF = {
    "dispatch": "rtbm_dispatch",
    "steps": "rtbm_step",
    "agc": "rtbm_agc",
    "prices": "rtbm_price",
    "flows": "rtbm_flow",
    "slacks": "rtbm_slack",
    "reserve_losses": "rtbm_reserve_loss",
}
"""The table of each part of an `RtbmResult`."""


def rtbm(given: Given, period: int | None = None) -> Outcome:
    """Clear the mFRR market for each quarter-hour in turn, and audit the result.

    With `period`, earlier periods stand as they were cleared, any that were not are cleared first, and later ones go.
    """
    day, settings = given.day, given.settings.rtbm
    if period is not None and not 1 <= period <= calendar.period_count(day):
        raise InputError(f"{day} has periods 1 to {calendar.period_count(day)}, not {period}")
    case, replacements = real_time_day(given.tables, day, given.settings)
    kept = {name: _before(given.replaced, name, period) for name in _TABLE_OF.values()}
    earlier = by_index(kept["rtbm_dispatch"]) if len(kept["rtbm_dispatch"]) else None
    if earlier is not None and set(earlier["entity"]) != {member.name for member in case.market.participants}:
        raise InputError("the entities have changed since the earlier periods were cleared; run the whole day")
    result = run_rtbm(case, settings, period, earlier)
    tables = {
        name: combine(TABLES[name], [kept[name], on_periods(getattr(result, part), day)])
        for part, name in _TABLE_OF.items()
    }
    published = RtbmResult(**{part: by_index(tables[name]) for part, name in _TABLE_OF.items()})
    require_none(audit(case, settings, published, kept["rtbm_dispatch"]["period"].nunique()), "the RTBM")
    tables["rtbm_offer_replacement"] = pd.DataFrame(replacements, columns=Replacement._fields).assign(day=day)
    cost_eur = float(tables["rtbm_dispatch"]["as_bid_eur"].sum())
    notes = list(_notes(tables["rtbm_dispatch"], replacements))
    for entity, periods in tables["rtbm_reserve_loss"].groupby("entity")["period"]:
        notes.append(f"{entity}'s awards were not wholly available in {describe(periods)} (see rtbm_reserve_loss)")
    return Outcome(tables, notes, SolverReport("optimal", cost_eur, cost_eur, result.solver_s))


def _before(cleared: Tables, name: str, period: int | None) -> pd.DataFrame:
    """The rows that stand. A run of the whole day keeps none."""
    return conform(TABLES[name]) if period is None else cleared[name][cleared[name]["period"] < period]


def _notes(dispatch: pd.DataFrame, replacements: Sequence[Replacement]) -> Iterator[str]:
    if rejected := [each for each in replacements if each.reason != MISSING]:
        more = f" ({len(rejected) - 1} more in rtbm_offer_replacement)" * (len(rejected) > 1)
        first = rejected[0]
        yield f"{first.entity}'s {first.market} offer was replaced by {first.replaced_by}: {first.reason}{more}"
    for cause, what in (("bad_quality", "a bad SCADA reading"), ("no_reading", "no recent SCADA reading")):
        if len(rows := dispatch[dispatch["started_from"] == cause]):
            names = sorted(set(rows["entity"]))
            who = ", ".join(names[:5]) + f" and {len(names) - 5} more" * (len(names) > 5)
            yield f"{what} of {who} in {describe(rows['period'])}; the run started from the last instruction"
    for entity, periods in dispatch[dispatch["phase"] == "outage"].groupby("entity")["period"]:
        yield f"{entity} is in an outage in {describe(periods)}"
