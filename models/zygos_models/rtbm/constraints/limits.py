"""Equations 4 and 17 to 26: how high and low an entity can be, and how fast it can move."""

from collections.abc import Iterator

import numpy as np

from zygos_models.rtbm.constraints.family import Family, Market, Slack, slacks_of
from zygos_models.rtbm.course import AT_REST
from zygos_models.rtbm.model import SoftRows, Solution, Variable
from zygos_models.rtbm.ranges import Range
from zygos_models.rtbm.run import BINDING, Run
from zygos_models.rtbm.settings import RAMP_MINUTES
from zygos_models.solver import Expr


def technical_range(market: Market) -> Family:
    """Sections 3.2.9 and 3.3.11, and equation 4, which has no slack: what never gives way.

    in the market:  available minimum <= output[h] <= available maximum
                    mandatory output <= output[h], as far as it is available
                    a battery ends the binding period between empty and full
    out of it:      output[h] = its profile
    """

    def bound(run: Run) -> None:
        market.output.between(run.low_mw, run.high_mw, run.in_market)
        market.output.between(run.profile_mw, run.profile_mw, ~run.in_market)

    return Family(bound)


def room_for_reserves(market: Market) -> Family:
    """Equations 17 to 24: output leaves room for the ISP's FCR and aFRR.

        minimum + FCR down + aFRR down <= output[h] <= maximum - FCR up - aFRR up     (17, 19; for a load 21, 23)
        AGC minimum + aFRR down        <= output[h] <= AGC maximum - aFRR up          (18, 20; 22, 24), under AGC

    `Terms` has the tightest of each side, as its floor and its ceiling. Mandatory output that is not available is
    reported here too.
    """
    limits = SoftRows(market.model, lambda h, e: market.output[h, e], *market.each_entity)

    def bound(run: Run) -> None:
        narrows = run.in_market & ((run.floor_mw > run.low_mw) | (run.ceiling_mw < run.high_mw))
        # Awards that do not fit the range leave the floor above the ceiling; any point between gives up as much.
        least_mw, most_mw = np.minimum(run.floor_mw, run.ceiling_mw), np.maximum(run.floor_mw, run.ceiling_mw)
        limits.between(least_mw, most_mw, narrows, market.settings.limit_penalty)

    def slacks(run: Run, solution: Solution) -> Iterator[Slack]:
        output_mw, in_market = market.output.solved(solution)[BINDING], run.in_market[BINDING]
        return slacks_of(
            market.names,
            min_output=(run.floor_mw[BINDING] - output_mw).round(6) * in_market,
            max_output=(output_mw - run.ceiling_mw[BINDING]).round(6) * in_market,
        )

    return Family(bound, slacks)


def ramp_limits(market: Market) -> Family:
    """Equations 25 and 26: an entity moves at most 7.5 minutes of its ramp from where it starts.

        -7.5 * down rate <= output[h] - output[h - 1] <= 7.5 * up rate

    Under AGC the rates are the AGC rates. A plant's previous output counts whatever its configuration or fuel was.
    A unit that comes on from rest, or from its soak steps, may always reach its minimum. What a derating takes
    is lost at once.
    """
    start = Variable(market.model, len(market.members))

    def change(h: int, e: int) -> Expr:
        return market.output[h, e] - (market.output[h - 1, e] if h else start[e])

    ramp = SoftRows(market.model, change, *market.each_entity)

    def bound(run: Run) -> None:
        start.between(run.start_mw, run.start_mw, np.ones(len(market.members), bool))
        down_mw = -RAMP_MINUTES * run.each(lambda terms: terms.down_mw_per_min)
        up_mw = RAMP_MINUTES * run.each(lambda terms: terms.up_mw_per_min)
        for e, outlook in enumerate(run.outlooks):
            for h, before in enumerate((outlook.state.course, *outlook.courses[:-1])):
                terms = outlook.terms[h]
                if before.phase in (*AT_REST, "soak") and run.in_market[h, e]:
                    down_mw[h, e] = min(down_mw[h, e], terms.technical.high_mw - before.mw)
                    up_mw[h, e] = max(up_mw[h, e], terms.technical.low_mw - before.mw)
                if terms.derated:
                    was = outlook.terms[h - 1].technical if h and before.phase == "on" else Range(before.mw, before.mw)
                    down_mw[h, e] -= max(was.high_mw - max(terms.technical.high_mw, 0.0), 0.0)
                    up_mw[h, e] += max(min(terms.technical.low_mw, 0.0) - was.low_mw, 0.0)
        ramp.between(down_mw, up_mw, run.in_market, market.settings.ramp_penalty)

    def slacks(run: Run, solution: Solution) -> Iterator[Slack]:
        return slacks_of(market.names, ramp_down=ramp.short(solution)[BINDING], ramp_up=ramp.over(solution)[BINDING])

    return Family(bound, slacks)
