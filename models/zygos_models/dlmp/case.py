"""What the nodal model is solved for."""

from collections.abc import Mapping
from dataclasses import dataclass

from zygos_models.dlmp.network import Network
from zygos_models.market import Array, Participant


@dataclass(frozen=True)
class DlmpCase:
    network: Network
    participants: tuple[Participant, ...]
    demand_mw: Mapping[str, Array]
    """Per bus, net of imports."""
    res_mw: Mapping[str, Array]
    """Per bus, the output of renewables that make no offers. It can be spilled for free."""
    ordc_shares: Mapping[str, float]
    """The part of the reserve demand curve that sits at each bus."""
