"""The gate: staged inputs become the day's inputs only if every blocking check passes."""

from zygos.store.evidence import keep_findings, keep_results
from zygos.store.records import select_records
from zygos.store.runs import Job, OrderError, step_run
from zygos.validation.checks import describe_findings
from zygos.validation.suites import GreatExpectations
from zygos.validation.validate import validate
from zygos_models.errors import InputError


def validate_inputs(job: Job, ingest_run: int) -> int:
    with step_run(job, "validate") as run:
        with run.connection, run.connection.cursor() as cursor:
            usable = "id = %s AND day = %s AND step = 'ingest' AND state IN ('staged', 'current')"
            staged = select_records(cursor, usable, ingest_run, job.day)
        if not staged:
            raise OrderError(f"run {ingest_run} holds no inputs for {job.day} that await validation; run ingest again")
        run.adopt(staged[0])
        findings = validate(run.read(), job.day, engine := GreatExpectations())
        keep_results(run.connection, run.id, engine.results)
        keep_findings(run.connection, run.id, ingest_run, findings)
        run.notes = describe_findings([finding for finding in findings if not finding.blocks])
        if blocking := [finding for finding in findings if finding.blocks]:
            lines = "".join(f"\n  - {line}" for line in describe_findings(blocking))
            raise InputError(f"the inputs for {job.day} failed validation, and nothing stored was changed:{lines}")
    return run.id
