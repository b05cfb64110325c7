"""Modelling what nobody supplied, where the site allows it."""

from zygos.reference.complete import AFTER_DISPATCH, BEFORE_DISPATCH, Models, modelled_rows
from zygos.steps.contract import Given, Outcome


def model_inputs(given: Given) -> Outcome:
    """Forecasts, declarations, offers and market schedules."""
    return _model(given, BEFORE_DISPATCH)


def model_meters(given: Given) -> Outcome:
    """Meters and 4-second signals, which follow the real-time instructions."""
    return _model(given, AFTER_DISPATCH)


def _model(given: Given, models: Models) -> Outcome:
    return Outcome(modelled_rows(models, given.tables, given.day) if given.settings.allow_modelled else {})
