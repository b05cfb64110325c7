"""Article 59 §2 and §3: of steps at one price, none is taken while one ahead of it in the order could be instead.

A finding is an exchange between two running entities of one zone, in one period, that breaks nothing and costs
nothing. An exchange that would need another commitment, or another decision of that kind, is not looked for: the
search is free to stop within its gap of those.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from itertools import product as pairs
from typing import NamedTuple

from zygos_models.breach import Breach
from zygos_models.entities import Unit
from zygos_models.isp.audit.changes import NUDGE_MW, can_change
from zygos_models.isp.audit.cost import activation_price
from zygos_models.isp.audit.system import RAMP_COUNTS_FROM_MW, System, in_use
from zygos_models.isp.audit.terms import PRODUCTS, Priced, Row, Subject

_CLASSES = (
    ("res_portfolio", "controllable_res_portfolio"),
    ("hydro", "pumping", "battery"),
    ("load_portfolio",),
    ("thermal",),
)


class _Bid(NamedTuple):
    subject: Subject
    rank: tuple[int, float, str]


def tie_breaches(system: System) -> Iterator[Breach]:
    """At most one finding for each market, zone, price and period."""
    for t in range(len(system.subjects[0].rows) if system.subjects else 0):
        taken: dict[tuple[str, str, float, float], list[_Bid]] = defaultdict(list)
        untaken: dict[tuple[str, str, float, float], list[_Bid]] = defaultdict(list)
        for subject in system.subjects:
            row = subject.rows[t]
            if row.unit is None or not _is_plain(system, subject, row):
                continue
            for market in ("up", "down", *PRODUCTS):
                for step, is_taken in _marginal_steps(subject, row, row.unit, market):
                    expected = activation_price(subject, row.unit, t, market)
                    key = market, subject.declared.entity.zone, step.price, expected
                    (taken if is_taken else untaken)[key].append(_Bid(subject, _rank(subject, row.unit)))
        for key in sorted(taken.keys() & untaken.keys()):
            yield from _passed_over(system, key[0], t, untaken[key], taken[key])


def _rank(subject: Subject, unit: Unit) -> tuple[int, float, str]:
    """By class, then the higher ramp-up rate of the unit that runs, then the recorded draw."""
    order = next(place for place, kinds in enumerate(_CLASSES) if subject.kind in kinds)
    return (
        order,
        -unit.ramp_up_mw_per_min,
        hashlib.sha256(f"{subject.settings.seed}|{subject.name}".encode()).hexdigest(),
    )


def _is_plain(system: System, subject: Subject, row: Row) -> bool:
    """Whether a small change needs no further decision: a start, or the side that a pumped-storage plant is on."""
    on_its_side = in_use(row) or not system.other_side(subject)
    return row.phase == "on" and subject.in_market and on_its_side


def _marginal_steps(subject: Subject, row: Row, unit: Unit, market: str) -> Iterator[tuple[Priced, bool]]:
    """The step of which it could give back a little (True), and that of which it could give a little more (False)."""
    if market in PRODUCTS:
        steps, mw, onward = subject.capacity_steps(unit, row.t, market), row.awards[market], NUDGE_MW
    else:
        steps, mw = subject.energy_steps(unit, row.t, market), subject.direction * row.mw
        onward = NUDGE_MW if market == "up" else -NUDGE_MW
    for step in steps:
        for is_taken, other_mw in ((True, mw - onward), (False, mw + onward)):
            if step.low_mw - 1e-6 <= min(mw, other_mw) and max(mw, other_mw) <= step.high_mw + 1e-6:
                yield step, is_taken


def _passed_over(system: System, market: str, t: int, untaken: list[_Bid], taken: list[_Bid]) -> Iterator[Breach]:
    known: dict[tuple[str, float], bool] = {}

    def can(bid: _Bid, mw: float) -> bool:
        if (bid.subject.name, mw) not in known:
            known[bid.subject.name, mw] = _can_give(system, bid.subject, market, t, mw)
        return known[bid.subject.name, mw]

    for ahead, behind in pairs(untaken, taken):
        if ahead.rank < behind.rank and can(behind, -NUDGE_MW) and can(ahead, NUDGE_MW):
            what = f"{market}ward energy" if market in ("up", "down") else market
            yield behind.subject.breach(
                "tie", t, f"its {what} is taken before {ahead.subject.name}'s at the same price"
            )
            return


def _can_give(system: System, subject: Subject, market: str, t: int, mw: float) -> bool:
    """Whether it could give `mw` more in this market, with every yes-or-no decision about it as it stands."""
    row = subject.rows[t]
    assert row.unit is not None
    if market in PRODUCTS:
        return not _changes_agc(system, subject, row, market, mw) and can_change(
            system, subject, t, awards_mw={market: mw}
        )
    injection_mw = mw if market == "up" else -mw
    return not _changes_mode(subject, row, row.unit, injection_mw) and can_change(system, subject, t, injection_mw)


def _changes_agc(system: System, subject: Subject, row: Row, product: str, mw: float) -> bool:
    """Whether the award could put it under AGC or take it out, or stop its ramp rate from counting."""
    assert row.unit is not None
    reserve, way = product.split("_")
    if reserve == "fcr":
        return False
    if mw < 0:
        ramp_counts = any(wanted == f"afrr_ramp_{way}" for _, wanted in system.day.requirements_mw)
        return reserve == "afrr" and ramp_counts and row.awards[product] + mw < RAMP_COUNTS_FROM_MW
    if row.held_mw("up", (reserve,)) + row.held_mw("down", (reserve,)) > NUDGE_MW / 10:
        return False
    offered = {each.split("_")[0] for each in PRODUCTS if subject.capacity_steps(row.unit, row.t, each)}
    exclusive = subject.kind in ("load_portfolio", "res_portfolio") and {"afrr", "mfrr"} <= offered
    return exclusive or (reserve == "afrr" and (row.unit.agc_min_mw > 0 or row.unit.agc_max_mw < row.unit.pmax_mw))


def _changes_mode(subject: Subject, row: Row, unit: Unit, injection_mw: float) -> bool:
    """Whether the move starts or stops it, turns it round, or passes a limit that AGC or a block of its offer sets."""
    mw = row.mw + subject.direction * injection_mw
    has_decisions = (
        subject.kind in ("battery", "load_portfolio")
        or unit.pmin_mw + unit.min_up_h + unit.min_down_h + unit.start_cost_eur + unit.no_load_cost_eur_per_h > 0
        or bool(unit.starts or subject.declared.available_min_mw[unit.name].any())
        or (unit.max_activations, unit.max_up_h) != (None, float("inf"))
    )
    meets_zero = has_decisions and row.mw * mw <= 1e-9
    under_agc = any(subject.capacity_steps(unit, row.t, product) for product in ("afrr_up", "afrr_down"))
    outside_agc = under_agc and (mw > unit.agc_max_mw or (unit.agc_min_mw > 0 and mw < unit.agc_min_mw))
    up, down = (subject.energy_steps(unit, row.t, way) for way in ("up", "down"))
    at_schedule = abs(row.mw - subject.declared.schedule_mw[row.t]) < NUDGE_MW
    turns_round = at_schedule and bool(up and down) and down[-1].price > up[0].price
    in_blocks = subject.kind == "load_portfolio" and any(step.least_mw for step in up + down)
    return meets_zero or outside_agc or turns_round or in_blocks
