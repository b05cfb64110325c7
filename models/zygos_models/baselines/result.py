"""A baseline, with its reasons."""

import math
from typing import NamedTuple


class NotComputableError(Exception):
    """One event has no result. If it is `pending`, it will have one when a later reading arrives."""

    def __init__(self, cause: str, *, pending: bool = False) -> None:
        super().__init__(f"{'pending' if pending else 'not computed'}: {cause}")
        self.status = "pending" if pending else "failed"


class Baseline(NamedTuple):
    """One entity in one quarter-hour."""

    entity: str
    quarter: int
    method: str
    baseline_mw: float
    status: str
    meter_mw: float
    reason: str
    adjustment_mw: float = math.nan
    adjustment_factor: float = math.nan
    days_used: str | None = None
    days_rejected: str | None = None
