"""Running a day in memory. The checks run in plain pandas unless a test asks for Great Expectations."""

from zygos.api.request import Request
from zygos.steps.day import DAILY_STEPS, leading_to
from zygos.steps.memory import DayInMemory
from zygos.validation.plain import plain_engine


def accept(day, inputs, settings=None, engine=plain_engine, **options):
    """Ingest and validate. `day` is a date, or a day in memory that is to take new inputs; the rest is as in the API."""
    memory, request = day if isinstance(day, DayInMemory) else DayInMemory(day), Request.of(inputs, settings)
    memory.ingest(request.inputs, request.settings, **options)
    memory.run("validate", engine=engine)
    return memory


def run_day(day, inputs, settings=None, until=None, **isp):
    """Every step, or those that `until` rests on and itself. `isp` has `kind` and `from_period`."""
    memory = accept(day, inputs, settings)
    for step in leading_to([until] if until else DAILY_STEPS)[2:]:
        memory.run(step.name, **isp if step.name == "isp" else {})
    return memory


def table(memory, name):
    return memory.results.tables[name]
