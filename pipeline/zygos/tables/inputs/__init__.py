"""The tables that a day is computed from. Users supply them as CSV or xlsx; published files are mapped onto them."""

from zygos.tables.inputs.day import DAY_TABLES, SERIES
from zygos.tables.inputs.metering import METERING_TABLES
from zygos.tables.inputs.provider import PROVIDER_TABLES
from zygos.tables.inputs.real_time import REAL_TIME_TABLES
from zygos.tables.inputs.site import SITE_TABLES

SITE_TABLE_NAMES = tuple(table.name for table in SITE_TABLES)
PROVIDER_TABLE_NAMES = tuple(table.name for table in PROVIDER_TABLES)
INPUT_TABLES = {
    table.name: table for table in SITE_TABLES + DAY_TABLES + REAL_TIME_TABLES + METERING_TABLES + PROVIDER_TABLES
}

__all__ = ["INPUT_TABLES", "PROVIDER_TABLE_NAMES", "SERIES", "SITE_TABLE_NAMES"]
