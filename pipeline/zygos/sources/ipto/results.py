"""IPTO's ISPResults workbook: the schedule of one ISP run, its activations, configurations, awards and constraints.

Rows come and go and labels repeat, so a row is known by its sheet, its section and its label. Every unit's figure is
net injection in MW: pumping and charging are negative. No real workbook was to be had; see docs/published-files.md.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from zygos.sources.ipto.constraints import read_constraints
from zygos.sources.ipto.result_sections import sections_of, time_columns
from zygos.sources.ipto.workbooks import Periods, Section, run_of, sum_mismatch, title_of
from zygos.sources.series import Published, joined, series_frame
from zygos.sources.sheets import disagree, note_totals, note_unread, require_few_values
from zygos.sources.text.document import Document, Sheet, column_name, label
from zygos_models import calendar
from zygos_models.market import Array

_UNITS = "^(thermal|hydro|res|storage)_units?$|^dispatchable_load(_units?)?$|^demand_response(_units?)?$"
_SECTIONS = (
    (_UNITS, "unit"),
    ("^non_dispatch.*_load", "isp_load"),
    ("^system_overview", "isp_overview"),
    ("^energy_marginal_price", "isp_price"),
    ("^cleared_energy", "isp_cleared_energy"),
    ("^energy_surplus", "isp_surplus"),
    ("^auction_cbs", "auction_export"),
    ("^total_market_cbs", "market_export"),
    ("^net_border_deviation", "border_deviation"),
    ("^reserve_requirement", "requirement"),
    ("^corridor_limit", "corridor_limit"),
)
"""What a heading of the first two sheets may say, and the series that its rows belong to."""
_BY_OWN_NAME = ("unit", "auction_export", "market_export", "border_deviation")
"""Their rows are units or borders, which add up to the section's last row and keep their names as written."""
_CLOSING = re.compile("(?i)total|aggregated")
_RESERVE_SHEET = re.compile(r"(?:^|_)(fcr|afrr|mfrr|rr)$")
_DIRECTION = re.compile(r"(?i)(?:^|[ _(])(up|down|dn)(?:ward)?\)?(?= |$)")
_TURBINES = {"gas_turbines": r"(\d?) ?x? ?GT|^(\d) ?[+x] ?\d$", "steam_turbines": r"(\d?) ?x? ?ST|^\d ?[+x] ?(\d)$"}


@dataclass(frozen=True)
class _Line:
    """One series on a section's periods."""

    periods: Periods
    values: Array
    unit: str
    row: int


def is_results(sheet: Sheet) -> bool:
    """Whether this is the first sheet of ISPResults: it has periods, and the run's stamp or the load's section."""
    headings = [column_name(cells[0]) for _, cells in sheet.head() if time_columns(cells)]
    stamped = re.search(r"(isp\d?|adhoc\w*)_\d{4}-\d\d-\d\d_", title_of(sheet))
    return bool(headings) and bool(stamped or "non_dispatchable_load" in headings)


def read_results(document: Document, schedule_sheet: Sheet) -> Published:
    """All eight sheets, with each unit's `market_schedule/NAME`: its ISP schedule less its activated energy."""
    reader, constraints = _Reader(document), []
    reader.schedule(schedule_sheet, "isp_schedule")
    if not any(name.startswith("isp_schedule/") for name in reader.lines):
        raise document.error("it has no section of units, such as 'Thermal Units'")
    day = calendar.day_of(next(iter(reader.lines.values())).periods.begins)
    for sheet in (sheet for sheet in document.sheets if sheet is not schedule_sheet):
        name = column_name(sheet.name)
        if "activat" in name:
            reader.schedule(sheet, "isp_activation")
        elif "ccgt" in name:
            reader.configurations(sheet)
        elif "constraint" in name:
            constraints.append(read_constraints(document, sheet, day))
        elif reserve := _RESERVE_SHEET.search(name):
            reader.awards(sheet, reserve[1])
        elif any(label(cell) for _, cells in sheet.head() for cell in cells):
            reader.unread.append(f"the sheet {sheet.name!r}")
    reader.market_schedules()
    reader.border_schedules()
    note_unread(document, reader.unread)
    require_few_values(document, sum(len(line.values) for line in reader.lines.values()) + sum(map(len, constraints)))
    records = (
        record
        for name, line in reader.lines.items()
        for record in line.periods.records(name, line.values, line.unit, line.row)
    )
    run = run_of(document, schedule_sheet)
    return Published(f"{run}ISPResults", joined([series_frame(records), *constraints]), run)


def _group(heading: str) -> str | None:
    return next((group for words, group in _SECTIONS if re.search(words, column_name(heading))), None)


