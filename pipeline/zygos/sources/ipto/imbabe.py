"""IPTO's weekly IMBABE workbook: activated energy, prices and uplift rates, per quarter-hour on the CET clock."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from zygos.sources.ipto.workbooks import cell_number
from zygos.sources.series import GREECE, Published, Record, series_frame
from zygos.sources.text.document import Document, Sheet, column_name
from zygos_models import calendar

_SERIES = {
    "total_activated_balancing_energy_up_mwh": "activated_up",
    "total_activated_balancing_energy_down_mwh": "activated_down",
    "balancing_energy_idev_mwh": "activated_idev",
    "balancing_energy_udev_mwh": "activated_udev",
    "total_activated_balancing_energy_mwh": "activated_net",
    "imbalance_price_mwh": "imbalance_price",
    "mfrr_price_up_mwh": "mfrr_up_price",
    "mfrr_price_down_mwh": "mfrr_down_price",
    **{f"uplift_account_{n}_mwh": f"uplift_rate/{n}" for n in (1, 2, 3)},
}


def read_imbabe(document: Document) -> Published | None:
    """The workbook's series, or None if it is no IMBABE."""
    for sheet in document.sheets if document.is_workbook else ():
        for number, cells in sheet.head():
            names = [column_name(cell) for cell in cells]
            if names[:2] == ["startdate", "enddate"] and "imbalance_price_mwh" in names:
                return Published("IMBABE", series_frame(_records(document, sheet, number, names)))
    return None


def _records(document: Document, sheet: Sheet, header_row: int, names: list[str]) -> Iterator[Record]:
    """A column that is not known keeps its own name. `system_imbalance` is the net energy as mean power."""
    end = datetime.min.replace(tzinfo=UTC)
    for number, cells in sheet.rows():
        if number <= header_row or cells[0] == "":
            continue
        start = _instant(document, cells[0], number, end)
        end = start + calendar.PERIOD
        for name, cell in list(zip(names, cells, strict=False))[2:]:
            series = _SERIES.get(name, name)
            if name and (value := cell_number(document, cell, number, name)) == value:
                yield (
                    series,
                    start,
                    end,
                    value,
                    "EUR/MWh" if "price" in name or "uplift" in name else "MWh",
                    GREECE,
                    number,
                )
                if series == "activated_net":
                    yield "system_imbalance", start, end, round(value / calendar.PERIOD_H, 9), "MW", GREECE, number


def _instant(document: Document, cell: Any, row: int, not_before: datetime) -> datetime:
    """October's repeated hour is there twice, in order."""
    if not isinstance(cell, date) or not 2000 <= cell.year < 2100:
        raise document.error(f"STARTDATE is {cell!r}, which is no time", row)
    clock = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    # A spreadsheet's times are fractions of a day, and can be a moment short.
    clock = (clock + timedelta(seconds=30)).replace(second=0, microsecond=0, tzinfo=calendar.MARKET_ZONE)
    first, second = (clock.replace(fold=fold).astimezone(UTC) for fold in (0, 1))
    if first > second or second < not_before:
        raise document.error(f"{clock:%Y-%m-%d %H:%M} is out of order, or skipped by the clock change", row)
    return first if first >= not_before else second
