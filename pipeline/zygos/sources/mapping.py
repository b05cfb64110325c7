"""Published series, mapped onto one dispatch day's input tables."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import pandas as pd

from zygos.sources.entsoe.exchanges import net_imports
from zygos.sources.files import SourceFile
from zygos.sources.ipto.workbooks import revision
from zygos.sources.series import GREECE, series_frame
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine
from zygos.tables.inputs import SERIES
from zygos.tables.spec import SUPPLIED
from zygos_models import calendar
from zygos_models.entities import DEFAULT_ZONE, PRODUCTS

_OF_THE_DAY_BEFORE = {"mfrr_up_price": "day_before_up_price", "mfrr_down_price": "day_before_down_price"}
_DECLARED = {"availability": "available_mw", "mandatory_hydro": "mandatory_mw"}


def for_day(series: pd.DataFrame, day: date) -> pd.DataFrame:
    """The Greek rows that reach into the day; also units' output in the hour before, and the day before's prices."""
    begins = pd.Series(calendar.day_start(day), index=series.index, dtype=series["start"].dtype)
    begins = begins.mask(
        series["series"].str.startswith(("scada_unit/", "unit_generation/")), begins - timedelta(hours=1)
    )
    begins = begins.mask(series["series"].isin(_OF_THE_DAY_BEFORE), calendar.day_start(day - timedelta(days=1)))
    return series[(series["area"] == GREECE) & (series["end"] > begins) & (series["start"] < calendar.day_end(day))]


def map_published(
    files: Sequence[SourceFile], supplied: Tables, day: date, notes: list[str]
) -> dict[str, pd.DataFrame]:
    """The user's tables, with what the published files add. Where both speak of the same thing, the user's row wins."""
    quarters = _best_quarters(files, day, notes)
    parts = quarters["series"].str.extract("([^/]*)/?(.*)")
    quarters = quarters.assign(what=parts[0], which=parts[1], origin=SUPPLIED, day=day)
    quarters["period"] = (quarters["quarter"] - calendar.day_start(day)) // calendar.PERIOD + 1
    names = _entity_names(supplied)
    scada, generation = (quarters[quarters["what"] == what] for what in ("scada_unit", "unit_generation"))
    if scada.empty:
        scada = generation.assign(value=generation["value"] * (generation["length"] / timedelta(hours=1)))
    added = {
        "system": _system(pd.concat([quarters, *_day_before_prices(quarters, day)]), supplied["system"], notes),
        "outages": _outages(files, day, names, supplied["outages"], notes),
        "requirements": _requirements(quarters, supplied["requirements"]),
        "unit_scada": _unit_scada(_named(scada, names, notes), supplied["unit_scada"]),
    }
    tables = {
        name: combine(INPUT_TABLES[name], [frame, added.get(name, frame[:0])]) for name, frame in supplied.items()
    }
    declared = _named(quarters[quarters["what"].isin(_DECLARED)], names, notes)
    tables["declarations"] = _declarations(declared, supplied["declarations"])
    return tables


def _rank(file: SourceFile, rows: int) -> tuple[bool, int, int, int, str]:
    """IPTO before ENTSO-E; then the later revision, the later delivery, and the file that knows more of the day."""
    assert file.published is not None
    name = file.document.name
    return file.published.format.startswith("ENTSO-E"), -revision(name)[1], -file.document.delivery, -rows, name


def _best_quarters(files: Sequence[SourceFile], day: date, notes: list[str]) -> pd.DataFrame:
    """A row per series and quarter-hour, from the best file that covers it."""
    found = [(file, for_day(file.published.series, day)) for file in files if file.published]
    found = [(file, rows[~rows["series"].str.contains("outage/")]) for file, rows in found]
    found.sort(key=lambda pair: _rank(pair[0], len(pair[1])))
    parts = [
        rows.assign(source=file.document.name, rank=rank, entsoe=_rank(file, 0)[0])
        for rank, (file, rows) in enumerate(found)
    ]
    rows = pd.concat(parts or [series_frame([]).assign(source="", rank=0, entsoe=False)], ignore_index=True)
    rows["length"] = rows["end"] - rows["start"]
    quarters = _by_quarter(rows).sort_values(["entsoe", "length", "rank"], kind="stable")
    outranked = quarters.duplicated(["series", "quarter"])
    best = quarters[~outranked]
    rivals = quarters[outranked].merge(best, on=["series", "quarter", "length", "entsoe"], suffixes=("", "_used"))
    rivals = rivals[(rivals["value"] - rivals["value_used"]).abs() > 1e-6]
    for (source, used), group in rivals.groupby(["source", "source_used"]):
        series = ", ".join(sorted(set(group["series"]))[:4])
        notes.append(f"{source} and {used} differ on {series}; the latter is used")
    return best.sort_values(["series", "quarter"])


def _by_quarter(rows: pd.DataFrame) -> pd.DataFrame:
    """Each row once for every quarter-hour that it covers, with its position as `interval`."""
    rows = rows.reset_index(drop=True)
    counts = ((rows["end"] - rows["start"]) / calendar.PERIOD).fillna(0).clip(0, 200).astype(int)
    repeated = rows.loc[rows.index.repeat(counts)].rename_axis("interval").reset_index()
    return repeated.assign(
        quarter=repeated["start"] + repeated.groupby("interval").cumcount() * pd.Timedelta(calendar.PERIOD)
    )


def _without(rows: pd.DataFrame, taken: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """The rows whose key is not in `taken`."""
    return rows[~pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(taken[key]))]


def _day_before_prices(quarters: pd.DataFrame, day: date) -> Iterator[pd.DataFrame]:
    """As series that hold all day. The day's own prices are outcomes, and go into no input."""
    for published, series in _OF_THE_DAY_BEFORE.items():
        rows = quarters[(quarters["series"] == published) & (quarters["period"] < 1)]
        if len(rows) >= 48:
            first = rows.iloc[[0] * calendar.period_count(day)].assign(quarter=calendar.period_starts(day))
            yield first.assign(series=series, value=rows["value"].median(), length=pd.Timedelta(0))


