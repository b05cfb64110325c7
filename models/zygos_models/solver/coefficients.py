"""The coefficients of linear Pyomo expressions, as one sparse matrix.

Pyomo's own compiler provides for any expression, and takes over twice as long. The tests hold this one against it.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from pyomo.core.base.var import ScalarVar, VarData
from pyomo.core.expr import (
    LinearExpression,
    MonomialTermExpression,
    NegationExpression,
    ProductExpression,
    SumExpression,
)
from pyomo.repn import generate_standard_repn
from scipy import sparse

from zygos_models.market import Array
from zygos_models.solver.expressions import Expr

_NUMBERS: frozenset[Any] = frozenset({int, float, np.float64})


class Coefficients(NamedTuple):
    """`expressions = matrix @ variables + constants`. Each variable counts in at least one expression."""

    matrix: sparse.csr_array
    variables: list[Any]
    constants: Array


def coefficients_of(expressions: Iterable[Expr]) -> Coefficients:
    """A row for each expression. Columns go by family of variables, in the order in which families first appear."""
    terms, constants, ends = _Terms(), [], [0]
    for expression in expressions:
        constants.append(terms.add((expression,), 1.0))
        ends.append(len(terms.variables))
    appearing = {id(variable): variable for variable in terms.variables}
    families = {id(family): family for family in (variable.parent_component() for variable in appearing.values())}
    variables = [variable for family in families.values() for variable in family.values()]
    column_of = {id(variable): column for column, variable in enumerate(variables)}
    columns = np.fromiter(map(column_of.__getitem__, map(id, terms.variables)), np.int32, ends[-1])
    entries = np.array(terms.weights, dtype=float), columns, np.array(ends, dtype=np.int32)
    matrix = sparse.csr_array(entries, shape=(len(constants), len(variables)))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    counting = np.flatnonzero(np.bincount(matrix.indices, minlength=len(variables)))
    return Coefficients(
        matrix[:, counting], [variables[i] for i in counting.tolist()], np.array(constants, dtype=float)
    )


class _Terms:
    """The terms `weight * variable` of one expression after another."""

    def __init__(self) -> None:
        self.variables: list[Any] = []
        self.weights: list[float] = []

    def add(self, summands: Sequence[Expr], factor: float) -> float:
        """Append the terms of `factor * sum(summands)`, and return its constant."""
        variables, weights, constant = self.variables, self.weights, 0.0
        for summand in summands:
            kind = summand.__class__
            if kind is MonomialTermExpression and type((parts := summand.args)[0]) in _NUMBERS:
                weights.append(factor * parts[0])
                variables.append(parts[1])
            elif kind is VarData or kind is ScalarVar:
                weights.append(factor)
                variables.append(summand)
            elif kind is LinearExpression or kind is SumExpression:
                constant += self.add(summand.args, factor)
            elif kind in _NUMBERS:
                constant += factor * summand
            elif kind is NegationExpression:
                constant += self.add(summand.args, -factor)
            elif kind is ProductExpression and type((parts := summand.args)[0]) in _NUMBERS:
                constant += self.add(parts[1:], factor * parts[0])
            else:
                constant += self._add_any(summand, factor)
        return constant

    def _add_any(self, expression: Expr, factor: float) -> float:
        """Pyomo takes apart every rarer form."""
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise ValueError(f"{expression} is not linear")
        self.variables += form.linear_vars
        self.weights += [factor * weight for weight in form.linear_coefs]
        return factor * float(form.constant)
