import logging
from datetime import date, timedelta

import pandas as pd
import pytest

from tests.support.published import period, requirements, xml, zone
from tests.support.running import zygos
from tests.support.services import NO_DATA, TOKEN, acknowledgement, zipped
from zygos.feeds.delivery import FeedError, ServiceDown
from zygos.feeds.entsoe import EntsoeClient
from zygos.feeds.http import Patience
from zygos.feeds.ipto import IptoClient
from zygos.feeds.rounds import what_comes
from zygos.settings.feeds import DATASETS
from zygos.sources.files import read_files
from zygos.sources.text.document import Document
from zygos_models.errors import InputError

DAY = date(2022, 1, 19)


@pytest.fixture
def waits():
    return []


@pytest.fixture
def client(services, waits):
    services.entsoe = lambda params, start, end: xml(
        "A65", zone() + period(start.isoformat(), end.isoformat(), 60, {1: 5000})
    )
    return EntsoeClient(TOKEN, f"{services.url}/api", Patience(between_s=0, sleep=waits.append))


def series(deliveries):
    return pd.concat(
        file.published.series for each in deliveries for file in read_files(Document(each.name, each.content))
    )


def test_a_long_range_is_split_and_comes_back_whole(client, services):
    hours = series(client.fetch("load_forecast", date(2024, 1, 1), date(2025, 2, 28)))["start"]
    assert hours.tolist() == pd.date_range("2023-12-31T23:00Z", "2025-02-28T22:00Z", freq="1h").tolist()
    assert services.requests[0] == {
        "documentType": "A65", "processType": "A01", "outBiddingZone_Domain": "10YGR-HTSO-----Y",
        "periodStart": "202312312300", "periodEnd": "202401282300",
    }  # fmt: skip


@pytest.mark.parametrize("too_much", [None, "The number of instances (131) exceeds the allowed maximum (100)"])
def test_a_range_that_is_refused_as_too_long_or_too_much_is_halved(client, services, too_much):
    if too_much:
        services.faults.append((400, acknowledgement(too_much)))
    else:
        services.longest = timedelta(days=20)
    deliveries = list(client.fetch("load", date(2026, 5, 1), date(2026, 5, 28)))
    assert [(first.day, last.day) for first, last in (each.days for each in deliveries)] == [(1, 14), (15, 28)]
    assert len(series(deliveries)) == 28 * 24


def test_activated_energy_comes_from_the_aggregated_bids_now_that_its_own_document_is_withdrawn(client, services):
    def bids(params, start, end):
        points = period(start.isoformat(), end.isoformat(), 60, {1: 400})
        activated = points.replace("</quantity>", "</quantity><secondaryQuantity>35</secondaryQuantity>")
        upward = "<flowDirection.direction>A01</flowDirection.direction>"
        return xml("A24", zone() + upward + activated, process=params["processType"])

    services.entsoe = bids
    found = series(client.fetch("balancing_energy", DAY, DAY)).groupby("series")["value"].max()
    assert found.filter(like="afrr").to_dict() == {"activated_energy/afrr_up": 35, "offered_energy/afrr_up": 400}
    services.entsoe = lambda *_: acknowledgement("The combination of [DOCUMENT_TYPE=A24] is not valid")
    assert list(client.fetch("balancing_energy", DAY, DAY)) == []
    assert "ENTSO-E has withdrawn this dataset" in client.notes[0]


def test_a_refusal_costs_one_dataset_and_an_outage_is_not_waited_out_for_each(client, services):
    def fetch(name):
        return client.fetch(name, DAY, DAY)

    services.faults.append((400, acknowledgement("Not today")))
    faults = []
    assert [each.topic for each in what_comes(fetch, ["load", "generation"], faults)] == ["entsoe_generation"]
    assert "Not today" in faults[0]
    services.down, services.requests = True, []
    assert list(what_comes(fetch, ["load", "generation"], faults := [])) == []
    assert (faults, len(services.requests)) == (["ENTSO-E failed 5 times, last with HTTP 503"], 5)
    with pytest.raises(ServiceDown):
        list(fetch("load"))


