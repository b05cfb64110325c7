"""Small conveniences for building models and reading their values."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from zygos_models.errors import InfeasibleError

Expr = Any
"""A Pyomo expression, a variable or a plain number."""


def require(constraints: pyo.ConstraintList, relation: Expr) -> Any:
    """Add a relation that may have turned out to hold no variable."""
    if not isinstance(relation, bool | np.bool_):
        return constraints.add(relation)
    if not relation:
        raise InfeasibleError(f"{constraints.name} cannot hold")
    return None


def total(terms: Iterable[Expr]) -> Expr:
    """The sum of the terms, as one flat expression; 0 if there are none."""
    listed = list(terms)
    return pyo.quicksum(listed) if len(listed) > 1 else listed[0] if listed else 0


def new_variable(variables: pyo.VarList, high: float = math.inf, low: float = 0.0) -> Any:
    """Add a continuous variable with `low <= variable <= high` to the list."""
    variable = variables.add()
    variable.setlb(low if math.isfinite(low) else None)
    variable.setub(high if math.isfinite(high) else None)
    # A variable that ends up in no constraint never reaches the solver, and keeps this value.
    variable.set_value(min(max(0.0, low), high), skip_validation=True)
    return variable


def value(expression: Expr) -> float:
    """The solved value, without the solver's noise or a negative zero."""
    return round(float(pyo.value(expression)), 6) + 0.0
