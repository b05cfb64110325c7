"""Pyomo models, solved by HiGHS."""

from zygos_models.solver.expressions import Expr, new_variable, require, total, value
from zygos_models.solver.problem import Problem
from zygos_models.solver.report import SolverOptions, SolverReport

__all__ = ["Expr", "Problem", "SolverOptions", "SolverReport", "new_variable", "require", "total", "value"]