def test_generation_per_unit_goes_by_the_day_even_when_that_has_25_hours(client):
    assert len(series(client.fetch("unit_generation", date(2025, 10, 25), date(2025, 10, 27)))) == 24 + 25 + 24


def test_every_dataset_is_asked_for_and_exchanges_in_both_directions(client, services):
    topics = [each.topic for name in DATASETS for each in client.fetch(name, DAY, DAY)]
    assert len(topics) == len(set(topics)) == 10 + 3 * 10 + 2 + 3
    assert {params["documentType"] for params in services.requests} == {
        "A09", "A11", "A15", "A24", "A44", "A65", "A69", "A73", "A75", "A80", "A83", "A84", "A85", "A86",
    }  # fmt: skip


def test_passing_faults_are_waited_out_with_a_longer_wait_each_time(client, services, waits):
    services.faults += ["drop", (503, "busy"), "cut"]
    assert len(series(client.fetch("load", DAY, DAY))) == 24
    assert waits == [2, 4, 8]


@pytest.mark.parametrize(("headers", "wait_s"), [({}, 600), ({"Retry-After": "45"}, 45)])
def test_a_ban_is_sat_out(client, services, waits, headers, wait_s):
    services.faults.append((429, "", headers))
    assert len(list(client.fetch("load", DAY, DAY))) == 1
    assert waits == [wait_s]


def test_requests_are_spaced_below_the_limit(services, waits):
    list(
        EntsoeClient(TOKEN, f"{services.url}/api", Patience(between_s=50, sleep=waits.append)).fetch("flows", DAY, DAY)
    )
    assert len(waits) >= 9
    assert 60 / Patience().between_s < 400


def test_no_data_is_a_note_and_a_refusal_is_an_error(client, services):
    services.faults += [(200, NO_DATA), (200, acknowledgement("The combination is not valid"))]
    assert list(client.fetch("imbalance_prices", DAY, DAY)) == []
    assert client.notes == ["entsoe_imbalance_prices: ENTSO-E has no data for 2022-01-19"]
    with pytest.raises(InputError, match=r"refused the request.*The combination is not valid"):
        list(client.fetch("load", DAY, DAY))


@pytest.mark.parametrize(
    ("faults", "error"),
    [
        ([(401, f"<html>{TOKEN}</html>")], InputError),
        ([(400, acknowledgement(f"bad request with {TOKEN}"))], InputError),
        ([(200, f"<html>maintenance {TOKEN}</html>")], FeedError),
        ([(302, "", {"Location": "/elsewhere"})], FeedError),
        (["drop"] * 5, FeedError),
    ],
)
def test_the_token_is_in_no_address_log_or_error(client, services, caplog, faults, error):
    services.faults += faults
    with caplog.at_level(logging.DEBUG), pytest.raises(error) as raised:
        list(client.fetch("load", DAY, DAY))
    assert len(services.requests) == len(faults)
    assert TOKEN not in f"{raised.value} {caplog.text} {services.requests}"


def test_prices_are_paged_by_a_hundred_series(client, services):
    def prices(params, start, end):
        hours = pd.date_range(start, periods=231, freq="1h")
        parts = [
            zone("in") + period(a.isoformat(), (a + timedelta(hours=1)).isoformat(), 60, {1: i}, "price.amount")
            for i, a in enumerate(hours)
        ]
        return xml("A44", *parts[int(params["offset"]) :][:100])

    services.entsoe = prices
    assert series(client.fetch("prices", DAY, DAY + timedelta(days=9)))["value"].tolist() == list(range(231))


def outages(per_day):
    def page(params, start, end):
        numbers = range(per_day * (end - start).days)[int(params["offset"]) :][:200]
        return zipped({f"{n}.xml": xml("A80", f"<mRID>{start} {n}</mRID>") for n in numbers})

    return page


