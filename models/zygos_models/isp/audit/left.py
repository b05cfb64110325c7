"""Nothing gives way while an offer is left: article 59 §4d, §4e and §5 are for what cannot be met.

Each finding is a change that breaks no constraint and makes less give way, at the expense only of cost or of what the
rule lets give way earlier. The changes are of one entity or two, so finding none is no proof that there is none.
"""

from collections.abc import Iterator
from dataclasses import replace

from zygos_models.breach import Breach
from zygos_models.isp.audit.changes import NUDGE_MW, can_change, is_possible, runs_through, without_awards
from zygos_models.isp.audit.system import RAMP_COUNTS_FROM_MW, Relaxation, System
from zygos_models.isp.audit.terms import Subject

OFFER_LEFT = "offer left"
"""The `constraint` of these findings."""
_GIVES_WAY_BEFORE = {"mfrr": (), "fcr": ("mfrr",), "afrr": ("mfrr", "fcr")}
_EXACT_TO = 2e-4
"""The share of a total that gave way which is too small to hold against a result."""


def left_breaches(system: System) -> Iterator[Breach]:
    """At most one finding for each surplus, shortfall, cut and conceded declaration."""
    bidders = [subject for subject in system.subjects if subject.in_market and not subject.declared.fixed]
    energy_only = replace(system, subjects=[without_awards(subject) for subject in system.subjects])
    energy_bidders = [without_awards(subject) for subject in bidders]
    shortfalls = [each for each in system.relaxations if each.kind == "shortfall"]
    worst = [*shortfalls[:1], *shortfalls[-1:], *sorted(shortfalls, key=lambda each: -each.mw)[:1]]
    for relaxation in system.relaxations:
        family = relaxation.kind.split("_")[0]
        total_mw = sum(each.mw for each in system.relaxations if each.kind.split("_")[0] == family)
        step_mw = max(NUDGE_MW, _EXACT_TO * total_mw)
        if relaxation.mw < step_mw:
            continue
        if family in ("shortfall", "surplus"):
            near = _connected(system, energy_bidders, relaxation, step_mw)
            cause = _energy_left(energy_only, near, relaxation, step_mw)
            if cause is None and relaxation in worst:
                cause = _start_left(energy_only, near, relaxation.t, step_mw)
        else:
            cause = _capacity_left(system, bidders, relaxation, step_mw)
        if cause:
            gave_way = f"{relaxation.mw:g} MW of {relaxation.kind}"
            yield Breach(OFFER_LEFT, relaxation.area, relaxation.t, f"it shows {gave_way}, while {cause}")
    for subject in energy_only.subjects:
        yield from _needless_concessions(energy_only, subject)


def _connected(system: System, bidders: list[Subject], relaxation: Relaxation, step_mw: float) -> list[Subject]:
    """The entities in the zones from which the corridors could bring more, or to which they could take more."""
    t, zones = relaxation.t, [relaxation.area]
    for zone in zones:
        for other in system.day.net_demand_mw.keys() - zones:
            source, sink = (other, zone) if relaxation.kind == "shortfall" else (zone, other)
            net_mw = system.flows_mw.get((source, sink, t), 0.0) - system.flows_mw.get((sink, source, t), 0.0)
            if net_mw + step_mw <= system.limit_mw(source, sink, t):
                zones.append(other)
    return [subject for subject in bidders if subject.declared.entity.zone in zones]


def _energy_left(system: System, bidders: list[Subject], relaxation: Relaxation, step_mw: float) -> str | None:
    """A running entity could move a little, or a load could take the next of its indivisible quantities."""
    t, short = relaxation.t, relaxation.kind == "shortfall"
    for subject in bidders:
        row, changes_mw = subject.rows[t], [step_mw]
        if subject.kind == "load_portfolio" and row.unit is not None:
            steps = subject.energy_steps(row.unit, t, "up" if short else "down")
            ends_mw = [step.low_mw + step.least_mw if short else step.high_mw - step.least_mw for step in steps]
            further_mw = [mw - row.mw if short else row.mw - mw for mw in ends_mw]
            # To overshoot a shortfall leaves a surplus, which gives way earlier. The reverse does not hold.
            changes_mw += [
                mw
                for mw in further_mw
                if step_mw < mw and (short or (mw <= relaxation.mw and subject.declared.entity.zone == relaxation.area))
            ]
        if any(can_change(system, subject, t, mw if short else -mw) for mw in changes_mw):
            return f"{subject.name} could inject {'more' if short else 'less'}"
    return None


