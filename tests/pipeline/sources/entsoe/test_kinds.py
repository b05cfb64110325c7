"""The rest of ENTSO-E's documents, and every sample against entsoe-py's parsers."""

import io
import warnings

import pandas as pd
import pytest

from tests.support.published import GREECE, period, read, values, xml, zone
from tests.support.running import zygos
from tests.support.services import NO_DATA, acknowledgement
from zygos.reference.site import with_reference_site
from zygos.settings.files import FileOptions
from zygos.sources.files import read_files
from zygos.sources.gather import for_dispatch_day
from zygos.sources.mapping import map_published
from zygos.sources.text.document import Document

DAY = pd.Timestamp("2026-04-29").date()
HOURS = ("2026-04-28T22:00Z", "2026-04-29T00:00Z", 60)
BORDERS = ["10YAL-KESH-----5", "10YCA-BULGARIA-R", "10Y1001A1001A788", "10YMK-MEPSO----8", "10YTR-TEIAS----W"]


def exchange(source, target, mw):
    return (
        f"<out_Domain.mRID>{source}</out_Domain.mRID><in_Domain.mRID>{target}</in_Domain.mRID><curveType>A03</curveType>"
        + period(*HOURS, {1: mw})
    )


def outage(unit, status=""):
    times = period("2026-01-01T00:00Z", "2027-01-01T00:00Z", 1, {1: 0, 170_521: 150}).replace(
        "Period>", "Available_Period>"
    )
    name = "production_RegisteredResource.name"
    body = f"<biddingZone_Domain.mRID>{GREECE}</biddingZone_Domain.mRID><curveType>A03</curveType><{name}>{unit}</{name}>{times}"
    return xml("A80", body).replace("<type>", f"<docStatus><value>{status}</value></docStatus><type>")


def mapped(*texts):
    found = for_dispatch_day([read(f"{i}.xml", text) for i, text in enumerate(texts)], DAY)
    return map_published(found.files, with_reference_site(found.tables), DAY, found.notes), found.notes


def test_a_repeated_series_counts_once_and_other_resolutions_and_sequences_stay_apart():
    hourly, second = (
        zone("in") + period(*HOURS, {1: 50}, "price.amount"),
        "classificationSequence_AttributeInstanceComponent.position",
    )
    quarters = zone("in") + period(*HOURS[:2], 15, {1: 48, 5: 52}, "price.amount")
    text = xml("A44", hourly, hourly, quarters, f"<{second}>2</{second}>{hourly}")
    assert values(read("a", text), "day_ahead_price") == [50, 50, *[48] * 4, *[52] * 4]
    assert values(read("a", text), "day_ahead_price/sequence_2") == [50, 50]
    assert mapped(text)[0]["system"]["value"].tolist() == [48] * 4 + [52] * 4


def test_points_may_come_in_any_order_and_those_past_the_end_are_noted():
    source = read("a", xml("A65", zone() + period(*HOURS, {2: 20, 3: 30, 1: 10})))
    assert values(source, "load_forecast") == [10, 20]
    assert "outside their period" in source.document.notes[0]


def test_daily_values_follow_the_market_s_clock():
    text = xml(
        "A65",
        zone() + period("2026-03-27T23:00Z", "2026-03-30T22:00Z", 1, {1: 5}).replace("PT1M", "P1D"),
        process="A31",
    )
    series = read("a", text).published.series
    assert ((series["end"] - series["start"]) / pd.Timedelta(hours=1)).tolist() == [24, 23, 24]


def test_units_and_consumption_have_series_of_their_own():
    unit = "<MktPSRType><psrType>B04</psrType><PowerSystemResources><name>ALIVERI5</name></PowerSystemResources></MktPSRType>"
    text = xml("A73", zone("in") + unit + period(*HOURS[:2], 30, {1: 300}), process="A16")
    assert mapped(text)[0]["unit_scada"][["entity", "scada_mwh"]].to_numpy().tolist() == [["ALIVERI5", 150]] * 4
    pumping = read("a", xml("A75", zone("out", production="B10") + period(*HOURS, {1: 70}), process="A16"))
    assert values(pumping, "consumption_actual/hydro_pumped_storage") == [70, 70]


def test_the_net_import_needs_both_directions_of_every_border():
    flows = [
        way for i, code in enumerate(BORDERS) for way in (exchange(code, GREECE, 100 * i), exchange(GREECE, code, 30))
    ]
    system = mapped(xml("A11", *flows))[0]["system"]
    assert system[["series", "value"]].to_numpy().tolist() == [["net_import_actual", 1000 - 150]] * 8
    tables, notes = mapped(xml("A11", *flows[:-1]))
    assert (len(tables["system"]), notes) == (0, ["ENTSO-E's flows are not used, as they lack GR>TR"])


