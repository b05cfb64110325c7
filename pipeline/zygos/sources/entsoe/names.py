"""What each time series of an ENTSO-E document is called, where it lies, and in which unit it is."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from zygos.sources.series import GREECE
from zygos.sources.text.document import column_name

_PROCESSES = {
    "A01": "forecast", "A16": "actual", "A40": "intraday_forecast", "A18": "current_forecast",
    "A31": "week_ahead_forecast", "A32": "month_ahead_forecast", "A33": "year_ahead_forecast",
}  # fmt: skip
_RENEWABLES = {"solar": "solar", "wind_offshore": "offshore_wind", "wind_onshore": "wind"}
_PRODUCTS = {"A05": "/scheduled_activation", "A07": "/direct_activation"}
"""The two standard mFRR products, each of which has its own price."""
_NOT_IDENTIFYING = re.compile(r"mRID|curveType|Reason|.*Period|(?:start|end|update)_DateAndOrTime.*")
_RESERVES = {
    "A95": "fcr",
    "A96": "afrr",
    "A97": "mfrr",
    "A98": "rr",
    "A52": "fcr",
    "A51": "afrr",
    "A47": "mfrr",
    "A46": "rr",
}
_DIRECTIONS = {"A01": "up", "A02": "down", "A03": "both"}
_UNITS = {"MAW": "MW", "MWH": "MWh", "": "MW"}
_AREAS = ("inBiddingZone", "outBiddingZone", "biddingZone", "in", "controlArea", "area")
OUTAGES = ("A76", "A77", "A78", "A79", "A80")


class Name(NamedTuple):
    """One series that a `TimeSeries` holds: what Zygos calls it, the field of each point that has it, and its unit."""

    series: str
    field: str
    """Of each point."""
    unit: str


def text(element: Element, path: str) -> str:
    """The stripped text at `path` below `element`, in any namespace; empty if there is none."""
    return (element.findtext("/".join(f"{{*}}{tag}" for tag in path.split("/"))) or "").strip()


@cache
def area_names() -> dict[str, str]:
    """`GR` for Greece's EIC code, and likewise for every area."""
    from entsoe.mappings import Area

    return {area.code: area.name for area in Area}


@cache
def production_types() -> dict[str, str]:
    """Such as `Fossil Gas`, by code."""
    from entsoe.mappings import PSRTYPE_MAPPINGS

    return dict(PSRTYPE_MAPPINGS)


def generation_name(production_type: str, way: str, process: str) -> str:
    """Such as `solar_actual` or `consumption_actual/hydro_pumped_storage`. `way` is generation or consumption."""
    kind = column_name(production_type)
    if way == "generation" and kind in _RENEWABLES:
        return f"{_RENEWABLES[kind]}_{process}"
    return "/".join(filter(None, (f"{way}_{process}", kind)))


def exchange_name(column: str, file_name: str) -> str | None:
    """What a table's column of MW across a border is. Flows, schedules and capacities can have the same headers."""
    if "flow" in column or (not column and re.search("(?i)flow", file_name)):
        return "flow"
    if re.search("(?i)schedul", f"{column} {file_name}") and re.search("day.?ahead|total", column):
        return "schedule" if "total" in column else "day_ahead_schedule"
    return None


def identity(series: Element) -> dict[str, str]:
    """The fields that say what a `TimeSeries` is about. Its `mRID` only numbers it."""
    fields = {}
    for child in series:
        if not _NOT_IDENTIFYING.fullmatch(tag := child.tag.rpartition("}")[2]):
            fields[tag] = "_".join(filter(None, ((each.text or "").strip() for each in child.iter())))
    return fields


def _place(element: Element, field: str) -> str:
    code = text(element, f"{field}_Domain.mRID")
    return area_names().get(code, code)


def area_of(root: Element, series: Element) -> str:
    """The area that a series belongs to, such as `GR`. An exchange is Greek whichever way it runs."""
    places = [_place(element, field) for element in (series, root) for field in (*_AREAS, "out")]
    return GREECE if GREECE in places else next(filter(None, places), "")


