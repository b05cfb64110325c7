"""The reference page of the tables: `python -m zygos.tables.reference > docs/tables.md`."""

from collections.abc import Iterator

from zygos.tables import INPUT_TABLES, RESULT_TABLES, Column, Table
from zygos.tables.inputs import SERIES
from zygos.tables.spec import BASIS, PROVENANCE

_INTRODUCTION = f"""# Tables

Generated from the catalogue in `zygos.tables` by `make docs`. Names carry their units. Bold columns are required.
A `numbers` cell is a list separated by spaces. [Inputs](inputs.md) says how files are read.

Stored input rows also have {", ".join(f"`{column.name}`" for column in PROVENANCE)}: whether the row was supplied or
modelled, and where it came from. Result rows also have `{BASIS.name}`: {BASIS.meaning}.
"""


def _meaning(column: Column) -> str:
    choices = f": {', '.join(f'`{choice}`' for choice in column.choices)}" if column.choices else ""
    return column.meaning + choices + (f". Blank: {column.default}" if column.default else "")


def _section(table: Table) -> Iterator[str]:
    yield f"### `{table.name}`\n\n{table.meaning} Key: {', '.join(f'`{name}`' for name in table.key)}.\n"
    if table.meaning.startswith("As `"):
        return
    yield "| column | type | meaning |\n|---|---|---|"
    for column in table.columns:
        name = f"**`{column.name}`**" if column.required and not table.is_result else f"`{column.name}`"
        yield f"| {name} | {column.type} | {'See below' if column.name == 'series' else _meaning(column)} |"
    if table.name == "system":
        yield "\n| series | meaning |\n|---|---|"
        yield from (f"| `{name}` | {meaning} |" for name, meaning in SERIES.items())
    yield ""


def page() -> str:
    """The whole page, in Markdown."""
    lines = [_INTRODUCTION]
    for heading, tables in (("Inputs", INPUT_TABLES), ("Results", RESULT_TABLES)):
        lines += [f"## {heading}\n", *(line for table in tables.values() for line in _section(table))]
    return "\n".join(lines)


if __name__ == "__main__":
    print(page(), end="")
