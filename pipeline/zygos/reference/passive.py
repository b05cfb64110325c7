"""The system's load, renewables and exchanges, shared out among the entities that take no instructions."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from zygos.market.entities import in_market
from zygos.tables.frames import Tables
from zygos_models.market import Array

_LOSSES_SHARE = 0.025
"""About that of IPTO's forecasts."""


def share_out(
    tables: Tables, day: date, zone: str, *, load_mw: Array, res_mw: Array, net_import_mw: Array
) -> Mapping[str, Array]:
    """Each passive entity's MW in its own direction: its `system_share` of the zone's total for its kind."""
    entities = in_market(tables["entities"], day)
    has_losses = ((entities["kind"] == "losses") & (entities["zone"] == zone)).any()
    losses_mw = _LOSSES_SHARE * load_mw * has_losses
    totals = {
        "other_load": load_mw - losses_mw,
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
    return shared
