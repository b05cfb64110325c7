"""The warnings about readings, as the commands on files give them."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.support.memory import accept, run_day
from tests.support.site import DAY, write_site
from zygos.api.request import Request
from zygos.steps.baselines import signals
from zygos.steps.baselines.alone import baseline_case, quality_tables
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import conform
from zygos.validation import rules
from zygos.validation.plain import plain_engine
from zygos.validation.validate import validate
from zygos_models.errors import InputError

STARTS = pd.date_range("2026-05-19T09:00Z", periods=12, freq="15min")


def warned(kind, size_mw, mw, **others):
    size = {"installed_mw" if kind in ("pv", "wind") else "pmax_mw": [size_mw]}
    given = {
        "entities": {"entity": ["E"], "kind": [kind], **size},
        "meters": {"entity": "E", "start": STARTS, "mw": mw},
    }
    frames = {name: pd.DataFrame(rows).assign(origin="supplied", source="f") for name, rows in (given | others).items()}
    tables = {name: conform(table, frames.get(name)) for name, table in INPUT_TABLES.items()}
    return [finding.check for finding in validate(tables, date.min, plain_engine, rules.PLAUSIBILITY)]


@pytest.mark.parametrize(
    ("kind", "size_mw", "mw", "checks"),
    [
        ("load_portfolio", 1, [3, 4] * 6, []),
        ("load_portfolio", 1, [3] * 11 + [15], ["outlying"]),
        ("load_portfolio", 1, [3] * 8 + [9999] * 4, ["outlying"]),
        ("load_portfolio", 1, [-3, -4] * 6, ["reversed_sign"]),
        ("load_portfolio", 1, [3000, 4000] * 6, ["wrong_size"]),
        ("wind", 30, [0.1] * 11 + [28], []),
        ("wind", 30, [20] * 11 + [655.35], ["above_capacity"]),
        ("wind", 30, [0.02, 0.025] * 6, ["wrong_size"]),
        ("pv", 0.1, [0.32, 0.36] * 6, ["above_capacity"]),
        ("pv", 10, [-0.03] * 12, []),
        ("pv", 10, [0.03] * 6 + [-6] * 6, ["reversed_sign"]),
        ("thermal", 400, [-4] * 12, []),
        ("thermal", 400, [-300] * 12, ["reversed_sign"]),
        ("pumping", 100, [-90] * 12, ["reversed_sign"]),
        ("battery", 20, [-15] * 12, []),
    ],
)
def test_what_is_unlikely_for_an_entity_of_its_kind_and_size(kind, size_mw, mw, checks):
    assert warned(kind, size_mw, mw) == checks


@pytest.mark.parametrize(("scheduled_mw", "checks"), [(-15, []), (15, ["reversed_sign"])])
def test_a_battery_s_sign_is_judged_by_its_schedule(scheduled_mw, checks):
    schedules = {"day": date(2026, 5, 19), "period": range(1, 97), "entity": "E", "mw": scheduled_mw}
    assert warned("battery", 20, [-15] * 12, schedules=schedules) == checks


def test_the_baseline_command_warns_also_of_an_entity_with_a_commissioning_date():
    entities = pd.DataFrame({"entity": ["W"], "kind": "wind", "installed_mw": 5, "commissioned": "2024-01-01"})
    request, notes = Request.of({"entities": entities, "meters": pd.DataFrame({"entity": "W", "start": STARTS, "mw": 4000})}), []  # fmt: skip
    baseline_case(request.inputs, request.settings, notes, needs_events=False)
    assert "far above its 5 MW" in notes[0]


@pytest.mark.parametrize("in_blocks", [False, True])
def test_a_large_signal_file_gets_the_warnings_of_a_small_one(tmp_path, monkeypatch, in_blocks):
    monkeypatch.setattr(signals, "BLOCK_BYTES", 60_000)
    monkeypatch.setattr(signals, "_HEAD_BYTES", 4096 if in_blocks else 10**7)
    times = pd.date_range("2026-05-19T08:00Z", periods=400, freq="4s") - pd.Timedelta(milliseconds=10)
    rows = pd.concat(
        pd.DataFrame(
            {"entity": name, "time": times, "baseline_mw": 30, "scada_mw": 30 + np.sin(range(400)), "quality": 192}
        )
        for name in "ABCDEFG"
    ).reset_index(drop=True)
    rows.loc[10:99, "scada_mw"], rows.loc[450, "scada_mw"], rows.loc[850:852, "scada_mw"] = 29.5, 60, 9999
    rows.loc[1200:1599, "scada_mw"] *= -1
    rows.loc[1650, "quality"], rows.loc[2050, "baseline_mw"] = 8, 3000
    rows.sort_values("time", kind="stable").to_csv(tmp_path / "s.csv", index=False)
    request, notes = Request.of(tmp_path), []
    daily = quality_tables(request.inputs, request.settings, notes)["daily"]
    assert daily[["samples", "duplicates"]].sum().tolist() == [2799, 0]
    warnings = [note.split(": ", 1)[1] for note in notes if "looks like an error code" not in note]
    expected = [
        "A may be stuck",
        "B spikes to 60",
        "C reads 9999",
        "D reads -30",
        "E has bad quality",
        "F's baseline is 3000",
    ]
    assert [said[: len(start)] for said, start in zip(sorted(warnings), expected, strict=True)] == expected


def test_a_large_signal_file_is_read_through_october_s_repeated_hour(tmp_path, monkeypatch):
    monkeypatch.setattr(signals, "BLOCK_BYTES", 20_000)
    monkeypatch.setattr(signals, "_HEAD_BYTES", 4096)
    times = pd.date_range("2025-10-25T23:30Z", periods=2700, freq="4s").tz_convert("Europe/Athens").tz_localize(None)
    pd.DataFrame({"entity": "P", "time": times, "baseline_mw": 5, "scada_mw": 5}).to_csv(
        tmp_path / "s.csv", index=False
    )
    request = Request.of(tmp_path, {"files": {"timezone": "Europe/Athens", "repeated_hour": "in_order"}})
    daily = quality_tables(request.inputs, request.settings, [])["daily"]
    assert daily[["samples", "duplicates"]].to_numpy().tolist() == [[2700, 0]]


def test_renewables_slightly_below_zero_are_ordinary_and_a_gap_on_another_day_stops_nothing(tmp_path):
    def system(mw):
        edges = pd.to_datetime(["2026-04-28T22:00Z", "2026-04-29T02:00Z", "2026-04-29T22:00Z"])
        return pd.DataFrame({"series": "solar_forecast", "start": edges[:-1], "end": edges[1:], "value": [mw, 10]})

    (site := write_site(tmp_path)).joinpath("older.csv").write_text(
        "entity,start,mw\nCOAL,2026-04-27T10:00Z,Bad Input\n"
    )
    assert len(
        run_day(DAY, [site, {"system": system(-1.5)}], {"allow_modelled": True}, until="isp").results.tables[
            "isp_schedule"
        ]
    )
    with pytest.raises(InputError, match="solar_forecast is -150 MW"):
        accept(DAY, [site, {"system": system(-150)}], {"allow_modelled": True})
