"""Damaged inputs for the parsers that Zygos has of its own: MATPOWER, workbooks, XML, maps and exports.

    python benchmarks/fuzz.py --minutes 60 --out findings [FOLDER...]

Each input must give a result or an `InputError`, within a cap on CPU time and memory. One that does not is kept in
`--out` with its traceback. The small files under the folders are damaged too, beside the samples below.
"""

import argparse
import faulthandler
import io
import random
import re
import resource
import signal
import sys
import time
import traceback
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from openpyxl import Workbook

from zygos.api.files import suggested, understood
from zygos.settings import Settings
from zygos.sources.files import read_files
from zygos.sources.text.document import Document
from zygos_models.errors import InputError

CPU_CAP_S, MEMORY_CAP_BYTES, LARGEST_SAMPLE_BYTES = 20, 2 * 2**30, 60_000
KINDS = {".m": "matpower", ".xlsx": "workbook", ".xls": "workbook", ".xml": "xml", ".csv": "export"}
WORDS = """0 -1 1 60 99999999999 1e308 1e999 1e-320 nan inf -0 0,5 1.234 24:00 03:00 00:00 2026-03-29 2025-10-26
9999-12-31 0001-01-01 46085.5 1772611200 < > / " ' , ; : = [ ] { } ( ) % ... * ^ x Ω ٣ ² true PT1S P99Y A03 &amp; Z
+14:00 CET μ.μ. Total Bad"""
PIECES = [
    *WORDS.encode().split(),
    b"",
    b" ",
    b"\t",
    b"\n",
    b"\r",
    b"\0",
    b"\xff",
    b"(" * 3000,
    b"9" * 5000,
    b"<a>" * 3000,
]
OPTIONS = [
    'stamps = "end"', 'stamps = "start"', "cumulative = true", "cumulative = true\nrollover = 1000", "scale = -1",
    "scale = 1e-300", "day_per_row = true", "interval_minutes = 5", "interval_minutes = 60", "shift_minutes = -510",
    "shift_minutes = 0.001", 'missing = [0, "x"]', 'quality_codes = "opc_ua"', 'decimal_mark = ","',
    'encoding = "utf-16"', 'encoding = "idna"', 'tags = { name = "A", value = "B" }',
]  # fmt: skip
LOCAL = '[files]\ntimezone = "Europe/Athens"\ndate_order = "day_first"\nrepeated_hour = "in_order"\n'
NIGHT = [datetime(2025, 10, 26, 2, 30) + timedelta(minutes=15 * (n - 4 * (n > 5))) for n in range(12)]  # noqa: DTZ001
FEEDER = """function mpc = f
mpc.version = '2'; mpc.baseMVA = 10;
mpc.bus = [1 3 0 0 0 0 1 1 0 12.66 1 1.1 0.9; 2 1 100 60 0 0 1 1 0 12.66 1 1.1 0.9];
mpc.gen = [1 0 0 10 -10 1 100 1 10 0];
mpc.branch = [1 2 0.0922 0.047/2 0 0 0 0 0 0 1 -360 360];
mpc.gencost = [2 0 0 3 0 20 0];
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD] = idx_bus;
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
"""
OUTAGE = """<?xml version="1.0" encoding="windows-1253"?><Unavailability_MarketDocument xmlns="urn:x"><mRID>a</mRID>
<revisionNumber>2</revisionNumber><type>A80</type><TimeSeries><curveType>A03</curveType>
<production_RegisteredResource.name>U</production_RegisteredResource.name><Available_Period><timeInterval>
<start>2026-03-03T23:00Z</start><end>2026-03-04T23:00Z</end></timeInterval><resolution>PT1M</resolution>
<Point><position>1</position><quantity>5</quantity></Point></Available_Period></TimeSeries>
</Unavailability_MarketDocument>"""


class Sample(NamedTuple):
    """A file, and the settings that it is read with."""

    kind: str
    name: str
    content: bytes
    settings: bytes = LOCAL.encode()


class Hang(BaseException):
    """An input has used up its CPU time. No reader catches this."""


def lines(header: str, row: str) -> bytes:
    """A text file with a row for each quarter-hour of a night on which the clocks go back."""
    rows = (
        row.format(at=at, end=at + timedelta(minutes=15), n=n, period=85 + n, register=990 + n)
        for n, at in enumerate(NIGHT)
    )
    return "\n".join([header, *rows]).encode()


