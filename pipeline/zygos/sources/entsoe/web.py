"""The CSV exports of ENTSO-E's web site. The new site has a column for the area; the old one names it in headers."""

import re
from dataclasses import dataclass
from pathlib import PurePath

import pandas as pd

from zygos.sources.entsoe import exports
from zygos.sources.entsoe.exports import Measure, area_code, split_unit
from zygos.sources.entsoe.names import exchange_name, generation_name
from zygos.sources.series import GREECE, Published
from zygos.sources.text.cells import read_cells
from zygos.sources.text.document import Document, Sheet, column_name, label
from zygos.sources.text.intervals import parse_ranges, split_range
from zygos.sources.text.numbers import tidy
from zygos.sources.text.zones import Placing
from zygos_models import calendar
from zygos_models.errors import InputError

_TIME_HEADER = re.compile(r"(mtu|time|time_interval|isp|imbalance_settlement_period)((?:_[ecw]es?t|_utc)*)")
_ZONES = {"cet": str(calendar.MARKET_ZONE), "eet": str(calendar.ATHENS_ZONE), "wet": "Europe/Lisbon", "utc": "UTC"}
_CLOCK_SUFFIX = r" \((?:([CEW]ET)(?:/[CEW]EST)?|(UTC))\)$"
_AREA = r"(?i:BZN|CTA|CTY|MBA|SCA|IPA)\|[^>]*?|[A-Z][\w .]+ \([A-Z]{2}\)"
_WHOLE_AREA = {
    "actual_total_load": "load_actual",
    "day_ahead_total_load_forecast": "load_forecast",
    "day_ahead_price": "day_ahead_price",
    "scheduled_generation_d": "generation_forecast",
    "scheduled_consumption_d": "consumption_forecast",
}
_PROCESSES = {
    "day_ahead": "forecast",
    "intraday": "intraday_forecast",
    "current": "current_forecast",
    "actual": "actual",
}
_WAYS = {"generation": "generation", "consumption": "consumption"}
_WAYS |= {"actual_generation": "generation", "actual_aggregated": "generation", "actual_consumption": "consumption"}
_UNIT_NAMES = ("generation_unit_name", "generation_unit", "unit_name")
_IN_NAMES = ("area", "in_area", "out_area", "sequence", "production_type", *_UNIT_NAMES)


@dataclass(frozen=True)
class _Export:
    """An export's cells, with its columns under their plain names."""

    document: Document
    sheet: Sheet
    headers: dict[str, str]
    """By plain name, as the file has them."""
    cells: pd.DataFrame


def read_entsoe_web(document: Document) -> Published | None:
    """The series of a web export, which is known by its column of time ranges; None for any other file."""
    sheet = next(iter(document.sheets), None)
    if sheet is None or (found := _header(sheet)) is None:
        return None
    header_row, header, mtu = found
    names = [column_name(text) for text in header]
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise document.error(f"there are two columns for {twice[0]}", header_row)
    headers = {name: text for name, text in zip(names, header, strict=True) if name}
    # An intraday price belongs to a period of its own, which is in another column.
    valued = [name for name, text in headers.items() if _holds_values(text) and not name.startswith("intraday_price")]
    export = _Export(document, sheet, headers, read_cells(document, sheet, header_row, names, valued))
    labels = [name for name in headers if name not in (mtu, *valued) and not name.startswith("intraday_p")]
    text = {name: export.cells[name].str.replace(r"(\d) [A-Z]{3}$", r"\1", regex=True) for name in valued}
    blank = pd.DataFrame({name: tidy(cells) == "" for name, cells in text.items()}, export.cells.index).all(axis=1)
    intervals = _intervals(export, mtu, Placing(series=export.cells[labels].filter(_IN_NAMES)), blank)
    named = {name: _series(export, name) for name in valued}
    known = {name: text[name] for name in valued if named[name] is not None}
    values = exports.export_numbers(document, sheet, known, {name: text[name] for name in valued if name not in known})
    exports.note_unknown(document, [_subject(headers[name]) for name in values if name not in known])
    unnamed = {name: values[name] for name in known if isinstance(series := named[name], str) and "{}" in series}
    technology = _technology(document, intervals["start"], unnamed) if unnamed and not blank.all() else ""
    measures = [_measure(export, name, named[name], technology, values[name]) for name in values]
    others = export.cells[[name for name in labels if name not in ("sequence", *_UNIT_NAMES)]]
    return exports.published(document, "ENTSO-E CSV", intervals, measures, others.drop(columns="area", errors="ignore"))


