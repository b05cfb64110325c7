"""`zygos baseline` and `zygos qf`, as an aggregator runs them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.support.meters import at
from tests.support.running import printed, zygos
from zygos import api
from zygos.settings import Settings
from zygos.settings.files import FileOptions
from zygos.sources.inputs import Inputs
from zygos.steps.baselines import signals
from zygos.steps.baselines.alone import quality_tables
from zygos_models.errors import InputError

ROOT = Path(__file__).parents[4]


def test_the_regulator_s_worked_tables():
    folder = ROOT / "examples" / "baseline"
    expected, found = pd.read_csv(folder / "expected.csv"), printed("baseline", folder, "--day", "2024-08-28")
    assert found[expected.columns].equals(expected)
    assert "2024-08-23 event" in found["days_rejected"][0]


def test_renewables_in_kwh_with_a_pending_event(tmp_path):
    (tmp_path / "entities.csv").write_text("entity,kind,installed_kw,portfolio\nΑΙΟΛΙΚΟ,wind,5000,P\n")
    (tmp_path / "meters.csv").write_text(
        "entity,end,kWh\n"
        + "".join(f"ΑΙΟΛΙΚΟ,2026-04-29T10:{m}:00Z,{kwh}\n" for m, kwh in (("00", 500), ("15", 0), ("30", 1000)))
    )
    (tmp_path / "events.csv").write_text(
        "entity,start,end,kind\nP,2026-04-29T10:00Z,2026-04-29T10:15Z,mfrr\nP,2026-04-29T10:30Z,2026-04-29T11:00Z,mfrr\n"
    )
    done = zygos("baseline", tmp_path)
    assert "ΑΙΟΛΙΚΟ,2026-04-29T10:00:00Z,meter_before_after,3.0,computed" in done.stdout
    assert "P,2026-04-29T10:00:00Z,sum_of_units,3.0,computed" in done.stdout
    assert (done.returncode, "pending: no meter reading for 2026-04-29T11:00:00Z" in done.stderr) == (0, True)
    (tmp_path / "entities.csv").write_text("entity,kind,portfolio\nΑΙΟΛΙΚΟ,wind,P\n")
    assert "entities.csv, row 2: ΑΙΟΛΙΚΟ: a wind unit needs an installed_mw" in zygos("baseline", tmp_path).stderr


def test_comparing_the_methods_on_real_meters(sample_data):
    scores = printed("baseline", "--compare", ROOT / "benchmarks" / "meters", sample_data / "meters").set_index(
        ["entity", "method"]
    )
    # The same pretend events, by shifting the file's own column. Its first 15 days are history.
    mw = pd.read_csv(sample_data / "meters" / "Steel_industry_data.csv")["Usage_kWh"].to_numpy() * 4 / 1000
    errors = [mw[first - 1] - mw[first : first + 4] for first in range(0, len(mw) - 3, 13) if first >= 15 * 96]
    steel = scores.loc["STEEL_PLANT", "meter_before_after"]
    assert steel["events"] == pytest.approx(len(errors), abs=2)
    assert steel["mae_mw"] == pytest.approx(np.abs(errors).mean(), rel=0.002)
    assert len(scores) == 6
    assert scores["mae_pct"].notna().all()


def frame():
    """Two portfolios, two hours either side of midnight. P is off by 2% throughout; Q by 10% on the second day."""
    times = pd.date_range(at("2026-04-26 22:00"), periods=3600, freq="4s")
    q_mw = np.where(times >= at("2026-04-27"), 45.45, 50.5)
    return pd.concat(
        [
            pd.DataFrame({"entity": name, "time": times, "baseline_mw": 50.5, "scada_mw": mw})
            for name, mw in (("P", 49.49), ("Q", q_mw))
        ]
    )


EXPECTED = [["P", 1800, 0.98], ["P", 1800, 0.98], ["Q", 1800, 1], ["Q", 1800, 0.9]]
FORMS = {
    "plain": lambda rows, path: rows.to_csv(path, index=False),
    "by time": lambda rows, path: rows.sort_values("time").to_csv(path, index=False, lineterminator="\r\n"),
    "greek": lambda rows, path: rows.to_csv(path, index=False, sep=";", decimal=",", encoding="utf-16"),
    "points and semicolons": lambda rows, path: rows.to_csv(path, index=False, sep=";", encoding="utf-8-sig"),
    "title": lambda rows, path: path.write_text("Export\n\n" + rows.to_csv(index=False).replace("\nQ", "\n\n Q")),
    "kW": lambda rows, path: rows.assign(scada_mw=rows["scada_mw"] * 1000).rename(columns={"scada_mw": "SCADA kW"}).to_csv(path, index=False),
    "parquet": lambda rows, path: rows.assign(noise=np.random.default_rng(0).random(len(rows))).to_parquet(path, index=False),
    "parquet in Athens": lambda rows, path: rows.assign(time=rows["time"].dt.tz_convert("Europe/Athens")).to_parquet(path, index=False, compression=None),
}  # fmt: skip


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(signals, "BLOCK_BYTES", 50_000)
    monkeypatch.setattr(signals, "_HEAD_BYTES", 4096)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_large_file_gives_the_same_factors(tmp_path, small_blocks, form):
    FORMS[form](frame(), tmp_path / "export.dat")
    assert (
        quality_tables(Inputs([[tmp_path]], FileOptions()), Settings(), [])["daily"][["entity", "samples", "qf"]]
        .to_numpy()
        .tolist()
        == EXPECTED
    )


@pytest.mark.parametrize(
    ("cell", "cause"), [("x", "scada_mw is 'x', which is not a number"), ("1e9", "must be from -100000 to 100000")]
)
def test_a_bad_cell_deep_in_a_file_is_named_by_its_row(tmp_path, small_blocks, cell, cause):
    lines = frame().to_csv(index=False).splitlines()
    lines[4999] = lines[4999].rsplit(",", 1)[0] + f",{cell}"
    (tmp_path / "s.csv").write_text("\n".join(lines))
    with pytest.raises(InputError, match=f"s.csv, row 5000: .*{cause}"):
        quality_tables(Inputs([[tmp_path]], FileOptions()), Settings(), [])


def test_the_qf_command(tmp_path):
    frame().to_csv(tmp_path / "afrr_signals.csv", index=False)
    (tmp_path / "events.csv").write_text("entity,start,end,kind\nP,2026-04-26T20:00Z,2026-04-26T21:00Z,afrr\n")
    (tmp_path / "afrr_tests.csv").write_text("day,entity,test\n2026-04-26,Q,first\n")
    daily = printed("qf", tmp_path)
    assert daily.iloc[0, :5].tolist() == ["P", "2026-04-26", 900, 0.98, 900]
    weekly = printed("qf", tmp_path, "--weekly")
    assert weekly[["outcome", "standing"]].to_numpy().tolist() == [
        ["passed", "qualified"], ["open", "qualified"], ["passed", "not_qualified"], ["open", "not_qualified"]
    ]  # fmt: skip
    assert printed("qf", tmp_path, "--tests")["reason"].tolist() == ["only 1,800 of its 21,600 cycles are usable"]


@pytest.mark.parametrize(("portfolio", "refused"), [("P", False), ("B", True), ("L", True)])
def test_a_battery_can_be_a_member_but_only_of_a_portfolio_of_renewables(tmp_path, portfolio, refused):
    (tmp_path / "entities.csv").write_text(
        f"entity,kind,installed_mw,portfolio\nW,controllable_res,9,P\nB,battery,,{portfolio}\nL,load_portfolio,,\n"
    )
    (tmp_path / "meters.csv").write_text("entity,start,mw\nW,2026-04-29T09:45Z,7\nB,2026-04-29T10:00Z,-2\n")
    (tmp_path / "events.csv").write_text("entity,start,end,kind\nW,2026-04-29T10:00Z,2026-04-29T10:15Z,curtailment\n")
    if refused:
        with pytest.raises(InputError, match=f"entities.csv, row 3: B is put in {portfolio}"):
            api.baseline(tmp_path)
    else:
        assert api.baseline(tmp_path).set_index("entity")["baseline_mw"].to_dict() == {"P": 7 - 2, "W": 7}


def test_a_portfolio_that_is_registered_for_afrr_and_sends_nothing_is_named(tmp_path):
    frame()[:10].to_csv(tmp_path / "afrr_signals.csv", index=False)
    (tmp_path / "entities.csv").write_text(
        "entity,kind,pmax_mw,afrr_down_mw\nP,load_portfolio,60,5\nMUTE,res_portfolio,60,5\nL,load_portfolio,9,\nG,hydro,90,40\n"
    )
    quality_tables(Inputs([[tmp_path]], FileOptions()), Settings(), notes := [])
    assert [note.split(":")[0] for note in notes if "coverage is 0%" in note] == ["MUTE"]
