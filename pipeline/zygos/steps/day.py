"""The dispatch day, declared once: each step, what it reads and what it writes.

The DAGs' order and assets, staleness, `zygos status` and the in-memory runner all follow from this file. A step is
given only the tables that it declares. Airflow parses this module, so it imports no step and no heavy library.
"""

import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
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
            *("settlement", "imbalance_price", "uplift"),
            *("settlement_version", "settlement_history", "settlement_change"),
        ),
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

DAILY_STEPS = {step.name: step for step in _DAY}
"""In an order in which they can run."""
WEEKLY_STEPS = {step.name: step for step in _WEEK}
"""They read the days of a week, and their results are stored under its Monday."""
STEPS = DAILY_STEPS | WEEKLY_STEPS
WRITER = {table: step.name for step in STEPS.values() for table in step.writes}
"""The step that writes each result table, and each stage of the inputs."""


def writers(name: str) -> list[str]:
    """The steps that write what this one reads."""
    return list(dict.fromkeys(WRITER[table] for table in STEPS[name].reads))


@cache
def rests_on(name: str) -> tuple[str, ...]:
    """Every step behind this one, in order. Its result is stale once any of them has run again."""
    behind = {step for writer in writers(name) for step in (writer, *rests_on(writer))}
    return tuple(step for step in STEPS if step in behind)


def follows(name: str) -> list[str]:
    """The steps just before this one, which are the edges of a DAG: those that no other of its writers rests on."""
    return [step for step in writers(name) if not any(step in rests_on(other) for other in writers(name))]


def leading_to(goals: Iterable[str]) -> list[Step]:
    """These steps with all that they rest on, in order."""
    needed = {step for goal in goals for step in (goal, *rests_on(goal))}
    return [step for step in STEPS.values() if step.name in needed]
