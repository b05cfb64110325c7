import io

import pandas as pd
import pytest

from tests.support.running import printed, zygos
from zygos.settings import Settings
from zygos.settings.files import FileOptions
from zygos.sources.inputs import Inputs
from zygos.steps.dlmp.alone import NodalFolder
from zygos_models.errors import InputError

GRID = """function mpc = grid
mpc.baseMVA = 100;
mpc.bus = [
    10 3 3 0 0 0 1 1 0 150 1 1.1 0.9;   % numbers have gaps
    20 1 4/2 0 0 0 1 1 0 150 1 1.1 0.9;
];
mpc.gen = [10 0 0 0 0 1 100 1 50 0];
mpc.branch = [
    10 20 0 0.1 0 0 0 0 0 0 1;
    10 20 0 0.1 0 0.1 0 0 0 0 0;
];
mpc.gencost = [2 0 0 3 0 60 0];
"""
FEEDER = """function mpc = feeder
mpc.baseMVA = 10;
mpc.bus = [1 3 0 0 0 0 1 1 0 12.66 1 1 1; 2 1 100 0 0 0 1 1 0 12.66 1 1 1; 3 1 300 0 0 0 1 1 0 12.66 1 1 1];
mpc.gen = [1 0 0 0 0 1 100 1 10 0];
mpc.branch = [1 2 0.1 0.5 0 0 0 0 0 0 1; 2 3 0.1 0.5 0 0.35 0 0 0 0 1];
mpc.gencost = [2 0 0 3 0 20 0];
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV, ZONE, VMAX, VMIN] = idx_bus;
Vbase = mpc.bus(1, BASE_KV) * 1e3;      %% in Volts
Sbase = mpc.baseMVA * 1e6;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (Vbase^2 / Sbase);
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
"""


def folder_of(folder, **files):
    for name, text in files.items():
        (folder / name.replace("_m", ".m").replace("_csv", ".csv").replace("_toml", ".toml")).write_text(text)
    return folder


def load(mw_by_day):
    days = [(pd.Timestamp(day, tz="CET"), mw) for day, mw in mw_by_day.items()]
    return "series,start,end,value\n" + "".join(
        f"load_forecast,{t.isoformat()},{(t + pd.Timedelta(days=1)).isoformat()},{mw}\n" for t, mw in days
    )


def solved(folder):
    return NodalFolder(Inputs([[folder]], FileOptions()), Settings()).solve(None)


@pytest.mark.parametrize("name", ["case5_pjm", "case14_ieee", "case588_sdet"])
def test_prices_match_pglib_opf_s(sample_data, name):
    prices = printed("prices", sample_data / f"pglib-opf/pglib_opf_{name}.m")
    expected = pd.read_csv(sample_data / f"pglib-opf/prices_{name}.csv")
    assert list(prices)[:4] == ["period", "bus", "energy_price", "reserve_price"]
    assert prices.set_index("bus")["energy_price"].to_dict() == pytest.approx(dict(expected.to_numpy()), abs=0.001)


@pytest.mark.parametrize(("name", "load_mw"), [("case33bw", 3.715), ("case22", 0.6623), ("case18", 11.6)])
def test_real_feeders_have_their_published_loads(sample_data, name, load_mw):
    assert solved(sample_data / f"matpower-feeders/{name}.m").prices["demand_mw"].sum() == pytest.approx(
        load_mw, abs=1e-3
    )


def test_a_rating_of_zero_is_unlimited_and_an_open_branch_carries_nothing(tmp_path):
    result = solved(folder_of(tmp_path, grid_m=GRID))
    assert result.flows[["line", "flow_mw"]].to_numpy().tolist() == [["L1", 2]]
    assert result.prices["energy_price"].tolist() == [60, 60]


def test_quadratic_costs_meet_at_equal_margins(tmp_path):
    two = GRID.replace("1 50 0]", "1 50 0; 20 0 0 0 0 1 100 1 50 0]").replace("0 60 0]", "1 10 0; 2 0 0 3 2 8 0]")
    # 10 + 2a = 8 + 4b with a + b = 5 gives a = 3.
    assert solved(folder_of(tmp_path, grid_m=two)).prices["energy_price"].tolist() == pytest.approx([16, 16], abs=1e-3)