def _header(sheet: Sheet) -> tuple[int, list[str], str] | None:
    """Its row, its cells and the name of its time column. A meter's export may have ranges too, but names no area."""
    head = sheet.head()
    for (number, cells), (_, below) in zip(head, [*head[1:], (0, [])], strict=False):
        header = [label(cell) for cell in cells]
        times = [at for at, text in enumerate(header) if _TIME_HEADER.fullmatch(column_name(text))]
        if not times:
            continue
        mtu, names = column_name(header[times[0]]), {column_name(text) for text in header}
        has_area = names & {"area", "in_area"} or any(re.search(_AREA, text) for text in header)
        has_values = any(map(_holds_values, header))
        has_ranges = times[0] < len(below) and split_range(label(below[times[0]]))
        is_no_table = names.isdisjoint({"entity", "start", "period"})
        if (has_area and has_ranges) or (mtu.startswith("mtu") and has_values and is_no_table):
            return number, header, mtu
    return None


def _holds_values(header: str) -> bool:
    return bool(split_unit(header)[1]) or column_name(header) in ("day_ahead_price", "price")


def _subject(header: str) -> str:
    """A header without its unit, and without the area at its end."""
    return re.sub(rf"\s*[-/]\s+(?:{_AREA})$", "", " ".join(split_unit(header)[0].split()))


def _series(export: _Export, name: str) -> str | pd.Series | None:
    """What a column's series is called; None if Zygos has no name for it. `{}` stands for wind or solar."""
    subject, cells = _subject(export.headers[name]), export.cells
    what, file_name = column_name(subject), PurePath(export.document.name).name
    if {"in_area", "out_area"} <= set(cells):
        exchange = exchange_name(what, file_name)
        return exchange and f"{exchange}/" + area_code(cells["out_area"]) + ">" + area_code(cells["in_area"])
    if border := _border(subject):
        exchange = exchange_name(border[2], file_name)
        return exchange and f"{exchange}/{border[0]}>{border[1]}"
    if what in _WHOLE_AREA or (what == "price" and "currency" in cells and re.search("(?i)day.?ahead", file_name)):
        return _WHOLE_AREA.get(what, "day_ahead_price")
    if (old := re.fullmatch(r"(.+) - (Actual (?:Aggregated|Consumption))", subject)) is not None:
        return generation_name(old[1], _WAYS[column_name(old[2])], "actual")
    if (old := re.fullmatch(r"Generation - (.+) (Day Ahead|Intraday|Current)", subject)) is not None:
        return generation_name(old[1], "generation", _PROCESSES[column_name(old[2])])
    if what in _WAYS and (units := [each for each in _UNIT_NAMES if each in cells]):
        return f"unit_{_WAYS[what]}/" + cells[units[0]]
    if "production_type" in cells and (what in _WAYS or what in _PROCESSES):
        way, process, types = _WAYS.get(what, "generation"), _PROCESSES.get(what, "actual"), cells["production_type"]
        return types.map({each: generation_name(each, way, process) for each in types.unique()}).astype("str")
    return "{}_" + _PROCESSES[what] if what in _PROCESSES else None


def _border(subject: str) -> tuple[str, str, str] | None:
    """From an old header such as `BZN|AL > BZN|GR Day Ahead`: the two areas, and what follows them."""
    found = re.fullmatch(rf"({_AREA}) ?> ?({_AREA})((?: -)? (?:Day.Ahead|Total))?", subject)
    if found is None:
        return None
    leaves, enters = area_code(pd.Series([found[1], found[2]], dtype="str"))
    return leaves, enters, column_name(found[3] or "")


