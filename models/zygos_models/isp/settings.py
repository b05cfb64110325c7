"""What the rule leaves to the operator."""

from dataclasses import dataclass, field

from zygos_models.entities import PRODUCTS
from zygos_models.errors import check_not_negative

SMALLEST_AFRR_AWARD_MW = 1.0
"""An entity's ramp rate counts towards the aFRR ramp requirement only with an award of at least this."""


@dataclass(frozen=True)
class IspSettings:
    """The `[isp]` section of the settings. `gap` is the relative MIP gap at which the search stops."""

    gap: float = 0.005
    time_limit_s: float = 180.0
    seed: int = 0
    """For the draw that settles ties."""
    reserve_minutes: float = 7.5
    """An aFRR or mFRR award must be reachable in this time at the unit's ramp rate."""
    battery_backing_h: float = 0.5
    """A battery, or an entity with a daily energy limit, must be able to deliver its awards for this long."""
    max_cut_mw: dict[str, float] = field(default_factory=dict)
    """By product, how far a requirement may be cut before contracted units are called (article 59 §4e)."""
    expected_activation: dict[str, float] = field(default_factory=dict)
    """By product, the share of an award that is expected to be activated (article 59 §4b)."""

    def __post_init__(self) -> None:
        check_not_negative(self)
        for name, by_product, most in (
            ("max_cut_mw", self.max_cut_mw, 1e5),
            ("expected_activation", self.expected_activation, 1),
        ):
            for product, amount in by_product.items():
                if product not in PRODUCTS or not 0 <= amount <= most:
                    raise ValueError(f"{name} takes a number from 0 to {most:g} for any of {', '.join(PRODUCTS)}")
