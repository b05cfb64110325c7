"""The nodal prices step."""

from zygos.steps.contract import Given, Outcome
from zygos.steps.dlmp.case import dlmp_case
from zygos.tables.frames import on_periods
from zygos_models.dlmp.solve import solve_dlmp


def dlmp(given: Given) -> Outcome:
    """Price energy and deliverable reserve at every bus, on the day's forecasts."""
    if given.tables["buses"].empty:
        return Outcome(notes=["no nodal prices, as the site has no buses table"])
    day, settings, notes = given.day, given.settings.dlmp, list[str]()
    result = solve_dlmp(dlmp_case(given.tables, day, settings.ordc, notes), settings)
    tables = {
        "dlmp": on_periods(result.prices, day),
        "dlmp_flow": on_periods(result.flows, day),
        "dlmp_dispatch": on_periods(result.dispatch, day),
        "dlmp_payment": result.payments.assign(day=day),
    }
    return Outcome(tables, [*notes, *result.notes], result.solver)
