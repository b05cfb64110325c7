"""Small files in the layouts of IPTO, HEnEx and ENTSO-E. The numbers are made up."""

import io
from datetime import date, datetime, timedelta

from openpyxl import Workbook

from zygos.settings.files import FileOptions
from zygos.sources.files import read_file
from zygos.sources.text.document import Document
from zygos_models import calendar

GREECE = "10YGR-HTSO-----Y"


def read(name, content, **options):
    return read_file(Document(name, content.encode() if isinstance(content, str) else content, FileOptions(**options)))


def values(source, series):
    rows = source.published.series
    return rows.loc[rows["series"] == series, "value"].tolist()


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def wall_clock(day, minutes=15, first_hour=0):
    """The starts of the day's periods as a workbook has them: on the market's clock, with no zone."""
    starts = calendar.period_starts(day)[:: minutes // 15].tz_convert(calendar.MARKET_ZONE).tz_localize(None)
    return [start.to_pydatetime() for start in starts if start.hour >= first_hour]


def _spread(mw, count):
    return mw if isinstance(mw, list) else [mw] * count


def requirement_rows(
    day=date(2022, 1, 19),
    periods=48,
    load=None,
    run="ISP1",
    first_hour=0,
    res=900,
    losses=120,
    hydro=None,
    reserves=True,
):
    minutes = 30 if periods <= 50 and not first_hour else 15
    clock = [f"{(60 * first_hour + i * minutes) // 60 % 24:02}:{i * minutes % 60:02}" for i in range(periods)] + [
        "Total"
    ]
    hydro = {"KREMASTA": [0, 80] + [0] * (periods - 2), "AGRAS": 0} if hydro is None else hydro

    def row(first, second, mw):
        mw = _spread(mw, periods)
        return [first, second, *mw, sum(each for each in mw if isinstance(each, int | float)) * minutes / 60]

    required = [
        row("Up", "FCR", 48),
        row(None, "aFRR", 250),
        row(None, "RR", 0),
        row("Down", "FCR", 47),
        row(None, "aFRR", 120),
    ]
    return [
        [None, None, f"{run} Requirements Publication"],
        ["RES Forecast", None, *clock],
        row("RESFit Portfolio", "Greece", 100 * bool(res)),
        row("Non-Dispatchable RES", "Greece", res),
        row("Total System", None, res + 100 * bool(res)),
        ["Non-Dispatchable Load Forecast", None, *clock],
        row("Non-Dispatcheble Load", "Greece", load or [5000 + i for i in range(periods)]),
        row("Non-Dispatcheble Losses", "Greece", losses),
        ["Mandatory Hydro", None, *clock],
        *(row("Mandatory Hydro" * (n == 0), unit, mw) for n, (unit, mw) in enumerate(hydro.items())),
        ["Reserve Requirements", None, *clock],
        *(required if reserves else []),
        row(None, None, 999),
    ]


def requirements(day=date(2022, 1, 19), periods=48, load=None, run="ISP1", **others):
    return workbook(**{f"{day:%Y%m%d}_{run}": requirement_rows(day, periods, load, run, **others)})


def availabilities(day=date(2022, 1, 19), **mw):
    eve = f"{day - timedelta(days=1):%d/%m/%Y} 12:30"
    rows = [
        [f"Units Max Availability at {eve} and Estimated Max Availability for {day:%d/%m/%Y}"],
        ["A/A", "Unit Name", eve, f"for {day:%d/%m/%Y}", "Comments"],
        [None, None, "(MW)", "(MW)"],
        *([n, unit, 1, value] for n, (unit, value) in enumerate(mw.items(), 1)),
    ]
    return workbook(Sheet=rows)


def scada_rows(
    title="Τετάρτη  , 19 Ιανουάριος  2022",
    hidden_hour=0,
    last_column=(),
    net_load=None,
    res=1000,
    exports=-700,
    more=None,
):
    """`last_column` is [what a 25th column holds]. `more` has further sections: heading → name → MWh."""
    hours = [f"{n:02}" for n in range(1, 25 + len(last_column))] + ["SUM"]

    def row(name, mwh):
        mwh = [*_spread(mwh, 24), *last_column]
        return [None, name, *mwh, sum(filter(None, mwh)) + hidden_hour]

    sections = {
        None: {"NET LOAD": net_load or [5000 + hour for hour in range(1, 25)]},
        "ΔΙΑΣΥΝΔΕΣΗ": {"EXPORTS-IMPORTS": exports},
        "ΜΟΝΑΔΕΣ Φ. ΑΕΡΙΟΥ": {"ΚΟΜΟΤΗΝΗ (GT1)": 110, "ΚΟΜΟΤΗΝΗ (ST)": 130},
        "ΥΔΡΟΗΛΕΚΤΡΙΚΕΣ ΜΟΝΑΔΕΣ": {"ΘΗΣΑΥΡΟΣ": 90},
        "ΑΝΑΝΕΩΣΙΜΑ": {"TOTAL RES": res},
    } | (more or {})
    rows = [[None, "(ΣΤΟΙΧΕΙΑ SCADA ΜΗ-ΠΙΣΤΟΠΟΙΗΜΕΝΑ)", None, title]]
    for heading, named in sections.items():
        rows += [[None, heading, *hours], *(row(name, mwh) for name, mwh in named.items())]
    return rows


def scada(*arguments, **options):
    return workbook(XDO_METADATA=[["Version"]], System_Production=scada_rows(*arguments, **options))


IMBABE_SINCE_2025 = [
    "STARTDATE", "ENDDATE", "Total Activated Balancing Energy UP (MWh)", "Total Activated Balancing Energy Down (MWh)",
    '(ΔP + kΔf) "ISP energy" (MWh)', "System deviation (MWh)", "Curt_Flag", "Imbalance Price  (€/MWh)",
    "mFRR Price UP (€/MWh)", "mFRR Price Down (€/MWh)", *(f"Uplift Account {n} (€/MWh)" for n in (1, 2, 3)),
]  # fmt: skip


def imbabe_rows(first_day, days=1, price=88.5, flag=0):
    starts = [start for n in range(days) for start in wall_clock(first_day + timedelta(days=n))]
    figures = [30, 12.5, 1, -6.25, flag, price, 140, -20, 2, 3, -4]
    return [IMBABE_SINCE_2025, *([start, start + calendar.PERIOD, *figures] for start in starts)]


def imbabe(*arguments, **options):
    return workbook(Activated_bal_Energy_and_Prices=imbabe_rows(*arguments, **options))


def result_sheets(
    day, units, run="ISP1", first_hour=0, minutes=15, borders=None, load=None, constraints=(), configurations=None
):
    """`units` is section → unit → (ISP schedule, activated energy), in MW. Exports are positive in `borders`."""
    clock = wall_clock(day, minutes, first_hour)

    def section(heading, named, closing=None, total=True):
        rows = {name: _spread(mw, len(clock)) for name, mw in named.items()}
        if closing:
            rows[closing] = [sum(column) for column in zip(*rows.values(), strict=True)]
        return [
            [heading, *clock, *["TOTAL"] * total],
            *([name, *mw, *[sum(mw) * minutes / 60] * total] for name, mw in rows.items()),
        ]

    def unit_sections(part, word, total):
        return [
            row
            for heading, named in units.items()
            for row in section(
                heading, {name: pair[part] for name, pair in named.items()}, f"Total {heading.split()[0]} {word}", total
            )
        ]

    first = [
        ["ISP Results", None, f"{run}_{day}_20260101120000"],
        *section("Non Dispatchable Load", {"Greece": 4000}),
        *section("System Overview", {"System Load+Losses": load or 4100, "Renewables": 1500}),
        *section("Energy Marginal Prices", {"Greece Price Energy Up": 151, "Greece Price Energy Down": -12}),
        *unit_sections(0, "Production", True),
        *section("Energy Surplus", {"Energy Surplus": -35}),
        *(section("Total Market CBS (+XBID)", borders, "Total Market Schedules") if borders else []),
        *section("Reserve Requirements", {"FCR Up": 33, "aFRR Down": 140}),
    ]
    header = [
        "Id",
        "Start Time",
        "End Time",
        "Constraint Type",
        "Limit",
        "Unit",
        "Energy Factor",
        "FCR Up Factor",
        "Reason",
    ]
    midnight = datetime.combine(day, datetime.min.time())
    limits = [
        [name, midnight + timedelta(hours=a), midnight + timedelta(hours=b), *rest] for name, a, b, *rest in constraints
    ]
    plants = [
        row
        for plant, (gas, steam) in (configurations or {}).items()
        for row in (
            [plant, *_spread(gas, len(clock))],
            [None, *_spread(steam, len(clock))],
            [None, *[300] * len(clock)],
        )
    ]
    afrr = [
        *section("Prices", {"Price Up": 21, "Price Down": 9}, total=False),
        *section("Thermal Unit Up", {"LAVRIO5": 40}, total=False),
        *section("Thermal Unit Down", {"LAVRIO5": 15}, total=False),
    ]
    sheets = {
        run: first,
        "Activated Energy": [["Activated Energy"], *unit_sections(1, "activation", False)],
        "CCGT": [["CCGT"], ["Unit", *clock], *plants],
        "aFRR": [["aFRR"], *afrr],
        "GenericConstraints": [["Generic Constraints"], header, *limits],
    }
    return {f"{day:%Y%m%d}_{name}": rows for name, rows in sheets.items()}


def results(*arguments, **options):
    return workbook(**result_sheets(*arguments, **options))


def day_ahead_rows(day, trades, price=None):
    """`trades` is (side, asset, class) → MW. As in HEnEx's files, a period with none has no row."""
    clock = wall_clock(day)
    header = "TARGET SIDE_DESCR ASSET_DESCR CLASSIFICATION DELIVERY_MTU DELIVERY_DURATION SORT MCP TOTAL_TRADES"
    return [header.split()] + [
        ["DAM", *who, str(start), 15, n, price or 100 + n, mw]
        for who, series in trades.items()
        for n, (start, mw) in enumerate(zip(clock, _spread(series, len(clock)), strict=True), 1)
        if mw
    ]


def period(start, end, minutes, points, tag="quantity"):
    listed = "".join(
        f"<Point><position>{at}</position>{'' if value is None else f'<{tag}>{value}</{tag}>'}</Point>"
        for at, value in points.items()
    )
    interval = f"<timeInterval><start>{start}</start><end>{end}</end></timeInterval>"
    return f"<Period>{interval}<resolution>PT{minutes}M</resolution>{listed}</Period>"


def xml(kind, *series, process="A01"):
    listed = "".join(f"<TimeSeries>{text}</TimeSeries>" for text in series)
    head = f"<type>{kind}</type><process.processType>{process}</process.processType>"
    return f'<?xml version="1.0"?>\n<GL_MarketDocument xmlns="urn:iec62325.351:test">{head}{listed}</GL_MarketDocument>'


def zone(direction="out", area=GREECE, curve="A03", production=None):
    psr = f"<MktPSRType><psrType>{production}</psrType></MktPSRType>" if production else ""
    return f"<{direction}BiddingZone_Domain.mRID>{area}</{direction}BiddingZone_Domain.mRID><curveType>{curve}</curveType>{psr}"


def web(columns, *rows, twice=False):
    lines = [("MTU (CET/CEST)", "Area", *columns), *((mtu, "BZN|GR", *cells) for mtu, *cells in rows)]
    if twice:
        return "".join(f'"{first},' + ",".join(f'""{cell}""' for cell in rest) + '"\r\n' for first, *rest in lines)
    return "".join(",".join(f'"{cell}"' for cell in line) + "\r\n" for line in lines)
