"""The `[files]` settings: what settles an ambiguous file, and how a file of another layout maps onto a table."""

from fnmatch import fnmatchcase
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BaseModel, ConfigDict, Field, PositiveInt, field_validator, model_validator

from zygos.tables import INPUT_TABLES
from zygos.tables.units import factor

INTERVAL_MINUTES = (1, 2, 3, 5, 10, 15, 20, 30, 60)
"""The lengths that a reading can have."""
INTERVAL_TABLES = {"meters": "mw", "system": "value", "unit_scada": "scada_mwh"}
"""The tables of readings over intervals, whose ends a file may give or leave out, each with the reading's column."""
QualityCodes = Literal["opc_da", "opc_ua", "one_is_good", "zero_is_good"]


class Section(BaseModel):
    """A part of the settings. It cannot be changed, and a key that it does not know is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class _Spelling(Section):
    """Unset, a file that could be read two ways is refused with the name of the option."""

    timezone: str | None = None
    repeated_hour: Literal["in_order", "first", "second"] | None = None
    date_order: Literal["day_first", "month_first", "year_first"] | None = None
    decimal_mark: Literal[".", ","] | None = None
    encoding: str | None = None
    interval_minutes: int | None = None
    """How long each reading lasts. Unset, the spacing of the stamps shows it."""
    missing: list[str | float] | None = None
    """More words and numbers that stand for a missing reading, such as a meter's error code."""
    quality_codes: QualityCodes | None = None

    @field_validator("interval_minutes")
    @classmethod
    def _a_meter_s_interval(cls, minutes: int | None) -> int | None:
        if minutes not in (None, *INTERVAL_MINUTES):
            raise ValueError(f"it must be one of {', '.join(map(str, INTERVAL_MINUTES))}")
        return minutes

    @field_validator("timezone", "encoding")
    @classmethod
    def _known(cls, name: str | None, field: Any) -> str | None:
        try:
            if name is not None:
                ZoneInfo(name) if field.field_name == "timezone" else "a".encode(name)
        except (ZoneInfoNotFoundError, LookupError, OSError, UnicodeError) as error:
            raise ValueError(f"{name!r} is no known {field.field_name}") from error
        return name


class Tags(Section):
    """The headers of a historian's export that has a row per tag and time."""

    name: str
    value: str


class FileMap(_Spelling):
    """One `[[files.map]]`: how the files that fit a pattern become rows of an input table."""

    file: str
    """A pattern for the file's name."""
    table: str
    columns: dict[str, str | PositiveInt | tuple[str | PositiveInt, str | PositiveInt]] = Field(default_factory=dict)
    """For each of the table's columns, the file's header or its position from 1; two for a date and a time of day."""
    values: dict[str, str] = Field(default_factory=dict)
    """What every row has in a column that the file lacks."""
    units: dict[str, str] = Field(default_factory=dict)
    stamps: Literal["start", "end"] | None = None
    """Unset, they are starts, unless they run from just after one midnight up to another."""
    shift_minutes: float = Field(default=0.0, ge=-1440, le=1440)
    scale: float = Field(default=1.0, ge=-1e9, le=1e9)
    """Multiplies each reading: a transformer's ratio, or -1 for a meter that counts the other way."""
    cumulative: bool | None = None
    """The readings are those of a register. Unset, they are not, and a note says if they look so."""
    rollover: float | None = Field(default=None, gt=0)
    """The reading at which a register begins again from 0."""
    day_per_row: bool = False
    """Each row is a day, and each interval a column."""
    tags: Tags | None = None
    """With these, `columns` names the tag of each signal instead of a header."""

    @model_validator(mode="after")
    def _fits_its_table(self) -> Self:
        table = INPUT_TABLES.get(self.table)
        if table is None or table.derived:
            raise ValueError(f"there is no table {self.table!r}")
        beside = {"end", "quality"} if self.table in INTERVAL_TABLES else set()
        if unknown := {*(self.columns.keys() - beside), *self.values, *self.units} - set(table.names):
            raise ValueError(f"the {self.table} table has no column {', '.join(sorted(unknown))}")
        for name, unit in self.units.items():
            if factor(table, name, unit) is None:
                raise ValueError(f"{name} cannot be given in {unit}")
        times = {"end", *(column.name for column in table.columns if column.type == "time")}
        if pairs := [name for name, theirs in self.columns.items() if isinstance(theirs, tuple) and name not in times]:
            raise ValueError(f"{pairs[0]} is not a time, so it cannot be in two columns")
        if self.stamps == "end" and table.step_s is None and self.table not in INTERVAL_TABLES:
            raise ValueError(f"the rows of {self.table} have no fixed length, so their stamps cannot be ends")
        return self

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        if self.cumulative and not (self.table == "meters" and self.units.get("mw", "").lower().endswith("wh")):
            raise ValueError('a cumulative register needs table = "meters" and a unit of energy, as in mw = "kWh"')
        if self.rollover and not self.cumulative:
            raise ValueError("only a register rolls over; set cumulative = true")
        if self.day_per_row and (self.table not in INTERVAL_TABLES or self.tags):
            raise ValueError(f"a day per row is for {', '.join(INTERVAL_TABLES)}, and without tags")
        if self.day_per_row and (self.columns.keys() & {"end", INTERVAL_TABLES[self.table]} or self.stamp_is_split):
            raise ValueError("with a day per row, `columns` names the day's column as start, and no reading or end")
        if self.tags and self.table not in (*INTERVAL_TABLES, "afrr_signals", "area_signals", "scada_snapshots"):
            raise ValueError(f"the {self.table} table holds no signals, so it takes no tags")
        if self.scale == 0:
            raise ValueError("scale cannot be 0")
        return self

    @property
    def stamp_is_split(self) -> bool:
        """Whether a date and its time of day are in two columns."""
        return any(isinstance(theirs, tuple) for theirs in self.columns.values())


class FileOptions(_Spelling):
    """The `[files]` section: the options for every file, and the maps of particular ones."""

    map: list[FileMap] = Field(default_factory=list)

    def map_for(self, name: str) -> FileMap | None:
        """The first map whose pattern fits the end of the file's path, in any letter case."""
        path = f"/{name}".lower()
        return next((each for each in self.map if fnmatchcase(path, f"*/{each.file.lower()}")), None)

    def for_file(self, name: str) -> "FileOptions":
        """These options, with what the file's own map says in place of the general ones."""
        own = self.map_for(name)
        return self.model_copy(
            update=own.model_dump(include=set(_Spelling.model_fields), exclude_none=True) if own else {}
        )
