"""One true series, written in random combinations of the forms that meters use, and read back."""

import random
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.support.published import read, workbook
from zygos_models.errors import InputError

ATHENS, QUARTER = ZoneInfo("Europe/Athens"), timedelta(minutes=15)
# Ten hours from each: over a midnight, and through March's and October's changes.
BEGINNINGS = [datetime(2026, 2, 3, 17), datetime(2026, 3, 28, 20), datetime(2025, 10, 25, 20), datetime(2026, 7, 14, 6)]
PER_MW = {"MW": 1, "kW": 1000, "W": 10**6, "MWh": 1, "kWh": 1000, "Wh": 10**6}
GREEK_MONTHS = {2: "Φεβ", 3: "Μαρτίου", 7: "Ιουλ", 10: "Οκτ"}
DATES = {
    "iso": lambda at: f"{at:%Y-%m-%d}",
    "day first": lambda at: f"{at:%d/%m/%Y}",
    "month first": lambda at: f"{at.month}/{at.day}/{at.year}",
    "two digits": lambda at: f"{at:%d.%m.%y}",
    "historian": lambda at: f"{at:%d-%b-%y}",
    "greek": lambda at: f"{at.day} {GREEK_MONTHS[at.month]} {at.year}",
}
TIMES = {
    "24 hours": lambda at: f"{at:%H:%M:%S}",
    "milliseconds": lambda at: f"{at:%H:%M:%S.%f}"[:-3],
    "english": lambda at: f"{at:%I:%M:%S %p}",
    "greek": lambda at: f"{at.hour % 12 or 12}:{at:%M:%S} {'μ.μ.' if at.hour > 11 else 'π.μ.'}",
}


@dataclass
class Form:
    minutes: tuple[int, int]
    unit: str
    register: bool
    stamps: str
    old_clock: bool
    clock: str
    date: str
    time: str
    two_columns: bool
    jitter_s: float
    order: str
    container: str
    mark: str
    encoding: str
    gap: str | None
    copied: bool
    withheld: str | None


def random_form(chance):
    pick, first = chance.choice, chance.choice([1, 5, 10, 15, 15, 30, 60])
    unit, container = pick(list(PER_MW)), pick([",", ";", "\t", "xlsx"])
    stamps = pick(["start", "end", "both"])
    clock = pick(["text"] * 4 + ["offset", "epoch", "epoch ms", "serial"] + ["cell"] * 4 * (container == "xlsx"))
    return Form(
        minutes=(first, pick([first, first, 5, 15, 30, 60])),
        unit=unit,
        register=unit.endswith("h") and stamps != "both" and chance.random() < 0.4,
        stamps=stamps,
        old_clock=chance.random() < 0.5,
        clock=clock,
        date=pick(list(DATES)),
        time=pick(list(TIMES)),
        two_columns=clock == "text" and stamps != "both" and chance.random() < 0.4,
        jitter_s=pick([0, 0, 0.012, 1.4]),
        order=pick(["oldest first", "oldest first", "newest first", "shuffled"]),
        container=container,
        mark="." if container == "," else pick(".,"),
        encoding=pick(["utf-8", "utf-8-sig", "utf-16", "cp1253"]),
        gap=pick([None, None, "", "I/O Timeout", "no row"]),
        copied=chance.random() < 0.3,
        withheld=pick([None] * 6 + ["timezone", "date_order", "repeated_hour", "decimal_mark"]),
    )


