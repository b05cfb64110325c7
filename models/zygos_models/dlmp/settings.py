"""What a study of nodal prices can vary."""

from dataclasses import dataclass, field
from typing import Literal

from zygos_models.dlmp.ordc import Ordc
from zygos_models.dlmp.producer import Producer
from zygos_models.errors import check_not_negative

Design = Literal["energy_only", "scarcity", "deliverability"]
DESIGNS: tuple[Design, ...] = ("energy_only", "scarcity", "deliverability")
ENERGY, REACTIVE = "energy", "reactive"
WAYS = {"up": 1, "down": -1}
"""What activating 1 MW of each reserve injects."""


@dataclass(frozen=True)
class DlmpSettings:
    """The market design, and how closely and how long to solve it."""

    design: Design = "deliverability"
    deliverable_on: Literal["distribution", "all"] = "distribution"
    downward: bool = False
    feeders: Literal["dc", "ac"] = "dc"
    n_minus_1: bool = False
    gap: float = 0.01
    time_limit_s: float = 600.0
    ordc: Ordc = field(default_factory=Ordc)
    producer: Producer = field(default_factory=Producer)

    def __post_init__(self) -> None:
        check_not_negative(self)

    @property
    def reserves(self) -> tuple[str, ...]:
        """The directions in which this design buys reserve."""
        return () if self.design == "energy_only" else ("up", "down") if self.downward else ("up",)

    @property
    def deliverable_reserves(self) -> tuple[str, ...]:
        """Those of them that the network must be able to carry."""
        return self.reserves if self.design == "deliverability" else ()
