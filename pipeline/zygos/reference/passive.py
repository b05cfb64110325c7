"""The system's load, renewables and exchanges, shared out among the entities that take no instructions."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from zygos.market.entities import in_market
from zygos.market.system import SystemSeries
from zygos.reference.fleet import BORDER_TRADES, CRETE
from zygos.tables.frames import Tables
from zygos_models.market import Array

_LOSSES_SHARE = 0.025
"""About that of IPTO's forecasts."""


def share_out(
    tables: Tables, day: date, zone: str, *, load_mw: Array, res_mw: Array, net_import_mw: Array, measured: bool = False
) -> Mapping[str, Array]:
    """Each passive entity's MW in its own direction: its `system_share` of the zone's total for its kind.

    The entity `CRETE` has the part of the load that flows to the island: as scheduled, or with `measured` as it was.
    A border's entity has its day-ahead trades, and the other importers and exporters what is left of the net import.
    """
    entities = in_market(tables["entities"], day)
    has_losses = ((entities["kind"] == "losses") & (entities["zone"] == zone)).any()
    losses_mw = _LOSSES_SHARE * load_mw * has_losses
    has_crete = ((entities["name"] == CRETE) & (entities["kind"] == "other_load") & (entities["zone"] == zone)).any()
    crete_mw = _to_crete_mw(SystemSeries(tables["system"], day, zone), measured=measured) if has_crete else 0.0
    trades_mw = _border_trades_mw(SystemSeries(tables["system"], day, zone), set(entities["name"]))
    net_import_mw = net_import_mw - sum(
        mw if BORDER_TRADES[name][0] == "import" else -mw for name, mw in trades_mw.items()
    )
    totals = {
        "other_load": load_mw - losses_mw - crete_mw,
        "losses": losses_mw,
        "other_res": res_mw,
        "import": net_import_mw,
        "export": -net_import_mw,
    }
    shared = {}
    for kind, total_mw in totals.items():
        rows = entities[(entities["kind"] == kind) & (entities["zone"] == zone)]
        weights = rows["system_share"].fillna(1.0)
        for name, weight in zip(rows["name"], weights / (weights.sum() or 1.0), strict=True):
            shared[name] = (weight * np.maximum(total_mw, 0.0)).round(3) + 0.0
    if has_crete:
        shared[CRETE] = (shared[CRETE] + crete_mw).round(3)
    return shared | trades_mw


def _border_trades_mw(known: SystemSeries, names: set[str]) -> dict[str, Array]:
    """Trades across a border are firm, so they are also what is metered."""
    listed = {name: series for name, (_, series) in BORDER_TRADES.items() if name in names and known.has(series)}
    return {name: np.nan_to_num(known.given(series)).round(3) for name, series in listed.items()}


def _to_crete_mw(known: SystemSeries, *, measured: bool) -> Array:
    """A flow from Crete stays with the other loads, which it lessens."""
    scheduled_mw, actual_mw = known.optional("crete_schedule"), known.given("crete_actual")
    has_actual = ~np.isnan(actual_mw) & measured & known.has("crete_schedule")
    return np.maximum(np.where(has_actual, actual_mw, scheduled_mw), 0.0)
