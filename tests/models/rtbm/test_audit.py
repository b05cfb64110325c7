"""The audit catches a planted fault of each kind."""

import ast
from dataclasses import replace
from inspect import getfile, isfunction
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.support.isp import in_zone
from tests.support.market import member, running
from tests.support.rtbm import MIXED_FLEET, cleared, during, real_time, slacks
from zygos_models.entities import Entity, StartProfile, Storage, Unit
from zygos_models.market import MarketDay, Participant
from zygos_models.offers import EnergyOffer
from zygos_models.outages import Outage, Span
from zygos_models.rtbm.audit import audit
from zygos_models.rtbm.case import GenericConstraint, Shown
from zygos_models.rtbm.settings import RtbmSettings


@pytest.fixture(scope="module")
def day():
    limit = GenericConstraint("grid", {"unit": 1}, "max", 125, during(0))
    return real_time(MIXED_FLEET, [85] * 8, [100] * 8, required={"afrr_up": 10}, constraints=[limit])


def breached(day, table, where, **cells):
    result = cleared(day)
    rows = getattr(result, table).copy()
    for name, value in cells.items():
        rows.loc[rows.eval(where, engine="python"), name] = value
    return {breach.constraint for breach in audit(day, RtbmSettings(), replace(result, **{table: rows}))}


@pytest.mark.parametrize(
    ("entity", "cells", "constraint"),
    [
        ("unit", {"as_bid_eur": 1}, "2"),
        ("unit", {"down_mw": 5}, "3"),
        ("hydro", {"dispatch_mw": 0}, "4, 17–24"),
        ("hydro", {"dispatch_mw": 90}, "6"),
        ("load", {"dispatch_mw": 4}, "11, 12"),
        ("unit", {"dispatch_mw": 201}, "4, 17–24"),
        ("unit", {"dispatch_mw": 195}, "19–24"),
        ("unit", {"dispatch_mw": 131}, "25"),
        ("unit", {"dispatch_mw": 77}, "26"),
        ("unit", {"dispatch_mw": 101}, "27"),
        ("unit", {"dispatch_mw": 126}, "generic"),
        ("battery", {"dispatch_mw": 21}, "storage"),
        ("unit", {"start_mw": 90}, "start"),
        ("off", {"dispatch_mw": 10}, "profile"),
        ("unit", {"phase": "outage", "dispatch_mw": 0}, "profile"),
        ("off", {"phase": "on", "dispatch_mw": 40}, "commitment"),
        ("hydro", {"other_purpose": "manual schedule"}, "purpose"),
        ("unit", {"dispatch_mw": 41, "start_mw": 41}, "start"),
        ("unit", {"uninstructed_mw": 5}, "uninstructed"),
        ("unit", {"t": 1}, "rows"),
    ],
)
def test_a_planted_instruction_is_caught(day, entity, cells, constraint):
    assert constraint in breached(day, "dispatch", f"t == 0 and entity == '{entity}'", **cells)


@pytest.mark.parametrize(
    "cells", [{"up_price": 51}, {"up_set_by": "hydro"}, {"up_step": 2}, {"down_price": 1}, {"voaa_down": 1}]
)
def test_a_planted_price_is_caught(day, cells):
    assert breached(day, "prices", "t == 0", **cells) == {"price"}


def test_planted_steps_and_flows_are_caught(day):
    assert breached(day, "steps", "t == 0", step=2) == {"7–16"}
    members = [in_zone("N", "north", 50, 10), in_zone("S", "south", 200, 60)]
    zones = real_time(members, {"N": [0], "S": [90]}, fields={"corridors_mw": {("N", "S"): np.array([20.0])}})
    assert "corridor" in breached(zones, "flows", "t == 0", flow_mw=21)


def verdict(day, cleared_as, **tables):
    """What the audit of `day` says of the result of another day, which is self-consistent but wrong for this one."""
    return {breach.constraint for breach in audit(day, RtbmSettings(), replace(cleared(cleared_as), **tables))}


def with_member(day, changed):
    members = tuple(changed(day.market.periods) if p.name == changed(1).name else p for p in day.market.participants)
    return replace(day, market=replace(day.market, participants=members))