def true_rows(form, chance):
    """Start, end and mean MW. The length changes after five hours."""
    at, rows = chance.choice(BEGINNINGS).replace(tzinfo=UTC), []
    for minutes in form.minutes:
        for _ in range(300 // minutes):
            rows.append((at, at := at + timedelta(minutes=minutes), chance.randrange(100, 250) * 0.012))
    return rows


def quarter_means(rows):
    """Minute by minute, for the quarter-hours that the rows fill."""
    minutes = {}
    for start, end, mw in rows:
        for n in range((end - start) // timedelta(minutes=1)):
            at = start + timedelta(minutes=n)
            minutes.setdefault(at.replace(minute=at.minute // 15 * 15), []).append(mw)
    return {quarter: sum(mws) / 15 for quarter, mws in minutes.items() if len(mws) == 15}


def stamp(form, instant, chance, *, is_end):
    offset = (instant - timedelta(seconds=is_end and form.old_clock)).astimezone(ATHENS).utcoffset()
    instant += timedelta(seconds=chance.uniform(-form.jitter_s, form.jitter_s))
    clock = (instant + offset).replace(tzinfo=None)
    if form.clock == "text":
        halves = [DATES[form.date](clock), TIMES[form.time](clock)]
        return halves if form.two_columns else [" ".join(halves)]
    return [
        {
            "cell": clock,
            "offset": f"{clock.isoformat()}+0{offset.seconds // 3600}:00",
            "epoch": str(round(instant.timestamp())),
            "epoch ms": str(round(instant.timestamp() * 1000)),
            "serial": f"{(clock - datetime(1899, 12, 30)) / timedelta(days=1):.7f}".replace(".", form.mark),
        }[form.clock]
    ]


def written(form, rows, chance):
    """The file, and the true rows that it still has."""

    def number(value):
        as_text = form.container != "xlsx" or chance.random() < 0.3
        return f"{value:.7f}".rstrip("0").rstrip(".").replace(".", form.mark) if as_text else value

    lines, total = [], 9.7 * PER_MW[form.unit]
    if form.register:  # It rolls over at 10 MWh, soon after the start, and again every five hours or so.
        lines.append([*stamp(form, rows[0][0], chance, is_end=True), number(total)])
    for start, end, mw in rows:
        value = mw * PER_MW[form.unit] * ((end - start) / timedelta(hours=1) if form.unit.endswith("h") else 1)
        total = round(total + value, 7) % (10 * PER_MW[form.unit])
        starts = stamp(form, start, chance, is_end=False) if form.stamps != "end" and not form.register else []
        ends = stamp(form, end, chance, is_end=True) if form.stamps != "start" or form.register else []
        lines.append([*starts, *ends, number(total if form.register else value)])
    if form.gap is not None:
        # Beside the change of length, a missing row can leave the very stamps of another true series.
        change = 300 // form.minutes[0]
        at = chance.choice(
            [at for at in range(2, len(rows) - 2) if form.gap != "no row" or abs(at - change) > 2] or [2]
        )
        lines[at] = [*lines[at][:-1], form.gap]
        lines = [line for line in lines if line[-1] != "no row"]
        rows = rows[: at - form.register] + rows[at + 1 :]
    if form.copied:
        lines += lines[-2:]
    if form.order != "oldest first":
        lines = lines[::-1] if form.order == "newest first" else chance.sample(lines, len(lines))
    lines = [["Μετρητής 7"], [], ["A", "B", "Τιμή"][3 - len(lines[0]) :], *lines]
    if form.container == "xlsx":
        return workbook(S=lines), rows
    return "\r\n".join(form.container.join(line) for line in lines).encode(form.encoding), rows


def options(form):
    times = {"start": "A", "end": "B"} if form.stamps == "both" else {"start": ["A", "B"] if form.two_columns else "B"}
    mapped = {"file": "*", "table": "meters", "columns": times | {"mw": "Τιμή"}, "values": {"entity": "S"}}
    mapped |= {"units": {"mw": form.unit}, "stamps": "end" if form.stamps == "end" else "start"}
    given = {
        "timezone": "Europe/Athens",
        "date_order": "month_first" if form.date == "month first" else "day_first",
        "repeated_hour": "in_order",
        "decimal_mark": form.mark,
        "map": [mapped | ({"cumulative": True, "rollover": 10 * PER_MW[form.unit]} if form.register else {})],
    }
    return {name: value for name, value in given.items() if name != form.withheld}


def round_trip(seed):
    """Whether the file was read. A wrong number, a lost one, or a refusal that names no setting fails."""
    chance = random.Random(seed)
    form = random_form(chance)
    content, kept = written(form, true_rows(form, chance), chance)
    try:
        ((_, found),) = read("m.xlsx" if form.container == "xlsx" else "m.csv", content, **options(form)).tables
    except InputError as error:
        excuses = [form.withheld, *["repeated_hour", "interval_minutes"] * (form.gap == "no row")]
        excuses += ["repeated_hour"] * (form.order == "shuffled")
        assert any(f"`{name}`" in str(error) for name in excuses), (seed, form, error)
        return False
    assert found["start"].is_unique, (seed, form)
    assert dict(zip(found["start"], found["mw"], strict=True)) == pytest.approx(quarter_means(kept), abs=2e-5), (
        seed,
        form,
    )
    return True


def test_a_series_comes_back_equal_or_is_refused_with_a_setting_and_never_as_another_number():
    were_read = [round_trip(seed) for seed in range(120)]
    assert 80 < sum(were_read) < 120
