"""One period across all entities, and the checks on it: equation 27, the corridors and the generic constraints."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from zygos_models.breach import TOLERANCE, Breach
from zygos_models.rtbm.audit.known import UP, in_force
from zygos_models.rtbm.audit.row import Row
from zygos_models.rtbm.case import RealTimeDay


@dataclass
class Period:
    """The stored results of period `t`."""

    day: RealTimeDay
    t: int
    history: Mapping[str, Sequence[Row]]
    """Each entity's rows from the day's start."""
    flow_mw: Mapping[tuple[str, str], float]
    slack_mw: Mapping[tuple[str, str], float]
    """By kind and subject."""

    @cached_property
    def rows(self) -> list[Row]:
        """Each entity's row."""
        return [rows[self.t] for rows in self.history.values()]

    def limit_mw(self, source: str, to: str) -> float:
        """A direction that is not declared is closed."""
        limits_mw = self.day.market.corridors_mw
        return float(limits_mw[source, to][self.t]) if (source, to) in limits_mw else 0.0

    def reaches(self, more_mw: float) -> dict[str, set[str]]:
        """For each zone, those to which it could send more than `more_mw` by some path (section 3.2.5)."""
        directions = {ends for a, b in self.day.market.corridors_mw for ends in ((a, b), (b, a))}
        flow_mw = {ends: self.flow_mw.get(ends, 0.0) for ends in directions}
        return self.paths(
            [(a, b) for a, b in directions if self.limit_mw(a, b) - flow_mw[a, b] + flow_mw[b, a] > more_mw]
        )

    def paths(self, directions: Sequence[tuple[str, str]]) -> dict[str, set[str]]:
        """For each zone, itself and those that `directions` lead to."""
        found = {zone: {zone} for zone in self.day.market.net_demand_mw}
        for _ in found:
            for source, to in directions:
                found[source] |= found[to]
        return found

    def delivered_mw(self, name: str, t: int) -> float:
        """What an entity gave in an earlier period."""
        return self.history[name][t + 1].delivered_before_mw

    def accounted_mw(self, name: str, t: int) -> float:
        """The same, but what a RES portfolio lacked of an output that it can be told again is forecast error."""
        then, after = self.history[name][t : t + 2]
        if then.known.entity.kind != "res_portfolio" or after.known.reading is None or not after.in_market:
            return after.delivered_before_mw
        told_mw = then.mw + then.given.direct_mw - after.known.plan[t].afrr_down_mw
        return max(
            after.delivered_before_mw, min(told_mw, after.firm_mw[UP], after.given.start_mw + after.known.ramp_mw[UP])
        )


def corridors(period: Period) -> Iterator[Breach]:
    """Section 3.2.5: a net flow within its limit, and none that only goes round."""
    flowing = [ends for ends, mw in period.flow_mw.items() if mw > TOLERANCE]
    downstream = period.paths(flowing)
    for (a, b), mw in period.flow_mw.items():
        if not 0 <= mw <= period.limit_mw(a, b) + TOLERANCE:
            yield Breach("corridor", f"{a} to {b}", period.t, f"{mw:g} MW is not within {period.limit_mw(a, b):g}")
        if (a, b) in flowing and a in downstream[b]:
            yield Breach("corridor", f"{a} to {b}", period.t, "its flow comes back to where it began")


def balance(period: Period) -> Iterator[Breach]:
    """Equation 27. The load and the renewables in it are those that cannot be dispatched."""
    day, t = period.day, period.t
    for zone, forecast_mw in day.market.net_demand_mw.items():
        supply_mw = sum(row.mw for row in period.rows if row.zone == zone)
        supply_mw += sum(mw * ((b == zone) - (a == zone)) for (a, b), mw in period.flow_mw.items())
        supply_mw += period.slack_mw.get(("shortfall", zone), 0.0) - period.slack_mw.get(("surplus", zone), 0.0)
        demand_mw = forecast_mw[t] + (day.error_mw[zone][t] if zone in day.error_mw else 0.0)
        for shown in day.shown[zone][t] if zone in day.shown else ():
            own_mw = [period.accounted_mw(n, k) - mw[k] for n, mw in shown.unmoved_mw.items() for k in shown.periods]
            demand_mw += max(sum(own_mw) / len(shown.periods), shown.least_mw)
        if abs(supply_mw - demand_mw) > TOLERANCE:
            yield Breach("27", zone, t, f"supply and slacks come to {supply_mw:g} MW, against {demand_mw:g}")


def generic(period: Period) -> Iterator[Breach]:
    """Section 3.2.6. An energy is judged in the last of its periods."""
    t = period.t
    last_of_day = t + 1 == len(next(iter(period.day.market.net_demand_mw.values())))
    for each in period.day.constraints:
        ends_now = last_of_day or each.span.end_min <= 15 * (t + 1)
        if not in_force(each.span, t, t) or (each.measure == "energy" and not ends_now):
            continue
        weights = {name: weight for name, weight in each.weights.items() if name in period.history}
        total = sum(weight * period.history[name][t].mw for name, weight in weights.items())
        allowed = period.slack_mw.get(("generic_constraint", each.name), 0.0) + TOLERANCE
        if each.measure == "energy":
            earlier = [k for k in range(t) if in_force(each.span, k, t)]
            total += sum(weight * period.delivered_mw(name, k) for name, weight in weights.items() for k in earlier)
            total, allowed = total / 4, allowed / 4 + TOLERANCE
        too_high, too_low = total > each.limit + allowed, total < each.limit - allowed
        if (too_high and each.sense != "min") or (too_low and each.sense != "max"):
            yield Breach("generic", each.name, t, f"it comes to {total:g}, against {each.sense} {each.limit:g}")


def purposes(period: Period) -> Iterator[Breach]:
    """An activation is for another purpose by the operator's order, or under a generic constraint."""
    in_force_now = [each for each in period.day.constraints if in_force(each.span, period.t, period.t)]
    for row in period.rows:
        ordered = row.given.phase == "manual" or "non_market" in row.known.orders
        marked = isinstance(row.given.other_purpose, str)
        if marked != ordered and not (marked and any(row.name in each.weights for each in in_force_now)):
            yield Breach("purpose", row.name, period.t, "it is marked for the wrong purpose")
