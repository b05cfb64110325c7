"""What the runs give. Each frame has the period index `t`; power is net injection."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd


class Instruction(NamedTuple):
    """A row of `rtbm_dispatch`: one entity's base point, and what of it is activation."""

    t: int
    entity: str
    configuration: str
    phase: str
    started_from: str
    start_mw: float
    market_schedule_mw: float
    dispatch_mw: float
    direct_mw: float
    uninstructed_mw: float
    up_mw: float
    down_mw: float
    as_bid_eur: float
    other_purpose: str | None


class ClearedStep(NamedTuple):
    """A row of `rtbm_step`: how much of one offer step is activated."""

    t: int
    entity: str
    direction: str
    step: int
    cleared_mw: float
    price: float


class AgcTerms(NamedTuple):
    """A row of `rtbm_agc`: what the aFRR controller may use of an entity."""

    t: int
    entity: str
    up_mw: float
    down_mw: float
    ramp_up_mw_per_min: float
    ramp_down_mw_per_min: float
    up_price: float
    down_price: float


class ReserveLoss(NamedTuple):
    """A row of `rtbm_reserve_loss`: an award that was not wholly there."""

    t: int
    entity: str
    product: str
    award_mw: float
    available_mw: float


@dataclass(frozen=True)
class RtbmResult:
    """The `rtbm_*` tables, whose columns the table catalogue explains, and the seconds spent in HiGHS."""

    dispatch: pd.DataFrame
    steps: pd.DataFrame
    agc: pd.DataFrame
    prices: pd.DataFrame
    flows: pd.DataFrame
    slacks: pd.DataFrame
    reserve_losses: pd.DataFrame
    solver_s: float = 0.0
