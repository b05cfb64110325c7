"""The settlement step."""

from zygos.market.periods import describe
from zygos.steps.settlement.positions import positions, zone_prices
from zygos.steps.settlement.versions import versioned
from zygos.store.runs import Job, step_run
from zygos.tables.frames import on_periods
from zygos_models.settlement.amounts import settle


def settlement(job: Job) -> int:
    with step_run(job, "settlement", after=["reference_load"]) as run:
        tables = run.read()
        result = settle(positions(tables, job.day), zone_prices(tables, job.day))
        amounts, uplift = on_periods(result.entities, job.day), on_periods(result.uplift, job.day)
        run.write({"imbalance_price": on_periods(result.prices, job.day), "uplift": uplift})
        run.write(versioned(amounts, run.read_predecessor(), run.id), passes_on=False)
        for entity, periods in amounts[amounts["imbalance_eur"].isna()].groupby("entity")["period"]:
            run.notes.append(
                f"{entity}: imbalance not settled in {describe(periods)}, for want of a reference load or a price"
            )
        if len(stranded := uplift[uplift["unallocated_eur"] != 0]):
            run.notes.append(f"no offtake to charge the uplift to in {describe(stranded['period'])}")
    return run.id
