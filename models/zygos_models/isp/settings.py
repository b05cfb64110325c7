"""What the rule leaves to the operator."""

from dataclasses import dataclass

from zygos_models.errors import check_not_negative


@dataclass(frozen=True)
class IspSettings:
    gap: float = 0.005
    time_limit_s: float = 180.0
    reserve_minutes: float = 7.5
    """An aFRR or mFRR award must be reachable in this time at the unit's ramp rate."""
    battery_backing_h: float = 0.5
    """A battery must be able to deliver its awards for this long."""
    surplus_penalty: float = 1_000.0
    """€/MWh. The penalties rise in the order in which constraints give way."""
    mfrr_penalty: float = 4_000.0
    fcr_penalty: float = 6_000.0
    afrr_penalty: float = 8_000.0
    shortfall_penalty: float = 20_000.0

    def __post_init__(self) -> None:
        check_not_negative(self)
