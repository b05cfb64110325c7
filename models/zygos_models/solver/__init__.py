"""Pyomo models, solved by HiGHS."""

from zygos_models.outcome import SolverOptions, SolverReport
from zygos_models.solver.expressions import Expr, new_variable, require, total, value
from zygos_models.solver.problem import Problem, Weights

__all__ = ["Expr", "Problem", "SolverOptions", "SolverReport", "Weights", "new_variable", "require", "total", "value"]
