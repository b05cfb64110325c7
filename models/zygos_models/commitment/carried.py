"""The moves that are not the dispatch's own choice: those under way when the horizon starts, and trips."""

from collections.abc import Iterator
from dataclasses import replace

from zygos_models.commitment.moves import Move, Pin, first_output_mw, start_pins, transition_at
from zygos_models.commitment.plant import Between, Plant
from zygos_models.entities import periods_in


def carried_moves(plant: Plant) -> list[Move]:
    """The rest of a start-up or a transition that began before the horizon."""
    return [*_carried_start(plant), *_carried_transition(plant)]


def carried_pins(plant: Plant) -> tuple[Pin, ...]:
    """The rest of a shut-down that began before the horizon, or of a start-up that an outage will cut short."""
    if plant.running is None or plant.carry.phase != "shut_down":
        return ()
    profile = plant.carry.profile_mw[: plant.periods]
    if plant.cut_short == "start_up":
        return start_pins(plant.running, 0, profile, committed_in=len(profile))
    return tuple(Pin(t, plant.running.name, "desync", mw, committed=False) for t, mw in enumerate(profile))


def _carried_start(plant: Plant) -> Iterator[Move]:
    if plant.running is None or plant.carry.phase != "start_up":
        return
    mode, profile = plant.running, plant.carry.profile_mw
    t, enter_mw = len(profile) - 1, Between.exactly(profile[-1])
    if plant.carry.comes_on_from_mw is not None and plant.rules.physical:
        profile, enter_mw = profile[:-1], first_output_mw(mode, t, plant.carry.comes_on_from_mw)
    begins = -round(mode.initial_hours / plant.rules.period_h)
    pins = start_pins(mode, 0, profile[: plant.periods], committed_in=t)
    yield Move(t, None, mode.name, begins, pins, enter_mw=enter_mw, forced=True)


def _carried_transition(plant: Plant) -> Iterator[Move]:
    """It is given up if either configuration is no longer available for it."""
    old, period_h = plant.initially_on, plant.rules.period_h
    for transition in plant.participant.entity.transitions:
        state = plant.participant.initial[transition.target]
        if old is None or transition.source != old.name or state.phase != "transition" or not state.thermal_state:
            continue
        length = max(periods_in(transition.hours[state.thermal_state], period_h), 1)
        begins = -round(state.hours_in_state / period_h)
        # It ends in the target's first period where the ranges lie apart, and otherwise just before.
        for t in (begins + length - 1, begins + length):
            move = transition_at(plant, transition, t, length) if 0 <= t < plant.periods else None
            if move is not None and move.begins == begins:
                yield replace(move, forced=True, follows_initial=True)
                return


def trips(plant: Plant) -> list[Move]:
    """Drops straight to zero, whatever the ramp, the descent and the minimum up time, if the entity has that leeway.

    A `trip` comes where an outage begins. A `stop` comes at the start of the horizon.
    """
    found = []
    for name, mode in plant.modes.items():
        for t in range(plant.periods):
            could_run = mode.usable(t - 1) if t else mode is plant.initially_on
            kind = "stop" if mode.usable(t) else "trip"
            if could_run and (kind == "trip" or t == 0) and kind in plant.participant.allowance:
                found.append(Move(t, name, None, begins=t, leave_mw=plant.any_output_mw(mode), first_zero=t, trip=kind))
    return found
