"""Reading a day's files into staged input tables. Nothing uses them until validation has passed them."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from zygos.cases.missing import missing_inputs
from zygos.cases.periods import spans
from zygos.sample.site import is_own_site, with_reference_site
from zygos.sample.system import demo_load
from zygos.settings import Settings
from zygos.sources.feeders import whole_grid
from zygos.sources.gather import Gathered, gather
from zygos.sources.mapping import map_published
from zygos.sources.offers import choose_offers
from zygos.steps.day_before import with_closing_state, with_stored_offers
from zygos.store.evidence import keep_files
from zygos.store.records import current_records
from zygos.store.runs import Job, Run, step_run
from zygos_models.errors import InputError
from zygos_models.offer_rules import limits_on


def ingest(
    job: Job,
    inputs: Sequence[Path],
    settings_file: Path | None = None,
    *,
    demo: bool = False,
    period: int | None = None,
) -> int:
    """With `period`, the inputs are those of that period's real-time run, and the day's meters are left out."""
    with step_run(job, "ingest", state="staged") as run:
        settings = Settings.read(settings_file) if settings_file else Settings()
        gathered = gather(inputs, job.day, settings.files)
        own_site = is_own_site(gathered.tables)
        allow_modelled = demo or (not own_site if settings.allow_modelled is None else settings.allow_modelled)
        run.settings = settings.model_copy(update={"allow_modelled": allow_modelled})
        run.inputs = {file.document.name: file.document.sha256 for file in gathered.files}
        run.notes = gathered.notes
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
            tables |= with_stored_offers(run, tables)
            tables |= choose_offers(tables, job.day, limits_on(job.day, settings.offer_limits))
            tables["initial_conditions"] = with_closing_state(run, tables)
        if period is not None:
            tables["meters"] = tables["meters"][:0]
        if missing := missing_inputs(tables, job.day, allow_modelled=allow_modelled, period=period):
            raise InputError(_explain_missing(job.day, missing, gathered, allow_modelled=allow_modelled))
        keep_files(run.connection, (file.document for file in gathered.files))
        run.write(tables)
    return run.id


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
