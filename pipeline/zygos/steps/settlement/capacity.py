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
from zygos_models.market import Array, Participant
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
    there_mw = award_mw.mul(_share_in_service(tables, day, award_mw.index), axis=0)
    losses = tables["rtbm_reserve_loss"][[*_KEY, "product", "available_mw"]].itertuples(index=False)
    has_battery = (tables["entities"]["kind"] == "battery").any()
    needs_offers = has_battery or len(tables["rtbm_reserve_loss"]) or not there_mw.equals(award_mw)
    members = {member.name: member for member in participants(tables, day)} if needs_offers else {}
    unbacked = (row for member in members.values() for row in _backed_mw(tables, day, member, award_mw, backing_h))
    place, awarded = {key: i for i, key in enumerate(award_mw.index)}, award_mw.to_numpy()
    there, (available_share, paid_share) = there_mw.to_numpy(copy=True), np.ones((2, len(place)))
    for entity, period, product, mw in (*losses, *unbacked):
        if (entity, period) in place:
            at = place[entity, period], PRODUCTS.index(product)
            there[at] = min(mw, there[at])
    supplied = arrays(tables["reserve_availability"], ["entity"], "available_share", calendar.period_count(day))
    is_short, units = (there < awarded - 1e-3).any(axis=1), schedule["configuration"].to_dict()
    for (entity, period), i in place.items():
        if entity in supplied and not np.isnan(share := supplied[entity][period - 1]):
            available_share[i], paid_share[i], there[i] = share, share, awarded[i] * share
        elif is_short[i]:
            member, unit = members[entity], units[entity, period]
            available_share[i], paid_share[i] = _shares_there(member, unit, period - 1, awarded[i], there[i])
    shares = {"available_share": available_share, "paid_share": paid_share}
    supplied_mw = {f"{product}_mw": mw for product, mw in zip(PRODUCTS, there.T, strict=True)}
    return pd.DataFrame(shares | supplied_mw, award_mw.index).reset_index()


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
    stored_mwh, awards_mw = member.initial_stored_mwh, award_mw.to_dict("index")
    for period, mw in enumerate(meter.reindex(calendar.period_starts(day)).fillna(0.0), 1):
        if (member.name, period) in awards_mw:
            left_mw = backed_by_charge_mw(storage, stored_mwh, mw, backing_h)
            # mFRR is released in real time: what the RTBM drew for it has been delivered.
            for product in ("fcr_up", "afrr_up", "fcr_down", "afrr_down"):
                direction = product.split("_")[1]
                yield member.name, period, product, max(left_mw[direction], 0.0)
                left_mw[direction] -= awards_mw[member.name, period][product]
        stored_mwh = storage.holds(stored_mwh + storage.change_mwh(mw, calendar.PERIOD_H))


def _shares_there(member: Participant, unit: str, t: int, award_mw: Array, there_mw: Array) -> tuple[float, float]:
    """Of one period's awards, by product: the share of their MW that was there, and the share of their worth.

    An award's worth as bid only weighs the products: their total is the one that the ISP stored.
    """
    offers = {product: by_period[t] for (name, product), by_period in member.capacity_offers.items() if name == unit}
    held = np.flatnonzero(award_mw > 0)
    worth = [capacity_cost_eur_per_h(offers.get(PRODUCTS[i], ()), award_mw[i]) for i in held]
    share = there_mw[held] / award_mw[held]
    return np.average(share, weights=award_mw[held]), np.average(share, weights=worth if sum(worth) else award_mw[held])
