"""Running the steps in memory, with no database and no Airflow. The tables are those that Postgres would hold."""

import os
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from zygos.settings import Settings
from zygos.sources.files import SourceFile
from zygos.sources.inputs import Inputs, Unopened
from zygos.steps.child import Child
from zygos.steps.contract import Given, LazyTables, Outcome, as_declared
from zygos.steps.day import DAILY_STEPS
from zygos.steps.ingest.step import Ingested
from zygos.steps.records import DayResults, Record, code_version, foundation, fresh
from zygos.steps.validate import Validated
from zygos.tables import INPUT_TABLES, TABLES
from zygos.tables.frames import Tables, as_stored, combine, conform, in_order
from zygos.validation.checks import Finding

_BEHIND_THE_MAIN_STEPS = 5
"""The niceness of a step on another core. Where cores are short, those that the next step waits for come first."""


class Ahead(NamedTuple):
    """What a step on another core hands back."""

    started: datetime
    outcome: Outcome
    finished: datetime


class _DaysOfFiles(dict[Path, tuple[tuple[date, date], Collection[str]]]):
    """A `DayIndex` that lasts as long as the process."""

    def days(self, path: Path) -> tuple[date, date] | None:
        return self[path][0] if path in self else None

    def offers(self, path: Path) -> Collection[str]:
        return self[path][1]

    def remember(self, path: Path, days: tuple[date, date], offers: Collection[str] = ()) -> None:
        self[path] = days, offers


class DayInMemory:
    """One day's records and tables. A step that runs again replaces its result, and makes later ones stale.

    It takes over the closing state and the last offers of the day `before`, and keeps nothing else of it.
    """

    def __init__(self, day: date, before: "DayInMemory | None" = None) -> None:
        self.day = day
        self.findings: list[Finding] = []
        """What the last validation found."""
        self._current: dict[str, Record] = {}
        self._written: dict[str, dict[str, pd.DataFrame]] = {}
        self._run_ids: Iterator[int] = before._run_ids if before else count(1)
        self._index: _DaysOfFiles = before._index if before else _DaysOfFiles()
        self._earlier = before._handed_on(day) if before else self._tables([])

    @property
    def results(self) -> DayResults:
        """The day, as far as it is up to date."""
        standing = fresh(self._current)
        current = {step: standing[step] for step in DAILY_STEPS if step in standing}
        return DayResults(self.day, current, self._tables(list(current)))

    def ingest(self, inputs: Inputs, settings: Settings, **options: Any) -> Record:
        """Run the first step, on the inputs' files for this day."""

        def read(notes: list[str], unopened: Unopened | None) -> list[SourceFile]:
            return inputs.for_day(self.day, self._index, notes, unopened=unopened)

        step = partial(DAILY_STEPS["ingest"].load(), days_held=inputs.days_held, **options)
        return self._execute("ingest", lambda given: step(given, read, self._earlier), settings)

    def run(self, name: str, **options: Any) -> Record:
        """Run any later step, with its own `options`."""
        return self._execute(name, lambda given: DAILY_STEPS[name].load()(given, **options))

    def begin(self, name: str) -> Child[Ahead]:
        """Start a step on another core, with the tables as they are now. `finish` takes its result."""
        given, _ = self._given(name)

        def work() -> Ahead:
            os.nice(_BEHIND_THE_MAIN_STEPS)
            return Ahead(datetime.now(UTC), DAILY_STEPS[name].load()(given), datetime.now(UTC))

        return Child(work)

    def finish(self, name: str, child: Child[Ahead]) -> Record:
        """Wait for a step that was begun, and record it. What it rests on may not have been run again meanwhile."""
        ahead = child.result()
        record = self._execute(name, lambda given: ahead.outcome)
        self._current[name] = replace(record, started=ahead.started, finished=ahead.finished)
        return self._current[name]

    def confirm(self, validation: Child[Ahead]) -> None:
        """Wait for a second validation of the same inputs, and raise its error if it does not pass them."""
        self._require_passed(validation.result().outcome)

    def adopt(self, name: str, tables: Tables) -> Record:
        """Take these tables as the step's result, without running it."""
        return self._execute(name, lambda given: Outcome(tables, passes_on_basis=name != "afrr"))

    def _given(self, name: str, settings: Settings | None = None) -> tuple[Given, dict[str, Record]]:
        """What a step would now be given, and the records that it would rest on."""
        upstream = foundation(name, self._current, self.day)
        tables = as_declared(DAILY_STEPS[name], self._tables(list(upstream)))
        settings = settings or Settings.parse(upstream["ingest"].settings)
        return Given(self.day, settings, tables, self._tables([name])), upstream

    def _execute(self, name: str, function: Callable[[Given], Outcome], settings: Settings | None = None) -> Record:
        started, (given, upstream) = datetime.now(UTC), self._given(name, settings)
        run_id = next(self._run_ids)
        outcome = function(replace(given, run_id=run_id))
        self._require_passed(outcome)
        modelled = outcome.modelled().union(*(record.modelled for record in upstream.values()))
        self._written[name] = {each: as_stored(TABLES[each], rows) for each, rows in outcome.labelled(modelled).items()}
        solver = outcome.solver
        self._current[name] = Record(
            id=run_id,
            day=self.day,
            step=name,
            state="current",
            started=started,
            finished=datetime.now(UTC),
            airflow_run=None,
            code_version=code_version(),
            settings=(outcome.settings if isinstance(outcome, Ingested) else given.settings).model_dump(mode="json"),
            inputs=outcome.checksums if isinstance(outcome, Ingested) else upstream["ingest"].inputs,
            upstream={step: record.id for step, record in upstream.items()},
            modelled=sorted(modelled),
            solver_status=solver.status if solver else None,
            objective=float(solver.objective) if solver else None,
            gap=float(solver.gap) if solver else None,
            notes=list(outcome.notes),
            error=None,
            fingerprint=None,
            revised=[],
        )
        return self._current[name]

    def _require_passed(self, outcome: Outcome) -> None:
        if isinstance(outcome, Validated):
            self.findings = outcome.findings
            outcome.require_passed(f"the inputs for {self.day} failed validation")

    def _tables(self, steps: list[str]) -> Tables:
        """What those steps have written by now. An input table has rows from several."""
        return _joined([self._written[step] for step in steps if step in self._written])

    def _handed_on(self, day: date) -> Tables:
        """The `earlier` of `ingest.day_before`, for a later `day`."""
        just_before = day - self.day == timedelta(days=1)
        steps = [step for step in self._current if step == "ingest" or just_before]
        steps = [step for step in steps if step != "afrr" or step in fresh(self._current)]
        return _joined(
            [
                {
                    name: rows
                    for name, rows in self._written[step].items()
                    if (name in INPUT_TABLES) == (step == "ingest")
                }
                for step in steps
            ]
        )


def _joined(written: Sequence[Tables]) -> Tables:
    def fetch(name: str) -> pd.DataFrame:
        parts = [tables[name] for tables in written if name in tables]
        if len(parts) > 1:
            return in_order(TABLES[name], combine(TABLES[name], parts))
        return parts[0].copy(deep=False) if parts else conform(TABLES[name])

    return LazyTables(fetch)
