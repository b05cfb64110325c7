"""The producer of the thesis's section 5.6."""

from dataclasses import dataclass

import numpy as np

from zygos_models.market import Array


@dataclass(frozen=True)
class Producer:
    """A small unit that takes the prices as given, and sells at most a limit of its power as reserve."""

    power_mw: float = 1.0
    cost: float = 50.0
    reserve_limits_mw: tuple[float, ...] = (0.1, 0.75)
    investment_eur_per_h: float = 5.0

    def profit_eur_per_h(self, energy_price: Array, reserve_price: Array, limit_mw: float) -> Array:
        """It sells reserve up to the limit if that earns more than energy, and the rest as energy if that pays."""
        margin = np.maximum(energy_price - self.cost, 0.0)
        return self.power_mw * margin + min(limit_mw, self.power_mw) * np.maximum(
            np.nan_to_num(reserve_price) - margin, 0.0
        )
