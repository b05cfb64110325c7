"""The operating reserve demand curve: (VOLL − MC) × P(imbalance ≥ reserve), cut into blocks."""

from dataclasses import dataclass
from statistics import NormalDist

from zygos_models.offers import Segment


@dataclass(frozen=True)
class Ordc:
    voll: float = 3_000.0
    """Value of lost load, €/MWh."""
    marginal_cost: float = 150.0
    mean_mw: float = 0.0
    sigma_mw: float = 700.0
    blocks: int = 40
    block_mw: float = 100.0

    def __post_init__(self) -> None:
        if min(self.sigma_mw, self.blocks, self.block_mw, self.voll - self.marginal_cost) <= 0:
            raise ValueError("sigma_mw, blocks and block_mw must be above 0, and voll above marginal_cost")

    def segments(self) -> list[Segment]:
        """Each block is priced at the curve's mean over it."""
        expected = [self._expected_excess_mw(i * self.block_mw) for i in range(self.blocks + 1)]
        scale = (self.voll - self.marginal_cost) / self.block_mw
        return [Segment(self.block_mw, scale * (expected[i] - expected[i + 1])) for i in range(self.blocks)]

    def _expected_excess_mw(self, reserve_mw: float) -> float:
        """E[(imbalance − reserve)⁺], which is the integral of the tail probability from `reserve_mw` upwards."""
        z, normal = (reserve_mw - self.mean_mw) / self.sigma_mw, NormalDist()
        return self.sigma_mw * (normal.pdf(z) - z * normal.cdf(-z))
