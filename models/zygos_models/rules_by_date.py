"""The market's rules that depend on the date, each with its source and standing.

This is the only place where a rule has a date. Other code asks `rules_on(day)` what is in force.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import date
from enum import Enum
from typing import Any, NamedTuple

ALWAYS = date.min


class Standing(Enum):
    """How well a rule is known, from best to worst."""

    SOURCE = "in the regulator's text"
    RULEBOOK = "in IPTO's web edition of the rulebook"
    DATA = "inferred from published data"
    THIRD_PARTY = "reported by a third party"
    ASSUMED = "assumed"
    SETTING = "set by this site"


class Rule(NamedTuple):
    """One value of a rule, in force from a day until the rule's next entry."""

    name: str
    from_day: date
    value: float
    standing: Standing
    source: str
    date_assumed: bool = False
    """The day is Zygos's choice, as the true one is not known."""

    @property
    def citation(self) -> str:
        """The source, the standing and the date, for an explanation."""
        since = "" if self.from_day == ALWAYS else f"; from {self.from_day}"
        return f"[{self.source}; {self.standing.value}{since}{'; date assumed' * self.date_assumed}]"


_S, _R, _D, _T, _A = Standing.SOURCE, Standing.RULEBOOK, Standing.DATA, Standing.THIRD_PARTY, Standing.ASSUMED
_E142 = "decision E-142/2025, as the preamble of E-180/2025 reports it"
_E14 = "decision E-14/2026, as the preamble of E-21/2026 reports it"
RULES = (
    Rule("isp_period_minutes", ALWAYS, 30, _S, _E142),
    Rule("isp_period_minutes", date(2025, 10, 1), 15, _S, _E142),
    Rule("feasibility_checks", ALWAYS, False, _A, "the hourly checks before decision E-180/2025 are not implemented"),
    Rule("feasibility_checks", date(2025, 10, 1), True, _S, "decision E-180/2025"),
    Rule("imbalance_band_mw", ALWAYS, 0, _D, "IMBABE, October 2021 to March 2022"),
    # It came between March 2022 and March 2026. IMBABE took its present layout, with the system deviation, in July.
    Rule("imbalance_band_mw", date(2025, 7, 1), 25, _R, "article 19.6 §1", date_assumed=True),
    Rule("curtailment_prices_long", ALWAYS, False, _D, "IMBABE has no curtailment flag"),
    Rule("curtailment_prices_long", date(2025, 7, 18), True, _D, "IMBABE's Curt_Flag"),
    Rule("picasso", ALWAYS, False, _A, "aFRR is weighted in the system's direction"),
    Rule("picasso", date(2025, 3, 1), True, _R, "article 19.6 §2", date_assumed=True),
    Rule("zero_up_price_is_absent", ALWAYS, True, _D, "IMBABE, October 2021 to March 2022"),
    Rule("zero_up_price_is_absent", date(2025, 7, 1), False, _D, "IMBABE of 2026 leaves it blank", date_assumed=True),
    Rule("energy_steps", ALWAYS, 10, _R, "article 12.2"),
    Rule("energy_steps", date(2025, 10, 1), 6, _S, _E142),
    Rule("capacity_steps", ALWAYS, 10, _R, "article 12.2"),
    Rule("capacity_steps", date(2025, 10, 1), 3, _S, _E142),
    Rule("curtailment_exempts_renewables", ALWAYS, False, _S, _E142),
    Rule("curtailment_exempts_renewables", date(2025, 10, 1), True, _S, _E142, date_assumed=True),
    Rule("energy_floor", ALWAYS, -math.inf, _A, "no floor is known"),
    Rule("energy_floor", date(2021, 1, 1), 0, _T, "decision 54/2021", date_assumed=True),
    Rule("energy_floor", date(2025, 6, 27), -50, _T, "decision E-96/2025"),
    Rule("energy_floor", date(2026, 6, 27), -100, _T, "decision E-181/2026, for a year"),
    Rule("energy_floor", date(2027, 6, 27), -100, _A, "the floor of decision E-181/2026, continued"),
    Rule("floor_binds", ALWAYS, False, _D, "IPTO's published offers of 2021 have negative prices"),
    Rule("floor_binds", date(2025, 6, 27), True, _T, "decision E-96/2025"),
    Rule("first_step_covers_minimum", ALWAYS, True, _R, "article 12.2", date_assumed=True),
    Rule("minimum_award_share", ALWAYS, 0.02, _R, "article 13.3", date_assumed=True),
    Rule("storage_entity_mw", ALWAYS, math.inf, _S, _E14),
    Rule("storage_entity_mw", date(2026, 2, 1), 10, _S, _E14, date_assumed=True),
    Rule("scheduled_curtailment", ALWAYS, False, _T, "the ISP's results have no Energy Surplus"),
    Rule("scheduled_curtailment", date(2024, 1, 19), True, _T, "Energy Surplus in the ISP's results"),
)
_NOT_OVERRIDABLE = {
    "isp_period_minutes": "it is the shape of the day's inputs",
    "feasibility_checks": "set feasibility.in_force_from instead",
}


