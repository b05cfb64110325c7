"""The parameters that the regulator sets. Each entry is in force from its day until the next of its kind."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import TypeVar

from zygos_models.entities import KINDS
from zygos_models.errors import check_not_negative
from zygos_models.feasibility.violations import SECTIONS

ANY = "any"
"""Stands for every reason, or kind of entity, that has no value of its own."""


@dataclass(frozen=True)
class Dated:
    """An entry of any kind."""

    from_day: date

    def __post_init__(self) -> None:
        check_not_negative(self)


@dataclass(frozen=True)
class LateStart(Dated):
    """Article 22.1."""

    unit_eur_per_mw: float
    exponent: float
    factor_with_award: float
    factor_without_award: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.exponent > 4:
            raise ValueError("exponent cannot be above 4")


@dataclass(frozen=True)
class Deviation(Dated):
    """Article 22.4."""

    unit_eur_per_mwh: float
    tolerance: float
    """A share of the entity's capacity."""
    factor: dict[int, float]
    """A, from each count of the month's deviations on."""

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_scale("factor", self.factor)


@dataclass(frozen=True)
class InfeasibleSchedule(Dated):
    """Article 22.7."""

    unit_eur_per_mwh: dict[str, float]
    """By reason, which is the name of the check."""
    surcharge: dict[int, float]
    """A, from each count of the month's infeasible days on."""
    tolerance_mwh: dict[str, dict[str, float]] = field(default_factory=dict)
    """By kind of entity, then by reason: what a day's quantity is reduced by."""

    def __post_init__(self) -> None:
        _check_scale("surcharge", self.surcharge)
        if unknown := set(self.tolerance_mwh) - {*KINDS, ANY}:
            raise ValueError(f"{min(unknown)!r} is no kind of entity")
        for by_reason in (self.unit_eur_per_mwh, *self.tolerance_mwh.values()):
            if unknown := set(by_reason) - {*SECTIONS, ANY}:
                raise ValueError(f"{min(unknown)!r} is no reason; choose from {', '.join([*SECTIONS, ANY])}")
            if min(by_reason.values(), default=0) < 0:
                raise ValueError("a charge or a tolerance cannot be negative")

    def unit_charge(self, reason: str) -> float | None:
        """In €/MWh, or None if there is none for this reason."""
        return self.unit_eur_per_mwh.get(reason, self.unit_eur_per_mwh.get(ANY))

    def tolerance(self, kind: str, reason: str) -> float:
        """In MWh: the most specific that is given, the kind counting first."""
        found = (self.tolerance_mwh.get(who, {}).get(why) for who in (kind, ANY) for why in (reason, ANY))
        return next((mwh for mwh in found if mwh is not None), 0.0)


@dataclass(frozen=True)
class SupplierTests(Dated):
    """Article 22.5: the tolerance of each test, as a share."""

    absolute: float
    rms: float


@dataclass(frozen=True)
class RenewableTests(SupplierTests):
    """Article 22.6, which has a third test."""

    net: float


@dataclass(frozen=True)
class ChargeSettings:
    """The `[charges]` settings."""

    late_start: tuple[LateStart, ...] = ()
    deviation: tuple[Deviation, ...] = ()
    infeasible_schedule: tuple[InfeasibleSchedule, ...] = ()
    suppliers: tuple[SupplierTests, ...] = ()
    renewables: tuple[RenewableTests, ...] = ()


_Entry = TypeVar("_Entry", bound=Dated)


def in_force(entries: Sequence[_Entry], day: date) -> _Entry | None:
    """The entry that holds on `day`, if any."""
    return max((entry for entry in entries if entry.from_day <= day), key=lambda entry: entry.from_day, default=None)


def at_count(scale: Mapping[int, float], count: int) -> float:
    """The value of a scale for a month with so many incidents."""
    return scale[max(start for start in scale if start <= max(count, 1))]


def _check_scale(name: str, scale: Mapping[int, float]) -> None:
    if min(scale, default=2) > 1 or min(scale.values()) < 0:
        raise ValueError(
            f"{name} needs a value from a count of 1 on, and none below 0, such as {{ 1 = 1.0, 10 = 1.5 }}"
        )
