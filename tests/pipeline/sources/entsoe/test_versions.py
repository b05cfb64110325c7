"""Revised and cancelled documents, and series that only look like repeats."""

from datetime import date

import pytest

from tests.support.memory import accept
from tests.support.published import GREECE, period, read, requirements, xml, zone
from tests.support.services import zipped
from zygos.settings.files import FileOptions
from zygos.sources.files import latest_versions, read_files
from zygos.sources.text.document import Document

HOUR = ("2026-04-28T22:00Z", "2026-04-28T23:00Z", 60)


def outage(mrid, revision, mw, end="2022-01-21T00:00Z", status="", unit="ALIVERI5"):
    name, times = "production_RegisteredResource.name", period("2022-01-17T00:00Z", end, 1, {1: mw})
    body = f"<biddingZone_Domain.mRID>{GREECE}</biddingZone_Domain.mRID><curveType>A03</curveType><{name}>{unit}</{name}>{times}"
    head = (
        f"<mRID>{mrid}</mRID><revisionNumber>{revision}</revisionNumber><docStatus><value>{status}</value></docStatus>"
    )
    return xml("A80", body).replace("<type>", f"{head}<type>")


def left_mw(files):
    return sorted(mw for file in files for mw in file.published.series["value"])


@pytest.mark.parametrize(
    ("later", "expected"),
    [(outage("a", 10, 150), [70, 150]), (outage("a", 10, 0, status="A13"), [70]), (outage("a", 9, 0, status="A09"), [70]), (outage("a", 8, 150, status="A09"), [20, 70])],
    ids=["revised", "withdrawn", "cancelled under its own number", "cancelled earlier"],
)  # fmt: skip
def test_only_a_document_s_last_version_counts(later, expected):
    archive = zipped({"1.xml": later, "2.xml": outage("a", 9, 20), "3.xml": outage("b", 1, 70)})
    assert left_mw(read_files(Document("o.zip", archive, FileOptions()))) == expected


@pytest.mark.parametrize("later", [{"end": "2022-01-18T00:00Z"}, {"status": "A13"}])
def test_a_day_sees_a_revision_that_no_longer_mentions_it(tmp_path, later):
    (tmp_path / "r.xlsx").write_bytes(requirements())
    (tmp_path / "first.xml").write_text(outage("a", 1, 20))
    (tmp_path / "more.zip").write_bytes(zipped({"a.xml": outage("a", 2, 20, **later), "b.xml": outage("b", 1, 5, "2022-01-18T00:00Z")}))  # fmt: skip
    (tmp_path / "other.xml").write_text(outage("c", 1, 70, unit="MELITI"))
    assert accept(date(2022, 1, 19), [tmp_path]).results.tables["outages"]["available_mw"].tolist() == [70]


@pytest.mark.parametrize(
    "header",
    [
        "InstanceCode,Version,Status,AreaCode,StartTimeSeries(UTC),EndTimeSeries(UTC),AvailableCapacity[MW],AssetName",
        "mrid,revision,docstatus,biddingzone_domain,start,end,avail_qty,production_resource_name",
    ],
)
def test_outages_in_a_table_are_revised_within_it_and_by_other_files(header):
    versions = [("a", 1, "", 10), ("a", 2, "Active", 20), ("b", 1, "", 30), ("b", 2, "Withdrawn", 30), ("c", 1, "", 40)]
    rows = "".join(f"\n{a},{b},{c},{GREECE},2022-01-17 00:00:00,2022-01-18 00:00:00,{mw},U" for a, b, c, mw in versions)
    table = read("o.csv", header + rows)
    assert left_mw([table]) == [20, 40]
    assert left_mw(latest_versions([table, read("c.xml", outage("c", 2, 45))])) == [20, 45]


@pytest.mark.parametrize(
    ("field", "codes", "suffixes"),
    [
        ("standard_MarketProduct.marketProductType", ("A05", "A07"), ("/scheduled_activation", "/direct_activation")),
        ("original_MarketProduct.marketProductType", ("A02", "A04"), ("/A02", "/A04")),
        ("currency_Unit.name", ("EUR", "BGN"), ("", "/BGN")),
        ("a_field_of_tomorrow", ("x", "y"), ("/x", "/y")),
    ],
)
def test_series_that_differ_in_any_field_are_both_kept_even_with_equal_values(field, codes, suffixes):
    common = "<businessType>A97</businessType>" + zone() + period(*HOUR, {1: 90}, "activation_Price.amount")
    text = xml(
        "A84", *(f"<mRID>{n}</mRID><{field}>{code}</{field}>{common}" for n, code in enumerate([*codes, codes[1]]))
    )
    assert read("a.xml", text).published.series["series"].tolist() == [f"activation_price/mfrr_both{each}" for each in suffixes]  # fmt: skip


@pytest.mark.parametrize(
    ("text", "note"),
    [(xml("A65"), "no time series"), (xml("A65", zone() + period(*HOUR, {1: None})), "no value"), (xml("Z99", zone()), "no series that Zygos knows")],
    ids=["empty", "blank", "unknown"],
)  # fmt: skip
def test_a_document_without_rows_gives_the_true_reason(text, note):
    assert f"it holds {note}" in read("a.xml", text).document.notes[0]
