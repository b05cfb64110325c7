"""Sharing one fuel's volume among its units, so that their schedules add up to it in every period.

Thermal units come on in an order of priority, and keep to their minimum times, start-ups and shut-downs where the
volume allows. Where it does not, the volume wins, as it does in the real exchange. Arrays are MW by period.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from zygos.market.periods import spans
from zygos_models.calendar import PERIOD_H
from zygos_models.entities import Unit, periods_in
from zygos_models.market import Array

Flags = NDArray[np.bool_]
_HYDRO_LOADING = 0.65
"""The share of its availability at which a hydro unit usually runs."""
_FULL = 0.95
"""The share of their availability from which running units need another beside them."""
_PERIODS_PER_HOUR = 4


@dataclass(frozen=True)
class Plant:
    """A thermal plant, as the stack needs it."""

    name: str
    unit: Unit
    """Its smallest configuration, whose minimum, times and profiles apply."""
    available_mw: Array
    usual_mw: Array
    """Its mean output while it runs."""
    was_on: bool | None
    """Whether it ran as the day began; None if that is not known."""
    hours_off: float = 0.0
    """How long it had been off by then."""
    on_standby: bool = False
    """It starts only when the others are full."""


def fill(volume_mw: Array, levels_mw: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    """Raise all units together from one level to the next, in proportion, until the volume or the levels run out."""
    shared_mw = {name: np.zeros(len(volume_mw)) for level in levels_mw for name in level}
    for level in levels_mw:
        room_mw = {name: np.maximum(mw - shared_mw[name], 0.0) for name, mw in level.items()}
        left_mw, all_room_mw = volume_mw - sum(shared_mw.values()), sum(room_mw.values(), np.zeros(len(volume_mw)))
        share = np.clip(left_mw / np.maximum(all_room_mw, 1e-9), 0.0, 1.0)
        for name, mw in room_mw.items():
            shared_mw[name] += share * mw
    return shared_mw


def thermal(volume_mw: Array, plants: Sequence[Plant], loading: float) -> dict[str, Array]:
    """`plants` are in order of priority. The next comes on when those before it would pass `loading` of their usual."""
    least, usual, most = (dict[str, Array]() for _ in range(3))
    nothing = np.zeros(len(volume_mw))
    for plant in plants:
        room_mw = volume_mw - sum(least.values(), nothing)
        needed = volume_mw > _FULL * sum(most.values(), nothing)
        wanted = needed | ((volume_mw > loading * sum(usual.values(), nothing)) & (not plant.on_standby))
        on = _followable(plant, _committed(plant, wanted, needed, room_mw), room_mw)
        least[plant.name] = np.where(on, plant.unit.pmin_mw, _profiles_mw(plant, on))
        usual[plant.name] = np.maximum(on * plant.usual_mw, least[plant.name])
        most[plant.name] = np.maximum(on * plant.available_mw, least[plant.name])
    # What the committed units cannot carry goes to the others, one after another.
    return fill(volume_mw, [least, usual, most, *({plant.name: plant.available_mw} for plant in plants)])


def _committed(plant: Plant, wanted: Flags, needed: Flags, room_mw: Array) -> Flags:
    """Where it is `wanted` and its minimum has room, with short stops bridged and short `needed` runs lengthened."""
    unit = plant.unit
    can_run = np.minimum(plant.available_mw, room_mw) >= max(unit.pmin_mw, 0.1)
    if plant.was_on is False:
        waiting = periods_in(unit.min_down_h - plant.hours_off, PERIOD_H)
        can_run[: waiting + len(_start_mw(unit, plant.hours_off))] = False
    on, shortest_run = wanted & can_run, periods_in(unit.min_up_h, PERIOD_H)
    for run in _short_runs(plant, on):
        if needed[run].any():
            later = slice(run.start, run.start + shortest_run)
            on[later] = can_run[later]
    for stop in _short_stops(plant, on):
        on[stop] = can_run[stop].all()
    return on


def _followable(plant: Plant, on: Flags, room_mw: Array) -> Flags:
    """The runs, cut back until they keep the minimum times, and their start-ups and shut-downs have room."""
    while True:
        cut = [t for run in _short_runs(plant, on) for t in run] or [stop.stop for stop in _short_stops(plant, on)]
        crowded = _profiles_mw(plant, on) > room_mw + 1e-6
        descent = len(plant.unit.descent_mw(PERIOD_H))
        for stop in () if cut else spans(np.flatnonzero(~on).tolist()):
            if stop.start > 0 and crowded[stop[:descent]].any():
                cut.append(stop.start - 1)
            elif stop.stop < len(on) and crowded[stop[descent:]].any():
                cut.append(stop.stop)
        if not cut:
            return on
        on[cut] = False


def _short_runs(plant: Plant, on: Flags) -> list[range]:
    """Those under its minimum up time. One that crosses either midnight may be any length."""
    runs = (run for run in spans(np.flatnonzero(on).tolist()) if run.start > 0 or plant.was_on is False)
    return [run for run in runs if run.stop < len(on) and len(run) < periods_in(plant.unit.min_up_h, PERIOD_H)]


def _short_stops(plant: Plant, on: Flags) -> list[range]:
    """Those without the time for a shut-down, its minimum down time and a start-up."""
    unit = plant.unit
    shortest = periods_in(unit.min_down_h + unit.desync_h, PERIOD_H) + len(_start_mw(unit, 0.0))
    stops = (stop for stop in spans(np.flatnonzero(~on).tolist()) if stop.start > 0 or plant.was_on is not False)
    return [stop for stop in stops if stop.stop < len(on) and len(stop) < shortest]


def _start_mw(unit: Unit, hours_off: float) -> tuple[float, ...]:
    return unit.start(unit.thermal_state(hours_off)).output_mw(PERIOD_H)


def _profiles_mw(plant: Plant, on: Flags) -> Array:
    """The output outside its runs: a shut-down at the beginning of each stop, and a start-up at its end."""
    mw, unit = np.zeros(len(on)), plant.unit
    for stop in spans(np.flatnonzero(~on).tolist()):
        just_stopped = stop.start > 0 or plant.was_on
        descent_mw = unit.descent_mw(PERIOD_H)[: len(stop)] if just_stopped else ()
        mw[stop.start : stop.start + len(descent_mw)] = descent_mw
        if stop.stop < len(on):
            hours_off = (len(stop) - len(descent_mw)) * PERIOD_H + (0.0 if just_stopped else plant.hours_off)
            # The thermal state is that in which the start-up begins, not that in which it ends.
            start_mw = _start_mw(unit, hours_off - len(_start_mw(unit, hours_off)) * PERIOD_H)[-len(stop) :]
            mw[stop.stop - len(start_mw) : stop.stop] = start_mw
    return np.minimum(mw, plant.available_mw)


def hydro(
    volume_mw: Array, available_mw: Mapping[str, Array], mandatory_mw: Mapping[str, Array], weights: Mapping[str, float]
) -> dict[str, Array]:
    """Mandatory output first. The rest goes, hour by hour, to the units that are furthest behind their share of it."""
    shared_mw = fill(volume_mw, [{name: np.minimum(mw, available_mw[name]) for name, mw in mandatory_mw.items()}])
    free_mw = volume_mw - sum(shared_mw.values())
    due = {name: free_mw.sum() * weight / (sum(weights.values()) or 1.0) for name, weight in weights.items()}
    for first in range(0, len(volume_mw), _PERIODS_PER_HOUR):
        hour = slice(first, first + _PERIODS_PER_HOUR)
        order = sorted(due, key=lambda name: -due[name] / max(available_mw[name].max(), 1.0))
        levels = [
            {name: mw[hour] for name, mw in shared_mw.items()},
            *({name: _HYDRO_LOADING * available_mw[name][hour]} for name in order),
            {name: mw[hour] for name, mw in available_mw.items()},
        ]
        for name, mw in fill(volume_mw[hour], levels).items():
            due[name] -= (mw - shared_mw[name][hour]).sum()
            shared_mw[name][hour] = mw
    return shared_mw
