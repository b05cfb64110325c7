"""Cost curves as the stepped offers that the model takes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from zygos_models.dlmp.case import DlmpCase
from zygos_models.dlmp.settings import DlmpSettings
from zygos_models.dlmp.solve import DlmpResult, solve_dlmp
from zygos_models.offers import EnergyOffer, Step

_EVEN_STEPS = 8
_DISTANCES_MW = 1e-4 * 1.3 ** np.arange(70)
_MOST_ROUNDS = 12


@dataclass(frozen=True)
class Quadratic:
    """A quadratic cost between two outputs. Its marginal cost is `at_zero` + `slope` × output."""

    at_zero: float
    slope: float
    low_mw: float
    high_mw: float

    def offer(self, near_mw: float | None = None) -> EnergyOffer:
        """The cost in even steps, or in steps that are the finer the nearer they are to `near_mw`."""
        cuts = np.linspace(self.low_mw, self.high_mw, (_EVEN_STEPS if self.slope else 1) + 1)
        if near_mw is not None:
            cuts = np.concatenate((cuts[[0, -1]], near_mw - _DISTANCES_MW, near_mw + _DISTANCES_MW))
        edges = np.unique(cuts.clip(self.low_mw, self.high_mw)).tolist()
        steps = tuple(Step(a, b, self.at_zero + self.slope * (a + b) / 2) for a, b in pairwise(edges))
        steps = steps or (Step(self.low_mw, self.high_mw, self.at_zero),)
        return EnergyOffer(up=steps, down=steps)


def solve_exactly(case: DlmpCase, settings: DlmpSettings, curves: Mapping[str, Quadratic]) -> DlmpResult:
    """For a single period: cut the quadratic costs again around each solution, until it no longer moves."""
    result = solve_dlmp(case, settings)
    for _ in range(_MOST_ROUNDS if curves else 0):
        before_mw = result.dispatch.set_index("entity")["output_mw"]
        offers = {name: curve.offer(before_mw[name] + case.extras_of(name).draw_mw) for name, curve in curves.items()}
        members = tuple(
            replace(p, energy_offers={p.name: [offers[p.name]]}) if p.name in offers else p for p in case.participants
        )
        result = solve_dlmp(replace(case, participants=members), settings)
        moved_mw = (result.dispatch.set_index("entity")["output_mw"] - before_mw).abs()
        if max(moved_mw[name] * curve.slope for name, curve in curves.items()) < 1e-4:
            break
    return result
