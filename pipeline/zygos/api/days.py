"""Whole days and single steps, in memory."""

import importlib
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta

import pandas as pd

from zygos.api.request import Request
from zygos.steps.child import CAN_FORK
from zygos.steps.day import DAILY_STEPS, leading_to
from zygos.steps.isp.runs import IspRun
from zygos.steps.memory import DayInMemory
from zygos.steps.records import DayResults, Record
from zygos.tables import RESULT_TABLES
from zygos.tables.frames import conform
from zygos.validation.plain import plain_engine
from zygos_models import calendar
from zygos_models.errors import InputError

Progress = Callable[[Record], None]
"""Hears of each step as it ends."""
_Run = Callable[[DayInMemory, str], Record]
DAILY_TABLES = [name for step in DAILY_STEPS.values() for name in step.writes if name in RESULT_TABLES]
_BUILDS_ON_EARLIER_RUNS = ("isp2", "isp3", "on_demand", "keep")


def run_days(
    request: Request,
    first: date,
    last: date,
    isp_run: str = "isp1",
    from_period: int | None = None,
    progress: Progress = lambda record: None,
    *,
    two_cores: bool = False,
) -> Iterator[DayResults]:
    """Every step of each day. A day hands its closing state to the next, and is then let go.

    With `two_cores`, where this process can be copied, some steps run beside the others. The tables are the same.
    """
    if last < first:
        raise InputError(f"the last day, {last}, is before the first, {first}")
    if two_cores and last > first:
        importlib.import_module("zygos.validation.suites")  # Once, and not in each day's child.

    def run(memory: DayInMemory, name: str) -> Record:
        return _publish(memory, request, isp_run, from_period) if name == "isp" else memory.run(name)

    memory, steps = None, _on_two_cores if two_cores and CAN_FORK else _in_turn
    for day in (first + timedelta(days=n) for n in range((last - first).days + 1)):
        memory = DayInMemory(day, memory)
        _require_isp_run(day, isp_run, from_period)
        progress(memory.ingest(request.inputs, request.settings, isp_run=isp_run))
        steps(memory, run, progress)
        yield memory.results


def _in_turn(memory: DayInMemory, run: _Run, progress: Progress) -> None:
    for name in list(DAILY_STEPS)[1:]:
        progress(run(memory, name))


def _on_two_cores(memory: DayInMemory, run: _Run, progress: Progress) -> None:
    """Great Expectations and the nodal prices run beside the market's steps.

    Those start as soon as the same checks have passed in plain pandas. The day ends only if Great Expectations agrees.
    """
    with memory.begin("validate") as expectations:
        progress(memory.run("validate", engine=plain_engine))
        progress(memory.run("model_inputs"))
        with memory.begin("dlmp") as nodal:
            for name in DAILY_STEPS:
                if name == "settlement":  # Its tables hold the number of its run, which must be as on one core.
                    progress(memory.finish("dlmp", nodal))
                if name not in ("ingest", "validate", "model_inputs", "dlmp"):
                    progress(run(memory, name))
        memory.confirm(expectations)


def result_tables(days: Iterable[DayResults]) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Each result table over all the days, and the steps' notes."""
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in DAILY_TABLES}
    notes = []
    for results in days:
        notes += _notes(results)
        for name in DAILY_TABLES:
            parts[name].append(results.tables[name])
    return {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}, notes


def run_alone(
    goal: str, request: Request, day: date, isp_run: str = "isp1", from_period: int | None = None
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """One step's tables and notes. Of the steps that it rests on, only those whose results are not given are run."""
    _require_isp_run(day, isp_run, from_period)
    memory = DayInMemory(day)
    # The ISP knows what the run of period 1 does, and the RTBM at most what that of the last period does.
    known_by = {"isp": 1, "rtbm": calendar.period_count(day)}.get(goal)
    memory.ingest(request.inputs, request.settings, period=known_by, isp_run=isp_run)
    for step in leading_to([goal])[1:]:
        given = _given_result(request, step.name, day)
        if step.name == goal == "isp":
            _publish(memory, request, isp_run, from_period)
        elif given and step.name != goal:
            memory.adopt(step.name, given)
        else:
            memory.run(step.name)
    results = memory.results
    return {name: results.tables[name] for name in DAILY_STEPS[goal].writes}, _notes(results)


def _require_isp_run(day: date, isp_run: str, from_period: int | None) -> None:
    """A mistake in the options is told before any work is done."""
    if isp_run != "keep":
        IspRun.of(isp_run, day, from_period)


def _publish(memory: DayInMemory, request: Request, isp_run: str, from_period: int | None) -> Record:
    """After the runs that were given. If there are none, a run for part of the day follows ISP1 on the same inputs."""
    if isp_run in _BUILDS_ON_EARLIER_RUNS and (published := _given_result(request, "isp", memory.day)):
        memory.adopt("isp", published)
    elif isp_run in ("isp3", "on_demand"):
        memory.run("isp")
    return memory.run("isp", kind=isp_run, from_period=from_period)


def _given_result(request: Request, step: str, day: date) -> dict[str, pd.DataFrame]:
    """The day's rows of a step's tables, if the request has any. It must then have all of those tables."""
    names = [name for name in DAILY_STEPS[step].writes if name in RESULT_TABLES]
    tables = {}
    for name in (name for name in names if name in request.results):
        try:
            rows = conform(RESULT_TABLES[name], request.results[name])
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(f"{name} is not a result table as Zygos returns it: {error}") from None
        if not rows["day"].map(lambda cell: type(cell) is date).all():
            raise InputError(f"{name} is not a result table as Zygos returns it: each row needs a date in `day`")
        tables[name] = rows[rows["day"] == day]
    if tables and (lacking := [name for name in names if name not in tables]):
        raise InputError(f"the result of {step} is given without {', '.join(lacking)}; give all its tables, or none")
    return tables if any(map(len, tables.values())) else {}


def _notes(results: DayResults) -> list[str]:
    notes = [f"{results.day}, {step}: {note}" for step, record in results.current.items() for note in record.notes]
    if modelled := sorted({name for record in results.current.values() for name in record.modelled}):
        notes.append(f"{results.day} rests on modelled {', '.join(modelled)}, so its figures are not the real market's")
    return notes
