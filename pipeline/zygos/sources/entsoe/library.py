"""The monthly extracts of ENTSO-E's File Library, and of the SFTP server before it: all areas, on the UTC clock."""

import re
from pathlib import PurePath

import pandas as pd

from zygos.sources.entsoe import exports
from zygos.sources.entsoe.exports import Measure, find_header, plain_name, split_unit
from zygos.sources.entsoe.names import area_names, exchange_name, generation_name
from zygos.sources.series import GREECE, Published
from zygos.sources.text.cells import read_cells
from zygos.sources.text.clocks import fault
from zygos.sources.text.document import Document, label
from zygos.sources.text.intervals import after, parse_resolution
from zygos.sources.text.times import parse_times
from zygos.sources.text.zones import Placing

UTC_CLOCK = Placing(zone="UTC")
_OF_PLANTS = {
    "actualgenerationoutput": ("generation", "actual"),
    "actualconsumption": ("consumption", "actual"),
    "dayaheadgenerationforecast": ("generation", "forecast"),
    "intradaygenerationforecast": ("generation", "intraday_forecast"),
    "currentgenerationforecast": ("generation", "current_forecast"),
}
_WITHOUT_A_UNIT = {
    **dict.fromkeys(("totalloadvalue", "flowvalue", "aggregatedgenerationforecast", *_OF_PLANTS), "MW"),
    "price": "Currency/MWh",
}
"""The columns of values in the older extracts."""
_UNIT_NAMES = ("generationunitname", "powersystemresourcename")
_NOT_LABELS = re.compile(r"datetime|resolutioncode|updatetime|instancecode|sequence|.*(?:area|map)(?:\w*code|\w*name)")


def areas(codes: pd.Series) -> pd.Series:
    """`GR` for Greece's EIC code, and likewise. A code that is not known stays."""
    return codes.map({code: area_names().get(code, code) for code in codes.unique()}).astype("str")


def read_entsoe_library(document: Document) -> Published | None:
    """The series of an extract, which is known by its DateTime and ResolutionCode; None for any other file."""
    sheet = next(iter(document.sheets), None)
    if sheet is None or (found := find_header(sheet, {"datetime", "resolutioncode"})) is None:
        return None
    header_row, header = found
    names = [plain_name(cell) for cell in header]
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise document.error(f"there are two columns for {twice[0]}", header_row)
    units = {
        name: split_unit(label(cell))[1] or _WITHOUT_A_UNIT.get(name) for name, cell in zip(names, header, strict=True)
    }
    valued = {name: unit for name, unit in units.items() if unit and name}
    cells = read_cells(document, sheet, header_row, names, valued)
    if "updatetime" in cells:
        updated = parse_times(document, "UpdateTime", cells["updatetime"], UTC_CLOCK)
        cells = cells.loc[updated.sort_values(kind="stable", na_position="first").index]
    if not (places := [areas(cells[name]) for name in ("areacode", "outareacode", "inareacode") if name in cells]):
        raise document.error("this extract of ENTSO-E's File Library has no AreaCode", header_row)
    area, border = places[-1].mask(places[0] == GREECE, GREECE), places[0] + ">" + places[-1]
    named = {name: _series(document, cells, name, border if "inareacode" in cells else None) for name in valued}
    known = {name: cells[name] for name in valued if named[name] is not None}
    values = exports.export_numbers(document, sheet, known, {name: cells[name] for name in valued if name not in known})
    exports.note_unknown(document, [name for name in values if name not in known])
    currency = cells["currency"].replace("", "EUR") if "currency" in cells else "EUR"
    measures = []
    for name in values:
        own_name = name + "/" + border if "inareacode" in cells else name
        unit = valued[name]
        in_currency = currency + unit.removeprefix("Currency") if unit.startswith("Currency") else unit
        measures.append(Measure(own_name if named[name] is None else named[name], values[name], in_currency, area))
    labels = cells[[name for name in cells if name not in valued and not _NOT_LABELS.fullmatch(name)]]
    # An area is listed as a bidding zone, a control area and a country, with the same code. The zone's figure counts.
    kinds = cells.filter(regex="areatypecode$").apply(lambda kind: kind.str.contains("BZN")).sum(axis=1)
    intervals = _intervals(document, cells).iloc[kinds.to_numpy().argsort(kind="stable")]
    return exports.published(document, "ENTSO-E File Library", intervals, measures, labels)


def _intervals(document: Document, cells: pd.DataFrame) -> pd.DataFrame:
    start = parse_times(document, "DateTime", cells["datetime"], UTC_CLOCK)
    if start.isna().any():
        raise document.error("its DateTime is blank", start.isna().idxmax())
    end = start.copy()
    for code, starts in start.groupby(cells["resolutioncode"]):
        try:
            step = parse_resolution(code)
        except ValueError:
            raise fault(document, "ResolutionCode", cells["resolutioncode"], code, "which is not known") from None
        end[starts.index] = starts.map({each: after(each.to_pydatetime(), step, 1) for each in starts.unique()})
    return pd.DataFrame({"start": start, "end": end})


def _series(document: Document, cells: pd.DataFrame, name: str, border: pd.Series | None) -> str | pd.Series | None:
    """What a column's series is called; None if Zygos has no name for it."""
    extract = PurePath(document.name).name
    if border is not None:
        exchange = exchange_name(name, extract)
        return exchange and f"{exchange}/" + border
    if name in ("totalload", "totalloadvalue"):
        return _load(document, extract)
    if name == "price" and ("contracttype" in cells or re.search(r"(?i)(day.?ahead|energy).?prices", extract)):
        intraday = cells.get("contracttype", cells[name]).str.lower().str.startswith("intra")
        series = intraday.map({True: "intraday_price", False: "day_ahead_price"}).astype("str")
        return series + exports.sequence_suffix(cells["sequence"]).astype("str") if "sequence" in cells else series
    way, process = _OF_PLANTS.get(name, ("generation", "forecast" if name == "aggregatedgenerationforecast" else ""))
    if process == "actual" and (units := [each for each in _UNIT_NAMES if each in cells]):
        return f"unit_{way}/" + cells[units[0]]
    if process and "productiontype" in cells:
        types = cells["productiontype"]
        return types.map({each: generation_name(each, way, process) for each in types.unique()}).astype("str")
    return None


def _load(document: Document, extract: str) -> str:
    """The measured load and its forecast have the same columns."""
    actual, forecast = (re.search(words, extract, re.IGNORECASE) for words in (r"actual|6\.1\.A", r"forecast|6\.1\.B"))
    if bool(actual) == bool(forecast):
        raise document.error("nothing shows which load it holds; put either `actual` or `forecast` in its name")
    return "load_actual" if actual else "load_forecast"
