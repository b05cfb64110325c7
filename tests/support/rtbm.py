"""Running the real-time market on a small system, always through the audit."""

import math

import numpy as np

from tests.support.market import market
from zygos_models.isp.run import solve_isp
from zygos_models.isp.settings import IspSettings
from zygos_models.outages import Span
from zygos_models.rtbm.audit import audit
from zygos_models.rtbm.case import RealTimeDay
from zygos_models.rtbm.rolling import run_rtbm
from zygos_models.rtbm.settings import RtbmSettings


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
