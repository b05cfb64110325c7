"""What gives way on a day that cannot meet every constraint, and in what order (article 59 §4d, §4e and §5)."""

import math
from collections.abc import Sequence

from zygos_models.isp.model import CALLS_CONTRACTED, LEVELS, IspModel
from zygos_models.isp.solves import NODES, Solves
from zygos_models.solver import SolverReport

DUST_MWH = 1e-6
_BEYOND_DOUBT_MWH = 1e-3
"""An LP's minimum above this is not an effect of its tolerances. For less, the search decides."""


class GivingWay:
    """The search of one model for the least that must give way, level by level."""

    def __init__(self, isp: IspModel, solves: Solves) -> None:
        self._isp, self._solves = isp, solves
        self.is_proved = True
        """Whether nothing could have given way less."""
        self.unavoidable = self._levels_of_the_relaxation() if isp.problem.is_very_large else set()
        """On a site of Greek size: the levels that give way even in the LP relaxation."""
        self._changed_singly = False
        """Whether single entities have been decided again since all were last searched together."""
        self._bound_with_penalties_eur = -math.inf

    def first_schedule(self) -> SolverReport:
        """Final if nothing gives way. Otherwise only a start, and not worth proving."""
        levels = list(self._isp.model.gave_way.values())
        report = self._solves.minimise(self._isp, self._isp.elastic(), unless_positive=levels)
        self._bound_with_penalties_eur = report.bound
        return report

    def cost_bound_eur(self) -> float:
        """For any schedule that gives way no more than the latest: the first one's bound, less those penalties."""
        model, problem = self._isp.model, self._isp.problem
        penalties = (weight * problem.value(each) for each, weight in self._isp.elastic() if each is not model.cost)
        return self._bound_with_penalties_eur - sum(penalties)

    def gave_way(self, level: str) -> bool:
        """Whether a level gives way in the latest schedule."""
        return self._isp.problem.value(self._isp.model.gave_way[level]) > DUST_MWH

    def hold_in_order(self, unless: Sequence[str] = ()) -> bool:
        """Hold each level to the least that the levels before it leave possible. False if one of `unless` is needed.

        Cost has no part in this, so no offer is too dear to be taken before a slack.
        """
        for level in LEVELS:
            if self.gave_way(level):
                self._lessen(level)
            if level in unless and self.gave_way(level):
                return False
            self._isp.problem.hold(self._isp.model.gave_way[level])
        return True

    def _levels_of_the_relaxation(self) -> set[str]:
        """A slack may be there only because an offer is dearer. So any that calls contracted units is tested too."""
        problem, gave_way = self._isp.problem, self._isp.model.gave_way
        amounts_mwh = problem.relax(self._solves.options(), self._isp.elastic(), (gave_way[level] for level in LEVELS))
        relaxed_mwh = dict(zip(LEVELS, amounts_mwh, strict=True))
        levels = {level for level, mwh in relaxed_mwh.items() if mwh > DUST_MWH}
        if levels.isdisjoint(CALLS_CONTRACTED):
            return levels
        no_more_surplus = (gave_way["surplus"], relaxed_mwh["surplus"] + DUST_MWH)
        calling = [gave_way[level] for level in CALLS_CONTRACTED]
        least_mwh = self._solves.least_in_relaxation(self._isp, calling, [no_more_surplus])
        return levels if least_mwh > _BEYOND_DOUBT_MWH else levels.difference(CALLS_CONTRACTED)

    def _lessen(self, level: str) -> None:
        """Where the search ends without a proof, each entity in turn is still asked for all that it can do alone."""
        isp, objective = self._isp, self._isp.model.gave_way[level]
        proved = self._search_together(level)
        # With the balance held, an entity alone can do little for a reserve that the LP below cannot.
        ask_each = not proved and (level in ("shortfall", "surplus") or not isp.problem.is_very_large)
        for name in isp.fleet.dispatches if ask_each else ():
            if self._solves.has_time() and self.gave_way(level):
                isp.problem.redecide(isp.variables_of([name]), objective, NODES)
                self._changed_singly = True
        isp.problem.refine(objective)
        self.is_proved &= proved or not self.gave_way(level)

    def _search_together(self, level: str) -> bool:
        """Search all entities together for the least of a level, and say whether it is proved.

        On a site of Greek size, an LP that weighs a slack and nothing else has so many equal solutions that it takes
        minutes. There the first schedule's commitment stands, unless its relaxation did without this level, or single
        entities have been changed since for an earlier one. No penalty is high enough for every price, so if that
        leaves some of a level that the relaxation did without, a last search forbids it.
        """
        isp = self._isp
        if not isp.problem.is_very_large:
            return self._solves.minimise(isp, [(isp.model.gave_way[level], 1.0)], NODES).status == "optimal"
        if level not in self.unavoidable or self._changed_singly:
            self._solves.minimise(isp, isp.elastic(above_all=level), NODES)
            self._changed_singly = False
        if level not in self.unavoidable and self.gave_way(level) and self._solves.has_time():
            self._solves.search_within(isp, [(isp.model.gave_way[level], 0.0)])
        return False