def test_load_is_spread_pro_rata_and_a_feeder_is_scaled_to_its_bus(tmp_path):
    folder_of(tmp_path, grid_m=GRID, system_csv=load({"2026-01-14": 10}))
    assert solved(tmp_path).prices.query("t == 0")["demand_mw"].tolist() == [6, 4]
    folder_of(
        tmp_path, feeder_m=FEEDER, feeders_csv="feeder,network,bus\nF,feeder,20\n", system_csv=load({"2026-01-14": 5})
    )
    result = solved(tmp_path)
    # 100 and 300 kW stand in for the bus's 2 MW, so the 0.35 MW rating grows five times too.
    assert result.prices.query("t == 0").set_index("bus")["demand_mw"].to_dict() == {
        "10": 3,
        "20": 0,
        "F/1": 0,
        "F/2": 0.5,
        "F/3": 1.5,
    }
    assert result.flows.query("t == 0").set_index("line").loc["F/L2", ["flow_mw", "limit_mw"]].tolist() == [1.5, 1.75]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("10 20 0 0.1 0 0 ", "10 30 0 0.1 0 0 ", "row 9.*30"),
        ("0 0 0 0 0 1;", "0 0 0 0 0 0;", "island"),
        ("4/2", "two", "row 5.*'two' is not a number"),
        ("mpc.gencost", "system('touch executed');\nmpc.gencost", "row 12.*cannot follow"),
        ("0 60 0];", "0 60 0", "row 12.*never closed"),
    ],
)
def test_a_broken_case_says_where_and_why(tmp_path, monkeypatch, old, new, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=cause):
        solved(folder_of(tmp_path, grid_m=GRID.replace(old, new)))
    assert [path.name for path in tmp_path.iterdir()] == ["grid.m"]


def test_a_study_weighs_a_weekday_five_and_a_weekend_day_two(tmp_path):
    folder_of(
        tmp_path,
        buses_csv="bus,level,load_share,ordc_share\ntn,transmission,1,1\ndn,distribution,0,0\n",
        lines_csv="line,from_bus,to_bus,reactance_pu,limit_mw\nhead,tn,dn,1,12\n",
        entities_csv="entity,kind,bus,pmax_mw,marginal_cost_eur_per_mwh,mfrr_up_mw,must_run\n"
        "base,thermal,tn,100,55,0,true\npeak,thermal,tn,100,69,0,true\nengine,thermal,dn,20,45,20,true\n",
        system_csv=load({"2026-01-14": 150, "2026-01-17": 50}),
        settings_toml="[dlmp.ordc]\nvoll = 90\nmarginal_cost = 50\nmean_mw = 1e4\nsigma_mw = 1\nblocks = 1\n",
    )
    done = zygos("study", tmp_path, "--table", "prices", "--out", tmp_path / "out")
    prices, mean = pd.read_csv(io.StringIO(done.stdout)).set_index(["design", "bus"]), (5 * 69 + 2 * 55) / 7
    assert prices["energy_price"].to_dict() == pytest.approx(
        {("energy_only", "tn"): mean, ("energy_only", "dn"): 45, ("scarcity", "tn"): mean, ("scarcity", "dn"): mean}
        | {("deliverability", "tn"): mean, ("deliverability", "dn"): mean - 40}
    )
    assert prices["reserve_price"].dropna().tolist() == [40, 40, 40, 0]
    profit = pd.read_csv(tmp_path / "out/producer.csv").set_index(["design", "bus", "reserve_limit_mw"])[
        "profit_eur_per_h"
    ]
    assert profit["scarcity", "dn", 0.75] == pytest.approx(0.75 * 40 + 0.25 * (mean - 50))
    assert profit["deliverability", "dn", 0.75] == 0
    assert "2 of the 8 kinds of day" in done.stderr


def test_curves_are_fitted_to_ipto_s_imbalances(sample_data):
    curves = printed("ordc", sample_data / "admie/IMBABE").set_index(["season", "block"])
    week = pd.read_excel(sample_data / "admie/IMBABE/20220307_IMBABE_01.xlsx", engine="calamine").dropna(
        subset="STARTDATE"
    )
    net_mwh = week.filter(regex=r"(?i)^total activated balancing energy \(").iloc[:, 0]
    night_mw = 4 * net_mwh[pd.to_datetime(week["STARTDATE"]).dt.round("min").dt.hour < 4]
    assert curves.loc[("spring", 1)].tolist() == pytest.approx([night_mw.mean(), night_mw.std(), 7 * 16], abs=1e-3)
