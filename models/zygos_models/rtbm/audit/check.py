"""The audit's order of work."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from zygos_models.breach import Breach
from zygos_models.market import Participant
from zygos_models.rtbm.audit import entity, optimality, period, uninstructed
from zygos_models.rtbm.audit.known import Known
from zygos_models.rtbm.audit.prices import prices
from zygos_models.rtbm.audit.row import Finding, Row
from zygos_models.rtbm.case import Reading, RealTimeDay
from zygos_models.rtbm.results import RtbmResult
from zygos_models.rtbm.settings import RtbmSettings


def audit(day: RealTimeDay, settings: RtbmSettings, result: RtbmResult, first: int = 0) -> list[Breach]:
    """Every breach in `result`, which has each period from the day's start. Those before `first` are not judged."""
    count, members = result.prices["t"].nunique(), {each.entity.name: each for each in day.market.participants}
    given = _grouped(result.dispatch.sort_values("t"), "entity")
    if lacking := [name for name in members if [row.t for row in given[name,]] != list(range(count))]:
        return [Breach("rows", name, None, "it lacks a period, or has one twice") for name in lacking]
    slacks, flows, priced = (_grouped(rows, "t") for rows in (result.slacks, result.flows, result.prices))
    own_slacks = _grouped(result.slacks, "t", "subject")
    steps, losses = (_grouped(rows, "t", "entity") for rows in (result.steps, result.reserve_losses))
    published = {t: _grouped(schedule.sort_values("t"), "entity") for t, schedule in day.isp.items()}
    plans = [published[max(since for since in published if since <= t)] for t in range(count)]
    history: dict[str, list[Row]] = {name: [] for name in members}
    breaches = []
    for t in range(count):
        for name, rows in history.items():
            reading = _reading(day, settings, members[name], t)
            known = Known(day, settings, members[name], plans[t][name,], reading, run=t, t=t)
            slack_mw = {slack.kind: slack.mw for slack in own_slacks[t, name]}
            rows.append(Row(known, given[name,][t], rows[-1] if rows else None, slack_mw))
            if t >= first:
                findings = _of_entity(rows[t], steps[t, name], losses[t, name], follows=t > first)
                breaches += [Breach(constraint, name, t, cause) for constraint, cause in findings]
        if t >= first:
            flow_mw = {(flow.from_zone, flow.to_zone): flow.flow_mw for flow in flows[t,]}
            by_kind = {(slack.kind, slack.subject): slack.mw for slack in slacks[t,]}
            breaches += _of_period(period.Period(day, t, history, flow_mw, by_kind), priced[t,])
    return breaches


def _of_entity(row: Row, steps: Sequence[Any], losses: Sequence[Any], *, follows: bool) -> Iterator[Finding]:
    """`follows` is false where the period before was stored earlier, under the inputs of its time."""
    yield from entity.start(row, follows=follows)
    yield from entity.energy(row, {(step.direction, step.step): (step.cleared_mw, step.price) for step in steps})
    if row.in_market:
        yield from entity.commitment(row)
        yield from entity.limits(row)
    else:
        yield from entity.profile(row)
    yield from entity.stocks(row)
    yield from entity.reserves(row, {loss.product: loss.available_mw for loss in losses})
    yield from uninstructed.not_counted_as_activation(row, follows=follows)
    yield from uninstructed.has_a_cause(row)


def _of_period(stored: period.Period, priced: Sequence[Any]) -> Iterator[Breach]:
    yield from period.corridors(stored)
    yield from period.balance(stored)
    yield from period.generic(stored)
    yield from period.purposes(stored)
    yield from optimality.slacks_are_needed(stored)
    yield from optimality.steps_are_in_order(stored)
    yield from prices(stored, priced)


def _reading(day: RealTimeDay, settings: RtbmSettings, member: Participant, t: int) -> Reading | None:
    """The last one before the run, if it is recent and good."""
    earliest_min = 15 * t - settings.scada_max_age_s / 60
    taken = [each for each in (day.readings or {}).get(member.entity.name, ()) if earliest_min <= each.at_min <= 15 * t]
    return taken[-1] if taken and taken[-1].good and taken[-1].output_mw is not None else None


def _grouped(frame: pd.DataFrame, *columns: str) -> Mapping[tuple[Any, ...], list[Any]]:
    groups = defaultdict(list)
    for row in frame.itertuples(index=False):
        groups[tuple(getattr(row, column) for column in columns)].append(row)
    return groups
