"""The nodal case: the grid, with the system's forecasts spread over its buses and each entity's costs."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from zygos.market.entities import Row, in_market, records
from zygos.market.grid import cells_for, network
from zygos.market.participants import participants, portfolio_res_mw
from zygos.market.system import zone_series
from zygos.tables.frames import Tables
from zygos_models import calendar
from zygos_models.dlmp.case import DlmpCase, Extras
from zygos_models.dlmp.costs import Quadratic
from zygos_models.dlmp.ordc import Ordc, curve_keys
from zygos_models.entities import Unit
from zygos_models.errors import InputError
from zygos_models.market import Array, Participant
from zygos_models.offers import EnergyOffer, Step


def dlmp_case(tables: Tables, day: date, ordc: Ordc, notes: list[str]) -> DlmpCase:
    """A dispatch day on the grid. Each forecast is spread over the buses by their shares.

    demand[bus] = its share of the load - its share of net imports - its fixed injection + its shunt
    """
    members, buses = _with_costs(tables, day), tables["buses"]
    zones = [series for series in zone_series(tables, day).values() if series.has("load_forecast")]
    load_mw = np.sum([s.load_forecast_mw - s.fixed_mw for s in zones], axis=0)
    import_mw = np.sum([s.optional("net_import_schedule") for s in zones], axis=0)
    res_mw = np.sum([s.res_forecast_mw - portfolio_res_mw(members, s.zone, s.periods) for s in zones], axis=0)
    # Portfolios that declare more than the whole RES forecast leave a negative rest, which can only be demand.
    load_mw = load_mw + np.maximum(-res_mw, 0)
    load, imports = _spread(buses, "load_share", load_mw), _spread(buses, "import_share", import_mw)
    fixed_mw = _fixed_demand_mw(buses)
    return replace(
        _on_grid(tables, day, members, load_mw / (buses["load_share"].sum() or 1)),
        demand_mw={bus: load[bus] - imports[bus] + fixed_mw[bus] for bus in load},
        res_mw=_spread(buses, "res_share", np.maximum(res_mw, 0)),
        curves=_curves(tables["ordc_curves"], day, ordc, notes),
    )


def snapshot_case(tables: Tables, day: date) -> DlmpCase:
    """One period, in which each bus's `load_share` is its load in MW."""
    members = tuple(member.resampled(stop=1) for member in _with_costs(tables, day))
    load_mw, fixed_mw = tables["buses"].set_index("bus")["load_share"].fillna(0), _fixed_demand_mw(tables["buses"])
    demand_mw = {bus: np.array([mw + fixed_mw[bus]]) for bus, mw in load_mw.items()}
    return replace(_on_grid(tables, day, members, np.ones(1)), demand_mw=demand_mw)


def _on_grid(tables: Tables, day: date, members: tuple[Participant, ...], load_factor: Array) -> DlmpCase:
    """A case without its demand for energy. `load_factor` is each period's load for 1 of `load_share`."""
    reactive = [row for row in records(tables["buses"]) if row.get("load_mvar")]
    rows = {row["entity"]: row for row in records(in_market(tables["entities"], day))}
    return DlmpCase(
        network=network(tables),
        participants=members,
        demand_mw={},
        ordc_shares=_shares(tables["buses"], "ordc_share"),
        extras={member.name: _extras(rows[member.entity.units[0].name]) for member in members},
        demand_mvar={row["bus"]: row["load_mvar"] * load_factor for row in reactive},
        mvar_per_mw={row["bus"]: row["load_mvar"] / row["load_share"] for row in reactive if row.get("load_share")},
    )


def _fixed_demand_mw(buses: pd.DataFrame) -> dict[str, float]:
    by_bus = buses.set_index("bus")
    return (by_bus["shunt_mw"].fillna(0) - by_bus["fixed_injection_mw"].fillna(0)).to_dict()


def _extras(row: Row) -> Extras:
    """A unit that must run has no commitment, so its no-load cost is a fixed one."""
    extras = Extras(**cells_for(Extras, row))
    no_load_eur_per_h = row.get("no_load_cost_eur_per_h", 0.0) if row.get("must_run") else 0.0
    return replace(extras, fixed_cost_eur_per_h=extras.fixed_cost_eur_per_h + no_load_eur_per_h)


