"""The `[files]` settings: what settles an ambiguous file, and how a file of another layout maps onto a table."""

from fnmatch import fnmatchcase
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from zygos.tables import INPUT_TABLES
from zygos.tables.units import factor


class Section(BaseModel):
    """A part of the settings. It cannot be changed, and a key that it does not know is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class _Spelling(Section):
    """Unset, a file that could be read two ways is refused with the name of the option."""

    timezone: str | None = None
    repeated_hour: Literal["in_order", "first", "second"] | None = None
    date_order: Literal["day_first", "month_first"] | None = None
    decimal_mark: Literal[".", ","] | None = None
    encoding: str | None = None

    @field_validator("timezone", "encoding")
    @classmethod
    def _known(cls, name: str | None, field: Any) -> str | None:
        try:
            if name is not None:
                ZoneInfo(name) if field.field_name == "timezone" else "a".encode(name)
        except (ZoneInfoNotFoundError, LookupError, OSError) as error:
            raise ValueError(f"{name!r} is no known {field.field_name}") from error
        return name


class FileMap(_Spelling):
    """One `[[files.map]]`: how the files that fit a pattern become rows of an input table."""

    file: str
    """A pattern for the file's name."""
    table: str
    columns: dict[str, str] = Field(default_factory=dict)
    """The file's header for each of the table's columns."""
    values: dict[str, str] = Field(default_factory=dict)
    """What every row has in a column that the file lacks."""
    units: dict[str, str] = Field(default_factory=dict)
    stamps: Literal["start", "end"] = "start"
    shift_minutes: float = Field(default=0.0, ge=-1440, le=1440)

    @model_validator(mode="after")
    def _fits_its_table(self) -> Self:
        table = INPUT_TABLES.get(self.table)
        if table is None or table.derived:
            raise ValueError(f"there is no table {self.table!r}")
        if unknown := {*self.columns, *self.values, *self.units} - set(table.names):
            raise ValueError(f"the {self.table} table has no column {', '.join(sorted(unknown))}")
        for name, unit in self.units.items():
            if factor(table, name, unit) is None:
                raise ValueError(f"{name} cannot be given in {unit}")
        if self.stamps == "end" and table.step_s is None:
            raise ValueError(f"the rows of {self.table} have no fixed length, so their stamps cannot be ends")
        return self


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
