"""A provider's books on folders: the steps of its day, with the files read and validated once for all days."""

from collections.abc import Callable
from datetime import date

import pandas as pd

from zygos.settings import Settings
from zygos.sources.inputs import Inputs
from zygos.steps.contract import Given, LazyTables, Outcome
from zygos.steps.day import PROVIDER_STEPS
from zygos.steps.ingest.alone import require_valid
from zygos.steps.provider import steps
from zygos.steps.provider.flags import flags_of
from zygos.steps.provider.ledger import Ledger
from zygos.tables import INPUT_TABLES, TABLES
from zygos.tables.frames import Tables, conform

_WRITER = {table: step.name for step in PROVIDER_STEPS.values() for table in step.writes}


class Books:
    """Each table of a day is computed when it is first read. `notes` grows as that happens."""

    def __init__(self, inputs: Inputs, settings: Settings) -> None:
        self.settings, notes = settings, list[str]()
        self.ledger = Ledger(inputs.read(notes), settings, notes)
        warnings = require_valid(self.ledger.findings)
        self._modelled = self.ledger.modelled
        self.notes = [*self.ledger.notes, *warnings]
        self.notes += ["some rows are modelled, and so are these results"] * bool(self._modelled)

    def day(self, day: date) -> Tables:
        """The day's inputs and results. The settlement is version 1, as nothing is stored."""
        self.ledger.require_rows(day)
        inputs, written = self.ledger.day(day), dict[str, Tables]()

        def fetch(name: str) -> pd.DataFrame:
            if name in INPUT_TABLES:
                return inputs[name]
            if (step := _WRITER.get(name, "")) not in written:
                outcome = self._step(step)(Given(day, self.settings, tables))
                self.notes += [f"{day}: {note}" for note in outcome.notes]
                written[step] = outcome.labelled(self._modelled)
            rows = written[step].get(name)
            return conform(TABLES[name], rows.assign(version=1) if rows is not None else None)

        tables = LazyTables(fetch, [*INPUT_TABLES, *(name for name in _WRITER if name in TABLES)])
        return tables

    def _step(self, name: str) -> Callable[[Given], Outcome]:
        quicker = {"feasibility": self._feasibility, "settlement": steps.unversioned_settlement}
        return quicker.get(name) or PROVIDER_STEPS[name].load()

    def _feasibility(self, given: Given) -> Outcome:
        """With the ledger's verdicts, from which the next day starts too."""
        if given.day < self.settings.feasibility.in_force_from:
            return Outcome()
        return flags_of(self.ledger.checked(given.day), given.tables, given.day)
