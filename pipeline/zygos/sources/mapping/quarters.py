"""Which published file speaks for each series and quarter-hour of a day."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import pandas as pd

from zygos.sources.files import SourceFile
from zygos.sources.fuels import QUOTES, QUOTES_REACH
from zygos.sources.ipto.workbooks import revision
from zygos.sources.series import GREECE, Published, series_frame
from zygos.tables.spec import SUPPLIED
from zygos_models import calendar

OF_THE_DAY_BEFORE = {"mfrr_up_price": "day_before_up_price", "mfrr_down_price": "day_before_down_price"}
OF_UNITS = ("scada_unit/", "unit_generation/")
"""How the series of a unit's measured output begin."""
IPTO, HENEX, ENTSOE = range(3)
"""The publishers, the most trusted first."""
_ONLY_READ = ("offer_", "curve_", "award/", "isp_schedule/", "isp_activation/")
"""The bulky series that go into no input table."""
_NOT_BY_QUARTER = "outage/|^constraint|_quote$"
_RUNS = ("ISP1", "ISP2", "ISP3", "Adhoc")
_LONGEST_QUARTERS = 200


def for_day(series: pd.DataFrame, day: date) -> pd.DataFrame:
    """The Greek rows that reach into the day; also the day before's prices and units' output, and fuels' quotes.

    The day-ahead market closes at noon on the day before, so the last quote that it knows is of the day before that.
    """
    earliest = calendar.day_start(day - QUOTES_REACH)
    series = series[(series["end"] > earliest) & (series["start"] < calendar.day_end(day))]
    series = series[~series["series"].str.startswith(_ONLY_READ)]
    begins = pd.Series(calendar.day_start(day), index=series.index, dtype=series["start"].dtype)
    day_before = calendar.day_start(day - timedelta(days=1))
    is_output, is_quote = series["series"].str.startswith(OF_UNITS), series["series"].isin(QUOTES)
    begins = begins.mask(is_output | series["series"].isin(OF_THE_DAY_BEFORE), day_before)
    begins = begins.mask(is_quote, earliest)
    in_time = ~(is_quote & (series["end"] > day_before))
    return series[(series["area"] == GREECE) & (series["end"] > begins) & in_time]


@dataclass(frozen=True)
class DayFile:
    """A published file, with its rows for one day."""

    name: str
    published: Published
    delivery: int
    rows: pd.DataFrame
    day: date

    @property
    def kind(self) -> str:
        """Its format, whatever the ISP run: `Requirements`, `ISPResults`."""
        return self.published.format.removeprefix(self.published.run or "")

    @property
    def publisher(self) -> int:
        """`IPTO`, `HENEX` or `ENTSOE`."""
        return ENTSOE if self.kind.startswith("ENTSO-E") else HENEX if self.kind.startswith("EL-") else IPTO

    @property
    def first_period(self) -> datetime:
        """When the first of its periods begins."""
        return self.rows.loc[~self.rows["series"].str.contains(_NOT_BY_QUARTER), "start"].min()

    @property
    def run_order(self) -> tuple[float, int]:
        """Higher for a later ISP run. An ad hoc run takes its place by the first period that it covers."""
        if self.published.run is None:
            return 0.0, 0
        begins = datetime.combine(self.day, time(12 if self.published.run == "ISP3" else 0), calendar.MARKET_ZONE)
        if self.published.run == "Adhoc":
            begins = self.first_period
        return begins.timestamp(), _RUNS.index(self.published.run)

    @property
    def rank(self) -> tuple[object, ...]:
        """The best sorts first: by publisher, then the later run, revision and delivery, then more of the day."""
        later_run = tuple(-part for part in self.run_order)
        return self.publisher, later_run, -revision(self.name)[1], -self.delivery, -len(self.rows), self.name


