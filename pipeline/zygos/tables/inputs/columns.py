"""The columns that input tables share."""

from zygos.tables.spec import Column
from zygos_models.entities import PRODUCTS

LARGEST_MW = 100_000
"""Ten times the Greek peak. A larger value is in the wrong unit."""


def mw(name: str, meaning: str, default: str = "", *, required: bool = False, signed: bool = False) -> Column:
    """A power, which cannot be negative unless it is `signed`."""
    return Column(name, "number", meaning, required, default, -LARGEST_MW if signed else 0, LARGEST_MW)


def amount(name: str, meaning: str, default: str = "", *, required: bool = False) -> Column:
    """A number that cannot be negative."""
    return Column(name, "number", meaning, required, default, low=0)


def share(name: str, meaning: str, default: str = "0") -> Column:
    """A number from 0 to 1."""
    return Column(name, "number", meaning, default=default, low=0, high=1)


DAY = Column("day", "date", "Dispatch day", required=True)
PERIOD = Column("period", "integer", "Quarter-hour of the dispatch day, from 1", required=True, low=1, high=100)
ANY_PERIOD = Column(
    "period", "integer", PERIOD.meaning, default="every period without a row of its own", low=1, high=100
)
ENTITY = Column(
    "entity", "text", "An entity, or a multi-shaft plant", True, refers_to=("entities.entity", "entities.plant")
)
UNIT = Column("entity", "text", "An entity, or one configuration of a plant", True, refers_to=("entities.entity",))
START = Column("start", "time", "Start of the interval", required=True)
END = Column("end", "time", "End of the interval, exclusive", required=True)
PRODUCT = Column("product", "text", "Reserve product", required=True, choices=PRODUCTS)
SET_BY = Column(
    "set_by",
    "text",
    "An `operator`'s mandatory output or daily limit binds the dispatch, but flags no schedule",
    default="`provider`",
    choices=("provider", "operator"),
)
OPERATION = Column(
    "operation", "text", "It is under test, and follows a fixed programme all day", choices=("trial", "commissioning")
)
SUBMITTED = Column(
    "submitted", "time", "Of several submissions, the latest valid one counts", default="before any other"
)
