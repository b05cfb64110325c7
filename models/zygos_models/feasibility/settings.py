"""What the methodology leaves open."""

from dataclasses import dataclass
from datetime import date

from zygos_models.errors import check_not_negative

CHECKED_KINDS = ("thermal", "hydro", "pumping", "load_portfolio", "res_portfolio")


@dataclass(frozen=True)
class FeasibilitySettings:
    """The `feasibility` section of the settings."""

    tolerance_mw: float = 0.05
    """Values this close count as equal, so a step written to one decimal passes."""
    in_force_from: date = date(2025, 10, 1)

    def __post_init__(self) -> None:
        check_not_negative(self)