def quadratic_costs(tables: Tables, day: date) -> dict[str, Quadratic]:
    """The entities whose cost is quadratic, which a single period can solve more finely than in steps."""
    rows = records(in_market(tables["entities"], day))
    return {
        row["entity"]: _quadratic(row)
        for row in rows
        if row.get("cost_slope") and row["name"] == row["entity"] and row["kind"] not in ("battery", "pumping")
    }


def _quadratic(row: Row, range_mw: tuple[float, float] | None = None) -> Quadratic:
    low_mw, high_mw = range_mw or (0.0, row["pmax_mw"])
    return Quadratic(row.get("marginal_cost_eur_per_mwh", 0.0), row.get("cost_slope", 0.0), low_mw, high_mw)


def _with_costs(tables: Tables, day: date) -> tuple[Participant, ...]:
    """The participants, with the costs of `entities` in place of their offers wherever it gives any."""
    rows = {row["entity"]: row for row in records(in_market(tables["entities"], day))}
    members = []
    for member in participants(tables, day):
        offers = dict(member.energy_offers)
        for unit in member.entity.units:
            if offer := _own_offer(rows[unit.name], member.entity.offer_range_mw[unit.name]):
                offers[unit.name] = [offer] * member.periods
            elif not member.fixed and not all(
                each.up and each.down for each in offers.get(unit.name, [EnergyOffer((), ())])
            ):
                where = f"{rows[unit.name]['source']}, row {rows[unit.name].get('source_row')}"
                raise InputError(
                    f"{where}: {unit.name} has neither a cost nor offers for every period; "
                    "give it a marginal_cost_eur_per_mwh in an entities table"
                )
        costed = replace(member, energy_offers=offers)
        members.append(_never_off(costed) if rows[member.entity.units[0].name].get("must_run") else costed)
    return tuple(members)


def _own_offer(row: Row, range_mw: tuple[float, float]) -> EnergyOffer | None:
    """A unit's stepped or quadratic cost as an offer, or None if its row has neither."""
    if "cost_steps_mw" in row:
        ends_mw, prices = (
            [float(each) for each in row[name].split()] for name in ("cost_steps_mw", "cost_steps_eur_per_mwh")
        )
        low_mw, _ = range_mw
        steps = tuple(map(Step, [low_mw, *ends_mw], ends_mw, prices))
        return EnergyOffer(up=steps, down=steps)
    return _quadratic(row, range_mw).offer() if "marginal_cost_eur_per_mwh" in row else None


def _never_off(member: Participant) -> Participant:
    """Its minimum becomes mandatory output, and it needs no commitment."""
    unit = member.entity.units[0]
    free = Unit(
        unit.name, unit.pmax_mw, 0.0, unit.ramp_up_mw_per_min, unit.ramp_down_mw_per_min, reserve_mw=unit.reserve_mw
    )
    minimum_mw = np.minimum(member.available_min_mw[unit.name], member.available_mw[unit.name])
    return replace(
        member,
        entity=replace(member.entity, units=(free,), transitions=()),
        available_min_mw={unit.name: 0 * minimum_mw},
        mandatory_mw=np.maximum(member.mandatory_mw, minimum_mw),
    )


def _curves(fitted: pd.DataFrame, day: date, ordc: Ordc, notes: list[str]) -> list[Ordc]:
    """Each period's reserve demand curve: the settings', with the imbalance fitted for its season and block."""
    if fitted.empty:
        return []
    rows = records(curve_keys(calendar.period_starts(day)).merge(fitted, on=["season", "block"], how="left"))
    if lacking := sorted({row["block"] for row in rows if "sigma_mw" not in row}):
        blocks = f"{rows[0]['season']} blocks {', '.join(map(str, lacking))}"
        notes.append(f"ordc_curves lacks {blocks}, so the settings' curve is used")
    return [replace(ordc, **{name: row[name] for name in ("mean_mw", "sigma_mw") if name in row}) for row in rows]


def _shares(buses: pd.DataFrame, column: str) -> dict[str, float]:
    weights = buses.sort_values("bus").set_index("bus")[column].fillna(0)
    return (weights / (weights.sum() or 1)).to_dict()


def _spread(buses: pd.DataFrame, column: str, total_mw: Array) -> dict[str, Array]:
    shares = _shares(buses, column)
    if total_mw.any() and not any(shares.values()):
        raise InputError(f"buses: no bus has a {column}, so that part of the forecast has nowhere to go")
    return {bus: share * total_mw for bus, share in shares.items()}
