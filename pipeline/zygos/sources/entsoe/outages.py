"""Outages as a table: the File Library's extract, and the frame that entsoe-py makes of the API's documents."""

from typing import NamedTuple

import pandas as pd

from zygos.sources.entsoe.exports import find_header, plain_name
from zygos.sources.entsoe.library import UTC_CLOCK, areas
from zygos.sources.series import Published, Version, series_frame
from zygos.sources.text.cells import read_cells
from zygos.sources.text.document import Document
from zygos.sources.text.numbers import read_numbers
from zygos.sources.text.times import parse_times


class _Columns(NamedTuple):
    """What one form calls each column, as `plain_name` writes it."""

    mrid: str
    revision: str
    status: str
    area: str
    start: str
    end: str
    available: str
    unit: str


_FORMS = {
    "ENTSO-E File Library": _Columns(
        "instancecode",
        "version",
        "status",
        "areacode",
        "starttimeseries",
        "endtimeseries",
        "availablecapacity",
        "assetname",
    ),
    "ENTSO-E frame": _Columns(
        "mrid", "revision", "docstatus", "biddingzonedomain", "start", "end", "availqty", "productionresourcename"
    ),
}
_GENERATING_UNIT = "productionresourcepsrname"
"""In a frame, where the outage is of one unit of a plant."""


def read_outage_table(document: Document) -> Published | None:
    """The MW left in each outage's last revision, unless it was cancelled or withdrawn; None for any other file."""
    sheet = next(iter(document.sheets), None)
    if sheet is None or (found := find_header(sheet, *map(set, _FORMS.values()))) is None:
        return None
    header_row, names = found[0], [plain_name(cell) for cell in found[1]]
    kind = next(kind for kind, columns in _FORMS.items() if set(columns) <= set(names))
    column = _FORMS[kind]
    cells = read_cells(document, sheet, header_row, names, (column.available, column.revision))
    numbers = read_numbers(document, sheet, {name: cells[name] for name in (column.available, column.revision)})
    unit = cells.get(_GENERATING_UNIT, cells[column.unit])
    rows = pd.DataFrame(
        {
            "series": "outage/" + unit.mask(unit == "", cells[column.unit]),
            "start": parse_times(document, "start", cells[column.start], UTC_CLOCK),
            "end": parse_times(document, "end", cells[column.end], UTC_CLOCK),
            "value": numbers[column.available],
            "unit": "MW",
            "area": areas(cells[column.area]),
            "source_row": cells.index,
            "document": "outage " + cells[column.mrid],
            "revision": numbers[column.revision].fillna(0),
            "void": cells[column.status].str.lower().isin(["cancelled", "withdrawn"]),
        }
    )
    last = rows[rows["revision"] == rows.groupby("document")["revision"].transform("max")]
    state = last.groupby("document").agg({"revision": "max", "void": "any"})
    in_force = last[~last["document"].map(state["void"]).astype(bool)]
    if (incomplete := in_force[["start", "end", "value"]].isna().any(axis=1)).any():
        raise document.error("the outage lacks its start, its end or the capacity that is left", incomplete.idxmax())
    if len(in_force) < len(rows):
        document.note(
            f"{len(rows) - len(in_force):,} of its rows were revised, cancelled or withdrawn, and are left out"
        )
    elif rows.empty:
        document.note("this ENTSO-E export gives no series, as it has no rows")
    in_force = in_force.drop_duplicates(["document", "series", "area", "start", "end", "value"])
    versions = {mrid: Version(int(revision), void=void) for mrid, revision, void in state.itertuples()}
    return Published(kind, series_frame(in_force), versions=versions, documents=in_force["document"].tolist())
