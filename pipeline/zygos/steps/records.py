"""Run records: what each step did, with what, and whether its result still stands."""

import hashlib
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import zygos
import zygos_models
from zygos.steps.day import follows, rests_on, steps_of
from zygos.tables.frames import Tables
from zygos_models.errors import ZygosError


class OrderError(ZygosError):
    """A step was run before the ones it needs, or they changed under it."""


@dataclass(frozen=True)
class Record:
    """One run of one step for one day."""

    id: int
    day: date
    step: str
    state: str
    """`running`, `staged` (not yet validated), `current`, `replaced`, `rejected`, `failed`, `unchanged`, `waiting`."""
    started: datetime
    finished: datetime | None
    airflow_run: str | None
    code_version: str
    settings: dict[str, Any]
    inputs: dict[str, str]
    """The SHA-256 of each file."""
    upstream: dict[str, int]
    """The run of each earlier step that this one rests on."""
    modelled: list[str]
    """The modelled inputs that it rests on."""
    solver_status: str | None
    objective: float | None
    gap: float | None
    notes: list[str]
    error: str | None
    fingerprint: str | None
    """Of an ingest: a digest of its tables, the settings and the code."""
    revised: list[str]
    """Of an ingest: the files that have since arrived with something else for its day."""
    airflow_dag: str | None = None
    airflow_task: str | None = None

    @property
    def seconds(self) -> float:
        """How long it took."""
        return ((self.finished or self.started) - self.started).total_seconds()


@dataclass(frozen=True)
class DayResults:
    """A day as far as it is up to date, whether it is stored or in memory. Reports and summaries are made from this."""

    day: date
    current: dict[str, Record]
    """By step."""
    tables: Tables
    """The inputs and the results. Those of a step that is not in `current` are empty."""


def is_stale(record: Record, current: dict[str, Record]) -> bool:
    """Whether an earlier step has been run again since."""
    return any(step not in current or current[step].id != run_id for step, run_id in record.upstream.items())


def fresh(current: dict[str, Record]) -> dict[str, Record]:
    """Those of a day's current records that are not stale."""
    return {step: record for step, record in current.items() if not is_stale(record, current)}


def is_own_books(current: dict[str, Record]) -> bool:
    """Whether the day was read as one provider's own books, and not as the whole market."""
    return "ingest" in current and bool(current["ingest"].settings.get("provider"))


def foundation(step: str, current: dict[str, Record], day: date) -> dict[str, Record]:
    """The records that a new run of `step` rests on. No step builds on a missing or a stale result."""
    standing, provider = fresh(current), is_own_books(current)
    if step not in steps_of(provider=provider):
        raise OrderError(f"{step} needs {day} to be read with provider = {str(not provider).lower()} in the settings")
    for earlier in follows(step, provider=provider):
        if earlier not in standing:
            raise OrderError(f"{step} needs an up-to-date result of {earlier} for {day}; run that first")
    return {earlier: standing[earlier] for earlier in rests_on(step, provider=provider)}


def why_outdated(record: Record, current: dict[str, Record]) -> str | None:
    """A sentence if the result is stale, or if a file has been revised since its day was run."""
    if is_stale(record, current):
        return f"an earlier step has been run again since {record.step}"
    if "ingest" in (record.step, *record.upstream) and (revised := current["ingest"].revised):
        return f"{', '.join(revised[:3])}{' and more' * (len(revised) > 3)} arrived after the day was run"
    return None


@cache
def code_version() -> str:
    """The release, and a digest of the source, which tells apart checkouts of the same release."""
    digest = hashlib.sha256()
    for package in (zygos, zygos_models):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes())
    return f"{version('zygos')}+{digest.hexdigest()[:12]} (HiGHS {version('highspy')})"
