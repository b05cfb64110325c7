"""The dispatch day, declared once: each step, what it reads and what it writes.

The DAGs' order and assets, staleness, `zygos status` and the in-memory runner all follow from this file. A step is
given only the tables that it declares. Airflow parses this module, so it imports no step and no heavy library.
"""

import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

# Four steps make the input tables what they are. A step that reads one of these stages gets every input table.
STAGED = "the input tables, as read"
VALIDATED = "the input tables, once they have passed validation"
INPUTS = "the input tables, with what was modelled before dispatch"
METERED = "the input tables, with the meters and signals that were modelled after dispatch"
INPUT_STAGES = (STAGED, VALIDATED, INPUTS, METERED)


@dataclass(frozen=True)
class Step:
    """One pure function from tables and settings to tables, notes and a solver report."""

    name: str
    function: str
    """Where it is under `zygos.steps`, as `module:name`."""
    reads: tuple[str, ...]
    """A stage of the inputs, and result tables."""
    writes: tuple[str, ...]
    solves: bool = False
    """It runs HiGHS, and so takes a core to itself."""
    looks_back: bool = False
    """A weekly step that reads the days of earlier weeks too."""

    def load(self) -> Callable[..., Any]:
        """The function, imported only now."""
        return pkgutil.resolve_name(f"zygos.steps.{self.function}")


_DAY = (
    Step("ingest", "ingest.step:ingest", reads=(), writes=(STAGED,)),
    Step("validate", "validate:validate_inputs", reads=(STAGED,), writes=(VALIDATED,)),
    Step("model_inputs", "modelling:model_inputs", reads=(VALIDATED,), writes=(INPUTS,)),
    Step(
        "isp",
        "isp.step:isp",
        reads=(INPUTS,),
        writes=(
            *("isp_run", "isp_closing_state"),
            *("isp_schedule", "isp_balance", "isp_flow", "isp_relaxation"),
            *("isp_run_schedule", "isp_run_balance", "isp_run_flow", "isp_run_relaxation"),
        ),
        solves=True,
    ),
    Step(
        "feasibility",
        "feasibility.step:feasibility",
        reads=(INPUTS, "isp_run", "isp_schedule"),
        writes=("infeasibility", "violation"),
    ),
    Step(
        "dlmp",
        "dlmp.step:dlmp",
        reads=(INPUTS,),
        writes=("dlmp", "dlmp_flow", "dlmp_dispatch", "dlmp_payment"),
        solves=True,
    ),
    Step(
        "rtbm",
        "rtbm.step:rtbm",
        reads=(INPUTS, "isp_run", "isp_run_schedule", "infeasibility"),
        writes=(
            *("rtbm_dispatch", "rtbm_step", "rtbm_agc", "rtbm_price"),
            *("rtbm_flow", "rtbm_slack", "rtbm_reserve_loss", "rtbm_offer_replacement"),
        ),
        solves=True,
    ),
    Step(
        "afrr",
        "afrr.step:afrr",
        reads=(INPUTS, "rtbm_dispatch", "rtbm_agc", "rtbm_price"),
        writes=("afrr_cycle", "afrr_dispatch", "afrr_set_point", "real_time_closing_state"),
    ),
    Step(
        "model_meters",
        "modelling:model_meters",
        reads=(INPUTS, "rtbm_dispatch", "afrr_dispatch"),
        writes=(METERED,),
    ),
    Step(
        "reference_load",
        "baselines.step:reference_load",
        reads=(METERED, "rtbm_dispatch"),
        writes=("reference_load",),
    ),
    Step("qf", "baselines.step:qf", reads=(METERED, "rtbm_dispatch"), writes=("qf_daily", "qf_test")),
    Step(
        "settlement",
        "settlement.step:settlement",
        reads=(
            *(METERED, "isp_schedule", "isp_balance", "infeasibility"),
            *("rtbm_dispatch", "rtbm_agc", "rtbm_price", "rtbm_reserve_loss", "afrr_cycle", "reference_load"),
        ),
        writes=(
            *("settlement", "settlement_detail", "imbalance_price", "uplift"),
            *("settlement_version", "settlement_history", "settlement_change"),
        ),
    ),
)
_MARKET = {step.name: step for step in _DAY}
_PROVIDER_DAY = (
    replace(_MARKET["ingest"], function="provider.steps:ingest"),
    _MARKET["validate"],
    replace(_MARKET["feasibility"], function="provider.steps:feasibility", reads=(VALIDATED,)),
    replace(_MARKET["reference_load"], reads=(VALIDATED,)),
    replace(_MARKET["qf"], function="provider.steps:qf", reads=(VALIDATED,)),
    replace(
        _MARKET["settlement"],
        function="provider.steps:settlement",
        reads=(VALIDATED, "infeasibility", "reference_load"),
    ),
    Step(
        "reconcile",
        "provider.steps:reconcile",
        reads=(VALIDATED, "infeasibility", "reference_load", "settlement"),
        writes=("statement_difference",),
    ),
)
_WEEK = (
    Step(
        "qf_standing",
        "weekly.standing:qf_standing",
        reads=("qf_daily", "qf_test"),
        writes=("qf_weekly",),
        looks_back=True,
    ),
    Step("notices", "weekly.notices:notices", reads=(VALIDATED, "violation"), writes=("notice",)),
    Step("statements", "weekly.statements:statements", reads=("settlement",), writes=("statement",)),
)
_MONTH = (
    Step(
        "charges",
        "monthly.charges:charges",
        reads=(VALIDATED, "violation", "settlement", "settlement_detail"),
        writes=("non_compliance",),
    ),
)