def _system(quarters: pd.DataFrame, own: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The `system` rows, for the quarter-hours of which the user's `own` rows say nothing."""

    def scada(name: str) -> pd.DataFrame:
        return quarters[quarters["series"] == f"scada_system/{name}"].set_index("quarter")

    # SCADA sees neither distributed generation nor the load behind it, so only the difference matches the forecast.
    load, exchange = scada("NET LOAD"), scada("EXPORTS-IMPORTS")
    residual_mw = load["value"] - scada("TOTAL RES")["value"].reindex(load.index)
    derived = [
        load.assign(series="residual_load_actual", value=residual_mw).dropna(subset="value").reset_index(),
        exchange.assign(series="net_import_actual", value=0.0 - exchange["value"]).reset_index(),
    ]
    rows = pd.concat(
        [quarters[quarters["series"].isin(SERIES)], *derived, *net_imports(quarters, notes)], ignore_index=True
    )
    rows = rows.drop_duplicates(["series", "quarter"])
    taken = _by_quarter(own[own["zone"].fillna(DEFAULT_ZONE) == DEFAULT_ZONE])
    rows = _without(rows, taken, ["series", "quarter"])
    # Intervals that are used whole keep their length; the others are stored by the quarter-hour.
    whole = (
        rows.groupby(["series", "interval"])["quarter"].transform("size") * pd.Timedelta(calendar.PERIOD)
        == rows["length"]
    )
    pieces = rows[~whole].assign(start=lambda r: r["quarter"], end=lambda r: r["quarter"] + calendar.PERIOD)
    return pd.concat([rows[whole].drop_duplicates(["series", "interval"]), pieces])


def _requirements(quarters: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
    rows = quarters[(quarters["what"] == "requirement") & quarters["which"].isin(PRODUCTS)]
    rows = rows.assign(product=rows["which"], required_mw=rows["value"])
    own = own[own["zone"].isna()]
    rows = rows[~rows["product"].isin(own.loc[own["period"].isna(), "product"])]
    return _without(rows, own, ["product", "period"])


def _entity_names(supplied: Tables) -> pd.DataFrame:
    """Each name that a file may use, with its entity and that entity's share of the value."""
    entities, aliases = supplied["entities"], supplied["aliases"][["alias", "entity"]].dropna()
    own = pd.concat([entities["entity"], entities["plant"]]).dropna().drop_duplicates()
    own = own[~own.isin(aliases["alias"])]
    names = pd.concat([aliases, pd.DataFrame({"alias": own, "entity": own})], ignore_index=True)
    return names.assign(share=1 / names.groupby("alias")["entity"].transform("size"))


def _named(rows: pd.DataFrame, names: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The rows with their entity, and its share of the value. Names that match none are noted."""
    unknown = rows[~rows["which"].isin(names["alias"]) & (rows["value"] != 0)]
    for source, group in unknown.groupby("source"):
        notes.append(f"{source}: left out, as neither an entity nor an alias: {', '.join(sorted(set(group['which'])))}")
    named = rows.merge(names, left_on="which", right_on="alias")
    return named.assign(value=named["value"] * named["share"])


def _unit_scada(rows: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
    hours = rows.drop_duplicates(["series", "entity", "start"])
    hours = hours.assign(scada_mwh=hours.groupby(["entity", "start"])["value"].transform("sum"))
    return _without(hours.drop_duplicates(["entity", "start"]), own, ["entity", "start"])


def _outages(
    files: Sequence[SourceFile], day: date, names: pd.DataFrame, own: pd.DataFrame, notes: list[str]
) -> pd.DataFrame:
    """Only of a name that stands for a whole entity: what one turbine has left says little of its plant."""
    parts = [for_day(file.published.series, day).assign(source=file.document.name) for file in files if file.published]
    rows = pd.concat(parts or [series_frame([]).assign(source="")], ignore_index=True)
    rows = rows[rows["series"].str.startswith("outage/")]
    whole = names[(names["alias"] == names["entity"]) | ~names["entity"].duplicated(keep=False)].query("share == 1")
    rows = rows.assign(entity=rows["series"].str.removeprefix("outage/").map(whole.set_index("alias")["entity"]))
    if unknown := sorted(set(rows.loc[rows["entity"].isna(), "series"].str.removeprefix("outage/"))):
        notes.append(f"ENTSO-E's outages of {', '.join(unknown)} are left out, as no entity has that name alone")
    rows = rows[rows["entity"].notna() & ~rows["entity"].isin(own["entity"])]
    return (
        rows.assign(available_mw=rows["value"], origin=SUPPLIED)
        .sort_values("value")
        .drop_duplicates(["entity", "start"])
    )


def _declarations(rows: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
    """The user's `own` declarations, with published availability and mandatory output where they are blank."""
    table, key = INPUT_TABLES["declarations"], ["entity", "period"]
    parts = []
    for what, column in _DECLARED.items():
        part = rows[rows["what"] == what]
        # An availability holds all day. A blank mandatory output means none.
        part = (
            part.drop_duplicates("entity").assign(period=None)
            if what == "availability"
            else part[part["value"].abs() > 0]
        )
        part = part[~part["entity"].isin(own.loc[own[column].notna() & own["period"].isna(), "entity"])]
        parts.append(part.assign(**{column: part["value"]}))
    published = combine(table, parts)
    # One row per key: the user's, with its blanks filled from the published one.
    filled = own.merge(published[[*key, *_DECLARED.values()]], on=key, how="left", suffixes=("", "_published"))
    for column in _DECLARED.values():
        filled[column] = filled[column].fillna(filled[f"{column}_published"])
    rest = published.merge(own[key].drop_duplicates(), on=key, how="left", indicator=True)
    return combine(table, [filled, rest[rest["_merge"] == "left_only"]])
