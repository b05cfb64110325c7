"""Nodal prices, studies and reserve demand curves, of a MATPOWER file or a case's tables."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from zygos.api.request import Request
from zygos.steps.dlmp.alone import NodalFolder
from zygos_models.dlmp.settings import DESIGNS
from zygos_models.dlmp.solve import DlmpResult, solve_dlmp
from zygos_models.dlmp.study import Study
from zygos_models.errors import InfeasibleError, InputError


@dataclass(frozen=True)
class Priced:
    """A solved case, with what the user should know about it."""

    result: DlmpResult
    notes: list[str]

    def table(self, name: str) -> pd.DataFrame:
        """`prices`, `flows`, `dispatch` or `payments`, with periods counted from 1."""
        rows = getattr(self.result, name)
        return rows.assign(t=rows["t"] + 1).rename(columns={"t": "period"}) if "t" in rows else rows


def nodal_prices(request: Request, day: date | None) -> Priced:
    """Of a day; or, for a case without a load forecast, of one period at the buses' own loads."""
    folder = NodalFolder(request.inputs, request.settings)
    with _naming_contradictions():
        result = folder.solve(day)
    return Priced(result, [*dict.fromkeys(folder.notes), *_remarks(result)])


def study_tables(
    request: Request, buses: Sequence[str], progress: Callable[[str], None]
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The three designs compared over weighted days, with `buses` among those reported; and the notes."""
    folder = NodalFolder(request.inputs, request.settings)
    study = Study(folder.settings.producer)
    with _naming_contradictions():
        for day, weight in folder.study_days().items():
            case = folder.case(day)
            if unknown := set(buses) - set(case.network.buses):
                raise InputError(f"the grid has no bus {min(unknown)}")
            for design in DESIGNS:
                result = solve_dlmp(case, replace(folder.settings, design=design))
                study.add(design, weight, case, result)
                folder.notes += [f"{day}, {design}: {remark}" for remark in _remarks(result)]
                progress(f"{day} (weight {weight:.3f}), {design}: gap {result.solver.gap:.2%}")
    return study.tables(buses), list(dict.fromkeys(folder.notes))


def ordc_curves(request: Request) -> tuple[pd.DataFrame, list[str]]:
    """The imbalance of each season and 4-hour block, fitted to the history among the inputs."""
    folder = NodalFolder(request.inputs, request.settings)
    return folder.fitted_curves(), folder.notes


@contextmanager
def _naming_contradictions() -> Iterator[None]:
    try:
        yield
    except InfeasibleError:
        raise InputError(
            "no schedule meets the entities' own limits; check their initial conditions, ramps and mandatory output"
        ) from None


def _remarks(result: DlmpResult) -> list[str]:
    remarks = list(result.notes)
    if result.solver.status == "time_limit":
        remarks.append(f"the time limit was reached at a gap of {result.solver.gap:.2%}")
    unserved = result.prices.loc[result.prices["unserved_mw"].abs() > 1e-4, ["bus", "unserved_mw"]]
    if len(unserved):
        size = f"up to {unserved['unserved_mw'].abs().max():g} MW at {unserved['bus'].nunique()} buses"
        remarks.append(f"load is shed, or a surplus dumped, of {size}; prices there are the value of lost load")
    return remarks
