"""Saying which of an entity's declarations contradict each other, when no dispatch can meet them all."""

from collections.abc import Callable

import numpy as np
import pyomo.environ as pyo

from zygos_models.errors import InfeasibleError
from zygos_models.market import Participant
from zygos_models.solver import Problem, SolverOptions

# Each family of constraints that a declaration gives rise to. Those that are rarely at fault are tried first.
_DECLARATIONS = {
    "max_activations": "its maximum number of activations",
    "max_up_time": "its maximum up time",
    "min_down_time": "its minimum down time",
    "thermal_state": "the start-up of its thermal state",
    "min_up_time": "its minimum up time",
    "ramp": "its ramp rates",
    "daily_energy": "its daily energy limit",
    "awarded_reserves": "its reserve awards",
    "mandatory_output": "its mandatory output",
}


def find_conflict(participant: Participant, build: Callable[[], pyo.ConcreteModel]) -> str:
    """Name, in a sentence, a smallest set of declarations that cannot all be met.

    `build` makes the infeasible model of this entity alone. Declarations are dropped while it stays infeasible.
    """
    available_mw = np.max(list(participant.available_mw.values()), axis=0)
    if (beyond := np.flatnonzero(participant.mandatory_mw > available_mw + 1e-6)).size:
        t = beyond[0]
        mandatory = f"its mandatory output of {participant.mandatory_mw[t]:g} MW"
        return f"{mandatory} in period {t + 1} is above the {available_mw[t]:g} MW available"
    try:
        model = build()
    except InfeasibleError as error:  # A constraint with no variable left in it.
        needed = [text for name, text in _DECLARATIONS.items() if f"{name} " in str(error)]
    else:
        needed = [text for name, text in _DECLARATIONS.items() if _is_needed(model, name)]
    if not needed:
        return "its initial state contradicts its availability"
    listed = " and ".join(filter(None, [", ".join(needed[:-1]), needed[-1]]))
    verb = {1: "cannot", 2: "cannot both"}.get(len(needed), "cannot all")
    return f"{listed} {verb} be met, given its initial state, availability and profiles"


def _is_needed(model: pyo.ConcreteModel, name: str) -> bool:
    """Leaves the family switched off if the model is infeasible even without it."""
    family = model.component(name)
    if family is None or not len(family):
        return False
    family.deactivate()
    try:
        Problem(model).solve(SolverOptions(gap=float("inf")))
    except InfeasibleError:
        return False
    family.activate()
    return True
