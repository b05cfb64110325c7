"""The nodal case: the grid, with the system's forecasts spread over its buses."""

import math
from datetime import date

import numpy as np
import pandas as pd

from zygos.cases.entities import records
from zygos.cases.market import participants, portfolio_res_mw
from zygos.cases.system import zone_series
from zygos.tables.frames import Tables
from zygos_models.dlmp.case import DlmpCase
from zygos_models.dlmp.network import Line, Network
from zygos_models.errors import InputError
from zygos_models.market import Array


def network(tables: Tables) -> Network:
    buses = tables["buses"].sort_values(["level", "bus"], ascending=[False, True])
    return Network(
        buses=tuple(buses["bus"]),
        lines=tuple(
            Line(row["line"], row["from_bus"], row["to_bus"], row["reactance_pu"], row.get("limit_mw", math.inf))
            for row in records(tables["lines"].sort_values("line"))
        ),
        distribution_buses=frozenset(buses.loc[buses["level"] == "distribution", "bus"]),
    )


def dlmp_case(tables: Tables, day: date) -> DlmpCase:
    members, zones, buses = participants(tables, day), zone_series(tables, day).values(), tables["buses"]
    load_mw = np.sum([s.load_forecast_mw - s.optional("commissioning") for s in zones], axis=0)
    import_mw = np.sum([s.optional("net_import_schedule") for s in zones], axis=0)
    res_mw = np.sum([s.res_forecast_mw - portfolio_res_mw(members, s.zone, s.periods) for s in zones], axis=0)
    # Portfolios that declare more than the whole RES forecast leave a negative rest, which can only be demand.
    load, imports = (
        _spread(buses, "load_share", load_mw + np.maximum(-res_mw, 0)),
        _spread(buses, "import_share", import_mw),
    )
    return DlmpCase(
        network=network(tables),
        participants=members,
        demand_mw={bus: load[bus] - imports[bus] for bus in load},
        res_mw=_spread(buses, "res_share", np.maximum(res_mw, 0)),
        ordc_shares=_shares(buses, "ordc_share"),
    )


def _shares(buses: pd.DataFrame, column: str) -> dict[str, float]:
    weights = buses.sort_values("bus").set_index("bus")[column].fillna(0)
    return (weights / (weights.sum() or 1)).to_dict()


def _spread(buses: pd.DataFrame, column: str, total_mw: Array) -> dict[str, Array]:
    shares = _shares(buses, column)
    if total_mw.any() and not any(shares.values()):
        raise InputError(f"buses: no bus has a {column}, so that part of the forecast has nowhere to go")
    return {bus: share * total_mw for bus, share in shares.items()}