def _measure(export: _Export, name: str, series: str | pd.Series | None, technology: str, values: pd.Series) -> Measure:
    cells, subject, unit = export.cells, _subject(export.headers[name]), split_unit(export.headers[name])[1]
    if series is None:
        series = column_name(subject)
        for each in (each for each in ("production_type", *_UNIT_NAMES) if each in cells):
            series = series + "/" + cells[each]
        if {"in_area", "out_area"} <= set(cells):
            series = series + "/" + area_code(cells["out_area"]) + ">" + area_code(cells["in_area"])
    elif isinstance(series, str):
        series = series.replace("{}", technology)
    if "sequence" in cells:
        series = series + exports.sequence_suffix(cells["sequence"]).astype("str")
    if unit.startswith("Currency") or not unit:
        currency = cells["currency"].replace("", "EUR") if "currency" in cells else "EUR"
        return Measure(series, values, currency + (unit.removeprefix("Currency") or "/MWh"), _area(export, name))
    return Measure(series, values, unit, _area(export, name))


def _area(export: _Export, name: str) -> str | pd.Series:
    """Of a column's rows. An exchange is Greek whichever way it runs."""
    places = [area_code(export.cells[each]) for each in ("area", "out_area", "in_area") if each in export.cells]
    if places:
        if (blank := (places[0] == "") | (places[-1] == "")).any():
            raise export.document.error("its area is blank", blank.idxmax())
        return places[-1].mask(places[0] == GREECE, GREECE)
    if border := _border(_subject(export.headers[name])):
        return GREECE if GREECE in border else border[1]
    for header in (export.headers[name], *export.headers.values()):
        if found := re.search(rf"(?:^|[-/]\s+)({_AREA})$", split_unit(header)[0]):
            return str(area_code(pd.Series([found[1]], dtype="str")).iloc[0])
    export.document.note("it names no area, and is taken to be for Greece")
    return GREECE


def _intervals(export: _Export, mtu: str, placing: Placing, blank: pd.Series) -> pd.DataFrame:
    """Wall-clock ranges, day first. The old site names its clock after each, and keeps a blank row for March's hour."""
    document, ranges = export.document, export.cells[mtu]
    clock = mtu.split("_")[-1].replace("est", "et")
    suffix = re.search(_CLOCK_SUFFIX, ranges.iloc[0]) if len(ranges) else None
    # The new site marks only the edges at a clock change, each with its own offset.
    if suffix and ranges.str.endswith(suffix[0]).all() and not ranges.str.contains(r"\) +-").any():
        clock, ranges = (suffix[1] or suffix[2]).lower(), ranges.str.removesuffix(suffix[0])
    zone = _ZONES.get(clock) or _unnamed_clock(document, ranges)
    placing = Placing(zone, "in_order", placing.series, unneeded=blank.to_numpy(bool), date_order="day_first")
    return parse_ranges(document, "MTU", ranges, placing)


def _unnamed_clock(document: Document, ranges: pd.Series) -> str:
    """Some exports do not name their clock. The site's own file name begins with the first instant in UTC."""
    named = re.search(r"_(20\d{10})-20\d{10}", document.name)
    begins = pd.to_datetime(named[1], format="%Y%m%d%H%M", utc=True, errors="coerce") if named else None
    for zone in (_ZONES[each] for each in ("cet", "eet", "utc") if named and len(ranges)):
        try:
            first = parse_ranges(document, "MTU", ranges.iloc[:1], Placing(zone, "first", date_order="day_first"))
        except InputError:
            continue
        if first["start"].iloc[0] == begins:
            return zone
    if not document.options.timezone:
        document.note("it names no clock, so read as CET/CEST; `timezone` selects another")
    return document.options.timezone or _ZONES["cet"]


def _technology(document: Document, starts: pd.Series, values: dict[str, pd.Series]) -> str:
    """Wind and solar exports have the same columns. The name tells them apart, or else whether nights are dark."""
    name = document.name.rsplit("/", 1)[-1].lower().replace("wind_solar", "")
    for word, technology in (("offshore", "offshore_wind"), ("solar", "solar"), ("onshore|wind", "wind")):
        if re.search(word, name):
            return technology
    mw = pd.DataFrame(values).max(axis=1)
    night = mw[starts.dt.hour.isin([21, 22, 23, 0, 1])].dropna()
    if night.empty or not mw.max() > 0:
        raise document.error("nothing shows whether it holds wind or solar; put one of the two words in its name")
    technology = "solar" if night.max() <= 0.005 * mw.max() else "wind"
    document.note(f"taken for {technology}, judging by its output at night")
    return technology
