"""Oversized and damaged files give our own error, and never a traceback."""

import io
import zipfile
from contextlib import suppress
from datetime import datetime, timedelta

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from tests.pipeline.steps.dlmp.test_alone import FEEDER
from tests.support.published import availabilities, period, read, requirements, scada, web, workbook, xml, zone
from tests.support.services import zipped
from zygos.settings.files import FileOptions
from zygos.sources.files import read_files
from zygos.sources.text.document import Document
from zygos_models.errors import InputError

METERS = "entity,start,mw\nA,2026-04-28T22:00Z,1.5\nA,2026-04-28T22:15Z,2\n"
LOAD = xml("A65", zone() + period("2026-04-28T22:00Z", "2026-04-29T02:00Z", 60, {1: 10, 3: 30}))
IMBABE_HEADER = ["STARTDATE", "ENDDATE", "Imbalance Price (€/MWh)"]
SAMPLES = {
    "load.xml": LOAD.encode(),
    "load.csv": web(["Actual Total Load (MW)"], ("26/10/2025 02:00 (CEST) - 26/10/2025 02:00 (CET)", "1.5")).encode(),
    "meters.csv": METERS.encode(),
    "meters.parquet": pd.read_csv(io.StringIO(METERS)).to_parquet(),
    "feeder.m": FEEDER.encode(),
    "load.zip": zipped({"a.xml": LOAD}),
    "r.xlsx": requirements(),
}
WORKBOOKS = [requirements(), availabilities(A=1), scada(), workbook(S=[IMBABE_HEADER, [datetime(2022, 1, 1), None, 5]])]
PIECES = st.sampled_from(
    [b"", b"0", b"-1", b"99999999999", b"1e999", b"nan", b"<", b'"', b",", b"\n", b"\x00", b"\xff", b"]", b"x"]
)


def edited(data, content, pieces=PIECES):
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content)))
        content = content[:at] + data.draw(pieces) + content[at + data.draw(st.integers(0, 6)) :]
    return content


@pytest.mark.parametrize("name", SAMPLES)
@given(st.data())
@settings(max_examples=60)
def test_an_edited_file_gives_a_result_or_our_error(name, data):
    with suppress(InputError):
        assert read_files(Document(name, edited(data, SAMPLES[name])))


@given(st.sampled_from(WORKBOOKS), st.data())
@settings(max_examples=80)
def test_so_does_an_edited_sheet(content, data):
    archive = zipfile.ZipFile(io.BytesIO(content))
    parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = max(name for name in parts if "worksheets/sheet" in name)
    with suppress(InputError):
        assert read_files(Document("a.xlsx", zipped(parts | {sheet: edited(data, parts[sheet])})))


def test_imbabe_has_the_repeated_hour_twice_in_order():
    clock = [datetime(2021, 10, 31, 2) + timedelta(minutes=15 * (i % 4)) for i in range(8)]
    series = read(
        "w.xlsx", workbook(S=[IMBABE_HEADER, *([at, None, i] for i, at in enumerate(clock))])
    ).published.series
    assert series["start"].tolist() == pd.date_range("2021-10-31T00:00Z", periods=8, freq="15min").tolist()


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(500_000_001)
    with pytest.raises(InputError, match=r"big\.csv: it has 500,000,001 bytes"):
        Document.open(tmp_path / "big.csv", FileOptions())


def declaring_two_gigabytes():
    content = zipped({"a.csv": METERS})
    at = content.index(b"PK\x01\x02") + 24
    return content[:at] + (2 * 10**9).to_bytes(4, "little") + content[at + 4 :]


def with_a_far_cell():
    book = Workbook()
    book.active["A1"], book.active["XFD1048576"] = "entity", 1
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("a.zip", declaring_two_gigabytes, "2,000,000,000 bytes when unpacked"),
        ("a.zip", lambda: zipped({"b.zip": zipped({"c.csv": METERS})}), "a zip archive within another"),
        ("a.xlsx", with_a_far_cell, "17,179,869,184 cells"),
        ("a.csv", lambda: METERS.encode() + b"\n" * 20_000_000, "20,000,003 rows"),
        (
            "a.xml",
            lambda: LOAD.replace("PT60M", "PT1S").replace("2026-04-29T02", "2036-04-29T02").encode(),
            "values, and Zygos reads at most",
        ),
    ],
)
def test_the_limits(name, make, cause):
    with pytest.raises(InputError, match=cause):
        read_files(Document(name, make()))
