"""What an independent check of a result finds."""

from collections.abc import Sequence
from dataclasses import dataclass

from zygos_models.errors import SolverError

TOLERANCE = 1e-3
"""MW or MWh."""


@dataclass(frozen=True)
class Breach:
    """One rule that a result breaks, for one entity or zone, in period index `t` or over the day."""

    constraint: str
    """Its number in the rule, or a word for what the rule does not number."""
    subject: str
    t: int | None
    cause: str

    def __str__(self) -> str:
        when = "" if self.t is None else f", period {self.t + 1}"
        return f"constraint {self.constraint}, {self.subject}{when}: {self.cause}"


def require_none(breaches: Sequence[Breach], what: str) -> None:
    """Refuse a result that has any breach, and list the first ten. `what` names the result."""
    if breaches:
        lines = "".join(f"\n  - {breach}" for breach in breaches[:10])
        raise SolverError(f"{what} failed its independent check and was not stored, which is a fault in Zygos:{lines}")
