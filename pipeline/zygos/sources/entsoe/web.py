"""The CSV exports of ENTSO-E's web site: load, wind, solar, day-ahead prices and cross-border flows."""

import re

import pandas as pd

from zygos.sources.series import GREECE, Published, series_frame
from zygos.sources.text.document import Document, column_name, label
from zygos.sources.text.numbers import decimal_mark, parse_numbers, tidy
from zygos_models import calendar

_COLUMNS = {
    "actual_total_load_mw": "load_actual",
    "day_ahead_total_load_forecast_mw": "load_forecast",
    "day_ahead_price_eur_mwh": "day_ahead_price",
    "day_ahead_mw": "{}_forecast",
    "intraday_mw": "{}_intraday_forecast",
    "current_mw": "{}_current_forecast",
    "actual_mw": "{}_actual",
    "physical_flow_mw": "flow",
}
_OTHER_COLUMNS = (
    "area",
    "in_area",
    "out_area",
    "sequence",
    "intraday_price_eur_mwh",
    *(f"intraday_period_{z}" for z in ("cet_cest", "utc")),
)
_ZONES = {"mtu_cet_cest": calendar.MARKET_ZONE, "mtu_eet_eest": calendar.ATHENS_ZONE, "mtu_utc": "UTC"}
_EDGE = r"(\d\d)[/.](\d\d)[/.](\d{4}) (\d\d:\d\d)(?::00)?(?: \([CE]E(S?T)\))?"


def read_entsoe_web(document: Document) -> Published | None:
    """The series of a web export, which is known by its MTU column; None for any other file."""
    sheet = next(iter(document.sheets), None)
    headers = [(number, [column_name(cell) for cell in cells]) for number, cells in (sheet.head() if sheet else [])]
    header_row, names = next(((n, names) for n, names in headers if any(c.startswith("mtu") for c in names)), (0, []))
    if sheet is None or not names:
        return None
    mtu = next(name for name in names if name.startswith("mtu"))
    wanted = [name for name in names if name in _COLUMNS]
    places = ["out_area", "in_area"] if "physical_flow_mw" in names else ["area"]
    if not wanted or not set(places) <= set(names):
        document.notes.append(f"{document.name}: this ENTSO-E export holds no load, wind, solar, price or flow")
        return Published("ENTSO-E CSV", series_frame([]))
    if unknown := [name for name in names if name and name not in (mtu, *wanted, *_OTHER_COLUMNS)]:
        document.notes.append(f"{document.name}: no use for {', '.join(unknown)}")
    rows = {number: cells for number, cells in sheet.rows() if number > header_row and any(map(label, cells))}
    width = max(i for i, name in enumerate(names) if name in (*wanted, *places, mtu)) + 1
    for number, row in rows.items():
        if len(row) < width or any(map(label, row[len(names) :])):
            raise document.error(f"it has {len(row)} cells, but the header has {len(names)}", number)

    def cells(name: str) -> pd.Series:
        at = names.index(name)
        return pd.Series([row[at] for row in rows.values()], index=list(rows), dtype="str").str.strip()

    frame = _intervals(document, cells(mtu), _ZONES.get(mtu) or _unnamed_clock(document, cells(mtu)))
    areas = [cells(name).str.upper().str.replace(r"^.*\((.+)\)$|^\w+\|", r"\1", regex=True) for name in places]
    if (blank := (areas[0] == "") | (areas[-1] == "")).any():
        raise document.error("its area is blank", blank.idxmax())
    frame["area"] = areas[-1].mask(areas[0] == GREECE, GREECE)
    frame["source_row"] = frame.index
    sequence = cells("sequence").str.extract(r"([2-9])", expand=False) if "sequence" in names else None
    text = {name: tidy(cells(name)) for name in wanted}
    mark = decimal_mark(document, list(text.values()), sheet.delimiter)
    values = {name: parse_numbers(document, name, text[name], mark) for name in wanted}
    technology = _technology(document, frame["start"], values) if any("{}" in _COLUMNS[name] for name in wanted) else ""
    parts = []
    for name in wanted:
        series = _COLUMNS[name].format(technology)
        part = frame.assign(series=series, value=values[name], unit="EUR/MWh" if "price" in series else "MW")
        if series == "flow":
            part["series"] += "/" + areas[0] + ">" + areas[1]
        if sequence is not None:
            part["series"] += ("/sequence_" + sequence).fillna("")
        parts.append(part.dropna(subset="value"))
    return Published(
        "ENTSO-E CSV", series_frame(pd.concat(parts).drop_duplicates(["series", "area", "start", "end", "value"]))
    )


def _unnamed_clock(document: Document, mtu: pd.Series) -> object:
    """Some exports do not name their clock. The site's own file name begins with the first instant in UTC."""
    named = re.search(r"_(20\d{10})-20\d{10}", document.name)
    begins = pd.to_datetime(named[1], format="%Y%m%d%H%M", utc=True, errors="coerce") if named else None
    for zone in _ZONES.values() if named and len(mtu) else ():
        if _intervals(document, mtu.iloc[:1], zone)["start"].iloc[0] == begins:
            return zone
    if not document.options.timezone:
        document.notes.append(f"{document.name}: it names no clock, so read as CET/CEST; `timezone` selects another")
    return document.options.timezone or calendar.MARKET_ZONE


def _intervals(document: Document, mtu: pd.Series, zone: object) -> pd.DataFrame:
    """Wall-clock ranges, day first. In the hour that repeats, a suffix says which of the two is meant."""
    parts = mtu.str.extract(f"(?i)^{_EDGE} +- +{_EDGE}$")
    edges = {}
    for edge, at in (("start", 0), ("end", 5)):
        text = parts[at + 2] + "-" + parts[at + 1] + "-" + parts[at] + " " + parts[at + 3]
        naive = pd.to_datetime(text, format="%Y-%m-%d %H:%M", errors="coerce")
        summer = (parts[at + 4].str.upper() == "ST").to_numpy(bool)
        marked = naive.dt.tz_localize(zone, ambiguous=summer, nonexistent="NaT")
        unmarked = naive.dt.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
        edges[edge] = marked.where(parts[at + 4].notna(), unmarked).dt.tz_convert("UTC")
    frame = pd.DataFrame(edges)
    if (wrong := ~(frame["start"] < frame["end"])).any():
        cause = f"{mtu[wrong].iloc[0]!r} is not a range like '29/04/2026 00:00 - 29/04/2026 00:15' on the file's clock"
        raise document.error(cause, mtu.index[wrong][0])
    return frame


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
    document.notes.append(f"{document.name}: taken for {technology}, judging by its output at night")
    return technology
