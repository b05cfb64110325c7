"""The settlement step."""

from zygos.cases.periods import describe
from zygos.cases.positions import positions
from zygos.store.runs import Job, step_run
from zygos.tables.frames import by_index, on_periods
from zygos_models.settlement.amounts import settle


def settlement(job: Job) -> int:
    with step_run(job, "settlement", after=["reference_load"]) as run:
        tables = run.read()
        result = settle(positions(tables, job.day), by_index(tables["rtbm_price"]))
        amounts = on_periods(result.entities, job.day)
        run.write({"settlement": amounts, "imbalance_price": on_periods(result.prices, job.day)})
        for entity, periods in amounts[amounts["total_eur"].isna()].groupby("entity")["period"]:
            run.notes.append(
                f"{entity}: imbalance not settled in {describe(periods)}, for want of a reference load or a price"
            )
    return run.id