DAILY_STEPS = _MARKET
"""In an order in which they can run."""
PROVIDER_STEPS = {step.name: step for step in _PROVIDER_DAY}
"""The day of a site that keeps one provider's own books. A step writes the tables of its namesake in the market."""
WEEKLY_STEPS = {step.name: step for step in _WEEK}
"""They read the days of a week, and their results are stored under its Monday."""
MONTHLY_STEPS = {step.name: step for step in _MONTH}
"""They read the days of a calendar month, and their results are stored under its first."""
STEPS = DAILY_STEPS | WEEKLY_STEPS | MONTHLY_STEPS
WRITER = {table: step.name for step in (*STEPS.values(), *_PROVIDER_DAY) for table in step.writes}
"""The step that writes each result table, and each stage of the inputs."""


def steps_of(*, provider: bool) -> dict[str, Step]:
    """All the steps of a site that runs the market, or of a `provider`'s."""
    return PROVIDER_STEPS | WEEKLY_STEPS | MONTHLY_STEPS if provider else STEPS


def writers(name: str, *, provider: bool = False) -> list[str]:
    """The steps that write what this one reads."""
    return list(dict.fromkeys(WRITER[table] for table in steps_of(provider=provider)[name].reads))


@cache
def rests_on(name: str, *, provider: bool = False) -> tuple[str, ...]:
    """Every step behind this one, in order. Its result is stale once any of them has run again."""
    direct = writers(name, provider=provider)
    behind = {step for writer in direct for step in (writer, *rests_on(writer, provider=provider))}
    return tuple(step for step in steps_of(provider=provider) if step in behind)


def follows(name: str, *, provider: bool = False) -> list[str]:
    """The steps just before this one, which are the edges of a DAG: those that no other of its writers rests on."""
    direct = writers(name, provider=provider)
    return [step for step in direct if not any(step in rests_on(other, provider=provider) for other in direct)]


def leading_to(goals: Iterable[str], *, provider: bool = False) -> list[Step]:
    """These steps with all that they rest on, in order."""
    needed = {step for goal in goals for step in (goal, *rests_on(goal, provider=provider))}
    return [step for step in steps_of(provider=provider).values() if step.name in needed]