def test_an_outage_is_a_row_for_each_level_unless_it_was_cancelled():
    rows = mapped(outage("ALIVERI5"), outage("MELITI", "A09"))[0]["outages"]
    assert rows[["entity", "available_mw"]].to_numpy().tolist() == [["ALIVERI5", 0], ["ALIVERI5", 150]]
    assert rows["start"][1] == pd.Timestamp("2026-04-29T10:00Z")  # 170,520 minutes are 118 days and 10 hours.


@pytest.mark.parametrize(
    ("text", "note"), [(NO_DATA, "sent no data"), (acknowledgement("Bad domain"), "refused the request: Bad domain")]
)
def test_an_acknowledgement_says_why_it_has_no_series(text, note):
    assert note in read("a", text).document.notes[0]


@pytest.mark.parametrize(
    ("name", "start"), [("flows.csv", "2026-04-28T22:00Z"), ("GUI_202604290000-202604300000.csv", "2026-04-29T00:00Z")]
)
def test_an_export_without_a_clock_is_on_cet_unless_its_name_shows_otherwise(name, start):
    text = '"MTU","Out Area","In Area","Physical Flow (MW)"\n"29/04/2026 00:00:00 - 29/04/2026 01:00:00","Albania (AL)","Greece (GR)","66.00"\n'
    assert read(name, text).published.series.iloc[0, [0, 1, 3, 5]].tolist() == [
        "flow/AL>GR",
        pd.Timestamp(start),
        66,
        "GR",
    ]


def ours(path):
    return pd.concat(file.published.series for file in read_files(Document.open(path, FileOptions())))


def test_every_sample_has_series_or_says_why_not(sample_data):
    paths = [
        path
        for folder in ("entsoe", "admie")
        for path in (sample_data / folder).rglob("*.*")
        if path.stem not in ("unauth-resp", "20220217_ISP1UnitAvailabilities_02")  # Both are web pages.
    ]
    assert len(paths) > 80
    empty = {path.name[:13]: zygos("read", path) for path in paths if ours(path).empty}
    assert {name: done.stderr.split(": ")[2][:20] for name, done in empty.items() if done.returncode == 0} == {
        "generation161": "ENTSO-E sent no data", "outages151_a_": "ENTSO-E sent no data", "master_data_p": "it is a register of ",
    }  # fmt: skip
    assert "holds no series: Error Unauthorized" in zygos("read", sample_data / "entsoe/api/unauth-resp.xml").stderr
    assert (
        len(
            pd.read_csv(
                io.StringIO(zygos("read", sample_data / "entsoe/api/balancing171_g_imbalance_prices.zip").stdout)
            )
        )
        == 2 * 4 * 96
    )


@pytest.mark.parametrize(
    ("name", "series", "theirs"),
    [
        ("FR_prices.xml", "day_ahead_price", lambda p, b: p.parse_prices(b)["60min"]),
        ("market_121d_day_ahead_prices_NL.xml", "day_ahead_price", lambda p, b: p.parse_prices(b)["60min"]),
        ("load61_a_actual_total_load.xml", "load_actual", lambda p, b: p.parse_loads(b, "A16")),
        ("load_61b_day_ahead_forecast_NL.xml", "load_forecast", lambda p, b: p.parse_loads(b, "A01")),
        (
            "generation_141d_wind_solar_forecast_NL.xml",
            "solar_forecast",
            lambda p, b: p.parse_generation(b, nett=True)["Solar"],
        ),
        (
            "wind_solar_forecast_FI_INTRADAY.xml",
            "wind_intraday_forecast",
            lambda p, b: p.parse_generation(b, nett=True)["Wind Onshore"],
        ),
        (
            "NO-NO5_production-negatives.xml",
            "generation_actual/fossil_gas",
            lambda p, b: p.parse_generation(b, nett=True)["Fossil Gas"],
        ),
        (
            "entsoe_a75_20261124_partial.xml",
            "consumption_actual/energy_storage",
            lambda p, b: p.parse_generation(b)["Energy storage", "Actual Consumption"],
        ),
        (
            "transmission121_g_cross_border_physical_flows.xml",
            "flow/DE_AMPRION>BE",
            lambda p, b: p.parse_crossborder_flows(b),
        ),
        (
            "transmission121_f_commercial_schedules.xml",
            "day_ahead_schedule/DE_LU>FR",
            lambda p, b: p.parse_crossborder_flows(b),
        ),
        (
            "balancing171_g_imbalance_prices.zip",
            "imbalance_price/deficit",
            lambda p, b: p.parse_imbalance_prices_zip(b)["Short"],
        ),
    ],
)
def test_entsoe_py_reads_the_same(sample_data, name, series, theirs):
    from entsoe import parsers

    path = sample_data / "entsoe" / "api" / name
    with warnings.catch_warnings(action="ignore"):
        expected = theirs(parsers, path.read_bytes()).squeeze().dropna()
    assert len(expected) > 20
    assert ours(path).query("series == @series").set_index("start")["value"].to_dict() == pytest.approx(
        expected.to_dict()
    )
