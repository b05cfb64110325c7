"""MATPOWER's case format, each part by a small case whose solution is worked out beside it."""

import math

import pytest

from tests.support.nodal_files import priced
from zygos_models.errors import InputError

# 30 MW of load at bus 1 and 120 at bus 2. Generator 1 costs 15 and generator 2 costs 45.
CASE = """function mpc = two
define_constants;
mpc.baseMVA = 50;
mpc.bus = [1 3 30 0 0 0 1 1 0 150 1 1.1 0.9; 2 1 120 0 0 0 1 1 0 150 1 1.1 0.9];
mpc.gen = [1 0 0 0 0 1 100 1 300 0; 2 0 0 0 0 1 100 1 300 0];
mpc.branch = [1 2 0 0.05 0 0 0 0 0 0 1 -360 360];
mpc.gencost = [2 0 0 2 15 0 0 0 0 0; 2 0 0 2 45 0 0 0 0 0];
"""
MW_A_DEGREE = math.radians(50 / 0.05)


class Solved:
    def __init__(self, folder, statements="", text=CASE, **dlmp):
        found = priced(folder, dlmp, case_m=text + statements)
        self.notes, result = " | ".join(found.notes), found.result
        self.price = result.prices.set_index("bus")["energy_price"].to_dict()
        self.output = result.dispatch.set_index("entity")["output_mw"].to_dict()
        self.flows, self.cost = result.flows.set_index("line"), 4 * result.solver.objective
        self.paid = result.payments.query("rule == 'ip'").set_index("entity")


@pytest.mark.parametrize(
    ("statements", "sent_mw"),
    [
        ("mpc.branch(1, RATE_A) = 1e10;", 120),
        ("mpc.branch(1, RATE_A) = Inf; mpc.gen(1, [PMIN PMAX]) = [-Inf Inf];", 120),
        ("mpc.branch(1, [ANGMIN ANGMAX]) = [-1 4];", 4 * MW_A_DEGREE),
        ("mpc.branch(1, [F_BUS T_BUS ANGMIN ANGMAX]) = [2 1 -1 4];", 1 * MW_A_DEGREE),
        ("mpc.branch(1, [ANGMIN ANGMAX]) = [-5 0];", 0),
        ("mpc.branch(1, [ANGMIN ANGMAX]) = 0;", 120),
        ("mpc.branch(1, [TAP SHIFT ANGMAX]) = [2 1 4];", (4 - 1) * MW_A_DEGREE / 2),
        ("mpc.branch(1, [BR_X SHIFT RATE_A]) = [1e-5 10 70];", 70),
        ("mpc.branch(1, [BR_X ANGMIN]) = [-0.05 -2];", 2 * MW_A_DEGREE),
        ("mpc.branch(1, [BR_X RATE_A]) = [0 70];", 70),
        ("mpc.branch(2, :) = mpc.branch(1, :); mpc.branch(1, [BR_X RATE_A]) = [0 70];", 70),
        ("mpc.branch(1, [BR_X RATE_A]) = [0 40]; mpc.branch(2, :) = mpc.branch(1, :);", 80),
        ("mpc.branch(1, BR_STATUS) = 0;", 0),
        ("mpc.bus(2, GS) = 5;", 125),
    ],
)
def test_what_a_branch_lets_through(tmp_path, statements, sent_mw):
    solved = Solved(tmp_path, statements)
    assert solved.output["G1"] == pytest.approx(30 + sent_mw, abs=1e-5)
    assert solved.price == pytest.approx({"1": 15, "2": 15 if sent_mw >= 120 else 45})


@pytest.mark.parametrize(
    ("statements", "cost"),
    [
        ("mpc.gencost(:, 6) = [700; -200];", 150 * 15 + 700 - 200),
        ("mpc.gencost(1, :) = [1 0 0 3 40 100 100 1000 200 3000];", 1000 + 50 * 20),
        ("mpc.gencost(1, :) = [1 0 0 2 10 900 20 1000 0 0];", 1000 + 130 * 10),
        ("mpc.gencost(1, :) = [1 0 0 3 -50 -90 -10 -50 200 2050];", -50 + 160 * 10),
        ("mpc.gencost(1, 1:7) = [2 0 0 3 0.05 10 80];", 0.05 * 150**2 + 10 * 150 + 80),
        ("mpc.gencost(1, 1:8) = [2 0 0 4 1e-4 0 10 0];", 1e-4 * 150**3 + 10 * 150),
        ("mpc.gencost(1, 1:7) = [2 0 0 3 -0.01 20 0];", -0.01 * 150**2 + 20 * 150),
        ("mpc.gencost(1, 1:5) = [2 0 0 1 333];", 333),
        ("mpc.gen(2, PMAX) = 0; mpc.gencost(2, 6) = 40;", 150 * 15 + 40),
        ("mpc.gen(2, GEN_STATUS) = 0; mpc.gencost(2, 6) = 40;", 150 * 15),
    ],
)
def test_the_objective_is_the_cost_curves_own(tmp_path, statements, cost):
    solved = Solved(tmp_path, statements)
    assert solved.cost == pytest.approx(cost, abs=1e-3) == pytest.approx(4 * solved.paid["cost_eur"].sum(), abs=0.05)