def day_files(files: Sequence[SourceFile], day: date, isp_run: str | None, notes: list[str]) -> list[DayFile]:
    """The published files that count for the day, the best first.

    With `isp_run`, one of `isp1` to `isp3`, those of later runs are left out, so that a run has only what was known
    when it was made. They stand in only where a kind of file has none that early.
    """
    found = [
        DayFile(file.document.name, file.published, file.document.delivery, rows, day)
        for file in files
        if file.published and len(rows := for_day(file.published.series, day))
    ]
    found.sort(key=lambda file: file.rank)
    if (wanted := (isp_run or "").upper()) in _RUNS:
        later = [file for file in found if file.published.run and _RUNS.index(file.published.run) > _RUNS.index(wanted)]
        early_kinds = {file.kind for file in found if not any(file is each for each in later)}
        if left_out := [file.name for file in later if file.kind in early_kinds]:
            notes.append(f"of a later run than {isp_run}, so not used: {', '.join(sorted(left_out))}")
        if standing_in := [file.name for file in later if file.kind not in early_kinds]:
            notes.append(
                f"of a later run than {isp_run}, but used for want of its own: {', '.join(sorted(standing_in))}"
            )
        found = [file for file in found if file.name not in left_out]
    results = [file for file in found if file.kind == "ISPResults"]
    if results and min(file.first_period for file in results) > calendar.day_start(day):
        notes.append(
            f"not used, as no ISPResults cover the start of the day: {', '.join(each.name for each in results)}"
        )
        found = [file for file in found if file.kind != "ISPResults"]
    return found


def best_quarters(files: Sequence[DayFile], day: date, notes: list[str]) -> pd.DataFrame:
    """A row per series and quarter-hour, from the best file that covers it, with the series split as `what/which`.

    Within one publisher and ISP run the finer resolution wins. Files of one run that disagree are noted.
    """
    orders = sorted({file.run_order for file in files}, reverse=True)
    parts = [
        file.rows[~file.rows["series"].str.contains(_NOT_BY_QUARTER)].assign(
            source=file.name, kind=file.kind, rank=rank, publisher=file.publisher, run=orders.index(file.run_order)
        )
        for rank, file in enumerate(files)
    ]
    empty = series_frame([]).assign(source="", kind="", rank=0, publisher=IPTO, run=0)
    rows = pd.concat(parts or [empty], ignore_index=True)
    rows["length"] = rows["end"] - rows["start"]
    quarters = by_quarter(rows).sort_values(["publisher", "run", "length", "rank"], kind="stable")
    outranked = quarters.duplicated(["series", "quarter"])
    best, alike = quarters[~outranked], ["series", "quarter", "length", "publisher", "run"]
    rivals = quarters[outranked].merge(best, on=alike, suffixes=("", "_used"))
    rivals = rivals[(rivals["value"] - rivals["value_used"]).abs() > 1e-6]
    for (source, used), group in rivals.groupby(["source", "source_used"]):
        series = ", ".join(sorted(set(group["series"]))[:4])
        notes.append(f"{source} and {used} differ on {series}; the latter is used")
    best = best.sort_values(["series", "quarter"])
    names = best["series"].str.extract("([^/]*)/?(.*)")
    period = (best["quarter"] - calendar.day_start(day)) // calendar.PERIOD + 1
    return best.assign(what=names[0], which=names[1], origin=SUPPLIED, day=day, period=period)


def by_quarter(rows: pd.DataFrame) -> pd.DataFrame:
    """Each row once for every quarter-hour that it covers, with its position as `interval`."""
    rows = rows.reset_index(drop=True)
    counts = ((rows["end"] - rows["start"]) / calendar.PERIOD).fillna(0).clip(0, _LONGEST_QUARTERS).astype(int)
    repeated = rows.loc[rows.index.repeat(counts)].rename_axis("interval").reset_index()
    return repeated.assign(
        quarter=repeated["start"] + repeated.groupby("interval").cumcount() * pd.Timedelta(calendar.PERIOD)
    )


def without(rows: pd.DataFrame, taken: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """The rows whose key is not in `taken`."""
    return rows[~pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(taken[key]))]
