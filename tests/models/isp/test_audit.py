"""The audit refuses damaged results. `test_constraints` has a planted violation of each constraint of §4c."""

import ast
import inspect
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.support.isp import in_blocks, in_zone, plant, solved, under_test
from tests.support.market import market, member, running
from zygos_models import entities, initial, offers
from zygos_models import market as inputs
from zygos_models.entities import StartProfile, Storage
from zygos_models.initial import InitialState
from zygos_models.isp import audit as package
from zygos_models.isp.audit import OFFER_LEFT, audit
from zygos_models.isp.results import RELAXATION_COLUMNS
from zygos_models.isp.settings import IspSettings

DEAR = member("dear", 500, 50)
RING = {(a, b): np.array([90.0]) for a in "NSW" for b in "NSW" if a != b}


def findings(day, result):
    return {(breach.constraint, breach.cause) for breach in audit(day, IspSettings(), result)}


def assert_refused(day, result, constraint, words):
    found = findings(day, result)
    assert any(number == constraint and words in cause for number, cause in found), found


def one(demand, price=10, required=None, others=(), **declared):
    return market([member("unit", 100, price, **declared), *others], demand, **(required or {}))


def zonal(limit_mw):
    return market(
        [in_zone("N", "unit", 100, 10)],
        {"N": [0], "S": [50]},
        fields={"corridors_mw": {("N", "S"): np.array([limit_mw])}},
    )


def load(blocks):
    return market(
        [in_blocks(member("unit", 100, 10, kind="load_portfolio", available=blocks), [(40, 10), (100, 20)])], [70]
    )


HEAVY = {"pmin_mw": 40, "min_up_h": 0.5, "desync_h": 0.5, "starts": {"cold": StartProfile(0.25, (20, 40))}}
BOTH = {"fcr_up": (50, 1), "afrr_up": (50, 1)}
NO_AFRR = {"fcr_up": (50, 1)}
# A day, a poorer day whose honest result is passed off as that day's, and what the audit must say.
LEFT = {
    "a blackout": (one([60]), one([60], available=0), "could run"),
    "load shed beside spare capacity": (one([60]), one([60], available=59), "could inject more"),
    "a start that was not made": (one([0, 0, 20, 60], **HEAVY), one([0, 0, 20, 60], available=0, **HEAVY), "could run"),
    "an unused corridor": (zonal(60.0), zonal(30.0), "could inject more"),
    "a load's next block": (load(100), load(50), "could inject more"),
    "a needless surplus": (one([20]), one([20], mandatory=30), "could inject less"),
    "a needless cut": (one([0], required={"fcr_up": 20}, capacity=BOTH), one([0], required={"fcr_up": 20}, capacity={"fcr_up": (15, 1)}), "could hold more"),
    "aFRR cut before FCR": (one([80], required=dict.fromkeys(BOTH, 20), capacity=BOTH), one([80], required=dict.fromkeys(BOTH, 20), capacity=NO_AFRR), "could hold more"),
    "a cut that a redispatch avoids": (
        one([100], required={"fcr_up": 20}, others=[DEAR], capacity=BOTH), one([100], required={"fcr_up": 20}, others=[DEAR]), "if dear took over",
    ),
    "mandatory water held back": (one([80], 90, others=[DEAR], mandatory=60), one([80], 90, others=[DEAR], mandatory=60, available=50), "could produce more"),
    "a programme cut for nothing": (
        market([under_test(member("unit", 100, 10), "trial", [60]), DEAR], [80]),
        market([under_test(member("unit", 100, 10, available=50), "trial", [60]), DEAR], [80]), "programme was cut",
    ),
}  # fmt: skip


@pytest.mark.parametrize(("day", "poorer", "words"), LEFT.values(), ids=LEFT)
def test_nothing_may_give_way_while_an_offer_is_left(day, poorer, words):
    assert_refused(day, solved(poorer), OFFER_LEFT, words)


def standby(contracted, **declared):
    return one([90, 90], others=[DEAR], entity={"contracted": contracted}, **declared)


def battery(stored_mwh):
    store = {"kind": "battery", "initial": InitialState(stored_mwh=stored_mwh), "entity": {"storage": Storage(20, 50)}}
    return one([0], 999, {"fcr_up": 20}, capacity=BOTH, **store)


def configurations(**large):
    small = member("small", 100, 10, pmin_mw=40, initial=running(100))
    moves = [("small", "large", 0.25), ("large", "small", 0.25)]
    return market(
        [plant("unit", small, member("large", 200, 10, pmin_mw=80, **large), transitions=moves), DEAR],
        [100, 150, 80, 50],
    )