def mapped(content: bytes, table: str, rest: str) -> Sample:
    """An export with its map."""
    return Sample("map", "a.csv", content, f'{LOCAL}[[files.map]]\nfile = "a.*"\ntable = "{table}"\n{rest}\n'.encode())


def own_samples() -> Iterator[Sample]:
    """One or more for each reader."""
    yield Sample("matpower", "a.m", FEEDER.encode())
    yield Sample("xml", "a.xml", OUTAGE.encode())
    book = Workbook()
    for row in [["Title"], ["entity", "end", "kWh"], *(["A", at, (1.5, "2,5")[n % 2]] for n, at in enumerate(NIGHT))]:
        book.active.append(row)
    book.save(content := io.BytesIO())
    yield Sample("workbook", "a.xlsx", content.getvalue())
    meter = 'values = { entity = "A" }\nunits = { mw = "kWh" }\ncolumns = '
    yield mapped(lines("A;B;C", "{at:%d/%m/%y};{at:%H:%M};{n},5"), "meters", meter + '{ start = ["A", "B"], mw = "C" }')
    yield mapped(lines("A;B;C", "04/03/2026;{period};{n}"), "meters", meter + '{ start = ["A", "B"], mw = 3 }')
    yield mapped(lines("", "{at:%d-%b-%y %I:%M %p},{register}"), "meters", meter + "{ start = 1, mw = 2 }")
    yield mapped(lines("A,B", "{at} - {end:%H:%M},{n}"), "meters", meter + '{ start = "A", mw = "B" }')
    yield mapped(lines("A,B", "2026-03-04T09:{n:02}Z,{n}"), "meters", meter + '{ start = "A", mw = "B" }')
    yield mapped(b"A;00:15;00:30;24:00\n04/03/2026;1;2;3", "meters", meter + '{ start = "A" }\nday_per_row = true')
    yield mapped(lines(",B", "{at},{n}"), "system", 'values = { series = "x" }\ncolumns = { start = "", value = "B" }')
    tags = 'values = { entity = "A" }\ncolumns = { time = "T", scada_mw = "P" }\ntags = { name = "A", value = "B" }'
    yield mapped(lines("A,T,B,quality", "P,{at}.010,{n},192"), "afrr_signals", tags)
    mtu, utc = "{at:%d.%m.%Y %H:%M} - {end:%d.%m.%Y %H:%M}", "2026-03-04 {n:02}:00:00"
    outages = "mrid,revision,docstatus,biddingzone_domain,start,end,avail_qty,production_resource_name"
    for header, row in {
        "entity,start,end,kwh,quality": "A,{at},{end},{n},Good",
        "entity,date,time,baseline_mw,scada_mw": "A,{at:%d/%m/%Y},{at:%H:%M}:04,5,{n}",
        "entity,start,scada_mwh": "A,{at},{n}",
        "entity,time,output_mw": "A,17726112{n:02},{n}",
        "MTU (EET/EEST),Area,Production Type,Generation (MW)": mtu + ",BZN|GR,Solar,{n}",
        "Time (UTC),Actual Total Load [MW] - BZN|GR,BZN|AL > BZN|GR [MW]": mtu + ",{n},1",
        "DateTime(UTC),ResolutionCode,AreaCode,ContractType,Price[Currency/MWh],UpdateTime": f"{utc},PT60M,X,D,5,{utc}",
        ",Solar,Solar\n,Actual Aggregated,Actual Consumption": utc + "+02:00,{n},0",
        outages: "a,{n},,GR,{at},{end},5,U",
    }.items():
        yield Sample("export", "a.csv", lines(header, row))


def found_samples(folders: list[Path]) -> Iterator[Sample]:
    """The small files of each kind under these folders."""
    for path in sorted(path for folder in folders for path in folder.rglob("*")):
        if path.suffix in KINDS and path.stat().st_size <= LARGEST_SAMPLE_BYTES:
            yield Sample(KINDS[path.suffix], path.name, path.read_bytes())


