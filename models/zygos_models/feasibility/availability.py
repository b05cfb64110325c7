"""The availability that a schedule is judged against: that of the last published ISP (sections 2.1.8 and 2.3(6))."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from zygos_models.market import Participant
from zygos_models.outages import PERIOD_MIN, Outage, left_mw


def with_known_outages(participant: Participant, outages: Sequence[Outage], isp_firsts: Sequence[int]) -> Participant:
    """The participant, less the outages that each period's binding ISP knew of when its first period began.

    `isp_firsts` has the index of each binding run's first period. As in the ISP, a configuration that is left less
    than its minimum is not available at all, and no output is mandatory that an outage has taken.
    """
    own = [outage for outage in outages if outage.entity == participant.name]
    if not own:
        return participant
    binding = [max((first for first in isp_firsts if first <= t), default=0) for t in range(participant.periods)]
    left = np.array([left_mw(own, t, now_min=PERIOD_MIN * first) for t, first in enumerate(binding)])
    available_mw = {
        unit: np.where(left < participant.available_min_mw[unit], 0.0, np.minimum(declared_mw, left))
        for unit, declared_mw in participant.available_mw.items()
    }
    most_mw = np.where(np.isfinite(left), np.max(list(available_mw.values()), axis=0), np.inf)
    return replace(participant, available_mw=available_mw, mandatory_mw=np.minimum(participant.mandatory_mw, most_mw))
