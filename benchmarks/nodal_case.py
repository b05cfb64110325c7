"""A case of the thesis's size, from pglib-opf's case588_sdet and MATPOWER's feeders.

The networks are real. Everything else is generated here: the units' commitment data, the feeders' units and ratings,
the load's shape and the reserve demand curve.
"""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd

from zygos.settings.files import FileOptions
from zygos.sources.research.matpower import read_matpower
from zygos.sources.text.document import Document

DAY = "2026-01-14"
FEEDERS = ["case533mt_hi"] * 4 + ["case141", "case85", "case33bw", "case33bw"]
_UNITS_PER_GENERATOR = 3
_BUSES_PER_FEEDER_UNIT = 16


def _read(path: Path) -> dict[str, pd.DataFrame]:
    return read_matpower(Document.open(path, FileOptions()))


def _plant_units(generators: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Each generator becomes three committed units. The first keeps its name, and so takes its place."""
    units = generators.loc[generators.index.repeat(_UNITS_PER_GENERATOR)]
    number, count = units.groupby(level=0).cumcount(), len(units)
    pmax_mw = (units["pmax_mw"] / _UNITS_PER_GENERATOR).round(2)
    fast = rng.random(count) < 0.35
    ramp = (pmax_mw * np.where(fast, 0.04, 0.01)).round(3)
    hours = np.where(fast, 1, rng.choice([3, 4, 6], count))
    columns = {
        "entity": units["entity"] + number.map(lambda n: f".{n}" * bool(n)),
        "bus": units["bus"],
        "pmax_mw": pmax_mw,
        "pmin_mw": (pmax_mw * rng.uniform(0.25, 0.5, count)).round(2),
        "marginal_cost_eur_per_mwh": (units["marginal_cost_eur_per_mwh"] * rng.uniform(1.8, 2.2, count)).round(2),
        "no_load_cost_eur_per_h": (pmax_mw * rng.uniform(2, 6, count)).round(2),
        "start_cost_eur": (pmax_mw * rng.uniform(20, 80, count)).round(2),
        "ramp_up_mw_per_min": ramp,
        "ramp_down_mw_per_min": ramp,
        "min_up_h": hours,
        "min_down_h": hours,
        "mfrr_up_mw": pmax_mw * fast,
    }
    return pd.DataFrame(columns).assign(must_run=False)


def _feeder_units(name: str, buses: pd.Series, load_mw: float, rng: np.random.Generator) -> pd.DataFrame:
    """Fast, needing no commitment, and together as large as the feeder's load."""
    at = rng.choice(buses, max(len(buses) // _BUSES_PER_FEEDER_UNIT, 2), replace=False)
    pmax_mw = round(load_mw / len(at), 3)
    units = pd.DataFrame({"entity": [f"{name}/U{bus}" for bus in at], "bus": [f"{name}/{bus}" for bus in at]})
    costs = rng.uniform(20, 120, len(at)).round(2)
    return units.assign(pmax_mw=pmax_mw, mfrr_up_mw=pmax_mw, marginal_cost_eur_per_mwh=costs, must_run=True)


def write_case(data: Path, folder: Path, times: int = 1, seed: int = 0) -> None:
    """With `times` the eight feeders, at the buses whose load is nearest to 20 MW."""
    rng, grid = (
        np.random.default_rng(seed),
        _read(Path(shutil.copy(data / "pglib-opf/pglib_opf_case588_sdet.m", folder))),
    )
    patterns = {name: _read(Path(shutil.copy(data / f"matpower-feeders/{name}.m", folder))) for name in set(FEEDERS)}
    load_mw = grid["buses"].set_index("bus")["load_share"]
    hosts = (load_mw[load_mw > 0] - 20).abs().sort_values(kind="stable").index[: len(FEEDERS) * times]
    feeders = pd.DataFrame({"feeder": [f"F{i}" for i in range(len(hosts))], "network": FEEDERS * times, "bus": hosts})
    feeders.assign(meshed=feeders["network"] == "case33bw", rating_factor=1.5).to_csv(
        folder / "feeders.csv", index=False
    )
    units = [_plant_units(grid["entities"].query("pmax_mw > 0"), rng)]
    for name, network, bus in feeders.itertuples(index=False):
        units.append(_feeder_units(name, patterns[network]["buses"]["bus"], load_mw[bus], rng))
    pd.concat(units).assign(kind="thermal").to_csv(folder / "entities.csv", index=False)
    starts = pd.date_range(DAY, periods=96, freq="15min", tz="CET")
    shape = np.interp(np.arange(96) / 4, [0, 4, 9, 14, 19, 24], [0.66, 0.58, 0.84, 0.78, 0.92, 0.66])
    load = {"series": "load_forecast", "start": starts, "end": starts + starts.freq, "value": shape * load_mw.sum()}
    pd.DataFrame(load).round({"value": 2}).to_csv(folder / "system.csv", index=False)
    (folder / "settings.toml").write_text("[dlmp.ordc]\nsigma_mw = 600\nblocks = 50\nblock_mw = 50\n")
