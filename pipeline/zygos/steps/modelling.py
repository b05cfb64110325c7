"""Modelling what nobody supplied, where the site allows it."""

from zygos.reference.complete import AFTER_DISPATCH, BEFORE_DISPATCH, fallbacks, modelled_rows
from zygos.steps.contract import Given, Outcome


def model_inputs(given: Given) -> Outcome:
    """Forecasts, declarations, offers and market schedules."""
    if not given.settings.allow_modelled:
        return Outcome()
    added = modelled_rows(BEFORE_DISPATCH, given.tables, given.day)
    return Outcome(added, fallbacks(given.tables, added, given.day))


def model_meters(given: Given) -> Outcome:
    """Meters and 4-second signals, which follow the real-time instructions."""
    return Outcome(modelled_rows(AFTER_DISPATCH, given.tables, given.day) if given.settings.allow_modelled else {})
