"""Proposing the map that would read an unknown meter's or historian's export. Whatever is guessed says so."""

import glob
import json
import re
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

import pandas as pd
from pydantic import ValidationError

from zygos.settings.files import FileMap
from zygos.sources.text.clocks import read_clocks, seconds_of_day
from zygos.sources.text.document import Document, column_name
from zygos.sources.text.intervals import split_range
from zygos.sources.users.layouts import INTERVAL_HEADER, unit_in
from zygos.sources.users.profile import FileColumn, profile
from zygos.sources.users.stamps import says_end
from zygos.sources.users.tables import read_user_tables
from zygos.tables import Table
from zygos_models.errors import InputError

_ENTITY = r"entity|meter|site|plant|unit.?name|station|portfolio|supply|serial|device|name|^id$|παροχ|μετρητ|μον[αά]δ"
_TAG, _QUALITY = r"tag|point|signal|item|variable", r"qual|\bstatus|ποι[οό]τ"
_BASELINE = r"base|declar|ref|sched|set.?p|plan|αναφορ"
_READING = r"consum|usage|energ|power|activ|value|load|prod|import|καταν[αά]λ|εν[εέ]ργ|ισχ[υύ]|τιμ[ηή]"
_NO_READING = r"var|reactive|volt|curr|freq|factor|temp|co2|^id$|^no\.?$|index|^$|α/α"
_WINTER_TIME = "Etc/GMT-2"
_IF_REFUSED = {
    "timezone": ("Europe/Athens", "its times have no UTC offset"),
    "date_order": ("day_first", "its dates could be read in another order"),
    "repeated_hour": ("in_order", "October's repeated hour is placed by the order of the rows"),
    "quality_codes": ("opc_da", "its codes do not show which of them mean good"),
    "interval_minutes": (15, "the stamps do not show how long a row lasts"),
}
"""For each option that a refusal can name: the likeliest value, and why it is only that."""
_Remedy = tuple[str, object, str]
"""A key of the map, its value, and why that is a guess."""


