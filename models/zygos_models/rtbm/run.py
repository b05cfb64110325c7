"""What one run's constraints are bounded with: every entity's outlook, as arrays by period and entity."""

from collections.abc import Callable, Sequence

import numpy as np

from zygos_models.market import Array
from zygos_models.outages import PERIOD_MIN
from zygos_models.rtbm.model import Mask
from zygos_models.rtbm.plan import Terms
from zygos_models.rtbm.state import Outlook

BINDING = 0
"""The horizon's first period. The others are look-ahead, and instruct nothing."""


class Run:
    """One run, at the start of its horizon's first period. Power is net injection; `Terms` explains the limits."""

    def __init__(self, horizon: range, outlooks: Sequence[Outlook]) -> None:
        self.horizon, self.outlooks = horizon, outlooks
        self.now_min = PERIOD_MIN * horizon.start
        self.in_market: Mask = np.array([[course.phase == "on" for course in o.courses] for o in outlooks], bool)
        self.in_market = self.in_market.reshape(len(outlooks), len(horizon)).T
        self.start_mw: Array = np.array([outlook.state.course.mw for outlook in outlooks], float)
        """By entity: the output that the run finds."""
        self.profile_mw = self._table([course.mw for outlook in outlooks for course in outlook.courses])
        """The fixed output of an entity that is out of the market."""
        self._terms = [terms for outlook in outlooks for terms in outlook.terms]
        self.reference_mw = self.each(lambda terms: terms.reference_mw)
        self.low_mw, self.high_mw = self.each(lambda terms: terms.low_mw), self.each(lambda terms: terms.high_mw)
        self.floor_mw = self.each(lambda terms: terms.floor_mw)
        self.ceiling_mw = self.each(lambda terms: terms.ceiling_mw)

    def each(self, figure: Callable[[Terms], float]) -> Array:
        """One figure of the terms, by period and entity."""
        return self._table(list(map(figure, self._terms)))

    def every_period(self, count: int) -> Mask:
        """A mask that selects each of `count` things throughout the horizon."""
        return np.ones((len(self.horizon), count), bool)

    def _table(self, entity_by_entity: Sequence[float]) -> Array:
        return np.array(entity_by_entity, float).reshape(len(self.outlooks), len(self.horizon)).T
