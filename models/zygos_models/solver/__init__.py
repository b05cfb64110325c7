"""Solving Pyomo models with HiGHS. No market rule belongs here.

`Problem` is the way in for a MILP. `matrix` compiles a model to arrays, and `search` finds and proves a commitment,
with `relaxation`, `diving` and `neighbourhoods`. `growing` holds an LP to which limits are added between solves.
"""

from zygos_models.outcome import SolverOptions, SolverReport
from zygos_models.solver.expressions import Expr, new_variable, require, total, value
from zygos_models.solver.problem import Problem, Weights

__all__ = ["Expr", "Problem", "SolverOptions", "SolverReport", "Weights", "new_variable", "require", "total", "value"]