@dataclass(frozen=True)
class RulesInForce:
    """The value of each rule on one day."""

    isp_period_minutes: int
    feasibility_checks: bool
    """Market schedules are checked, and flagged if infeasible."""
    imbalance_band_mw: float
    """Within this of balance, the imbalance price is the mean of the two values of avoided activation."""
    curtailment_prices_long: bool
    """While renewables are curtailed, the imbalance price is that of a long system, however short it is."""
    picasso: bool
    """The weighted aFRR price takes in both directions, at the European platform's prices."""
    zero_up_price_is_absent: bool
    """A published upward mFRR price of 0 means that there was none."""
    energy_steps: int
    capacity_steps: int
    """The most steps that an offer may have."""
    curtailment_exempts_renewables: bool
    """The tests of article 22.6 leave out periods of curtailment. Otherwise they leave out those with an activation."""
    energy_floor: float
    """The lowest price of an energy offer, in €/MWh."""
    floor_binds: bool
    """`strict_rules` rejects an offer below the floor."""
    first_step_covers_minimum: bool
    """The energy step that begins at 0 MW reaches the technical minimum."""
    minimum_award_share: float
    """Of net capacity. 0 turns the rule off."""
    storage_entity_mw: float
    """Storage of at least this power is an entity of its own."""
    scheduled_curtailment: bool
    """The ISP's surplus is a curtailment of renewables that it schedules."""
    entries: tuple[Rule, ...] = ()
    """Where each value comes from."""

    def entry(self, name: str) -> Rule:
        """The entry behind a value."""
        return next(rule for rule in self.entries if rule.name == name)

    def minimum_award_mw(self, capacity_mw: float) -> float:
        """Article 13.3: a product's award, up plus down, is at least 2% of net capacity, in whole MW from 1 to 10."""
        whole_mw = math.floor(self.minimum_award_share * capacity_mw + 0.5)
        return float(min(max(whole_mw, 1), 10)) if self.minimum_award_share else 0.0


_TYPES: dict[str, Any] = {field.name: field.type for field in fields(RulesInForce) if field.name != "entries"}


@dataclass(frozen=True)
class Override:
    """A site's own entry. From the first such entry of a rule on, the table's entries of that rule no longer count."""

    name: str
    value: bool | float
    from_day: date = ALWAYS

    def __post_init__(self) -> None:
        if self.name in _NOT_OVERRIDABLE:
            raise ValueError(f"{self.name} cannot be set here: {_NOT_OVERRIDABLE[self.name]}")
        if self.name not in _TYPES:
            known = ", ".join(name for name in _TYPES if name not in _NOT_OVERRIDABLE)
            raise ValueError(f"there is no rule {self.name!r}; choose from {known}")
        kind = _TYPES[self.name]
        if isinstance(self.value, bool) != (kind is bool):
            raise ValueError(f"{self.name} takes {'true or false' if kind is bool else 'a number'}")
        if kind is int and self.value not in range(1, 11):
            raise ValueError(f"{self.name} takes a whole number from 1 to 10")
        if self.value < 0 and self.name != "energy_floor":
            raise ValueError(f"{self.name} cannot be negative")


def rules_on(day: date, overrides: Sequence[Override] = ()) -> RulesInForce:
    """What is in force on `day`."""
    own = [Rule(each.name, each.from_day, each.value, Standing.SETTING, "settings") for each in overrides]
    entries = _latest(RULES, day) | _latest(own, day)
    values = {name: _TYPES[name](rule.value) for name, rule in entries.items()}
    return RulesInForce(**values, entries=tuple(entries.values()))


def _latest(rules: Iterable[Rule], day: date) -> dict[str, Rule]:
    return {rule.name: rule for rule in sorted(rules, key=lambda rule: rule.from_day) if rule.from_day <= day}


def first_day(name: str, value: float) -> date:
    """The day on which a rule of the table first has this value."""
    return min(rule.from_day for rule in RULES if (rule.name, rule.value) == (name, value))