def _start_left(system: System, bidders: list[Subject], t: int, step_mw: float) -> str | None:
    """An entity that is off could have run, without injecting less in any period."""
    for subject in bidders:
        if subject.rows[t].running or subject.direction < 0 or subject.kind == "battery":
            continue
        for run in runs_through(subject, t):
            gains = all(row.mw >= subject.rows[row.t].mw for row in run) and any(
                row.t == t and row.mw >= step_mw for row in run
            )
            if gains and is_possible(system, subject, run):
                return f"{subject.name} could run"
    return None


def _capacity_left(system: System, bidders: list[Subject], cut: Relaxation, step_mw: float) -> str | None:
    """An entity could hold more: as it stands, in place of a reserve that gives way earlier, or after a redispatch."""
    t, reserve, way = cut.t, cut.kind.split("_")[0], cut.kind.split("_")[-1]
    product, moved_mw = f"{reserve}_{way}", -step_mw if way == "up" else step_mw
    for subject in bidders:
        row, zone = subject.rows[t], subject.declared.entity.zone
        if cut.area not in ("system", zone) or row.unit is None or not subject.capacity_steps(row.unit, t, product):
            continue
        more_mw = {product: step_mw}
        if product != cut.kind:  # A ramp requirement gains only from an entity whose rate does not count yet.
            rate = min(row.unit.agc_ramp_mw_per_min, row.unit.ramp_up_mw_per_min, row.unit.ramp_down_mw_per_min)
            missing_mw = RAMP_COUNTS_FROM_MW - row.awards[product]
            required = any(
                key == (area, product) and mw[t] >= RAMP_COUNTS_FROM_MW
                for key, mw in system.day.requirements_mw.items()
                for area in ("system", zone)
            )
            if row.awards[product] > 0 or rate < step_mw or not required:
                continue
            more_mw = {product: missing_mw}
        if cut.beyond_mw >= step_mw:
            earlier = [f"{each}_{side}" for each in _GIVES_WAY_BEFORE[reserve] for side in ("up", "down")]
            more_mw |= {each: -row.awards[each] for each in earlier}
        if can_change(system, subject, t, awards_mw=more_mw):
            return f"{subject.name} could hold more"
        if can_change(system, subject, t, moved_mw, more_mw):
            sides = [subject, *system.other_side(subject)]
            others = (
                other
                for other in bidders
                if other.declared.entity.zone == zone and all(other is not side for side in sides)
            )
            if other := next((other for other in others if can_change(system, other, t, -moved_mw)), None):
                return f"{subject.name} could hold more if {other.name} took over some of its energy"
    return None


def _needless_concessions(system: System, subject: Subject) -> Iterator[Breach]:
    """The same for an entity's own declarations, and for a contracted unit that is still winding down."""
    own_mw = subject.direction * NUDGE_MW
    for row in subject.rows:
        if subject.conceded(row.t, "mandatory") >= NUDGE_MW and can_change(system, subject, row.t, own_mw):
            yield subject.breach(OFFER_LEFT, row.t, "its mandatory output gave way, but it could produce more")
        if subject.conceded(row.t, "programme") >= NUDGE_MW and _programme_fits(system, subject, row.t):
            yield subject.breach(OFFER_LEFT, row.t, "its programme was cut, but it could produce more")
    beyond_limit_mw = sum(subject.conceded(row.t, "daily_energy") for row in subject.rows)
    if subject.declared.fixed or (subject.in_market and beyond_limit_mw < NUDGE_MW):
        return
    for row in subject.rows:
        counts = row.mw > NUDGE_MW and row.unit is not None and not (subject.in_market and row.unit.alternative_fuel)
        if counts and can_change(system, subject, row.t, -own_mw):
            why = "exceeds its daily limit" if subject.in_market else "runs without its offer"
            yield subject.breach(OFFER_LEFT, row.t, f"it {why}, but it could produce less")
            return


def _programme_fits(system: System, subject: Subject, t: int) -> bool:
    assert subject.declared.fixed is not None
    row = subject.rows[t]
    nearer = row._replace(mw=row.mw + (NUDGE_MW if subject.declared.fixed.mw[t] > row.mw else -NUDGE_MW))
    conceded_mw = {**subject.conceded_mw, ("programme", t): subject.conceded(t, "programme") - NUDGE_MW}
    within = nearer.mw >= subject.deepest_mw(subject.units[0], t)
    return within and is_possible(system, replace(subject, conceded_mw=conceded_mw), [nearer])
