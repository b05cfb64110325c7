"""What ENTSO-E's tables have in common, whether they come from the web site, the File Library or entsoe-py."""

import re
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from zygos.sources.series import Published, series_frame
from zygos.sources.text.document import Document, Row, Sheet, column_name, label
from zygos.sources.text.numbers import read_numbers
from zygos_models.errors import InputError

_INTERVAL = ["series", "area", "start", "end"]
_UNIT = re.compile(
    r"\s*[\[(]\s*(?:([a-z]{3}|currency|€) ?/ ?)?mw(h?)\s*[\])]|[ _](?:(eur|currency)[ _/])?mw(h?)(?![^\W_])",
    re.IGNORECASE,
)


class Measure(NamedTuple):
    """One column of values, with what each row's series is called, its unit and its area."""

    series: str | pd.Series
    values: pd.Series
    unit: str | pd.Series
    area: str | pd.Series


def split_unit(header: str) -> tuple[str, str]:
    """`Total Load [MW]` as `Total Load` and `MW`. The unit is empty if the header has none."""
    if (found := _UNIT.search(header)) is None:
        return header.strip(), ""
    money, power = (found[1] or found[3] or "").upper(), "MWh" if found[2] or found[4] else "MW"
    money = {"€": "EUR", "CURRENCY": "Currency"}.get(money, money)
    return _UNIT.sub(" ", header).strip(), f"{money}/{power}" if money else power


def find_header(sheet: Sheet | None, *wanted: Set[str]) -> Row | None:
    """The first row that has all of one set of `wanted` columns, as `plain_name` writes them."""
    for number, cells in sheet.head() if sheet else ():
        names = {plain_name(cell) for cell in cells if isinstance(cell, str)}
        if any(each <= names for each in wanted):
            return number, cells
    return None


def plain_name(header: object) -> str:
    """`DateTime(UTC)` and `TotalLoad[MW]` as `datetime` and `totalload`."""
    return column_name(split_unit(label(header))[0]).removesuffix("_utc").replace("_", "")


def area_code(names: pd.Series) -> pd.Series:
    """`GR`, from `BZN|GR` or `Greece (GR)`."""
    return names.str.upper().str.replace(r"^.* \((.+)\)$|^\w+\|", r"\1", regex=True)


def sequence_suffix(cells: pd.Series) -> pd.Series:
    """A second auction's prices for the same hours have a series of their own."""
    return cells.map(
        {text: "".join(f"/sequence_{n}" for n in re.findall("[2-9]", text)[:1]) for text in cells.unique()}
    )


def export_numbers(
    document: Document, sheet: Sheet, known: Mapping[str, pd.Series], others: Mapping[str, pd.Series]
) -> dict[str, pd.Series]:
    """The numbers of the `known` columns, and of those `others` that hold nothing but numbers."""
    if sheet.delimiter == "\t":  # That is ENTSO-E's own form, in which 5.000 is five, as it is beside commas.
        sheet = replace(sheet, delimiter=",")
    numbers = read_numbers(document, sheet, known)
    for name, cells in others.items():
        try:
            numbers |= read_numbers(document, sheet, {name: cells})
        except InputError:
            document.note(f"no use for {name}, which does not hold plain numbers")
    return numbers


def published(
    document: Document, kind: str, intervals: pd.DataFrame, measures: Iterable[Measure], labels: pd.DataFrame
) -> Published:
    """The series of a table whose rows have these `intervals`, in the order in which later ones correct earlier.

    `labels` are its other columns of text. Rows that differ in one of them are never taken for repeats.
    """
    parts = [
        intervals.assign(series=series, value=values, unit=unit, area=area, source_row=intervals.index).dropna(
            subset=["value", "start"]
        )
        for series, values, unit, area in measures
    ]
    if not sum(map(len, parts)):
        why = (
            "it has no rows"
            if intervals.empty
            else "all its values are blank"
            if parts
            else "no column has numbers under a unit such as [MW]"
        )
        document.note(f"this ENTSO-E export gives no series, as {why}")
        return Published(kind, series_frame([]))
    rows = series_frame(pd.concat(parts))
    rows = told_apart(document, rows, labels.reindex(rows["source_row"].to_numpy(int)).reset_index(drop=True))
    return Published(kind, without_repeats(document, rows))


def told_apart(document: Document, rows: pd.DataFrame, labels: pd.DataFrame) -> pd.DataFrame:
    """`rows`, with a longer name for each series that has the same interval as another but other `labels`.

    The labels are aligned with the rows. Prices in euros keep the plain name.
    """
    for name in labels:
        clash = rows.duplicated(_INTERVAL, keep=False)
        if not clash.any():
            break
        differing = labels.loc[clash, name].groupby([rows.loc[clash, key] for key in _INTERVAL]).transform("nunique")
        shared = rows.loc[differing.index[differing > 1], ["series", "area"]].drop_duplicates()
        if shared.empty:
            continue
        renamed = pd.MultiIndex.from_frame(rows[["series", "area"]]).isin(pd.MultiIndex.from_frame(shared))
        renamed &= ~labels[name].isin(["", "EUR"]).to_numpy()
        rows = rows.assign(series=rows["series"].mask(renamed, rows["series"] + "/" + labels[name]))
        document.note(f"{shared['series'].iloc[0]} is there for more than one {name}, which is added to its name")
    return rows


def without_repeats(document: Document, rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each series and interval. If they differ, the later is used and that is noted."""
    rows = rows.drop_duplicates([*_INTERVAL, "value"], keep="last")
    if (earlier := rows.duplicated(_INTERVAL, keep="last")).any():
        series = ", ".join(rows.loc[earlier, "series"].unique()[:3])
        document.note(f"{series} is there twice with different values; the later is used")
    return rows[~earlier].reset_index(drop=True)


def note_unknown(document: Document, headers: Iterable[str]) -> None:
    """Say which columns are read under their own names, since no step has a use for them."""
    if names := list(dict.fromkeys(map(column_name, headers))):
        document.note(
            f"no day uses {', '.join(names[:6])}; read under {'that name' if len(names) == 1 else 'these names'}"
        )
