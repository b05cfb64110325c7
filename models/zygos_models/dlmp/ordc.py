"""The operating reserve demand curve: (VOLL − MC) × P(imbalance ≥ reserve), cut into blocks, and its fit to history."""

from dataclasses import dataclass
from statistics import NormalDist

import pandas as pd

from zygos_models import calendar
from zygos_models.offers import Segment

SEASONS = ("winter", "spring", "summer", "autumn")
BLOCKS_A_DAY = 6
_FEWEST_SAMPLES = 16


@dataclass(frozen=True)
class Ordc:
    """One demand curve for reserve, from a normally distributed imbalance.

    value(x) = (voll - marginal_cost) * P(imbalance >= x)
    """

    voll: float = 3_000.0
    """Value of lost load, €/MWh."""
    marginal_cost: float = 150.0
    mean_mw: float = 0.0
    sigma_mw: float = 700.0
    """Of the imbalance, which is positive when the system is short."""
    blocks: int = 40
    block_mw: float = 100.0
    surplus_cost: float = 300.0
    """What a surplus costs, €/MWh, that no downward reserve can take."""

    def __post_init__(self) -> None:
        if min(self.sigma_mw, self.blocks, self.block_mw, self.voll - self.marginal_cost, self.surplus_cost) <= 0:
            raise ValueError(
                "sigma_mw, blocks, block_mw and surplus_cost must be above 0, and voll above marginal_cost"
            )

    def segments(self, direction: str = "up") -> list[Segment]:
        """The blocks in which reserve is bought, each priced at the curve's mean over it."""
        value, mean_mw = self.voll - self.marginal_cost, self.mean_mw
        if direction == "down":
            value, mean_mw = self.surplus_cost, -mean_mw
        expected = [self._expected_excess_mw(i * self.block_mw - mean_mw) for i in range(self.blocks + 1)]
        return [
            Segment(self.block_mw, value * (expected[i] - expected[i + 1]) / self.block_mw) for i in range(self.blocks)
        ]

    def _expected_excess_mw(self, above_mean_mw: float) -> float:
        """E[(imbalance − reserve)⁺], which is the integral of the tail probability from the reserve upwards."""
        z, normal = above_mean_mw / self.sigma_mw, NormalDist()
        return self.sigma_mw * (normal.pdf(z) - z * normal.cdf(-z))


def season_of(month: int) -> str:
    """Winter is December to February."""
    return SEASONS[month % 12 // 3]


def curve_keys(starts: pd.DatetimeIndex) -> pd.DataFrame:
    """The season and the 4-hour block, from 1, of each instant on the market's clock."""
    local = starts.tz_convert(calendar.MARKET_ZONE)
    return pd.DataFrame({"season": [season_of(month) for month in local.month], "block": local.hour // 4 + 1})


def fit_curves(imbalance_mw: pd.Series) -> pd.DataFrame:
    """The normal distribution of each season and block that has enough history. The series is indexed by time."""
    samples = curve_keys(imbalance_mw.index).assign(mw=imbalance_mw.to_numpy())
    fitted = samples.groupby(["season", "block"])["mw"].agg(mean_mw="mean", sigma_mw="std", samples="count").round(3)
    fitted = fitted[(fitted["samples"] >= _FEWEST_SAMPLES) & (fitted["sigma_mw"] > 0)].reset_index()
    return fitted.sort_values(
        "season", key=lambda seasons: seasons.map(SEASONS.index), kind="stable", ignore_index=True
    )