def names(root: Element, series: Element) -> Iterator[Name]:
    """The series that a `TimeSeries` holds; none for a kind of document that is not known.

    `{category}` in a name stands for each point's own price category.
    """
    kind, process = text(root, "type"), text(root, "process.processType")
    unit = text(series, "quantity_Measure_Unit.name") or text(series, "quantity_Measurement_Unit.name")
    unit, currency = _UNITS.get(unit, unit), text(series, "currency_Unit.name") or "EUR"
    direction, business = text(series, "flowDirection.direction"), text(series, "businessType")
    reserve = f"{_RESERVES.get(business) or _RESERVES.get(process, business)}_{_DIRECTIONS.get(direction, 'both')}"
    product = _PRODUCTS.get(text(series, "standard_MarketProduct.marketProductType"), "")
    if kind == "A44":
        sequence = text(series, "classificationSequence_AttributeInstanceComponent.position")
        name = "intraday_price" if text(series, "contract_MarketAgreement.type") == "A07" else "day_ahead_price"
        yield Name(name + f"/sequence_{sequence}" * (sequence not in ("", "1")), "price.amount", f"{currency}/MWh")
    elif kind == "A84":
        yield Name(f"activation_price/{reserve}{product}", "activation_Price.amount", f"{currency}/MWh")
    elif kind == "A85":
        yield Name("imbalance_price{category}", "imbalance_Price.amount", f"{currency}/MWh")
    elif kind == "A15":
        yield Name(f"procured_capacity/{reserve}/{text(series, 'mRID')}", "quantity", unit)
        yield Name(f"capacity_price/{reserve}/{text(series, 'mRID')}", "procurement_Price.amount", f"{currency}/MW")
    elif kind == "A83":
        yield Name(f"activated_energy/{reserve}{product}", "quantity", unit)
    elif kind == "A24":
        yield Name(f"offered_energy/{reserve}{product}", "quantity", unit)
        yield Name(f"activated_energy/{reserve}{product}", "secondaryQuantity", unit)
    elif kind == "A86":
        side = {"A01": "surplus", "A02": "deficit"}.get(direction, "balanced")
        yield Name(f"{'area_control_error' if business == 'B33' else 'imbalance_volume'}/{side}", "quantity", unit)
    elif power := _power_name(kind, _PROCESSES.get(process, process), series):
        yield Name(power, "quantity", unit)


def _power_name(kind: str, process: str, series: Element) -> str | None:
    border = f"{_place(series, 'out')}>{_place(series, 'in')}"
    if kind == "A65":
        return f"load_{process}" + {"A60": "/minimum", "A61": "/maximum"}.get(text(series, "businessType"), "")
    if kind == "A11":
        return f"flow/{border}"
    if kind == "A09":
        contract = text(series, "contract_MarketAgreement.type")
        return {"A05": "", "": "", "A01": "day_ahead_"}.get(contract, f"{contract}_") + f"schedule/{border}"
    if kind in OUTAGES:
        plant = "production_RegisteredResource."
        unit = text(series, f"{plant}pSRType.powerSystemResources.name") or text(series, f"{plant}name")
        asset = text(series, "Asset_RegisteredResource/name")
        return f"outage/{unit}" if unit else f"grid_outage/{border if border != '>' else asset}"
    # In generation documents, a series with an `outBiddingZone` is the plants' own consumption.
    way = "consumption" if text(series, "outBiddingZone_Domain.mRID") else "generation"
    production = text(series, "MktPSRType/psrType")
    if kind == "A73":
        unit = text(series, "MktPSRType/PowerSystemResources/name") or text(series, "registeredResource.mRID")
        return f"unit_{way}/{unit}"
    if kind not in ("A68", "A69", "A71", "A74", "A75"):
        return None
    production = production_types().get(production, production)
    if kind in ("A69", "A74", "A75") and way == "generation" and column_name(production) in _RENEWABLES:
        return generation_name(production, way, process)
    parts = (
        "installed_capacity" if kind == "A68" or process == _PROCESSES["A33"] else f"{way}_{process}",
        column_name(production),
        text(series, "registeredResource.name"),
    )
    return "/".join(filter(None, parts))
