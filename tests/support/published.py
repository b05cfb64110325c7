"""Small files in the layouts of IPTO and ENTSO-E. The numbers are made up."""

import io
from datetime import date

from openpyxl import Workbook

from zygos.settings.files import FileOptions
from zygos.sources.files import read_file
from zygos.sources.text.document import Document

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


def requirements(day=date(2022, 1, 19), periods=48, load=None):
    clock = [f"{i // 2 % 24:02}:{i % 2 * 30:02}" for i in range(periods)] + ["Total"]

    def row(first, second, mw):
        return [first, second, *(mw if isinstance(mw, list) else [mw] * periods), 0]

    rows = [
        [None, None, "ISP1 Requirements Publication"],
        ["RES Forecast", None, *clock],
        row("RESFit Portfolio", "Greece", 100),
        row("Non-Dispatchable RES", "Greece", 900),
        row("Total System", None, 1000),
        ["Non-Dispatchable Load Forecast", None, *clock],
        row("Non-Dispatcheble Load", "Greece", load or [5000 + i for i in range(periods)]),
        row("Non-Dispatcheble Losses", "Greece", 120),
        ["Mandatory Hydro", None, *clock],
        row("Mandatory Hydro", "KREMASTA", [0, 80] + [0] * (periods - 2)),
        row(None, "AGRAS", 0),
        ["Reserve Requirements", None, *clock],
        row("Up", "FCR", 48),
        row(None, "aFRR", 250),
        row(None, "RR", 0),
        row("Down", "FCR", 47),
        row(None, "aFRR", 120),
        row(None, None, 999),
    ]
    return workbook(**{f"{day:%Y%m%d}_ISP1": rows})


def availabilities(**mw):
    rows = [
        ["Units Max Availability at 18/01/2022 12:30 and Estimated Max Availability for 19/01/2022"],
        ["A/A", "Unit Name", "18/01/2022 12:30", "for 19/01/2022", "Comments"],
        [None, None, "(MW)", "(MW)"],
        *([n, unit, 1, value] for n, (unit, value) in enumerate(mw.items(), 1)),
    ]
    return workbook(Sheet=rows)


def scada(title="Τετάρτη  , 19 Ιανουάριος  2022", hidden_hour=0):
    hours = [f"{n:02}" for n in range(1, 25)] + ["SUM"]

    def row(name, mwh):
        mwh = mwh if isinstance(mwh, list) else [mwh] * 24
        return [None, name, *mwh, sum(mwh) + hidden_hour]

    rows = [
        [None, "(ΣΤΟΙΧΕΙΑ SCADA ΜΗ-ΠΙΣΤΟΠΟΙΗΜΕΝΑ)", None, title],
        [None, None, *hours],
        row("NET LOAD", [5000 + hour for hour in range(1, 25)]),
        [None, "ΔΙΑΣΥΝΔΕΣΗ", *hours],
        row("EXPORTS-IMPORTS", -700),
        [None, "ΜΟΝΑΔΕΣ Φ. ΑΕΡΙΟΥ", *hours],
        row("ΚΟΜΟΤΗΝΗ (GT1)", 110),
        row("ΚΟΜΟΤΗΝΗ (ST)", 130),
        [None, "ΥΔΡΟΗΛΕΚΤΡΙΚΕΣ ΜΟΝΑΔΕΣ", *hours],
        row("ΘΗΣΑΥΡΟΣ", 90),
        [None, "ΑΝΑΝΕΩΣΙΜΑ", *hours],
        row("TOTAL RES", 1000),
    ]
    return workbook(XDO_METADATA=[["Version"]], System_Production=rows)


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