class _Reader:
    """Collects the series of the sheets that run by periods, and what in them was not understood."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self.lines: dict[str, _Line] = {}
        self.unread: list[str] = []

    def schedule(self, sheet: Sheet, unit_series: str) -> None:
        """The first sheet, or that of the activated energy, whose units go into `unit_series`."""
        mismatches: dict[int, str] = {}
        for section in sections_of(self._document, sheet, _group):
            group = _group(section.heading)
            if group is None or (unit_series == "isp_activation" and group != "unit"):
                self.unread += [f"the section {section.heading!r} of {sheet.name!r}"] * bool(section.rows)
                continue
            values = section.periods.values(self._document, section.rows)
            if group in _BY_OWN_NAME:
                mismatches |= self._mismatches(section, values)
            closed = False
            for row in section.rows:
                name, line = section.name(row), _Line(section.periods, values[row[0]], "MW", row[0])
                if column_name(name) == "energy_surplus":  # It is published as a negative figure.
                    if section.has_figures(row):
                        self.lines["energy_surplus"] = _Line(line.periods, np.abs(line.values), "MW", line.row)
                elif group not in _BY_OWN_NAME:
                    self.lines.setdefault(*_named_line(group, name, line))
                elif _CLOSING.match(name):
                    closed = True
                elif name and not closed:
                    self._add(f"{unit_series if group == 'unit' else group}/{name}", line)
                elif np.nan_to_num(line.values).any():
                    self.unread.append(f"row {row[0]} of {sheet.name!r} ({name or 'no label'})")
        note_totals(self._document, {row: f"{sheet.name}: {what}" for row, what in mismatches.items()})

    def _add(self, series: str, line: _Line) -> None:
        """A blank is 0. A name that repeats is two parts of one unit, as a battery's charging and discharging are."""
        before = self.lines.get(series)
        if before and len(before.values) != len(line.values):
            cause = f"it has {len(line.values)} periods, but row {before.row} has {len(before.values)}"
            raise self._document.error(cause, line.row)
        values = np.nan_to_num(line.values) + (before.values if before else 0.0)
        self.lines[series] = _Line(line.periods, values, line.unit, (before or line).row)

    def _mismatches(self, section: Section, values: dict[int, Array]) -> dict[int, str]:
        """Each row against its `TOTAL` column, and the closing row against those above it."""
        totals, found, parts = section.periods.totals(self._document, section.rows), {}, list[Array]()
        for row in section.rows:
            name, mw = section.name(row), values[row[0]]
            mismatch = section.periods.energy_mismatch(name, mw, totals[row[0]])
            if mismatch := mismatch or (sum_mismatch(name, parts, mw) if parts and _CLOSING.match(name) else None):
                found[row[0]] = mismatch
            parts = [] if _CLOSING.match(name) else [*parts, mw]
        return found

    def _under(self, prefix: str) -> Iterator[tuple[str, _Line]]:
        return iter([(name.removeprefix(prefix), line) for name, line in self.lines.items() if name.startswith(prefix)])

    def market_schedules(self) -> None:
        """market schedule = ISP schedule - activated energy."""
        activations, unmoved = dict(self._under("isp_activation/")), []
        if not activations:
            self._document.notes.append(
                f"{self._document.name}: with no activated energy, it gives no market schedules"
            )
            return
        for unit, line in self._under("isp_schedule/"):
            activated = activations.get(unit)
            if activated and (activated.periods.begins, len(activated.values)) != (
                line.periods.begins,
                len(line.values),
            ):
                raise self._document.error(
                    f"the activated energy of {unit} is on other periods than its schedule", line.row
                )
            unmoved += [unit] * bool(activated is None and line.values.any())
            mw = line.values - (activated.values if activated else 0.0)
            self.lines[f"market_schedule/{unit}"] = _Line(line.periods, mw.round(6) + 0.0, "MW", line.row)
        if unmoved:
            self._document.notes.append(
                f"{self._document.name}: {', '.join(unmoved)} have no activated energy, so their ISP schedule is taken "
                "as their market schedule"
            )

    def border_schedules(self) -> None:
        """Net import from abroad, and the flow to Crete. Exports are positive, unless the balance denies it."""
        borders = dict(self._under("market_export/"))
        if not borders or len({len(line.values) for line in borders.values()}) > 1:
            return
        first, exports_mw = next(iter(borders.values())), sum(line.values for line in borders.values())
        spare_mw = self._spare_mw(len(first.values))
        sign = 1.0
        if spare_mw is not None and not disagree(-exports_mw, spare_mw).any() and disagree(exports_mw, spare_mw).any():
            sign = -1.0
            self._document.notes.append(f"{self._document.name}: its balance shows that imports are positive in it")
        crete = [line for name, line in borders.items() if "crete" in name.lower()]
        to_crete_mw = sum((line.values for line in crete), np.zeros(len(first.values)))
        net_import_mw = (sign * (to_crete_mw - exports_mw)).round(6) + 0.0
        self.lines["net_import_schedule"] = _Line(first.periods, net_import_mw, "MW", first.row)
        if crete:
            self.lines["crete_schedule"] = _Line(first.periods, sign * to_crete_mw + 0.0, "MW", crete[0].row)

    def _spare_mw(self, periods: int) -> Array | None:
        """What is left for export: units + renewables - surplus - load. None if the sheet does not give them all."""
        load, renewables = (self.lines.get(f"isp_overview/{name}") for name in ("system_load_losses", "renewables"))
        if load is None or renewables is None:
            return None
        surplus = [-line.values for name, line in self.lines.items() if name == "energy_surplus"]
        parts = [-load.values, renewables.values, *surplus, *(line.values for _, line in self._under("isp_schedule/"))]
        return np.nansum(parts, axis=0) if all(len(part) == periods for part in parts) else None

    def awards(self, sheet: Sheet, reserve: str) -> None:
        """A reserve's prices and awards. The direction is in a row's label or else in its heading."""
        direction, assumed, mismatches = None, False, dict[int, str]()
        for section in sections_of(self._document, sheet, lambda name: re.search(r"(?i)\bunits?\b|^(up|down)$", name)):
            heading, stated = _without_direction(section.heading)
            direction = stated or (direction if re.search(_UNITS, column_name(heading)) else None)
            values, name = section.periods.values(self._document, section.rows), ""
            awarded: dict[str, list[Array]] = {"up": [], "down": []}
            for row in filter(section.has_figures, section.rows):
                own_name, own_direction = _without_direction(section.name(row))
                name, way, mw = own_name or name, own_direction or direction, values[row[0]]
                if _CLOSING.match(name):
                    if way and awarded[way] and (mismatch := sum_mismatch(name, awarded[way], mw)):
                        mismatches[row[0]] = f"{sheet.name}: {mismatch}"
                    awarded[way or "up"] = []
                    continue
                kind = _reserve_row(heading, name)
                which = "" if kind in ("capacity_price", "isp_requirement") else f"/{name}"
                if way is None:
                    way, assumed = "down" if f"{kind}/{reserve}_up{which}" in self.lines else "up", True
                unit = "EUR/MW/h" if kind == "capacity_price" else "MW"
                self.lines.setdefault(f"{kind}/{reserve}_{way}{which}", _Line(section.periods, mw, unit, row[0]))
                awarded[way] += [mw] * (kind == "award")
        note_totals(self._document, mismatches)
        if assumed:
            self._document.notes.append(
                f"{self._document.name}: {sheet.name!r} has rows with no direction; a name's first is read as upward"
            )

    def configurations(self, sheet: Sheet) -> None:
        """How many gas and steam turbines each plant runs. Its rows without a label belong to the plant above."""
        for section in sections_of(self._document, sheet, lambda name: False):
            plant = section.heading
            for row in section.rows:
                plant = section.name(row) or plant
                texts = [label(row[1][i]).upper() for i in section.periods.columns]
                if part := re.fullmatch(r"(.+?)_(\d?GT.*)", plant):  # A row for each configuration, in MW.
                    running = np.nan_to_num(section.periods.values(self._document, [row])[row[0]]) > 0
                    texts = [part[2] if on else "" for on in running]
                counts = {
                    series: np.array([_count(words, text) for text in texts]) for series, words in _TURBINES.items()
                }
                for series, count in counts.items():
                    line = _Line(section.periods, count, "count", row[0])
                    self._add(f"{series}/{part[1] if part else plant}", line)
                strange = [
                    text
                    for text in texts
                    if re.search("[A-Z]", text) and not re.search(f"{'|'.join(_TURBINES.values())}|^OFF$", text)
                ]
                self.unread += [f"the configuration {text!r} of {plant}" for text in strange]


