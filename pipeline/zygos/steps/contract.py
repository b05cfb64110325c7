"""What a step is given and what it returns. Both runners, in memory and on Postgres, keep to this."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from zygos.settings import Settings
from zygos.steps.day import INPUT_STAGES, Step
from zygos.tables import INPUT_TABLES, TABLES
from zygos.tables.frames import Tables, conform
from zygos.tables.spec import MODELLED, SUPPLIED
from zygos_models.outcome import SolverReport


class LazyTables(Mapping[str, pd.DataFrame]):
    """Tables that are fetched when they are first used."""

    def __init__(self, fetch: Callable[[str], pd.DataFrame], names: Collection[str] = TABLES) -> None:
        self._fetch, self._names = fetch, names
        self._fetched: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._names:
            raise KeyError(f"{name} is not among the tables that zygos.steps.day declares for this step")
        if name not in self._fetched:
            self._fetched[name] = self._fetch(name)
        return self._fetched[name]

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def no_tables() -> Tables:
    """Every table, empty."""
    return LazyTables(lambda name: conform(TABLES[name]))


def as_declared(step: Step, tables: Tables) -> Tables:
    """Only what the step declares that it reads, so that the declaration cannot fall behind the code."""
    names = [table for read in step.reads for table in (INPUT_TABLES if read in INPUT_STAGES else [read])]
    return LazyTables(tables.__getitem__, names)


@dataclass(frozen=True)
class Given:
    """All that a step knows."""

    day: date
    settings: Settings
    tables: Tables = field(default_factory=no_tables)
    replaced: Tables = field(default_factory=no_tables)
    """The step's own last result for the day, for one that adds to it: ISP runs, cleared periods, versions."""
    run_id: int = 0
    """The number of this run's record."""


@dataclass(frozen=True)
class Outcome:
    """All that a step has to say. A table that it declares and leaves out is empty."""

    tables: Tables = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    solver: SolverReport | None = None
    passes_on_basis: bool = True
    """Whether modelled rows among these make everything that rests on the step modelled too."""

    def modelled(self) -> set[str]:
        """The tables by which this outcome makes later results modelled."""
        return {
            name
            for name, rows in self.tables.items()
            if self.passes_on_basis and len(rows)
            for label in ("origin", "basis")
            if label in rows and (rows[label].array == MODELLED).any()
        }

    def labelled(self, modelled: Collection[str]) -> dict[str, pd.DataFrame]:
        """The tables with a basis in every row: its own, or else `modelled` if the run rests on any such table."""
        basis = MODELLED if modelled else SUPPLIED
        return {
            name: rows.assign(basis=rows["basis"].fillna(basis) if "basis" in rows else basis)
            for name, rows in self.tables.items()
            if len(rows)
        }
