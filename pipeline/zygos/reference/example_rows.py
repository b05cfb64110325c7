"""A row for each template to show its form. It begins with `EXAMPLE_MARK`, so it is not read until that is removed."""

from zygos.tables import Column, Table
from zygos.tables.spec import EXAMPLE_MARK

_DAY, _START, _END = "2026-04-29", "2026-04-29T08:00:00Z", "2026-04-29T09:00:00Z"
_BY_TYPE = {"date": _DAY, "time": _START, "integer": "1", "number": "1", "text": "NAME"}
_BY_COLUMN = {
    "entity": "GAS", "period": "41", "end": _END, "mw": "250", "output_mw": "250", "from_mw": "0", "to_mw": "400",
    "price_eur_per_mwh": "118.5", "price_eur_per_mw_h": "9.5", "available_mw": "300", "limit_mw": "800",
    "bus": "ATTICA", "from_bus": "ATTICA", "to_bus": "VIOTIA", "from_zone": "NORTH", "to_zone": "SOUTH",
    "from_entity": "PLANT_1GT", "to_entity": "PLANT_2GT", "hours_in_state": "30", "max_mwh": "4800",
    "required_mw": "120", "available_share": "0.6", "limit_factor": "0.72", "frequency_hz": "49.98",
    "reactance_pu": "0.02", "sigma_mw": "150", "bound": "300", "isp_input_schedule_mw": "250",
    "instructed_mw": "290", "awarded_mw": "20", "scada_mwh": "250",
}  # fmt: skip
_BY_TABLE = {
    "entities": {"provider": "OURS", "pmax_mw": "400", "pmin_mw": "150", "ramp_up_mw_per_min": "12"},
    "system": {"value": "5200"},
    "aliases": {"alias": "GAS_G"},
    "declarations": {"available_mw": "300"},
    "awards": {"reserve_up_mw": "20"},
    "capacity_offers": {"to_mw": "40"},
    "capacity_awards": {"period": "41", "price_eur_per_mw_h": "9.5"},
    "scada_snapshots": {"output_mw": "250"},
    "operator_orders": {"mw": "250"},
    "events": {"entity": "MILLS"},
    "portfolio_changes": {"entity": "MILLS"},
    "limit_factors": {"entity": "PV_1"},
    "afrr_signals": {"entity": "MILLS", "baseline_mw": "30", "scada_mw": "30.4"},
    "afrr_tests": {"entity": "MILLS"},
    "received_statements": {"mfrr_mwh": "10", "mfrr_eur": "1450"},
}


def template(table: Table) -> str:
    """A CSV file of the table's header and one example, which has the columns that are needed and a few usual ones."""
    own = _BY_TABLE.get(table.name, {})
    cells = [own.get(column.name, _needed(column) if column.required else "") for column in table.columns]
    return f"{','.join(table.names)}\n{EXAMPLE_MARK} {','.join(cells)}\n"


def _needed(column: Column) -> str:
    return _BY_COLUMN.get(column.name) or next(iter(column.choices), _BY_TYPE[column.type])
