"""How a table is described."""

from dataclasses import dataclass
from typing import Literal

Type = Literal["text", "integer", "number", "numbers", "decimal", "boolean", "date", "time"]

SUPPLIED = "supplied"
MODELLED = "modelled"
EXAMPLE_MARK = "# example:"
"""How a template's example row begins. Such a row is not read."""
CARRIED_OVER = {"real_time_closing_state": "real time on ", "isp_closing_state": "the ISP of "}
"""The closing states, the better first, with how the source of an initial condition begins if it is from one."""


@dataclass(frozen=True)
class Column:
    """A column: its type, what it means, and the values that validation lets through."""

    name: str
    type: Type
    meaning: str
    required: bool = False
    """The column must be there, and every row needs a value in it."""
    default: str = ""
    """What a blank means, in words."""
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    refers_to: tuple[str, ...] = ()
    """`table.column` names, one of which must hold the value."""


PROVENANCE = (
    Column("origin", "text", "`supplied` or `modelled`"),
    Column("source", "text", "The file that the row came from, or how it was modelled"),
    Column("source_row", "integer", "Its row in that file"),
)
BASIS = Column("basis", "text", "`modelled` if any input behind the result was modelled, otherwise `supplied`")


@dataclass(frozen=True)
class Table:
    """An input or result table. No two of its rows have the same `key`, unless it `repeats`."""

    name: str
    meaning: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    is_result: bool = False
    """A step writes it; `zygos.steps.day` says which. Any other table is an input."""
    marked_by: tuple[str, ...] = ()
    """Optional columns, one of which a file must have to be taken for this table."""
    derived: bool = False
    """An input table that no file can supply."""
    step_s: int | None = None
    """How long each row lasts, where that is fixed."""
    repeats: bool = False
    """Rows with the same key are counted, not refused."""

    @property
    def is_4_second(self) -> bool:
        """In Postgres, the rows of such a table also have the `day` of their run."""
        return self.step_s is not None and self.step_s < 60

    @property
    def packed(self) -> bool:
        """The long series are stored in compressed blocks, behind a view with the table's name."""
        return self.is_4_second or self.name == "meters"

    @property
    def stored_columns(self) -> tuple[Column, ...]:
        """Its own columns, and those that say where a row came from."""
        return self.columns + ((BASIS,) if self.is_result else PROVENANCE)

    @property
    def required(self) -> frozenset[str]:
        """The names of the columns that every row must fill."""
        return frozenset(column.name for column in self.columns if column.required)

    @property
    def names(self) -> list[str]:
        """The names of its own columns, in order."""
        return [column.name for column in self.columns]
