"""Which offer counts, on the small site."""

from datetime import timedelta

import pytest

from tests.support.site import DAY, write_site
from zygos.market.entities import build_entities
from zygos.market.participants import Declared
from zygos.settings.files import FileOptions
from zygos.sources.inputs import Inputs
from zygos.sources.users.offers import choose_offers
from zygos_models.offer_rules import PriceLimits, limits_on

YESTERDAY = DAY - timedelta(days=1)
ENERGY = (
    "day,period,submitted,entity,direction,from_mw,to_mw,price_eur_per_mwh,min_mw\n" + f"{DAY},,,GAS,down,0,300,60,\n"
)
CAPACITY = "day,entity,product,from_mw,to_mw,price_eur_per_mw_h\n"


@pytest.fixture
def choose(tmp_path):
    def run(*energy, capacity=(), limits=PriceLimits()):  # noqa: B008
        folder = write_site(
            tmp_path, energy_offers=ENERGY + "\n".join(energy), capacity_offers=CAPACITY + "\n".join(capacity)
        )
        tables = Inputs([[folder]], FileOptions()).gather(DAY).tables
        tables |= choose_offers(tables, DAY, limits)
        return Declared(tables, DAY).participant(build_entities(tables, DAY)["GAS"]), tables["offer_replacements"]

    return run


def prices(gas):
    return [offer.up[0].price for offer in gas.energy_offers["GAS"]]


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        (["0,100,90,", "110,300,95,"], "the step starts at 110 MW, not at 100"),
        (["0,250,90,"], "the last step ends at 250 MW, not at 300"),
        (["0,100,90,", "100,300,80,"], "the price falls to 80"),
        (["0,299.5,90,", "299.5,300,91,"], "smaller than 1 MW"),
        (["0,100.25,90,", "100.25,300,91,"], "more than one decimal"),
        (["0,300,90.005,"], "more than two decimals"),
        (["0,300,-51,"], "outside the limits -50 to 500"),
        (["0,100,90,", "100,300,95,50"], "only a load portfolio"),
        ([f"{mw},{mw + 25},90," for mw in range(0, 300, 25)], "12 steps"),
    ],
)
def test_an_invalid_offer_falls_back_to_the_last_valid_one(choose, steps, reason):
    gas, replaced = choose(
        f"{YESTERDAY},,,GAS,up,0,300,77,",
        *(f"{DAY},,,GAS,up,{step}" for step in steps),
        limits=PriceLimits(energy_floor=-50, energy_cap=500),
    )
    (row,) = replaced.to_dict("records")
    assert set(prices(gas)) == {77}
    assert reason in row["reason"]
    assert f"the offer for {YESTERDAY}" in row["replaced_by"]


def test_the_latest_valid_submission_counts_period_by_period(choose):
    gas, replaced = choose(
        f"{DAY},,2026-04-28T09:00Z,GAS,up,0,300,70,",
        f"{DAY},2,2026-04-28T10:00Z,GAS,up,0,300,80,",
        f"{DAY},3,2026-04-28T10:00Z,GAS,up,0,200,85,",
    )
    assert prices(gas)[:4] == [70, 80, 70, 70]
    assert replaced[["period", "source_row"]].to_numpy().tolist() == [[3, 5]]


def test_a_missing_energy_offer_is_replaced_but_capacity_need_not_be_offered(choose):
    gas, replaced = choose(f"{YESTERDAY},,,GAS,up,0,300,77,", capacity=[f"{YESTERDAY},GAS,afrr_up,0,40,8"])
    assert (set(prices(gas)), gas.capacity_offers) == ({77}, {})
    assert replaced["reason"].tolist() == ["none was submitted"]


def test_a_rejected_capacity_offer_falls_back_or_lapses(choose):
    offers = [f"{YESTERDAY},GAS,afrr_up,0,40,8", f"{DAY},GAS,afrr_up,5,40,9", f"{DAY},GAS,fcr_up,0,40,1.234"]
    gas, replaced = choose(f"{DAY},,,GAS,up,0,300,90,", capacity=offers)
    assert {product: offers[0][0].price for (_, product), offers in gas.capacity_offers.items()} == {"afrr_up": 8}
    assert replaced.set_index("offer")["replaced_by"]["fcr_up"] == "no offer"


def test_price_limits_are_dated():
    dated = [PriceLimits(DAY, energy_floor=-100), PriceLimits(YESTERDAY, energy_floor=-50)]
    assert [limits_on(DAY + timedelta(days=n), dated).energy_floor for n in (-2, -1, 0, 1)] == [
        -99_999,
        -50,
        -100,
        -100,
    ]
