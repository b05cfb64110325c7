"""The checks on the day as a whole: its energy and its activations (sections 2.1.13 and 2.1.15)."""

from collections.abc import Iterator

from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.cycles import Reading
from zygos_models.feasibility.violations import Violation, figure


def max_daily_energy(case: ScheduleCase) -> Iterator[Violation]:
    """Section 2.1.13: Σ MS[t] × 0.25 h ≤ the provider's daily limit. Section 3.2.7 flags the whole day."""
    energy_mwh, limit_mwh = sum(case.mw[1:]) * case.period_h, case.participant.max_mwh
    if energy_mwh > limit_mwh + case.tolerance_mw:
        cause = f"the day's energy is {figure(energy_mwh)} MWh, and the limit is {figure(limit_mwh)} MWh"
        yield Violation("max_daily_energy", 1, case.last_period, cause, excess_mwh=energy_mwh - limit_mwh)


def max_activations(case: ScheduleCase, reading: Reading) -> Iterator[Violation]:
    """Section 2.1.15: cycles with a period in the day ≤ the maximum.

    Section 3.2.10 flags from the day's first period above zero to its last.
    """
    limits = [unit.max_activations for unit in case.units if unit.max_activations is not None]
    activations = sum(cycle.last >= 1 for cycle in reading)
    if limits and activations > min(limits):
        above_zero = [t for t in case.periods if not case.is_zero(t)]
        cause = f"the day has {activations} activations, and the maximum is {min(limits)}"
        yield Violation("max_activations", above_zero[0], above_zero[-1], cause)
