"""The catalogue of tables. It drives the reader, the validation suites, the schema check and the reference page."""

from zygos.tables.inputs import INPUT_TABLES
from zygos.tables.results import RESULT_TABLES
from zygos.tables.spec import Column, Table

TABLES = INPUT_TABLES | RESULT_TABLES

__all__ = ["INPUT_TABLES", "RESULT_TABLES", "TABLES", "Column", "Table"]
