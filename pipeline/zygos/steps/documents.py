"""The steps that issue a week's documents."""

import io
from dataclasses import replace

import pandas as pd

from zygos.present.notices import weekly_notices
from zygos.present.statements import weekly_statements
from zygos.store.records import select_records
from zygos.store.runs import Job, step_run
from zygos.tables.csv import write_csv
from zygos.tables.spec import MODELLED, SUPPLIED
from zygos_models import calendar
from zygos_models.errors import InputError


def notices(job: Job) -> int:
    """A week from before the checks came into force has none."""
    with step_run(replace(job, day=calendar.monday_of(job.day)), "notices") as run:
        try:
            texts = weekly_notices(run.connection, run.day)
        except InputError as error:
            run.notes.append(str(error))
            return run.id
        with run.connection, run.connection.cursor() as cursor:
            checked = "step = 'feasibility' AND state = 'current' AND day - %s BETWEEN 0 AND 6"
            modelled = any(record.modelled for record in select_records(cursor, checked, run.day))
        rows = pd.DataFrame({"provider": list(texts), "text": list(texts.values())})
        run.write({"notice": rows.assign(day=run.day, basis=MODELLED if modelled else SUPPLIED)})
    return run.id


def statements(job: Job) -> int:
    with step_run(replace(job, day=calendar.monday_of(job.day)), "statements") as run:
        lines, run.notes = weekly_statements(run.connection, run.day)
        rows = []
        for provider, own in lines.groupby("provider"):
            write_csv(own, text := io.StringIO())
            rows.append({"day": run.day, "provider": provider, "text": text.getvalue(), "basis": own["basis"].min()})
        run.write({"statement": pd.DataFrame(rows)})
    return run.id
