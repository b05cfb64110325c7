"""The rows that the audit reads."""

from typing import NamedTuple

from zygos_models.entities import Unit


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
