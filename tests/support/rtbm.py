"""Running the real-time market on a small system, always through the audit."""

import math

import numpy as np

from tests.support.isp import in_blocks
from tests.support.market import market, member, running
from zygos_models.entities import StartProfile, Storage
from zygos_models.initial import InitialState
from zygos_models.isp.run import solve_isp
from zygos_models.isp.settings import IspSettings
from zygos_models.outages import Span
from zygos_models.rtbm.audit import audit
from zygos_models.rtbm.case import RealTimeDay
from zygos_models.rtbm.rolling import run_rtbm
from zygos_models.rtbm.settings import RtbmSettings

THERMAL = {
    "pmin_mw": 40,
    "ramp_up_mw_per_min": 4,
    "ramp_down_mw_per_min": 3,
    "desync_h": 0.5,
    "starts": {"hot": StartProfile(0.25, (20, 40))},
}
MIXED_FLEET = [
    member("unit", 200, [(120, 50), (200, 80)], 30, schedule=100, initial=running(100), capacity={"afrr_up": (30, 1)}, **THERMAL),
    member("off", 100, 95, 1, **THERMAL),
    member("hydro", 100, 55, 10, kind="hydro", mandatory=5, schedule=5, max_mwh=20),
    member("pump", 50, 70, 20, kind="pumping", pmin_mw=10, schedule=20, initial=running(20), ramp_up_mw_per_min=2),
    member("battery", 40, 85, 25, kind="battery", initial=InitialState(stored_mwh=5), entity={"storage": Storage(20, 40, 0.9)}),
    in_blocks(member("load", 30, 5, kind="load_portfolio"), [(10, 60), (30, 99)]),
]  # fmt: skip


def real_time(members, forecast, short_term=None, *, required=None, fields=None, **known):
    """The ISP plans for `forecast`. Each run then expects `short_term`."""
    day = market(members, forecast, fields=fields, **(required or {}))
    errors = {} if short_term is None else {"GR": np.array(short_term, float) - day.net_demand_mw["GR"]}
    return RealTimeDay(day, {0: solve_isp(day, IspSettings(gap=0)).schedule}, errors, **known)


def cleared(day, **settings):
    settings = RtbmSettings(**settings)
    result = run_rtbm(day, settings)
    assert [str(breach) for breach in audit(day, settings, result)] == []
    return result


def rtbm(members, forecast, short_term=None, settings=None, **known):
    return cleared(real_time(members, forecast, short_term, **known), **(settings or {}))


def during(first, stop=math.inf, known=None):
    """From period index `first` until `stop`; known from its start, or from the period `known`."""
    return Span(15 * first, 15 * stop, 15 * (first if known is None else known))


def base(result, entity, name="dispatch_mw"):
    return result.dispatch.loc[result.dispatch["entity"] == entity, name].tolist()


def slacks(result):
    return result.slacks.to_numpy().tolist()
