"""Reading a day's files into staged input tables. Nothing uses them until validation has passed them."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from zygos.market.missing import missing_inputs
from zygos.market.periods import spans
from zygos.reference.site import is_own_site, with_reference_site
from zygos.reference.system import demo_load
from zygos.settings import Settings
from zygos.settings.files import FileOptions
from zygos.sources.files import SourceFile, find_files
from zygos.sources.gather import Gathered, distinct, for_dispatch_day, gather, read_for_day
from zygos.sources.mapping import map_published
from zygos.sources.research.feeders import whole_grid
from zygos.sources.revisions import days_reached
from zygos.sources.users.offers import choose_offers
from zygos.steps.ingest.day_before import with_closing_state, with_stored_offers
from zygos.store.archive import delivered, mark_revised
from zygos.store.evidence import keep_files
from zygos.store.file_index import FileIndex
from zygos.store.records import code_version, current_records
from zygos.store.runs import Job, Run, step_run
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, conform
from zygos_models.errors import InputError
from zygos_models.offer_rules import limits_on


def ingest(
    job: Job,
    inputs: Sequence[Path],
    settings_file: Path | None = None,
    *,
    demo: bool = False,
    period: int | None = None,
    await_day_before: Callable[[], None] = lambda: None,
) -> int:
    """With `period`, the inputs are those of that period's real-time run, and the day's meters are left out.

    `await_day_before` is called if the day starts from the state in which the day before ends.
    """
    with step_run(job, "ingest", state="staged") as run:
        settings = Settings.read(settings_file) if settings_file else Settings()
        names = dict(find_files(inputs))
        if settings_file and settings.feeds.scada_folder:  # Its files may be half-written, and come by the archive.
            drop = (settings_file.parent / settings.feeds.scada_folder).resolve()
            names = {path: name for path, name in names.items() if not path.resolve().is_relative_to(drop)}
        gathered = for_dispatch_day([] if demo else _files(run, names, settings.files), job.day)
        own_site = is_own_site(gathered.tables)
        allow_modelled = demo or (not own_site if settings.allow_modelled is None else settings.allow_modelled)
        run.settings = settings.model_copy(update={"allow_modelled": allow_modelled})
        run.inputs = {file.document.name: file.document.sha256 for file in gathered.files}
        run.notes += gathered.notes
        if not (own_site or allow_modelled):
            raise InputError("no entities table was found, and allow_modelled = false rules out the reference site")

        if own_site:
            gathered.tables |= whole_grid(gathered.tables, gathered.files, run.notes, generators=False)
        site = gathered.tables if own_site else with_reference_site(gathered.tables)
        tables = map_published(gathered.files, site, job.day, run.notes)
        if demo:
            _protect_real_results(run)
            tables["system"] = demo_load(job.day)
        else:
            tables["initial_conditions"] = with_closing_state(run, tables, await_day_before)
            tables |= with_stored_offers(run, tables)
            tables |= choose_offers(tables, job.day, limits_on(job.day, settings.offer_limits))
        if period is not None:
            tables["meters"] = tables["meters"][:0]
        if missing := missing_inputs(tables, job.day, allow_modelled=allow_modelled, period=period):
            if job.day not in gathered.other_days:  # Then it helps to know which days the files are for.
                gathered.other_days = gather(list(names), job.day, settings.files).other_days
            raise InputError(_explain_missing(job.day, missing, gathered, allow_modelled=allow_modelled))
        run.fingerprint = _fingerprint(run.settings, tables, period)
        if job.skip_unchanged and (same := run.same_as_current()):
            return same
        with run.connection, run.connection.cursor() as cursor:
            keep_files(cursor, (file.document for file in gathered.files))
        run.write(tables)
    return run.id


def _files(run: Run, names: Mapping[Path, str], options: FileOptions) -> list[SourceFile]:
    """Those in the folders that may be for the day, then what the feeds have delivered for it."""
    files: list[SourceFile] = []
    index = FileIndex(run.connection, options, names, reader="ingest")
    for path, name in names.items():
        days = index.days(path)
        if days and not days[0] <= run.day <= days[1]:
            continue
        read = read_for_day(path, name, options, run.day, run.notes)
        if read and not days:
            if stale := sorted({day for file in read for day in mark_revised(run.connection, file, run.day)}):
                run.notes.append(f"{name} is a revision; now stale: {', '.join(map(str, stale))}")
            index.remember(path, days := days_reached(read))
        files += read if days and days[0] <= run.day <= days[1] else []
    return distinct([*files, *delivered(run.connection, run.day, options)])


def _fingerprint(settings: Settings, tables: Tables, period: int | None) -> str:
    """Where a row came from does not count."""
    digest = hashlib.sha256(f"{code_version()} {settings.model_dump_json(exclude={'feeds'})} {period}".encode())
    for name, rows in sorted(tables.items()):
        values = conform(INPUT_TABLES[name], rows).drop(columns=["source", "source_row"])
        digest.update(name.encode() + np.sort(pd.util.hash_pandas_object(values, index=False)).tobytes())
    return digest.hexdigest()


def _protect_real_results(run: Run) -> None:
    with run.connection, run.connection.cursor() as cursor:
        stored = current_records(cursor, run.day).get("ingest")
    if stored and stored.inputs:
        raise InputError(
            f"{run.day} has results from real files, which the demo would replace; pick another with --day"
        )


def _explain_missing(day: date, missing: list[str], gathered: Gathered, *, allow_modelled: bool) -> str:
    lines = [f"{day} lacks:", *(f"  - {what}" for what in missing)]
    if not allow_modelled:
        lines.append("This site forbids modelled inputs. To have them modelled, set allow_modelled = true.")
    elif not gathered.files:
        lines.append(
            "No file has anything for that day. Also missing, but modelled if need be: the RES forecast, reserve "
            "requirements, unit availabilities (ISP1UnitAvailabilities) and measurements (SystemRealizationSCADA)."
        )
    if gathered.other_days and day not in gathered.other_days:
        runs = [
            (date.fromordinal(run[0]), date.fromordinal(run[-1]))
            for run in spans(map(date.toordinal, gathered.other_days))
        ]
        days = ", ".join(f"{first} to {last}" if last > first else str(first) for first, last in runs[-8:])
        lines.append(f"The files hold load forecasts for {days}.")
    return "\n".join(lines + [f"Note: {note}" for note in gathered.notes])
