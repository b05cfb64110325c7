"""The audit's order of work."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any

import pandas as pd

from zygos_models.breach import Breach
from zygos_models.rtbm.audit import entity, system
from zygos_models.rtbm.audit.rows import Row
from zygos_models.rtbm.case import RealTimeDay
from zygos_models.rtbm.results import RtbmResult
from zygos_models.rtbm.settings import RtbmSettings


def audit(day: RealTimeDay, settings: RtbmSettings, result: RtbmResult, first: int = 0) -> list[Breach]:
    """`result` has every period from the day's start. Those before `first` are taken as they are."""
    count, members = result.dispatch["t"].nunique(), day.market.participants
    given = _grouped(result.dispatch.sort_values("t"), "entity")
    if lacking := [p.name for p in members if [row.t for row in given[p.name]] != list(range(count))]:
        return [Breach("rows", name, None, "it lacks a period, or has one twice") for name in lacking]
    published = {t: _grouped(schedule.sort_values("t"), "entity") for t, schedule in day.isp.items()}
    plans = [published[max(since for since in published if since <= t)] for t in range(count)]
    by_entity = {p.name: [Row(day, settings, p, row, plans[row.t][p.name]) for row in given[p.name]] for p in members}
    slacks = {(row.t, row.kind, row.subject): row.mw for row in result.slacks.itertuples()}
    steps: dict[tuple[int, str], dict[tuple[str, int], tuple[float, float]]] = defaultdict(dict)
    for step in result.steps.itertuples():
        steps[step.t, step.entity][step.direction, step.step] = step.cleared_mw, step.price
    flows, prices = _grouped(result.flows, "t"), _grouped(result.prices, "t")

    def slack(t: int, kind: str, subject: str) -> float:
        return slacks.get((t, kind, subject), 0.0)

    def of_entity(name: str, rows: list[Row]) -> Iterator[Breach]:
        for row in rows[first:]:
            before, own = rows[row.t - 1] if row.t else None, partial(slack, row.t, subject=name)
            # A stored instruction was given under the inputs of its time.
            findings = chain(
                entity.start(row, before if row.t > first else None), entity.energy(row, steps[row.t, name])
            )
            phase = entity.in_market(row, before, own) if row.given.phase == "on" else entity.out_of_market(row, before)
            yield from (Breach(number, name, row.t, cause) for number, cause in chain(findings, phase))
        stocks = entity.stocks(rows, partial(slack, subject=name))
        yield from (Breach(number, name, t, cause) for t, (number, cause) in stocks if t >= first)

    def of_period(t: int) -> Iterator[Breach]:
        rows = [own[t] for own in by_entity.values()]
        flow_mw = {(flow.from_zone, flow.to_zone): flow.flow_mw for flow in flows[t]}
        yield from system.balance(day, t, rows, flow_mw, slack)
        yield from system.generic(day, t, by_entity, slack)
        yield from system.prices(day, t, rows, flow_mw, prices[t])

    found = [breach for name, rows in by_entity.items() for breach in of_entity(name, rows)]
    return found + [breach for t in range(first, count) for breach in of_period(t)]


def _grouped(frame: pd.DataFrame, column: str) -> dict[Any, list[Any]]:
    groups = defaultdict(list)
    for row in frame.itertuples(index=False):
        groups[getattr(row, column)].append(row)
    return groups
