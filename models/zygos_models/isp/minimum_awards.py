"""The smallest award (Balancing Market Rulebook, article 13.3).

A binary for each entity, reserve and period would make the commitment far harder to find. So the ISP is solved without
the rule, and only the periods that break it are decided again, on the commitment that was found.
"""

from collections.abc import Iterator

import pyomo.environ as pyo

from zygos_models.isp.reserves import Reserves
from zygos_models.market import MarketDay
from zygos_models.solver import new_variable, total, value
from zygos_models.solver.problem import ZeroOrAtLeast

_DUST_MW = 1e-5


class MinimumAwards:
    """A variable for each entity's FCR, aFRR and mFRR in each period, on which the rule can be imposed.

    held = upward award + downward award
    held = 0, or minimum <= held
    """

    def __init__(self, model: pyo.ConcreteModel, reserves: Reserves, day: MarketDay) -> None:
        model.held_mw, model.held = pyo.VarList(), pyo.ConstraintList()
        self._by_period: dict[int, list[ZeroOrAtLeast]] = {}
        for name, minimum_mw in day.minimum_award_mw.items():
            for t, ranges in enumerate(reserves.fleet.dispatches[name].ranges if minimum_mw else ()):
                holders = [reserves.holders[name, unit, t] for unit in ranges]
                for reserve in ("fcr", "afrr", "mfrr"):
                    awards = [award for each in holders for award in each.among(f"{reserve}_up", f"{reserve}_down")]
                    if awards:
                        held_mw = new_variable(model.held_mw, sum(award.most_mw for award in awards))
                        model.held.add(held_mw == total(award.mw for award in awards))
                        self._by_period.setdefault(t, []).append(ZeroOrAtLeast(held_mw, minimum_mw))

    def broken_periods(self) -> set[int]:
        """Those in which the latest solution has an award that is too small."""
        return {
            t
            for t, awards in self._by_period.items()
            if any(_DUST_MW < value(award.variable) < award.minimum - _DUST_MW for award in awards)
        }

    def of(self, periods: set[int]) -> Iterator[ZeroOrAtLeast]:
        """The awards of these periods."""
        return (award for t in sorted(periods) for award in self._by_period[t])

    @property
    def periods(self) -> set[int]:
        """Those in which anything can be awarded."""
        return set(self._by_period)
