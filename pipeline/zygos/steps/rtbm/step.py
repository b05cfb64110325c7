"""The real-time market step."""

from collections.abc import Iterator, Sequence

import pandas as pd

from zygos.market.periods import describe
from zygos.steps.rtbm.case import real_time_day
from zygos.store.runs import Job, step_run
from zygos.tables import TABLES
from zygos.tables.frames import by_index, combine, on_periods
from zygos_models import calendar
from zygos_models.breach import require_none
from zygos_models.errors import InputError
from zygos_models.outcome import SolverReport
from zygos_models.rtbm.audit import audit
from zygos_models.rtbm.gate import MISSING, Replacement
from zygos_models.rtbm.results import RtbmResult
from zygos_models.rtbm.rolling import run_rtbm

_PARTS = {"dispatch": "dispatch", "steps": "step", "agc": "agc", "prices": "price", "flows": "flow", "slacks": "slack"}


def rtbm(job: Job, period: int | None = None) -> int:
    """With `period`, the earlier ones stand as stored, any that are not stored are cleared first, and later ones go."""
    with step_run(job, "rtbm", after=["feasibility"]) as run:
        if period is not None and not 1 <= period <= calendar.period_count(job.day):
            raise InputError(f"{job.day} has periods 1 to {calendar.period_count(job.day)}, not {period}")
        day, replacements = real_time_day(run.read(), job.day, run.settings)
        stored = run.read_predecessor()
        kept = {part: stored[f"rtbm_{name}"] if period else pd.DataFrame() for part, name in _PARTS.items()}
        kept = {part: rows[rows["period"] < period] if period else rows for part, rows in kept.items()}
        earlier = by_index(kept["dispatch"]) if len(kept["dispatch"]) else None
        if earlier is not None and set(earlier["entity"]) != {member.name for member in day.market.participants}:
            raise InputError("the entities have changed since the earlier periods were cleared; run the whole day")
        result = run_rtbm(day, run.settings.rtbm, period, earlier)
        tables = {
            part: combine(TABLES[f"rtbm_{name}"], [kept[part], on_periods(getattr(result, part), job.day)])
            for part, name in _PARTS.items()
        }
        as_stored = RtbmResult(**{part: by_index(rows) for part, rows in tables.items()})
        require_none(
            audit(day, run.settings.rtbm, as_stored, kept["dispatch"].get("period", pd.Series()).nunique()), "the RTBM"
        )
        cost_eur = float(tables["dispatch"]["as_bid_eur"].sum())
        run.solver = SolverReport("optimal", cost_eur, cost_eur, result.solver_s)
        run.write({f"rtbm_{name}": tables[part] for part, name in _PARTS.items()})
        run.write(
            {"rtbm_offer_replacement": pd.DataFrame(replacements, columns=Replacement._fields).assign(day=job.day)}
        )
        run.notes += _notes(tables["dispatch"], replacements)
    return run.id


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
