"""What the manual leaves to the operator."""

from dataclasses import dataclass
from typing import Literal

from zygos_models.errors import check_not_negative

RAMP_MINUTES = 7.5
"""mFRR must be fully active half-way through the period (equations 25 and 26)."""


@dataclass(frozen=True)
class RtbmSettings:
    """The look-ahead, the switches of section 3.3.5 for the binaries, and the penalties of section 3.3.8."""

    start_from: Literal["scada", "instruction"] | None = None
    """By default SCADA, on a day that has snapshots."""
    scada_max_age_s: float = 300.0
    look_ahead_periods: int = 3
    indivisible_steps: bool = True
    indivisible_in_look_ahead: bool = True
    indivisible_after_first_step: bool = True
    balance_penalty: float = 5_000.0
    """€/MWh. The penalties rank the slacks among themselves: any offer, however dear, comes before them all.

    The balance gives way first, since aFRR covers what mFRR leaves, and a ramp last.
    """
    generic_penalty: float = 7_500.0
    energy_penalty: float = 10_000.0
    limit_penalty: float = 20_000.0
    ramp_penalty: float = 40_000.0

    def __post_init__(self) -> None:
        check_not_negative(self)
