"""The manual gives no gains or weights, so all of these are Zygos's own choices."""

from dataclasses import dataclass

from zygos_models.errors import check_not_negative

CYCLE_S = 4
RENEWAL_S = 8
"""The controller runs every cycle, and renews its set-points every other."""
CYCLES_PER_PERIOD = 900 // CYCLE_S
MODES = ("normal", "frequency", "off", "manual")
NOMINAL_HZ = 50.0


@dataclass(frozen=True)
class AfrrSettings:
    """The controller's gains, the sharing of its need, and the response of the area and of the entities."""

    gain: float = 0.2
    integral_s: float = 100.0
    k_mw_per_hz: float = 700.0
    """The area's own frequency response."""
    synchronous_mw_per_hz: float = 27_000.0
    """That of the whole synchronous area, this one included."""
    tracking_s: float = 120.0
    """How fast the need passes from regulation to tracking."""
    price_scale: float = 10.0
    """An offer that is this much worse than the best, in €/MWh, gets half as much tracking."""
    response_s: float = 20.0
    """The lag with which an entity follows its set-point."""
    store_set_points: bool = False

    def __post_init__(self) -> None:
        check_not_negative(self)
        if min(self.integral_s, self.price_scale, self.k_mw_per_hz) <= 0:
            raise ValueError("integral_s, price_scale and k_mw_per_hz must be above 0")
        if self.synchronous_mw_per_hz < self.k_mw_per_hz:
            raise ValueError("synchronous_mw_per_hz cannot be below k_mw_per_hz")
