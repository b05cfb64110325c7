"""What ties entities together: article 59 §4c(i) to (vi) and (xiii), and the limits on what may give way."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from zygos_models.breach import TOLERANCE, Breach
from zygos_models.isp.audit.terms import Row, Subject
from zygos_models.market import MarketDay

RAMP_COUNTS_FROM_MW = 1.0
"""The smallest step of an offer, and so the least award with which an entity has been chosen to give aFRR."""
_NUMBERS = {"fcr": "3", "afrr": "4", "afrr_ramp": "5", "mfrr": "6"}


class Relaxation(NamedTuple):
    """A surplus, a shortfall or a cut. `beyond_mw` is the part that needs §5."""

    t: int
    area: str
    kind: str
    mw: float
    beyond_mw: float


@dataclass(frozen=True)
class System:
    """The day under audit."""

    day: MarketDay
    subjects: Sequence[Subject]
    flows_mw: Mapping[tuple[str, str, int], float]
    relaxations: Sequence[Relaxation]

    def within(self, area: str) -> list[Subject]:
        """The entities of a zone, or of the whole system."""
        return [subject for subject in self.subjects if area in ("system", subject.declared.entity.zone)]

    def other_side(self, subject: Subject) -> list[Subject]:
        """A pump's turbine, or a turbine's pumps."""
        own = subject.declared.entity
        return [s for s in self.subjects if s.name == own.pumps_for or s.declared.entity.pumps_for == own.name]

    def limit_mw(self, from_zone: str, to_zone: str, t: int) -> float:
        """A direction that is not declared is closed."""
        limits_mw = self.day.corridors_mw.get((from_zone, to_zone))
        return 0.0 if limits_mw is None else float(limits_mw[t])


def system_breaches(system: System) -> Iterator[Breach]:
    """Every constraint between entities holds, once what is shown to have given way is counted."""
    gave_way_mw: dict[tuple[int, str, str], float] = defaultdict(float)
    for relaxation in system.relaxations:
        gave_way_mw[relaxation.t, relaxation.area, relaxation.kind] += relaxation.mw
    yield from _permitted(system)
    yield from _corridors(system)
    yield from _balance(system, gave_way_mw)
    yield from _requirements(system, gave_way_mw)
    yield from _generate_or_pump(system)


def _permitted(system: System) -> Iterator[Breach]:
    """§4e limits an allowed cut. Anything further needs §5, which first includes the contracted units' offers."""
    for t, area, kind, mw, beyond_mw in system.relaxations:
        allowed_mw = max((s.settings.max_cut_mw.get(kind, 0.0) for s in system.subjects), default=mw)
        if mw < 0 or (kind != "surplus" and mw - beyond_mw > allowed_mw + TOLERANCE):
            yield Breach("relaxation", area, t, f"{mw - beyond_mw:g} MW of {kind} are shown as an allowed cut")
        if beyond_mw > TOLERANCE and not all(subject.in_market for subject in system.subjects):
            yield Breach("relaxation", area, t, f"{kind} gave way before the contracted units were added")


def _corridors(system: System) -> Iterator[Breach]:
    """(ii): each flow is within its limit, and none leads back to where it began."""
    onward: dict[int, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for (from_zone, to_zone, t), mw in system.flows_mw.items():
        if not -TOLERANCE <= mw <= (limit_mw := system.limit_mw(from_zone, to_zone, t)) + TOLERANCE:
            yield Breach("2", f"{from_zone} to {to_zone}", t, f"the flow is {mw:g} MW, the limit {limit_mw:g}")
        if mw > TOLERANCE:
            onward[t][from_zone].add(to_zone)
    for t, sends in onward.items():
        # Leave out the zones that send nothing to the rest. Any that remain lie on a ring, or feed one.
        while ends := [zone for zone, receivers in sends.items() if not receivers & sends.keys()]:
            sends = {zone: receivers for zone, receivers in sends.items() if zone not in ends}
        if sends:
            yield Breach("2", ", ".join(sorted(sends)), t, "power circulates between the zones")


def _balance(system: System, gave_way_mw: Mapping[tuple[int, str, str], float]) -> Iterator[Breach]:
    """(i): each zone's injections and inflow meet its forecast."""
    inflow_mw: dict[tuple[str, int], float] = defaultdict(float)
    for (from_zone, to_zone, t), mw in system.flows_mw.items():
        inflow_mw[from_zone, t] -= mw
        inflow_mw[to_zone, t] += mw
    for zone, demand_mw in system.day.net_demand_mw.items():
        members = [subject for subject in system.subjects if subject.declared.entity.zone == zone]
        for t, needed_mw in enumerate(demand_mw):
            mw = sum(subject.direction * subject.rows[t].mw for subject in members) + inflow_mw[zone, t]
            mw += gave_way_mw[t, zone, "shortfall"] - gave_way_mw[t, zone, "surplus"]
            if abs(mw - needed_mw) > TOLERANCE:
                yield Breach("1", zone, t, f"supply is {mw:g} MW, net demand {needed_mw:g}")


def _requirements(system: System, gave_way_mw: Mapping[tuple[int, str, str], float]) -> Iterator[Breach]:
    """(iii) to (vi): each requirement is met, and a cut is no larger than what is missing."""
    for (area, product), required in system.day.requirements_mw.items():
        members, number = system.within(area), _NUMBERS[product.rsplit("_", 1)[0]]
        for t, needed in enumerate(required):
            met, cut = sum(_contribution(s, s.rows[t], product) for s in members), gave_way_mw[t, area, product]
            if met + cut < needed - TOLERANCE:
                yield Breach(number, area, t, f"{product} is {met + cut:g} of {needed:g}")
            # A rate counts from an award of exactly 1 MW, which rounding could put on either side.
            elif cut > max(needed - met, 0.0) + 10 * TOLERANCE and number != "5":
                yield Breach("relaxation", area, t, f"{product} is cut by {cut:g}, but {met:g} of {needed:g} are met")


def _contribution(subject: Subject, row: Row, product: str) -> float:
    if product in row.awards:
        return row.awards[product]
    way = product.rsplit("_", 1)[1]
    if row.unit is None or row.awards[f"afrr_{way}"] < RAMP_COUNTS_FROM_MW - TOLERANCE:
        return 0.0
    own_rate = row.unit.ramp_up_mw_per_min if way == subject.raising else row.unit.ramp_down_mw_per_min
    return min(row.unit.agc_ramp_mw_per_min, own_rate)


def in_use(row: Row) -> bool:
    """Whether a side of a pumped-storage plant has output or holds reserve."""
    return row.mw > TOLERANCE or sum(row.awards.values()) > TOLERANCE


def _generate_or_pump(system: System) -> Iterator[Breach]:
    """(xiii): a plant generates or pumps, never both."""
    for pump in system.subjects:
        for turbine in system.other_side(pump) if pump.declared.entity.pumps_for else ():
            for own, other in zip(pump.rows, turbine.rows, strict=True):
                if in_use(own) and in_use(other):
                    yield Breach("13", pump.name, own.t, f"it is in use while {turbine.name} is")