def damaged(content: bytes, chance: random.Random) -> bytes:
    """With a few words, bytes or lines changed. In an xlsx workbook that is within one of its parts."""
    if content.startswith(b"PK") and chance.random() < 0.9:
        archive, packed = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
        names = archive.namelist()
        chosen = chance.choices(names, [8 if "sheets/" in name or "Strings" in name else 1 for name in names])[0]
        with zipfile.ZipFile(packed, "w") as out:
            for name in names:
                out.writestr(name, damaged(archive.read(name), chance) if name == chosen else archive.read(name))
        return packed.getvalue()
    if content.startswith((b"\xd0\xcf", b"PK")):  # A binary file's offsets must stay, or nothing is reached.
        changed = bytearray(content)
        for _ in range(chance.randint(1, 6)):
            changed[chance.randrange(len(changed))] = chance.choice([0, 1, 127, 255, chance.randrange(256)])
        return bytes(changed)
    for _ in range(chance.choice([1, 1, 1, 2, 3, 6])):
        pattern = chance.choice([rb"\w+", rb"\d+", rb"[^,;<>\n\t=]+", rb"[^\n]*\n", rb"(?s)."])
        parts = list(re.finditer(pattern, content, re.ASCII))
        if not parts:
            continue
        part, other = chance.choice(parts), chance.choice(parts)[0]
        piece = chance.choice([chance.choice(PIECES), chance.choice(PIECES), other, part[0] * 2, b""])
        if chance.random() < 0.15:
            content = content.replace(part[0], piece[:40]) if len(part[0]) > 1 else content[: part.start()]
        else:
            content = content[: part.start()] + piece + content[part.end() :]
    return content


def variant(sample: Sample, chance: random.Random) -> Sample:
    """The sample with damage to its file, its map or both."""
    settings = sample.settings
    if sample.kind == "map":
        options = chance.sample(OPTIONS, chance.randint(0, 2))
        settings += "\n".join(options).encode()
        if chance.random() < 0.3:
            return sample._replace(settings=damaged(settings, chance))
    return sample._replace(content=damaged(sample.content, chance), settings=settings)


def only_read(file: Path, settings: Settings) -> object:
    """The readers without validation, which takes longer than they do."""
    return read_files(Document.open(file, settings.files))


def attempt(sample: Sample, folder: Path, command: Callable[[Path, Settings], object]) -> BaseException | None:
    """Read it with `command`. The files stay in `folder`, in case the process does not come back."""
    (file := folder / sample.name).write_bytes(sample.content)
    (folder / "settings.toml").write_bytes(sample.settings)
    signal.setitimer(signal.ITIMER_PROF, CPU_CAP_S)
    faulthandler.dump_traceback_later(30 * CPU_CAP_S, exit=True)  # For a hang in native code, which hears no signal.
    try:
        with suppress(InputError):
            command(file, Settings.read(folder / "settings.toml"))
    except (Exception, Hang) as error:
        return error
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        faulthandler.cancel_dump_traceback_later()
    file.unlink()
    return None


def keep(sample: Sample, error: BaseException, out: Path) -> str:
    """Keep the first input that fails in each place, and return the name of that place."""
    own = [frame for frame in traceback.extract_tb(error.__traceback__) if "/zygos" in frame.filename]
    place = f"{type(error).__name__}-{Path(own[-1].filename).stem}-{own[-1].lineno}" if own else type(error).__name__
    if not (folder := out / place).exists():
        folder.mkdir()
        (folder / sample.name).write_bytes(sample.content)
        (folder / "settings.toml").write_bytes(sample.settings)
        (folder / "traceback.txt").write_text("".join(traceback.format_exception(error)), errors="replace")
    return place


def _hang(*_: object) -> None:
    raise Hang


def main() -> int:
    """Fuzz until the CPU time is spent, with a line of counts every half minute of it."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, required=True)
    arguments = parser.parse_args()
    (current := arguments.out / "current").mkdir(parents=True, exist_ok=True)
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP_BYTES, MEMORY_CAP_BYTES))
    signal.signal(signal.SIGPROF, _hang)
    warnings.simplefilter("ignore")
    samples: dict[str, list[Sample]] = {}
    for sample in [*own_samples(), *found_samples(arguments.folders)]:
        samples.setdefault(sample.kind, []).append(sample)
    chance, inputs, findings, reported_s = random.Random(arguments.seed), Counter[str](), Counter[str](), 0.0
    while reported_s < 60 * arguments.minutes:
        sample = variant(chance.choice(samples[chance.choice(sorted(samples))]), chance)
        inputs[sample.kind] += 1
        (command,) = chance.choices([only_read, understood, suggested], [85, 10, 5])
        if error := attempt(sample, current, command):
            findings[keep(sample, error, arguments.out)] += 1
        if time.process_time() >= min(reported_s + 30, 60 * arguments.minutes):
            reported_s = time.process_time()
            print(
                f"{reported_s / 60:.1f} CPU minutes, {inputs.total()} inputs {dict(inputs)}", dict(findings), flush=True
            )
    return bool(findings)


if __name__ == "__main__":
    sys.exit(main())
