"""Committing and pricing a nodal case.

The LP relaxation comes first: it gives the bound, and the approximate convex-hull prices. A commitment is then sought
near it, and fixed. The LP that remains gives the true cost of that commitment, and the IP prices.
"""

import time
from dataclasses import dataclass, replace

import pandas as pd

from zygos_models.dlmp.alone import Alone
from zygos_models.dlmp.branch_flow import with_radial_islands_as_feeders
from zygos_models.dlmp.case import DlmpCase
from zygos_models.dlmp.commit import Committing
from zygos_models.dlmp.limits import Limits
from zygos_models.dlmp.model import NodalModel
from zygos_models.dlmp.payments import payments
from zygos_models.dlmp.relaxation import relax
from zygos_models.dlmp.results import Duals, Results
from zygos_models.dlmp.settings import DlmpSettings
from zygos_models.solver import SolverReport
from zygos_models.solver.building import without_gc
from zygos_models.solver.growing import GrowingLp
from zygos_models.solver.matrix import Matrix


@dataclass(frozen=True)
class DlmpResult:
    """The tables `dlmp`, `dlmp_flow`, `dlmp_dispatch` and `dlmp_payment`, by period index `t` where they have one."""

    prices: pd.DataFrame
    flows: pd.DataFrame
    dispatch: pd.DataFrame
    payments: pd.DataFrame
    solver: SolverReport
    notes: tuple[str, ...] = ()
    """What was left out, gave way, or is not exact."""


@without_gc
def solve_dlmp(case: DlmpCase, settings: DlmpSettings) -> DlmpResult:
    """Commit and dispatch the case at least cost, and price energy and reserve at every bus."""
    began = time.perf_counter()
    if settings.feeders == "ac":
        case = replace(case, network=with_radial_islands_as_feeders(case.network))
    model = NodalModel(case, settings)
    matrix = Matrix(model.model)
    alone = Alone(model, matrix)
    lp = GrowingLp(matrix, matrix.rows(model.transmission_balances()))
    limits = Limits(model, lp)

    excess_eur = relax(model, lp, limits, alone)
    hull = limits.prices()
    report = Committing(model, lp, limits, alone, began).run(excess_eur)
    duals = Duals.of(model, limits)

    if limits.slacks.drop_what_only_prices_need():
        limits.settle(priced=False)
    matrix.load(lp.values)
    results = Results(model, limits, duals)
    paid = payments(model, alone, {"ip": duals.prices, "convex_hull": hull}, lp.values, results.given)
    notes = list(results.notes())
    if excess_eur >= 1:
        notes.append(
            f"the convex-hull prices are those of a relaxation solved to within {excess_eur:,.0f} €; "
            "a smaller gap brings them closer"
        )
    return DlmpResult(results.buses(hull), results.lines(), results.dispatch(), paid, report, tuple(notes))
