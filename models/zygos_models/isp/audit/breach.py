"""What the audit finds, and the rows that it reads."""

from dataclasses import dataclass
from typing import NamedTuple

from zygos_models.entities import Unit

TOLERANCE = 1e-3
"""MW or MWh."""


@dataclass(frozen=True)
class Breach:
    constraint: str
    """Its number in article 59 §4c, or a word for what the rule does not number."""
    subject: str
    t: int | None
    cause: str

    def __str__(self) -> str:
        when = "" if self.t is None else f", period {self.t + 1}"
        return f"constraint {self.constraint}, {self.subject}{when}: {self.cause}"


class Row(NamedTuple):
    """One entity in one period."""

    t: int
    unit: Unit | None
    phase: str
    mw: float
    """In the entity's own direction."""
    awards: dict[str, float]
    stored_mwh: float

    @property
    def running(self) -> bool:
        return self.phase != "off" and (self.phase != "on" or abs(self.mw) > 1e-9)
