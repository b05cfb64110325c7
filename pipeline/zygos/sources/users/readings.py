"""A meter's or a historian's rows as the tables hold them: mean power by the quarter-hour, and gaps left as gaps."""

from fractions import Fraction

import numpy as np
import pandas as pd

from zygos.settings.files import INTERVAL_TABLES
from zygos.sources.text.document import Document
from zygos.sources.text.lengths import DOUBTFUL, HOUR_S, QUARTER_S, USUAL_S, describe_lengths, row_lengths
from zygos.sources.text.zones import Placing
from zygos.sources.users.layouts import TAG_NAME, Layout, measured_columns
from zygos.sources.users.quarters import in_quarter_hours, refuse_overlaps, with_means
from zygos.sources.users.registers import looks_cumulative, register_energy
from zygos.sources.users.seams import keep_register_ends, keep_short_rows
from zygos.sources.users.stamps import series_keys

_SECOND = pd.Timedelta(seconds=1)


def scaled(numbers: pd.Series, size: Fraction) -> pd.Series:
    """Rounded, so that 146,100 kW are the very number that 146.1 MW are."""
    return numbers if size == 1 else (numbers * float(size.numerator) / float(size.denominator)).round(9) + 0.0


def signal_readings(document: Document, layout: Layout, rows: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """Readings at instants. A row that lacks one which the table requires is a gap."""
    keys, measured = (
        [*series_keys(layout, rows), "time"],
        [name for name in measured_columns(layout.table) if name in rows],
    )
    if TAG_NAME in cells:
        # The tags of one instant make one row. The second of a tag's rows for an instant goes into a second row.
        rows = rows.assign(row=rows.index, tag=cells[TAG_NAME].str.lower()).reset_index(drop=True)
        rows["turn"] = rows.groupby([*keys, "tag"], dropna=False).cumcount()
        instants = rows.groupby([*keys, "turn"], dropna=False, sort=False)
        joined = instants.first()
        if "quality" in rows:
            bad = rows["quality"].eq("bad").groupby(instants.ngroup()).any().to_numpy()
            joined["quality"] = joined["quality"].mask(bad, "bad")
        rows = joined.reset_index().set_index("row")
    if not (required := [name for name in measured if name in layout.table.required]):
        return rows
    gaps = rows[required].isna().any(axis=1) | (rows["quality"].eq("bad") if "quality" in rows else False)
    _note_gaps(document, rows.index[gaps])
    return rows[~gaps]


def interval_readings(document: Document, layout: Layout, rows: pd.DataFrame) -> pd.DataFrame:
    """Readings over intervals, each with its `start` and `end`. Those of `meters` become quarter-hours.

    `rows` have the file's own unit, and one edge or both. Those that lack a time stay, for validation to name.
    """
    name, keys = INTERVAL_TABLES[layout.table.name], series_keys(layout, rows)
    edges = [edge for edge in ("start", "end") if edge in rows]
    if "quality" in rows:
        rows[name] = rows[name].mask(rows["quality"] == "bad")
    rows = rows.assign(series_number=Placing(series=rows[keys]).series_numbers(len(rows)))
    timed = rows[edges].notna().all(axis=1)
    # A day per row has its columns for the hour that March skips too, and they may be filled with zeros.
    padding = (rows[name] == 0) & bool(layout.mapped and layout.mapped.day_per_row)
    untimed, rows = rows[~timed & rows[name].notna() & ~padding], _once_each(document, rows[timed], name, edges)
    _note_gaps(document, rows.index[rows[name].isna()])
    if rows.empty:
        return untimed
    if layout.mapped and layout.mapped.cumulative:
        rows = _from_registers(document, layout, rows)
    else:
        if len(edges) == 1:
            rows = _with_both_edges(document, layout, rows, edges[0])
        if layout.table.name != "system" and not (layout.mapped and layout.mapped.cumulative is False):
            _note_registers(document, layout, rows)
    rows = rows[rows[name].notna()]
    size = layout.factors.get(name, Fraction(1))
    if layout.table.name == "meters":
        rows = _as_mean_power(document, layout, rows, size)
    elif layout.table.name == "system":
        short = ((rows["end"] - rows["start"]) / _SECOND).isin([each for each in USUAL_S if each % QUARTER_S])
        rows = with_means(document, rows.assign(value=scaled(rows[name], size)), short, name)
    else:
        rows = rows.assign(**{name: scaled(rows[name], size)})
    return pd.concat([rows, untimed]).sort_index(kind="stable") if len(untimed) else rows


def _note_gaps(document: Document, rows: pd.Index) -> None:
    if len(rows):
        more = f", and {len(rows) - 1:,} more" if len(rows) > 1 else ""
        document.note(f"a reading is missing, which leaves a gap{more}", rows[0])


def _once_each(document: Document, rows: pd.DataFrame, name: str, edges: list[str]) -> pd.DataFrame:
    """Without the copies of a row, and without a blank whose interval has a reading too."""
    if not (repeated := rows.duplicated(["series_number", *edges], keep=False)).any():
        return rows
    has_reading = rows.groupby(["series_number", *edges])[name].transform("count") > 0
    rows = rows[~(repeated & rows[name].isna() & has_reading)]
    if (copies := rows.duplicated(["series_number", *edges, name])).any():
        more = f", and so are {copies.sum() - 1:,} more" if copies.sum() > 1 else ""
        document.note(f"it repeats an earlier row, and is left out{more}", rows.index[copies][0])
    return rows[~copies]


def _with_both_edges(document: Document, layout: Layout, rows: pd.DataFrame, edge: str) -> pd.DataFrame:
    """The rows' other edge, from their lengths. What was concluded is noted, unless it is the table's own form."""
    name, ends, table = INTERVAL_TABLES[layout.table.name], edge == "end", layout.table.name
    energy = rows[name] if layout.energy else None
    lengths_s = row_lengths(document, rows[edge], rows["series_number"].to_numpy(), ends=ends, energy=energy)
    if (doubtful := lengths_s == DOUBTFUL).any():
        cause = "the rows change their length here, and this one could have either, so it is left out"
        document.note(f"{cause}; give each row its `end`", rows.index[doubtful][0])
        rows, lengths_s = rows[~doubtful], lengths_s[~doubtful]
    if (unknown := lengths_s == 0).any():
        if table != "meters":
            cause = "nothing shows how long the row lasts; give it an `end`, or set `interval_minutes`"
            raise document.error(cause, rows.index[unknown][0])
        if (layout.energy or ends) and rows.loc[unknown, name].notna().any():
            cause = "nothing shows how long the row lasts, so it is taken for 15 minutes; see `interval_minutes`"
            document.note(cause, rows.index[unknown][0])
        lengths_s[unknown] = QUARTER_S
    length = pd.to_timedelta(lengths_s, unit="s")
    rows = rows.assign(start=rows["end"] - length) if ends else rows.assign(end=rows["start"] + length)
    ordinary = table == "meters" and not layout.energy and (lengths_s == QUARTER_S).all()
    ordinary &= not layout.mapped or bool(layout.mapped.stamps)
    if not (ordinary or unknown.all() or document.options.interval_minutes):
        lasting = describe_lengths(lengths_s, rows["start"].reset_index(drop=True))
        meaning = f", and hold {'energy' if layout.energy else 'mean power'}" * (table != "system")
        document.note(f"by their spacing its rows last {lasting}{meaning}; each stamp is a row's {edge}")
    return rows


def _note_registers(document: Document, layout: Layout, rows: pd.DataFrame) -> None:
    name = INTERVAL_TABLES[layout.table.name]
    for _, own in rows.sort_values("start", kind="stable").groupby("series_number")[name]:
        if looks_cumulative(own.to_numpy(float), energy=layout.energy):
            cause = f"the readings keep rising from {own.dropna().iloc[0]:.12g}, as a cumulative register's do"
            advice = "if they are one, set `cumulative = true` in a map, and else `cumulative = false`"
            document.note(f"{cause}, but each is used as its own interval's; {advice}", own.index[0])
            return


def _from_registers(document: Document, layout: Layout, rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each interval between two readings. Where one is missing, nothing is spread over the gap."""
    assert layout.mapped is not None
    rows = rows.assign(read=rows["end" if layout.end_stamps or "start" not in rows else "start"])
    rows = rows.sort_values(["series_number", "read"], kind="stable")
    refuse_overlaps(document, rows, rows.duplicated(["series_number", "read"]))
    lengths_s = row_lengths(document, rows["read"], rows["series_number"].to_numpy())
    rows = rows.assign(start=rows["read"], end=rows["read"] + pd.to_timedelta(lengths_s, unit="s"))
    parts = [rows[:0]]
    for _, own in rows[rows["mw"].notna()].groupby("series_number"):
        hours = (own["read"].diff() / _SECOND).to_numpy()[1:] / HOUR_S
        energy = register_energy(document, own["mw"], hours, layout.mapped.rollover)
        adjoining = own["end"].array[:-1] == own["read"].array[1:]
        parts.append(own[:-1].assign(mw=energy)[adjoining])
        mwh_each = float(layout.factors.get("mw", 1)) * QUARTER_S / HOUR_S
        keep_register_ends(document, own, mwh_each, np.nan_to_num(energy / hours).max(initial=0))
    if (rows := pd.concat(parts)).empty:
        raise document.error("a register needs two readings at most an hour apart, and it has no such pair")
    lasting = describe_lengths(
        ((rows["end"] - rows["start"]) // _SECOND).to_numpy(), rows["start"].reset_index(drop=True)
    )
    document.note(f"it is a cumulative register, whose rise is the energy of each {lasting}")
    return rows


def _as_mean_power(document: Document, layout: Layout, rows: pd.DataFrame, size: Fraction) -> pd.DataFrame:
    """A meter's rows in MW, by the quarter-hour."""
    lengths_s = (rows["end"] - rows["start"]) / _SECOND
    whole = (lengths_s % QUARTER_S == 0) & (lengths_s > 0) & ((lengths_s <= HOUR_S) | (not layout.energy))
    if (odd := ~whole & ~lengths_s.isin(USUAL_S)).any():
        cause = f"it lasts {lengths_s[odd].iloc[0] / 60:g} minutes, but a reading lasts 1, 5, 10, 15, 30 or 60"
        raise document.error(f"{cause}, or another divisor of an hour", rows.index[odd][0])
    if (lengths_s == QUARTER_S).all():
        return rows.assign(mw=scaled(rows["mw"], size))
    mw = rows["mw"] * float(size) * (QUARTER_S / lengths_s if layout.energy else 1)
    keep_short_rows(document, rows.assign(mw=mw)[~whole])
    return in_quarter_hours(document, rows.assign(mw=mw))
