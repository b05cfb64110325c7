"""What the methodology leaves open."""

from dataclasses import dataclass
from datetime import date

from zygos_models.errors import check_not_negative
from zygos_models.rules_by_date import first_day

CHECKED_KINDS = ("thermal", "hydro", "pumping", "load_portfolio", "res_portfolio", "controllable_res_portfolio")
_FIRST_DAY = first_day("feasibility_checks", True)


@dataclass(frozen=True)
class FeasibilitySettings:
    """The `feasibility` section of the settings."""

    tolerance_mw: float = 0.05
    """Values this close count as equal, so a step written to one decimal passes."""
    in_force_from: date = _FIRST_DAY

    def __post_init__(self) -> None:
        check_not_negative(self)