def _named_line(group: str, name: str, line: _Line) -> tuple[str, _Line]:
    """The series of a row that is neither a unit nor a border."""
    if group != "isp_price":
        return f"{group}/{column_name(name)}", _Line(
            line.periods, line.values, "MWh" if "energy" in group else "MW", line.row
        )
    area, direction = _without_direction(name)
    series = (
        f"isp_{direction}_price" if direction and area.lower().startswith("greece") else f"{group}/{column_name(name)}"
    )
    return series, _Line(line.periods, line.values, "EUR/MWh", line.row)


def _reserve_row(heading: str, name: str) -> str:
    """What a row of a reserve's sheet gives."""
    if "price" in name.lower():
        return "capacity_price"
    if "requirement" in name.lower():
        return "isp_requirement"
    return "capacity_adjustment" if "adjustment" in f"{heading} {name}".lower() else "award"


def _without_direction(text: str) -> tuple[str, str | None]:
    """The text without its word for up or down, and that word."""
    if match := _DIRECTION.search(text):
        return _DIRECTION.sub("", text).strip(), "up" if match[1].lower() == "up" else "down"
    return text, None


def _count(words: str, text: str) -> float:
    """How many turbines a configuration such as `2GT+ST` or `2+1` has of the kind that `words` finds."""
    match = re.search(words, text, re.IGNORECASE)
    return float(match[1] or match[2] or 1) if match else 0.0
