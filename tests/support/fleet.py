"""A small commitment model, for the tests of the solver."""

import numpy as np
import pyomo.environ as pyo

from zygos_models.solver.matrix import Matrix

UNITS, HOURS = range(40), range(4)


def fleet(seed, load_share=0.6):
    """Units with a minimum, a ramp and a no-load cost meet demand and a reserve, with wind that costs nothing."""
    rng, model = np.random.default_rng(seed), pyo.ConcreteModel()
    most, price, no_load = rng.uniform([20, -10, 0], [300, 200, 900], (len(UNITS), 3)).T.tolist()
    model.on, model.mw = pyo.Var(UNITS, HOURS, domain=pyo.Binary), pyo.Var(UNITS, HOURS, bounds=(0, 300))
    model.wind, model.rows = pyo.Var(HOURS, bounds=(5, 200)), pyo.ConstraintList()
    model.shared = pyo.ConstraintList()
    for t, demand in enumerate((load_share * sum(most) * rng.uniform(0.7, 1.2, len(HOURS))).tolist()):
        model.shared.add(sum(model.mw[:, t]) + model.wind[t] == demand)
        model.shared.add(sum(most[u] * model.on[u, t] for u in UNITS) >= 1.1 * demand)
        for u in UNITS:
            model.rows.add(model.mw[u, t] <= most[u] * model.on[u, t])
            model.rows.add(model.mw[u, t] >= 0.4 * most[u] * model.on[u, t])
            if t:
                model.rows.add(model.mw[u, t] - model.mw[u, t - 1] <= 0.5 * most[u])
    model.cost = pyo.Objective(
        expr=7 + sum(price[u] * model.mw[u, t] + no_load[u] * model.on[u, t] for u, t in model.on)
    )
    return model


def compiled(model):
    """Its matrix, and the rows that the units share."""
    matrix = Matrix(model)
    return matrix, matrix.rows_among([model.shared])


def optimum(matrix, **options):
    """By HiGHS alone."""
    solver = matrix.highs(**options)
    solver.run()
    return solver.getInfo().objective_function_value