def test_shed_load_is_refused_while_an_offer_is_left_however_dear_or_slow():
    slow = {"schedule": 100, "initial": running(100), "ramp_up_mw_per_min": 4, "ramp_down_mw_per_min": 4}
    day = real_time([member("gas", 200, 90_000, 1, **slow)], [100] * 4, [125] * 4)
    small = with_member(day, member("gas", 200, 90_000, 1, available=110, **slow))
    assert slacks(cleared(small))[0] == [0, "shortfall", "GR", 15]
    assert verdict(day, small) == {"5"}


def test_a_surplus_is_refused_while_a_downward_offer_is_left():
    day = real_time([member("hydro", 100, 9, 5, kind="hydro", schedule=50)], [50], [20])
    assert verdict(day, with_member(day, member("hydro", 100, 9, 5, kind="hydro", schedule=50, mandatory=40))) == {"5"}


def test_a_generic_constraint_may_not_give_way_while_two_offers_could_meet_it():
    members = [member("a", 100, 50, 40, schedule=80), member("b", 100, 60, 1)]
    free = real_time(members, [80])
    day = replace(free, constraints=[GenericConstraint("grid", {"a": 1}, "max", 70, during(0))])
    gave_way = pd.DataFrame([[0, "generic_constraint", "grid", 10]], columns=["t", "kind", "subject", "mw"])
    assert verdict(day, free, slacks=gave_way) == {"5"}


def test_an_award_may_not_lose_its_room_while_two_offers_could_make_it():
    members = [member("a", 100, 50, 40, schedule=100, capacity={"fcr_up": (10, 1)}), member("b", 100, 60, 1)]
    gave_way = pd.DataFrame([[0, "max_output", "a", 10]], columns=["t", "kind", "subject", "mw"])
    day = real_time(members, [100], required={"fcr_up": 10})
    assert "5" in verdict(day, real_time(members, [100]), slacks=gave_way)


@pytest.mark.parametrize(("price", "constraint"), [(40, "1"), (50, "tie")])
def test_a_step_that_should_have_come_first_is_missed(price, constraint):
    day = real_time([member("hydro", 100, price, 1, kind="hydro"), member("gas", 100, 50, 1)], [0], [30])
    assert constraint in verdict(day, with_member(day, member("hydro", 100, 99, 1, kind="hydro")))


def test_a_price_must_be_that_of_a_step_that_was_activated(day):
    assert breached(day, "prices", "t == 0", up_price=80, up_step=2) == {"price"}


def test_a_restart_counted_as_activation_is_caught():
    day = real_time([MIXED_FLEET[0], member("b", 300, 90)], [100] * 4, outages=[Outage("unit", during(0, 1))])
    for t, down_mw in ((0, 100), (1, 100), (2, 80)):
        where = f"t == {t} and entity == 'unit'"
        assert "uninstructed" in breached(day, "dispatch", where, uninstructed_mw=0, down_mw=down_mw)


def test_capacity_counted_as_available_in_an_outage_is_caught(day):
    tripped = replace(day, outages=[Outage("unit", during(2))])
    assert verdict(tripped, tripped, reserve_losses=cleared(day).reserve_losses) == {"reserve"}


def test_a_flow_round_a_ring_and_a_price_split_by_it_are_caught():
    ring = {ends: np.array([100.0]) for ends in permutations("ABC", 2)}
    members = [in_zone("A", "a", 20, 10), in_zone("B", "b", 100, 60)]
    day = real_time(members, {"A": [20], "B": [20], "C": [0]}, fields={"corridors_mw": ring})
    round_it = "from_zone + to_zone in ['AB', 'BC', 'CA']"
    assert breached(day, "flows", round_it, flow_mw=100) == {"corridor"}
    assert breached(day, "prices", "zone == 'A'", up_price=10, up_set_by="a") == {"price"}


def test_the_audit_calls_no_helper_of_the_classes_that_it_shares():
    shared = (Participant, MarketDay, Entity, Unit, StartProfile, Storage, EnergyOffer, Span, Shown, GenericConstraint)
    helpers = {
        name
        for each in shared
        for name, value in vars(each).items()
        if isfunction(value) or isinstance(value, property)
    }
    # The audit has fields of its own by these names, and `Shown` a field called `periods`.
    helpers -= {"name", "sign", "unit", "pmax_mw", "periods", "output_mw", "start"}
    sources = [path.read_text() for path in Path(getfile(audit)).parent.glob("*.py")]
    used = {node.attr for text in sources for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Attribute)}
    assert len(helpers) > 20
    assert {name for name in helpers & used if not name.startswith("__")} == set()
