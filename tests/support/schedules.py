"""Schedules for the feasibility checks, and random entities to try them on."""

from dataclasses import replace
from itertools import groupby, permutations

import numpy as np
from hypothesis import strategies as st

from zygos_models.entities import THERMAL_STATES, Entity, StartProfile, Transition, Unit
from zygos_models.feasibility.case import Award, ScheduleCase
from zygos_models.feasibility.check import check_schedule
from zygos_models.feasibility.violations import flagged_periods
from zygos_models.initial import InitialState
from zygos_models.market import Participant

# The unit of the regulator's examples: L = 14 periods, d = 4, and 180 MW a period.
STARTS = {
    "hot": StartProfile(1, (87.5, 150)),
    "warm": StartProfile(1.5, (35, 55, 150)),
    "cold": StartProfile(2, (25, 25, 30, 30, 35, 150)),
}
CCGT = Unit("ccgt", 400, 150, 12, 12, 5, 1.5, hot_to_warm_h=11, hot_to_cold_h=72, desync_h=1, starts=STARTS)


def schedule(text, periods=96):
    """`0*6 35 55` is six zeros and two steps. The last value holds to the end of the day."""
    mw = [
        float(value)
        for word in text.split()
        for value, _, count in [word.partition("*")]
        for _ in range(int(count or 1))
    ]
    return np.array(mw + mw[-1:] * (periods - len(mw)))


def by_period(default, changes, periods):
    return np.array([(changes or {}).get(t, default) for t in range(1, periods + 1)], dtype=float)


def case_of(
    text,
    units=CCGT,
    initial=(300, 24),
    *,
    periods=96,
    transitions=(),
    available=None,
    minimum=None,
    mandatory=None,
    awards=None,
    **fields,
):
    """`initial` is (MW, hours) of the one unit, or a dict of them by configuration. The other dicts are by period."""
    units = units if isinstance(units, tuple) else (units,)
    states = initial if isinstance(initial, dict) else {units[0].name: initial}
    participant = Participant(
        entity=Entity("plant", "thermal", units, transitions),
        schedule_mw=schedule(text, periods) if isinstance(text, str) else np.array(text, dtype=float),
        available_mw={u.name: np.minimum(by_period(u.pmax_mw, available, periods), u.pmax_mw) for u in units},
        available_min_mw={u.name: by_period(u.pmin_mw, minimum, periods) for u in units},
        mandatory_mw=by_period(0, mandatory, periods),
        initial={u.name: InitialState(*states.get(u.name, (0, 100))) for u in units},
        **fields,
    )
    return ScheduleCase(participant, {t: Award(*award) for t, award in (awards or {}).items()})


def with_schedule(case, mw):
    return replace(case, participant=replace(case.participant, schedule_mw=np.array(mw, dtype=float)))


def flags(*args, **kwargs):
    """(check, first, last) for each stretch of flagged periods."""
    flagged = flagged_periods(check_schedule(case_of(*args, **kwargs)).violations)
    stretches = groupby(enumerate(flagged), lambda pair: (flagged[pair[1]].check, pair[1] - pair[0]))
    return [(check, periods[0], periods[-1]) for (check, _), group in stretches for periods in [[t for _, t in group]]]


def hours(most):
    return st.integers(0, most).map(lambda periods: periods / 4)


@st.composite
def units(draw, name="unit", pmin_mw=None, pmax_mw=100, limited=True):
    pmin_mw = draw(st.sampled_from([0, 40, 60])) if pmin_mw is None else pmin_mw
    starts = {}
    if pmin_mw and draw(st.booleans()):
        top_mw = draw(st.sampled_from([pmin_mw, pmin_mw, 0.6 * pmin_mw]))
        soaks = st.integers(0, 3).map(lambda n: tuple(top_mw * (i + 1) / n for i in range(n)))
        starts = {state: StartProfile(draw(hours(2)), draw(soaks)) for state in THERMAL_STATES}
    stop = (
        draw(st.sampled_from([{"desync_h": draw(hours(3))}, {"shut_down_mw": (pmin_mw, pmin_mw - 5, 7)}]))
        if pmin_mw
        else {}
    )
    min_up_h, warm_h = draw(hours(6)), draw(hours(5))
    return Unit(
        name, pmax_mw, pmin_mw, *(draw(st.sampled_from([1, 2, 20])) for _ in "ud"), min_up_h, draw(hours(5)),
        max_up_h=draw(st.sampled_from([np.inf, np.inf, min_up_h + 1.5])) if limited else np.inf,
        max_activations=draw(st.sampled_from([None, None, 1, 2])) if limited else None,
        hot_to_warm_h=warm_h, hot_to_cold_h=warm_h + draw(hours(5)), starts=starts, **stop,
    )  # fmt: skip


@st.composite
def plants(draw, limited=True):
    """The units, transitions and initial states of a plant with one to three configurations."""
    if draw(st.booleans()):
        members, transitions = (draw(units(limited=limited)),), ()
    else:
        ranges = [(40, 100), (draw(st.sampled_from([80, 130])), 200), (180, 260)][: draw(st.integers(2, 3))]
        members = tuple(draw(units(f"c{i}", low, high, limited=False)) for i, (low, high) in enumerate(ranges))
        pairs = [pair for pair in permutations(members, 2) if draw(st.integers(0, 5))]
        transitions = tuple(
            Transition(a.name, b.name, {s: draw(hours(2)) + 0.25 for s in THERMAL_STATES}) for a, b in pairs
        )
    initial = {unit.name: (0, draw(hours(10))) for unit in members}
    if first := draw(st.sampled_from([None, *members])):
        choices = [(mw, draw(hours(4))) for mw in (first.pmin_mw or 10, first.pmax_mw)]
        choices += [(mw, first.min_up_h + 1, "shut_down") for mw in first.descent_mw(0.25)[1:]]
        choices += [
            (mw, (i + 1) / 4, "start_up", "cold") for i, mw in enumerate(first.start("cold").output_mw(0.25)[:-1])
        ]
        initial[first.name] = draw(st.sampled_from(choices))
    return members, transitions, initial


@st.composite
def random_cases(draw, periods=20):
    members, transitions, initial = draw(plants())
    top = int(members[-1].pmax_mw)
    level = st.one_of(
        st.just(0), st.integers(0, top + 10), st.sampled_from([mw for u in members for mw in (u.pmin_mw, u.pmax_mw)])
    )
    stretches = draw(st.lists(st.tuples(level, st.integers(1, 7)), min_size=periods, max_size=periods))
    some = st.integers(1, periods)
    return case_of(
        [mw for mw, length in stretches for _ in range(length)][:periods], members, initial, periods=periods, transitions=transitions,
        available=draw(st.dictionaries(some, st.integers(0, top), max_size=2)),
        mandatory=draw(st.dictionaries(some, st.integers(1, 70), max_size=1)),
        awards=draw(st.dictionaries(some, st.tuples(st.integers(0, top), st.integers(0, 30), st.integers(0, 30)), max_size=2)),
        max_mwh=draw(st.sampled_from([np.inf, np.inf, 250])),
    )  # fmt: skip
