"""Small markets, built in a line or two."""

import numpy as np

from zygos_models.entities import Entity, Unit
from zygos_models.initial import InitialState
from zygos_models.market import SYSTEM, MarketDay, Participant
from zygos_models.offers import EnergyOffer, Step


def steps(price, low, high):
    """One price for the whole range, or a list of (to_mw, price)."""
    ends = price if isinstance(price, list) else [(high, price)]
    return tuple(Step(a, b, p) for a, (b, p) in zip([low] + [end for end, _ in ends], ends, strict=False))


def member(
    name, pmax_mw, up, down=None, *, kind="thermal", schedule=0, initial=None, available=None, mandatory=0,
    max_mwh=np.inf, capacity=None, entity=None, **unit,
):  # fmt: skip
    """Returns a function of the number of periods. `capacity` maps a product to (MW, price)."""
    capacity = capacity or {}
    own = Unit(name, pmax_mw, reserve_mw={product: mw for product, (mw, _) in capacity.items()}, **unit)
    whole = Entity(name, kind, (own,), **(entity or {}))
    low = -pmax_mw if kind == "pumping" else -whole.storage.charge_mw if whole.storage else 0
    high = 0 if kind == "pumping" else pmax_mw
    offer = EnergyOffer(steps(up, low, high), steps(up if down is None else down, low, high))

    def on(periods):
        def spread(mw):
            return np.broadcast_to(np.array(mw, dtype=float), periods).copy()

        return Participant(
            entity=whole,
            schedule_mw=spread(schedule),
            available_mw={name: spread(pmax_mw if available is None else available)},
            available_min_mw={name: spread(own.pmin_mw)},
            mandatory_mw=spread(mandatory),
            initial={name: initial or InitialState()},
            max_mwh=max_mwh,
            energy_offers={name: [offer] * periods},
            capacity_offers={
                (name, product): [(Step(0, mw, price),)] * periods for product, (mw, price) in capacity.items()
            },
        )

    return on


def running(mw, hours=100):
    return InitialState(mw, hours)


def market(members, demand, period_h=0.25, fields=None, **required):
    """`demand` is a list, or a dict of lists by zone. Keywords are system requirements."""
    zones = {
        zone: np.array(mw, dtype=float) for zone, mw in (demand if isinstance(demand, dict) else {"GR": demand}).items()
    }
    periods = len(next(iter(zones.values())))
    requirements = {
        (SYSTEM, product): np.broadcast_to(np.array(mw, float), periods).copy() for product, mw in required.items()
    }
    fields = dict(fields or {})
    requirements |= fields.pop("requirements_mw", {})
    return MarketDay(tuple(on(periods) for on in members), zones, requirements, period_h, **fields)


def column(frame, entity, name="schedule_mw"):
    return frame.loc[frame["entity"] == entity, name].tolist()