SLOW = {"initial": running(90), "ramp_down_mw_per_min": 2}
STOPPING = {"price": 90, "others": [DEAR], "pmin_mw": 60, "initial": running(90)}
STARTING = {"price": 90, "others": [DEAR], **HEAVY}
# A day, another day whose result is passed off as that day's, and the constraint and words of the finding.
BROKEN = {
    "reserve on a dry unit": (one([0], required={"fcr_up": 20}, capacity=BOTH, max_mwh=9), one([0], required={"fcr_up": 20}, capacity=BOTH), "11", "daily energy for"),
    "reserve on an empty battery": (battery(9), battery(12), "storage", "shown"),
    "a contracted unit that starts": (standby(True), standby(False), "relaxation", "it starts"),
    "a contracted unit that stays": (standby(True, **SLOW), standby(False, **SLOW), OFFER_LEFT, "without its offer"),
    "a contracted unit that drops": (standby(True, **SLOW), standby(True), "10", "output changes by -90"),
    "a trip without an outage": (one([90], desync_h=1, **STOPPING), one([90], desync_h=1, available=0, **STOPPING), "10", "no outage"),
    "a derating that was none": (one([20], **SLOW), one([20], available=20, **SLOW), "10", "derating that there was not"),
    "another shut-down": (one([90] * 3, shut_down_mw=(60, 50), **STOPPING), one([90] * 3, desync_h=0.5, **STOPPING), "10", "its shut-down"),
    "a start that is given up": (one([90], initial=InitialState(20, 0.5, "start_up"), **STARTING), one([90], **STARTING), "10", "initial phase"),
    "a transition before its time": (configurations(min_up_h=0.75), configurations(min_up_h=0.5), "15", "before its minimum up time"),
}  # fmt: skip


@pytest.mark.parametrize(("day", "other", "constraint", "words"), BROKEN.values(), ids=BROKEN)
def test_a_result_of_other_declarations_is_refused(day, other, constraint, words):
    assert_refused(day, solved(other), constraint, words)


@pytest.mark.parametrize(
    ("demand", "required", "words"),
    [([130], {}, "upward energy"), ([70], {}, "downward energy"), ([100], {"fcr_up": 10}, "fcr_up")],
)
@pytest.mark.parametrize(
    ("ahead", "behind"),
    [({"kind": "hydro"}, {}), ({"ramp_up_mw_per_min": 9}, {"ramp_up_mw_per_min": 8})],
    ids=["class", "ramp"],
)
def test_a_tie_taken_out_of_order_is_refused(ahead, behind, demand, required, words):
    def day(first, second):
        same = {"schedule": 50, "initial": running(50), "capacity": NO_AFRR}
        return market(
            [member("a", 100, 60, 20, **same, **first), member("b", 100, 60, 20, **same, **second)], demand, **required
        )

    assert_refused(day(ahead, behind), solved(day(behind, ahead)), "tie", f"{words} is taken before a's")


def test_a_tie_taken_against_the_draw_is_refused():
    day = market([member(name, 100, 60) for name in "ab"], [30])
    results = [solved(day, seed=seed) for seed in range(4)]
    other = next(result for result in results if not result.schedule.equals(results[0].schedule))
    assert_refused(day, other, "tie", "upward energy")


def test_power_that_circulates_is_refused():
    day = market([in_zone("N", "unit", 100, 10)], {"N": [10], "S": [0], "W": [0]}, fields={"corridors_mw": RING})
    result = solved(day)
    onward = (result.flows["from_zone"] + result.flows["to_zone"]).isin(["NS", "SW", "WN"])
    assert_refused(day, replace(result, flows=result.flows.assign(flow_mw=40.0 * onward)), "2", "circulates")


def test_a_cut_of_a_requirement_that_is_met_is_refused():
    day = one([0], required={"fcr_up": 20}, capacity=BOTH)
    invented = pd.DataFrame([(0, "system", "fcr_up", 5, 5)], columns=RELAXATION_COLUMNS)
    assert_refused(day, replace(solved(day), relaxations=invented), "relaxation", "are met")


def test_a_dearer_schedule_that_breaks_nothing_passes():
    # The search may stop at such a schedule within its gap.
    assert not findings(one([60], others=[DEAR], pmin_mw=40), solved(one([60], others=[DEAR], pmin_mw=40, available=0)))


def test_the_audit_calls_no_method_of_the_inputs():
    classes = [
        each
        for module in (entities, initial, inputs, offers)
        for _, each in inspect.getmembers(module, inspect.isclass)
    ]
    helpers = {
        name
        for each in classes
        if each.__module__.startswith("zygos_models")
        for name, attribute in vars(each).items()
        if not name.startswith("_") and (inspect.isfunction(attribute) or isinstance(attribute, property))
    }
    nodes = [
        node for file in Path(package.__file__).parent.glob("*.py") for node in ast.walk(ast.parse(file.read_text()))
    ]
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    # These are also the names of fields.
    assert used & helpers <= {"name", "pmax_mw", "output_mw", "thermal_state", "unit", "start"}
    assert (
        not {node.func.attr for node in nodes if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute)}
        & helpers
    )
    sources = {"zygos_models.entities", "zygos_models.market"}
    imported = {
        each.name
        for node in nodes
        if isinstance(node, ast.ImportFrom) and node.module in sources
        for each in node.names
    }
    assert imported == {"MarketDay", "Participant", "Unit"}
