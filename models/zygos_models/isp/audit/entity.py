"""Everything that one entity's rows must satisfy on their own."""

from collections.abc import Iterator

from zygos_models.breach import Breach
from zygos_models.isp.audit import output
from zygos_models.isp.audit.awards import award_breaches
from zygos_models.isp.audit.opening import Opening, openings
from zygos_models.isp.audit.runs import run_breaches
from zygos_models.isp.audit.terms import Subject


def entity_breaches(subject: Subject) -> Iterator[Breach]:
    """Article 59 §4c(vii) to (xii), and (xiv) to (xvi). The cheaper checks come first."""
    yield from award_breaches(subject)
    yield from output.charge(subject)
    yield from output.daily_energy(subject)
    if subject.declared.fixed:
        yield from output.programme(subject)
        return
    yield from output.limits(subject)
    yield from output.mandatory(subject)
    yield from output.indivisible_steps(subject)
    yield from min((_following(subject, opening) for opening in openings(subject)), key=len)


def is_sound(subject: Subject) -> bool:
    """Whether these rows break nothing."""
    return next(entity_breaches(subject), None) is None


def _following(subject: Subject, opening: Opening) -> list[Breach]:
    runs = [] if subject.kind == "battery" else run_breaches(subject, opening)
    return [*output.ramps(subject, opening), *runs]
