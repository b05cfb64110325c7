"""Modelling what nobody supplied, where the site allows it."""

from zygos.reference.complete import AFTER_DISPATCH, BEFORE_DISPATCH, Models, modelled_rows
from zygos.store.runs import Job, step_run


def model_inputs(job: Job) -> int:
    """Forecasts, declarations, offers and market schedules."""
    return _model(job, "model_inputs", "validate", BEFORE_DISPATCH)


def model_meters(job: Job) -> int:
    """Meters and 4-second signals, which follow the real-time instructions."""
    return _model(job, "model_meters", "afrr", AFTER_DISPATCH)


def _model(job: Job, step: str, after: str, models: Models) -> int:
    with step_run(job, step, after=[after]) as run:
        if run.settings.allow_modelled:
            run.write(modelled_rows(models, run.read(), job.day))
    return run.id