def test_an_empty_zip_ends_the_outages_and_a_range_with_too_many_is_halved(client, services):
    services.entsoe = outages(2_600)
    deliveries = list(client.fetch("outages", DAY, DAY + timedelta(days=1)))
    assert [(each.days[0].day, len(list(Document("z", each.content).members()))) for each in deliveries] == [
        (19, 2_600),
        (20, 2_600),
    ]


def test_reaching_the_last_page_on_a_single_day_is_an_error(client, services):
    services.entsoe = outages(5_001)
    with pytest.raises(InputError, match="more for 2022-01-19 than it will send"):
        list(client.fetch("outages", DAY, DAY))


def test_ipto_s_revisions_come_once_each_in_order(services):
    for name, published in (("02", "18.01.2022 15:00"), ("01", "18.01.2022 12:00"), ("02", "18.01.2022 15:00")):
        services.publish("ISP1Requirements", DAY, f"20220119_ISP1Requirements_{name}.xlsx", requirements(), published)
    services.publish(
        "ISP1Requirements",
        DAY,
        "Recalc_20220119_ISP1Requirements_01.zip",
        zipped({"r.xlsx": requirements()}),
        "02.02.2022 09:00",
    )
    client = IptoClient(services.url, Patience(between_s=0))
    deliveries = list(client.fetch("ISP1Requirements", DAY, DAY))
    assert [each.revision for each in deliveries] == [1, 2, 101]
    assert len({each.topic for each in deliveries}) == 1
    assert "load_forecast" in set(series(deliveries[2:])["series"])


def test_ad_hoc_runs_do_not_supersede_each_other_and_what_was_taken_is_not_fetched_again(services):
    for n in (1, 2):
        services.publish("AdhocISPResults", DAY, f"20220119_AdhocISPResults_0{n}.xlsx", requirements())
    client = IptoClient(services.url, Patience(between_s=0))
    first, second = client.fetch("AdhocISPResults", DAY, DAY)
    assert first.topic != second.topic
    assert list(client.fetch("AdhocISPResults", DAY, DAY, taken={first.listed_as})) == [second]


def test_ipto_s_silences_and_faults(services):
    client = IptoClient(services.url, Patience(between_s=0))
    assert list(client.fetch("IMBABE", DAY, DAY)) == list(client.fetch("SystemRealizationSCADA", DAY, DAY)) == []
    assert [(r["dateStart"], r["dateEnd"]) for r in services.requests] == [
        ("2022-01-17", "2022-01-19"),
        ("2022-01-19", "2022-01-20"),
    ]
    with pytest.raises(InputError, match=r"and not ISP1Requirement$"):
        list(client.fetch("ISP1Requirement", DAY, DAY))
    services.publish("IMBABE", DAY, "x.xlsx", b"<html>Sorry</html>")
    with pytest.raises(FeedError, match=r"lists x\.xlsx, but sent no workbook"):
        list(client.fetch("IMBABE", DAY, DAY))
    services.faults.append((200, "<html>"))
    with pytest.raises(FeedError, match="not a list of files"):
        list(client.fetch("IMBABE", DAY, DAY))


def test_the_command_writes_files_that_can_be_read(client, services, tmp_path):
    services.publish("ISP1Requirements", DAY, "20220119_ISP1Requirements_01.xlsx", requirements())
    env = {"ZYGOS_IPTO_URL": services.url, "ZYGOS_ENTSOE_URL": f"{services.url}/api"}
    done = zygos("fetch", "ipto", "load", "--day", DAY, "--out", tmp_path, ZYGOS_ENTSOE_TOKEN=TOKEN, **env)
    assert "IPTO has no IMBABE" in done.stderr
    assert [zygos("read", path).stdout.count("\nload_forecast,") for path in done.stdout.split()] == [48, 24]
    refused = zygos("fetch", "load", "--day", DAY, "--out", tmp_path, ZYGOS_ENTSOE_TOKEN="wrong-token", **env)
    assert refused.stderr == "Error: ENTSO-E refused the token (HTTP 401)\n"
