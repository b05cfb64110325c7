"""Each of a provider's entities in each period, from its own tables: what `settlement.position.Position` describes."""

from datetime import date

import numpy as np
import pandas as pd

from zygos.market.happenings import outages
from zygos.steps.provider import bids
from zygos.steps.provider.grid import Grid, Mask, otherwise
from zygos.steps.provider.prices import zone_prices
from zygos.tables.frames import Tables, by_index
from zygos_models.market import Array
from zygos_models.outages import PERIOD_MIN
from zygos_models.rules_by_date import RulesInForce
from zygos_models.settlement.position import with_defaults

_WITH_A_LIMIT = ("thermal", "hydro", "pumping", "battery")
"""The kinds whose declared availability is a limit of the plant, and not a forecast."""


def own_positions(tables: Tables, day: date, rules: RulesInForce) -> pd.DataFrame:
    """A frame of positions with the published prices, and with the capacity supplied of each product.

    `tables` has the day's inputs, `infeasibility` and `reference_load`. A missing schedule or meter stays NaN, except
    that a load portfolio without a schedule has sold no reduction.
    """
    grid, instructions = Grid(tables["entities"], day), tables["instructions"]
    schedule_mw = grid.spread(tables["schedules"], "mw")
    schedule_mw = otherwise(schedule_mw, np.where(grid.kinds == "load_portfolio", 0.0, np.nan))
    instructed_mw = grid.spread(instructions, "instructed_mw")
    left_mw, running_share, surprised = _outages(tables, grid)

    # What an outage takes of the schedule is imbalance, and not a downward activation.
    start_mw = np.where(abs(instructed_mw) <= left_mw, schedule_mw.clip(-left_mw, left_mw), schedule_mw)
    level_mw = otherwise(instructed_mw, schedule_mw)
    activated_mw = np.where(np.isnan(instructed_mw), 0.0, grid.sign * (instructed_mw - start_mw))

    share = otherwise(grid.spread(tables["reserve_availability"], "available_share"), running_share)
    awards = bids.awards(tables, grid, level_mw, share)
    has_afrr_award = awards["afrr_up"].mw + awards["afrr_down"].mw > 0
    under_agc = otherwise(grid.spread(instructions, "under_agc"), has_afrr_award & ~surprised) > 0
    up_offer, down_offer = bids.afrr_offers(tables, grid, grid.sign * level_mw, under_agc)
    positions = grid.frame(
        schedule_mw=schedule_mw,
        meter_mw=grid.spread(tables["meters"], "mw"),
        baseline_mw=grid.spread(tables["reference_load"], "baseline_mw"),
        activated_mw=activated_mw,
        uninstructed_mw=otherwise(grid.sign * (start_mw - schedule_mw), 0.0),
        as_bid_eur=bids.as_bid_eur(tables, grid, grid.sign * start_mw, grid.sign * level_mw),
        other_purpose=grid.spread(instructions, instructions["purpose"] == "other") > 0,
        under_agc=under_agc,
        afrr_baseline_mw=grid.spread(_declared_baselines(tables["afrr_signals"]), "baseline_mw"),
        afrr_up_offer=up_offer,
        afrr_down_offer=down_offer,
        # Each product has a share of its own, so the shares are applied here.
        award_mw=np.sum([award.mw * award.available_share for award in awards.values()], axis=0),
        award_eur_per_h=np.sum([award.eur_per_h * award.available_share for award in awards.values()], axis=0),
        **{f"{product}_mw": award.mw * award.available_share for product, award in awards.items() if product},
    )
    positions["other_purpose"] = positions["other_purpose"].map({True: "other"})
    positions["as_bid_eur"] = positions["as_bid_eur"].mask(positions["activated_mw"] == 0, 0.0)
    flags = by_index(tables["infeasibility"]).rename(columns={"check": "flag"})[["entity", "t", "flag", "effect"]]
    prices = pd.concat(
        zone_prices(tables["system"], day, zone, rules).rename_axis("t").reset_index().assign(zone=zone)
        for zone in grid.entities["zone"].unique()
    )
    return with_defaults(positions.merge(flags, how="left").merge(prices, how="left"))


def _outages(tables: Tables, grid: Grid) -> tuple[Array, Array, Mask]:
    """What is left of each entity in MW; the share of the period without a trip; and where a trip came unannounced."""
    declared_mw = otherwise(grid.spread(tables["declarations"], "available_mw"), np.inf)
    left_mw = np.where(np.isin(grid.kinds, _WITH_A_LIMIT), declared_mw, np.inf)
    running_share, surprised = np.where(left_mw == 0, 0.0, 1.0), grid.full(0.0) > 0
    for outage in (each for each in outages(tables, grid.day) if each.entity in grid.entities.index):
        column, covered = grid.entities.index.get_loc(outage.entity), outage.span.shares(grid.periods)
        left_mw[covered > 0, column] = left_mw[covered > 0, column].clip(max=outage.available_mw)
        running_share[:, column] -= covered * (outage.available_mw == 0)
        surprised[:, column] |= (covered > 0) & (outage.span.known_min > PERIOD_MIN * np.arange(grid.periods))
    return left_mw, running_share.clip(0), surprised


def _declared_baselines(signals: pd.DataFrame) -> pd.DataFrame:
    """The mean of each quarter-hour. Of a cycle's rows, the first counts."""
    first = signals.drop_duplicates(["entity", "time"])
    return (
        first.groupby(["entity", first["time"].dt.floor("15min").rename("start")])["baseline_mw"].mean().reset_index()
    )
