"""The ISP's results as tables. `t` indexes the periods of the `MarketDay` that was solved."""

from dataclasses import dataclass

import pandas as pd

from zygos_models.entities import PRODUCTS
from zygos_models.outcome import SolverReport

AWARD_COLUMNS = [f"{product}_mw" for product in PRODUCTS]
SCHEDULE_COLUMNS = [
    "t",
    "entity",
    "configuration",
    "phase",
    "market_schedule_mw",
    "schedule_mw",
    *AWARD_COLUMNS,
    "stored_mwh",
]
RELAXATION_COLUMNS = ["t", "area", "kind", "mw", "relaxed_mw"]


@dataclass(frozen=True)
class IspResult:
    """What one run publishes (article 59 §4a and article 60 §3)."""

    schedule: pd.DataFrame
    """Per entity and period: phase, net injection and awards."""
    flows: pd.DataFrame
    relaxations: pd.DataFrame
    """Each surplus, shortfall and requirement cut. `relaxed_mw` is the part beyond what §4d and §4e allow.

    A row whose `area` is an entity is one of that entity's own declarations that gave way.
    """
    cost_eur: float
    """Energy and capacity as bid, and any expected activation."""
    contracted: bool
    """Whether the contracted units' offers had to be added."""
    solver: SolverReport
    least_is_proved: bool = True
    """Whether it is proved that no less could give way, and that any call of contracted units was needed.

    The search for that has a limit on its nodes and its time.
    """