def test_a_dispatchable_load_takes_what_is_worth_its_price(tmp_path):
    # Its marginal value is 35 − 0.5 × what it takes, which is 15 at 40 MW.
    solved = Solved(tmp_path, "mpc.gen(2, [PMIN PMAX]) = [-90 -5]; mpc.gencost(2, 1:7) = [2 0 0 3 0.25 35 0];")
    assert solved.output == pytest.approx({"G1": 190, "G2": -40}, abs=1e-3)
    assert solved.cost == pytest.approx(190 * 15 + 0.25 * 40**2 - 35 * 40, abs=1e-2)
    assert solved.paid["revenue_eur"]["G2"] == pytest.approx(-40 * 15 / 4, abs=0.01)


def test_a_dc_line_joins_two_islands_at_its_loss_and_cost(tmp_path):
    link = "mpc.branch = []; mpc.dcline = [1 2 1 0 0 0 0 1 1 0 {} 0 0 0 0 2 0.1]; mpc.dclinecost = [2 0 0 2 3 0];"
    solved = Solved(tmp_path, link.format(200))
    assert solved.flows.loc["DC1", "flow_mw"] == pytest.approx((120 + 2) / 0.9)
    assert solved.price == pytest.approx({"1": 15, "2": (15 + 3) / 0.9})
    assert "2 islands" in solved.notes
    full = Solved(tmp_path, link.format(50)).flows.loc["DC1"]
    assert full[["flow_mw", "loss_mw", "use", "shadow_price"]].tolist() == pytest.approx([50, 7, 1, 0.9 * 45 - 18])


def test_what_is_left_out_is_named(tmp_path):
    extras = """mpc.bus(3, :) = [9 4 50 0 0 0 1 1 0 150 1 1.1 0.9]; mpc.branch(2, :) = [2 9 0 1 0 0 0 0 0 0 1 0 0];
    mpc.if.map = [1 1]; mpc.reserves.req = 5; mpc.A = sparse(1, 1, 1); mpc.mine = 3; mpc.bus_name = {'a'; 'b'};
    mpc.gencost = [mpc.gencost; mpc.gencost];"""
    solved = Solved(tmp_path, extras)
    assert solved.price == {"1": 15, "2": 15}
    for named in (
        "type 4",
        ": 9",
        "interface limits",
        "zonal reserves",
        "user constraints",
        "mpc.mine",
        "reactive power",
    ):
        assert named in solved.notes
    assert "bus_name" not in solved.notes


def test_a_second_reference_bus_is_named_unless_it_has_an_island_of_its_own(tmp_path):
    assert "further reference buses (2)" in Solved(tmp_path, "mpc.bus(2, BUS_TYPE) = REF;").notes
    assert "reference" not in Solved(tmp_path, "mpc.bus(2, BUS_TYPE) = REF; mpc.branch(1, BR_STATUS) = 0;").notes


def test_a_bus_that_nothing_touches_does_no_harm(tmp_path):
    assert Solved(tmp_path, "mpc.bus(3, :) = [9 1 0 0 0 0 1 1 0 150 1 1.1 0.9];").price == {"1": 15, "2": 15, "9": 0}


@pytest.mark.parametrize("header", ["[baseMVA, bus, gen, branch, areas, gencost]", "grid"])
def test_version_1_and_another_name_for_the_struct(tmp_path, header):
    text = CASE.replace("mpc =", f"{header} =").replace("mpc.", "grid." * (header == "grid"))
    assert Solved(tmp_path, text=text).cost == pytest.approx(150 * 15)


def test_rate_c_is_the_emergency_rating(tmp_path):
    two = "mpc.branch(1, [RATE_A RATE_B RATE_C]) = [70 80 90]; mpc.branch(2, :) = mpc.branch(1, :);"
    assert Solved(tmp_path, two).output["G2"] == 0
    assert Solved(tmp_path, two, n_minus_1=True).output["G2"] == 120 - 90


@pytest.mark.parametrize(
    ("statements", "cause"),
    [
        ("mpc.bus(:, BUS_TYPE) = NONE;", "every bus is isolated"),
        ("mpc.gen(2, PMIN) = 301;", "row 5.*PMIN .301. is above PMAX"),
        ("mpc.gen(2, PMAX) = NaN;", "row 5.*PMAX is nan"),
        ("mpc.gencost(2, :) = [];", "generator 2 has no row"),
        ("mpc.gencost(2, NCOST) = 9;", "row 7.*as many figures"),
        ("mpc = rmfield(mpc, 'gencost');", "G1 has neither a cost"),
        ("mpc.branch = []; mpc.gen(2, GEN_STATUS) = 0;", "no line connects 2 to anything that supplies it"),
    ],
)
def test_a_case_without_a_solution_says_why(tmp_path, statements, cause):
    with pytest.raises(InputError, match=cause):
        Solved(tmp_path, statements)


def test_the_published_objective_of_the_reliability_test_system(sample_data):
    # pglib-opf's BASELINE.md gives 1.8300e+05 for the DC model.
    assert 4 * priced(sample_data / "pglib-opf/pglib_opf_case73_ieee_rts.m").result.solver.objective == pytest.approx(
        183_000, abs=5
    )
