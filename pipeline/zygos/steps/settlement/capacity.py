"""How much of its awards each entity really had available, by product and direction (Rulebook, article 20.1).

`tables` includes the results of the ISP and the RTBM, and the meters.
"""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from zygos.market.happenings import outages
from zygos.market.participants import participants
from zygos.market.periods import arrays
from zygos.tables.frames import Tables
from zygos_models import calendar
from zygos_models.entities import PRODUCTS
from zygos_models.market import Participant
from zygos_models.offers import capacity_cost_eur_per_h
from zygos_models.rtbm.availability import backed_by_charge_mw

_KEY = ["entity", "period"]


def available_shares(tables: Tables, day: date, backing_h: float) -> pd.DataFrame:
    """For each entity and period with an award: `available_share` of its MW, and `paid_share` of their worth.

    There is also a column of the MW supplied for each product.

    A share in `reserve_availability` stands for all of an entity's products. Otherwise each award counts as far as the
    RTBM found room for it, no trip took it, and a battery's metered charge backed it.
    """
    schedule = tables["isp_schedule"].set_index(_KEY)
    award_mw = schedule[[f"{product}_mw" for product in PRODUCTS]].set_axis(list(PRODUCTS), axis=1)
    award_mw = award_mw[award_mw.any(axis=1)]
    shares = pd.DataFrame(1.0, award_mw.index, ["available_share", "paid_share"])
    there_mw = award_mw.mul(_share_in_service(tables, day, award_mw.index), axis=0)
    losses = tables["rtbm_reserve_loss"][[*_KEY, "product", "available_mw"]].itertuples(index=False)
    has_battery = (tables["entities"]["kind"] == "battery").any()
    needs_offers = has_battery or len(tables["rtbm_reserve_loss"]) or not there_mw.equals(award_mw)
    members = {member.name: member for member in participants(tables, day)} if needs_offers else {}
    unbacked = (row for member in members.values() for row in _backed_mw(tables, day, member, award_mw, backing_h))
    for entity, period, product, mw in (*losses, *unbacked):
        if (entity, period) in there_mw.index:
            there_mw.loc[(entity, period), product] = min(mw, there_mw.loc[(entity, period), product])
    for key in award_mw.index[(there_mw < award_mw - 1e-3).any(axis=1)]:
        (entity, period), awards_mw = key, award_mw.loc[key][lambda mw: mw > 0]
        worth = _worth_eur_per_h(members[entity], schedule.loc[key, "configuration"], period - 1, awards_mw)
        weights, share = worth if worth.sum() else awards_mw, there_mw.loc[key, awards_mw.index] / awards_mw
        shares.loc[key] = np.average(share, weights=awards_mw), np.average(share, weights=weights)
    supplied = arrays(tables["reserve_availability"], ["entity"], "available_share", calendar.period_count(day))
    for entity, period in shares.index:
        if entity in supplied and not np.isnan(supplied[entity][period - 1]):
            shares.loc[(entity, period), :] = supplied[entity][period - 1]
            there_mw.loc[(entity, period), :] = award_mw.loc[(entity, period)] * supplied[entity][period - 1]
    return shares.join(there_mw.add_suffix("_mw")).reset_index()


def _share_in_service(tables: Tables, day: date, index: pd.MultiIndex) -> pd.Series:
    """Nothing is available out of the market, nor from a trip on, even one that was reported after the RTBM had run."""
    phase, planned = (
        tables[name].set_index(_KEY)["phase"].reindex(index) for name in ("rtbm_dispatch", "isp_schedule")
    )
    share = ((phase == "on") | (phase == planned)).astype(float)
    t = index.get_level_values("period").to_numpy(int) - 1
    for trip in (outage for outage in outages(tables, day) if outage.available_mw == 0):
        share -= trip.span.shares(calendar.period_count(day))[t] * (index.get_level_values("entity") == trip.entity)
    return share.clip(lower=0)


def _backed_mw(
    tables: Tables, day: date, member: Participant, award_mw: pd.DataFrame, backing_h: float
) -> Iterator[tuple[str, int, str, float]]:
    """What a battery's charge could back of each award, by its meter. The RTBM does not know what aFRR has drawn."""
    storage, snapshots = member.entity.storage, tables["scada_snapshots"]
    reports_its_charge = snapshots.loc[snapshots["entity"] == member.name, "stored_mwh"].notna().any()
    if storage is None or not backing_h or reports_its_charge:
        return
    meter = tables["meters"][tables["meters"]["entity"] == member.name].set_index("start")["mw"]
    stored_mwh = member.initial_stored_mwh
    for period, mw in enumerate(meter.reindex(calendar.period_starts(day)).fillna(0.0), 1):
        if (member.name, period) in award_mw.index:
            left_mw = backed_by_charge_mw(storage, stored_mwh, mw, backing_h)
            # mFRR is released in real time: what the RTBM drew for it has been delivered.
            for product in ("fcr_up", "afrr_up", "fcr_down", "afrr_down"):
                direction = product.split("_")[1]
                yield member.name, period, product, max(left_mw[direction], 0.0)
                left_mw[direction] -= award_mw.loc[(member.name, period), product]
        stored_mwh = storage.holds(stored_mwh + storage.change_mwh(mw, calendar.PERIOD_H))


def _worth_eur_per_h(member: Participant, unit: str, t: int, awards_mw: pd.Series) -> pd.Series:
    """Each award as bid. It only weighs the products: their total is the one that the ISP stored."""
    offers = {product: by_period[t] for (name, product), by_period in member.capacity_offers.items() if name == unit}
    worth = {product: capacity_cost_eur_per_h(offers.get(product, ()), mw) for product, mw in awards_mw.items()}
    return pd.Series(worth, dtype=float)