@dataclass
class Suggestion:
    """A map, what in it is guessed, and what it makes of the file."""

    settings: dict[str, Any] = field(default_factory=dict)
    guesses: dict[str, list[str]] = field(default_factory=dict)
    """By key of the map: why its value is not certain."""
    tables: list[tuple[Table, pd.DataFrame]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    refusal: str | None = None
    """Why the file is not read even so."""
    stamps_open: bool = False
    """Nothing has shown yet whether its stamps are starts or ends."""

    def guess(self, key: str, value: Any, why: str) -> None:
        """Set a key, or add to it if it is a table, and mark it."""
        self.settings[key] = self.settings.get(key, {}) | value if isinstance(value, dict) else value
        self.guesses.setdefault(key, []).append(why)

    def toml(self) -> list[str]:
        """The map's lines for `settings.toml`."""
        lines = ["[[files.map]]"]
        for key, value in self.settings.items():
            mark = f"  # GUESSED: {'; '.join(self.guesses[key])}" if key in self.guesses else ""
            lines.append(f"{key} = {_toml(value)}{''.join(filter(str.isprintable, mark))}")
        return lines


def suggest_map(document: Document) -> Suggestion:
    """From the file's headers and first rows. It is read with that map, and given each option that it asks for."""
    columns = profile(document)
    stamps = [column for column in columns if column.kind in ("stamp", "date")]
    if not stamps or not any(column.kind == "number" for column in columns):
        raise document.error("no map can be suggested, as no rows have both a date and a number")
    suggestion = Suggestion({"file": glob.escape(PurePath(document.name).name), "table": "meters", "columns": {}})
    given = document.options.model_dump(exclude={"map"}, exclude_none=True)
    used = _times(suggestion, document, columns, stamps)
    _readings(suggestion, columns, [column for column in columns if column not in used])
    suggestion.settings |= given
    for _ in range(len(_IF_REFUSED) + 4):
        if not _tried_and_changed(suggestion, document):
            break
    return suggestion


def _reference(column: FileColumn, columns: list[FileColumn]) -> str | int:
    """Its header, or its position if that is blank or shared."""
    alike = [each for each in columns if each.header.casefold() == column.header.casefold()]
    return column.header if column_name(column.header) and len(alike) == 1 else column.position


def _times(
    suggestion: Suggestion, document: Document, columns: list[FileColumn], stamps: list[FileColumn]
) -> list[FileColumn]:
    """Choose the table and its time columns, and return those."""
    settings, first = suggestion.settings, stamps[0]
    clocks = [column for column in columns if column.kind == "clock"]
    numbered = [
        each for each in columns if each.kind == "number" and each.says(r"^(?:period|hour|interval|[ωώ]ρα)\w*$")
    ]
    by_interval = [column for column in columns if column is not first and INTERVAL_HEADER.fullmatch(column.header)]
    used = [first]
    start: Any = _reference(first, columns)
    if first.kind == "date" and not clocks and len(by_interval) > 1:
        settings["day_per_row"], used = True, [first, *by_interval]
    elif first.kind == "date" and (clocks or numbered):
        used = [first, (clocks or numbered)[0]]
        start = [start, _reference(used[1], columns)]
    if _spacing_s(document, used[-1] if used[-1].kind == "clock" else first) < 60:
        suggestion.guess("table", "afrr_signals", "its rows are seconds apart")
        settings["columns"]["time"] = start
    else:
        settings["columns"]["start"] = start
        if ends := [each for each in (*stamps[1:], *clocks) if each not in used and says_end(each.header)]:
            settings["columns"]["end"], used = _reference(ends[0], columns), [*used, ends[0]]
        elif any(says_end(column.header) for column in used[:2]):
            settings["stamps"] = "end"
        elif any(column.says(r"start|from|begin|από|έναρξη") for column in used[:2]):
            settings["stamps"] = "start"
    if any(column.says(r"\b(?:utc|gmt)\b(?![+-])|_utc") for column in used[:2]):
        settings["timezone"] = "UTC"
    elif any(column.says(r"\bces?t\b") for column in used[:2]):
        settings["timezone"] = "Europe/Brussels"
    last = used[-1]
    numbers_intervals = last in numbered or (last in by_interval and ":" not in last.header)
    has_end = "end" in settings["columns"] or split_range(last.cells[0]) or split_range(last.header)
    suggestion.stamps_open = "start" in settings["columns"] and not (
        "stamps" in settings or has_end or numbers_intervals
    )
    return used


def _spacing_s(document: Document, column: FileColumn) -> float:
    """The usual step between its distinct times."""
    cells = pd.Series([(split_range(cell) or [cell])[0] for cell in column.cells if cell], dtype="str")
    if column.kind == "clock":
        seconds = cells.map(seconds_of_day).astype(float)
    else:
        quiet = Document(document.name, b"")
        for order in ("day_first", "month_first"):
            try:
                seconds = read_clocks(quiet, "time", cells, order)["clock"].astype("int64") / 1e6
                break
            except InputError:
                seconds = pd.Series([], dtype=float)
    steps_s = seconds.round().drop_duplicates().sort_values().diff().dropna()
    return float(steps_s.median()) + 5 if len(steps_s) else 900


def _readings(suggestion: Suggestion, columns: list[FileColumn], rest: list[FileColumn]) -> None:
    """Choose the columns of the readings, of their entity and of their quality."""
    settings = suggestion.settings
    mapped, signals = settings["columns"], settings["table"] == "afrr_signals"
    tags = [each for each in rest if each.kind == "text" and each.says(_TAG) and signals]
    qualities = [each for each in rest if each.says(_QUALITY) and each.kind != "blank"]
    entities = [each for each in rest if each.says(_ENTITY) and each not in (*tags, *qualities) and _are_names(each)]
    numbers = [each for each in rest if each.kind == "number" and each not in (*qualities, *entities)]
    numbers.sort(key=lambda each: (each.says(_NO_READING), not _unit(each), not each.says(_READING)))
    if qualities:
        suggestion.guess("columns", {"quality": _reference(qualities[0], columns)}, "quality by its name")
    if settings.get("day_per_row"):
        suggestion.guess("units", {"mw": "kWh"}, "the file names no unit")
    elif not numbers:
        return
    elif tags:
        settings["tags"] = {"name": tags[0].header, "value": numbers[0].header}
        _signals(
            suggestion, {tag: (tag, unit_in(tag) or _unit(numbers[0])) for tag in dict.fromkeys(tags[0].cells) if tag}
        )
    elif signals:
        _signals(suggestion, {_reference(each, columns): (each.header, _unit(each)) for each in numbers})
    elif numbers[0].says(r"price|eur\b|€"):
        suggestion.guess("table", "system", "it holds prices")
        mapped["value"] = _reference(numbers[0], columns)
        suggestion.guess("values", {"series": "day_ahead_price"}, "the file does not say which price")
        return
    else:
        mapped["mw"] = _reference(numbers[0], columns)
        if len(numbers) > 1:
            others = ", ".join(repr(each.header or each.position) for each in numbers[1:4])
            suggestion.guess("columns", {}, f"the reading could also be {others}")
        _units(suggestion, "mw", _unit(numbers[0]), "kW" if numbers[0].says("power|ισχ[υύ]") else "kWh")
    if entities:
        suggestion.guess("columns", {"entity": _reference(entities[0], columns)}, "entity must be as in `entities`")
    else:
        name = re.sub(r"\[(.)\]", r"\1", PurePath(settings["file"]).stem)
        suggestion.guess("values", {"entity": name}, "the file's name; put the entity's")


def _are_names(column: FileColumn) -> bool:
    few = len(set(column.cells)) <= max(len(column.cells) // 3, 1)
    return column.kind == "text" or (
        column.kind == "number" and few and not _unit(column) and not column.says("read|value")
    )


def _unit(column: FileColumn) -> str | None:
    return unit_in(column.header) or unit_in(column.below_header)


def _units(suggestion: Suggestion, name: str, unit: str | None, otherwise: str) -> None:
    if unit:
        suggestion.settings.setdefault("units", {})[name] = unit
    else:
        suggestion.guess("units", {name: otherwise}, f"the file names no unit for {name}")


def _signals(suggestion: Suggestion, candidates: dict[Any, tuple[str, str | None]]) -> None:
    """`candidates` have each column's or tag's name and unit, by how the map refers to it."""
    baselines = [key for key, (name, _) in candidates.items() if re.search(_BASELINE, name, re.IGNORECASE)]
    others = [key for key in candidates if key not in baselines]
    chosen = {"baseline_mw": baselines or others[:-1][:1], "scada_mw": others if baselines else others[1:] or others}
    for name, keys in chosen.items():
        if keys:
            suggestion.guess("columns", {name: keys[0]}, f"{name} by its {'name' if baselines else 'place'}")
            _units(suggestion, name, candidates[keys[0]][1], "MW")


def _tried_and_changed(suggestion: Suggestion, document: Document) -> bool:
    """Read the file with the map. If that shows an option to be needed, add it."""
    try:
        options = document.options.model_copy(update={"map": [FileMap.model_validate(suggestion.settings)]})
        trial = Document(document.name, document.content, options)
        suggestion.tables, suggestion.notes, suggestion.refusal = read_user_tables(trial), trial.notes, None
    except ValidationError as error:
        suggestion.refusal = error.errors()[0]["msg"]
        return False
    except InputError as error:
        suggestion.tables, suggestion.refusal = [], str(error)
        remedy = _for_refusal(suggestion, str(error), document.sheets[0].delimiter)
    else:
        remedy = _for_notes(suggestion, " ".join(trial.notes))
    if remedy:
        suggestion.guess(*remedy)
        suggestion.stamps_open &= remedy[0] not in ("stamps", "cumulative")
    return remedy is not None


def _for_refusal(suggestion: Suggestion, refusal: str, delimiter: str | None) -> _Remedy | None:
    if "set `stamps`" in refusal and suggestion.stamps_open:
        return "stamps", "end", "one is the hour that March skips, which only an end can be"
    if " skips; " in refusal and "timezone" in suggestion.guesses and suggestion.settings["timezone"] != _WINTER_TIME:
        return "timezone", _WINTER_TIME, "its clock does not change in March"
    likely_mark = ("." if delimiter == "," else ",", "numbers such as 1.234 could be read two ways")
    for key, (value, why) in (_IF_REFUSED | {"decimal_mark": likely_mark}).items():
        if f"set `{key}`" in refusal and key not in suggestion.settings:
            return key, value, why
    return None


def _for_notes(suggestion: Suggestion, notes: str) -> _Remedy | None:
    if "`cumulative = true`" in notes and suggestion.settings.get("units", {}).get("mw", "").endswith("Wh"):
        return "cumulative", True, "the readings keep rising, as a register's do"
    if not suggestion.stamps_open:
        return None
    if "taken for ends" in notes:
        return "stamps", "end", "they run up to a midnight"
    return "stamps", "start", 'nothing shows it, and many meters stamp the "end"'


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_toml(each)}' for key, each in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    text = json.dumps(value, ensure_ascii=False)
    return "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in text)
