"""One replayed day beside the real one, period by period and unit by unit.

The simple forecasts are `naive`, the same period a day earlier; `median`, the median of the day before; and
`day_ahead`, the day-ahead market's price or volume.
"""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
import pandas as pd

from zygos.market.entities import fuel_of
from zygos.market.system import SystemSeries
from zygos.sources.files import SourceFile, latest_versions
from zygos.sources.mapping.quarters import best_quarters, day_files
from zygos.tables.frames import Tables
from zygos_models import calendar
from zygos_models.entities import DEFAULT_ZONE

PRICES = ("mfrr_up_price", "mfrr_down_price", "imbalance_price")
_DAY = timedelta(days=1)
_FUELS = {
    "lignite": ("fossil_brown_coal_lignite",),
    "gas": ("fossil_gas",),
    "oil": ("fossil_oil",),
    "hydro": ("hydro_water_reservoir", "hydro_pumped_storage"),
}
"""Each with ENTSO-E's production types."""
_FEWEST_FOR_A_MEDIAN = 48


class Comparison:
    """A settled day's `tables`, and what the published `files` say of that day and the one before."""

    def __init__(self, day: date, tables: Tables, files: Sequence[SourceFile]) -> None:
        self._day, self._tables, self._starts = day, tables, calendar.period_starts(day)
        self._fuel_of, self._system = (
            fuel_of(tables["entities"], day),
            SystemSeries(tables["system"], day, DEFAULT_ZONE),
        )
        files = latest_versions(files)
        quarters = pd.concat(best_quarters(day_files(files, each, None, []), each, []) for each in (day, day - _DAY))
        self._real = quarters.drop_duplicates(["series", "quarter"]).pivot(
            index="quarter", columns="series", values="value"
        )

    def tables(self, basis: str) -> dict[str, pd.DataFrame]:
        """`fuels`, `units`, `prices`, `directions` and `nodal`. Each has only the rows that have a real figure."""
        units = self._units()
        found = {
            "fuels": self._fuels(units),
            "units": units,
            "prices": self._prices(),
            "directions": self._directions(),
            "nodal": self._nodal(),
        }
        # Columns that were added later come after `basis`, so that the earlier ones keep their places.
        first = {
            "fuels": ["day", "fuel", "basis"],
            "units": ["day", "entity", "fuel", "actual_mwh", "zygos_mwh", "naive_mwh", "basis"],
            "prices": ["day", "period", "price", "actual", "zygos", "naive", "basis"],
        }
        labelled = {name: rows.assign(day=self._day, basis=basis) for name, rows in found.items()}
        return {name: rows[list(dict.fromkeys([*first.get(name, ["day"]), *rows]))] for name, rows in labelled.items()}

    def _published(self, *series: str) -> pd.Series:
        """The sum of these series, by quarter-hour."""
        return self._real.reindex(columns=series).sum(axis=1, min_count=1).astype(float)

    def _beside(self, real: pd.Series, ours: pd.Series) -> pd.DataFrame:
        """By period: the real figure, Zygos's, and the two forecasts from the day before."""
        day_before = real.reindex(calendar.period_starts(self._day - _DAY)).dropna()
        columns = {
            "period": range(1, len(self._starts) + 1),
            "actual": real.reindex(self._starts).to_numpy(float),
            "zygos": ours.reindex(self._starts).to_numpy(float),
            "naive": real.reindex(self._starts - _DAY).to_numpy(float),
            "median": day_before.median() if len(day_before) >= _FEWEST_FOR_A_MEDIAN else np.nan,
        }
        return pd.DataFrame(columns, index=self._starts)

    def _output_mw(self) -> pd.DataFrame:
        """By quarter-hour and entity: the real-time instruction, with the simulated aFRR."""
        dispatch, afrr = self._tables["rtbm_dispatch"], self._tables["afrr_dispatch"]
        parts = [
            dispatch.assign(mw=dispatch["dispatch_mw"] + dispatch["direct_mw"].fillna(0.0)),
            afrr.assign(mw=afrr["up_mw"] - afrr["down_mw"]),
        ]
        rows = pd.concat([part[["start", "entity", "mw"]] for part in parts])
        return rows.groupby(["start", "entity"])["mw"].sum().unstack(fill_value=0.0).reindex(self._starts)

    def _scada(self) -> pd.DataFrame:
        scada = self._tables["unit_scada"]
        return scada[scada["entity"].map(self._fuel_of).isin(_FUELS)]

    def _covered(self, scada: pd.DataFrame) -> np.ndarray:
        """Which of the day's periods these rows of SCADA measure."""
        starts, intervals = self._starts, scada[["start", "end"]].drop_duplicates().itertuples(index=False)
        return np.any([np.zeros(len(starts), bool), *((starts >= a) & (starts < b) for a, b in intervals)], axis=0)

    def _units(self) -> pd.DataFrame:
        """Each unit's energy over the hours that SCADA covers."""
        scada, output_mw = self._scada(), self._output_mw()
        earlier = scada.set_index(["entity", scada["start"] + _DAY])["scada_mwh"].rename("naive_mwh")
        today = scada[scada["start"] >= self._starts[0]].join(earlier, on=["entity", "start"])
        rows = [
            {
                "entity": name,
                "fuel": self._fuel_of[name],
                "actual_mwh": own["scada_mwh"].sum(),
                "zygos_mwh": output_mw[name][self._covered(own)].sum() * calendar.PERIOD_H
                if name in output_mw
                else 0.0,
                "naive_mwh": own["naive_mwh"].sum(skipna=False),
            }
            for name, own in today.groupby("entity")
        ]
        figures = dict.fromkeys(["actual_mwh", "zygos_mwh", "naive_mwh"], float)
        return pd.DataFrame(rows, columns=["entity", "fuel", *figures]).astype(figures).round(1)

    def _fuels(self, units: pd.DataFrame) -> pd.DataFrame:
        """Each fuel's energy: that of its units in SCADA, or else ENTSO-E's output by production type."""
        output_mw, by_fuel = self._output_mw(), {}
        for fuel, types in _FUELS.items():
            if len(own := units[units["fuel"] == fuel]):
                scada = self._scada()
                covered, source = self._covered(scada[scada["entity"].isin(own["entity"])]), "SCADA"
                mwh = own[["actual_mwh", "zygos_mwh", "naive_mwh"]].sum(skipna=False).to_dict()
            else:
                ours_mw = output_mw.loc[:, output_mw.columns.map(self._fuel_of) == fuel].sum(axis=1)
                mw = self._beside(self._published(*(f"generation_actual/{each}" for each in types)), ours_mw)
                covered, source = mw["actual"].notna().to_numpy(), "ENTSO-E"
                sums = mw.loc[covered, ["actual", "zygos", "naive"]].sum(skipna=False) * calendar.PERIOD_H
                mwh = sums.add_suffix("_mwh").to_dict()
            day_ahead_mwh = self._system.given(f"day_ahead_{fuel}")[covered].sum() * calendar.PERIOD_H
            by_fuel[fuel] = {**mwh, "day_ahead_mwh": day_ahead_mwh, "measured_by": source}
        rows = pd.DataFrame.from_dict(by_fuel, orient="index").query("actual_mwh > 0").sort_index()
        errors = {
            f"{name}_error": (rows[f"{name}_mwh"] / rows["actual_mwh"] - 1).round(4)
            for name in ("zygos", "naive", "day_ahead")
        }
        columns = ["actual_mwh", "zygos_mwh", "naive_mwh", "zygos_error", "naive_error"]
        rows = rows.round(1).assign(**errors)[[*columns, "day_ahead_mwh", "day_ahead_error", "measured_by"]]
        return rows.rename_axis("fuel").reset_index()

    def _prices(self) -> pd.DataFrame:
        """Where Zygos activated nothing, its price is that of the first offer that it would have."""
        cleared = self._tables["rtbm_price"].groupby("start").mean(numeric_only=True)
        ours = {f"mfrr_{way}_price": cleared[f"{way}_price"].fillna(cleared[f"voaa_{way}"]) for way in ("up", "down")}
        ours["imbalance_price"] = self._tables["imbalance_price"].set_index("start")["imbalance_price"].astype(float)
        day_ahead = self._system.given("day_ahead_price")
        parts = [
            self._beside(self._published(name), ours[name]).assign(price=name, day_ahead=day_ahead) for name in PRICES
        ]
        return pd.concat(parts).dropna(subset="actual")

    def _directions(self) -> pd.DataFrame:
        """The system's imbalance in MW, positive when short. Zygos's is its own net activation."""
        dispatch, afrr = self._tables["rtbm_dispatch"], self._tables["afrr_dispatch"]
        activated = pd.concat([rows[["start", "up_mw", "down_mw"]] for rows in (dispatch, afrr)]).groupby("start").sum()
        rows = self._beside(self._published("system_imbalance"), activated["up_mw"] - activated["down_mw"])
        return rows.drop(columns="median").dropna(subset="actual").round(1)

    def _nodal(self) -> pd.DataFrame:
        """The nodal model's system price beside the day-ahead price, with its curtailment and its batteries' output."""
        buses, entities = self._tables["dlmp"].groupby("start"), self._tables["dlmp_dispatch"]
        fuels = entities["entity"].map(self._fuel_of)
        others_mw, battery_mw = (
            entities["output_mw"].where(chosen, 0.0).groupby(entities["start"]).sum().reindex(self._starts)
            for chosen in (fuels != "res portfolio", fuels == "battery")
        )
        renewables_mw = buses["generation_mw"].sum().reindex(self._starts) - others_mw
        real = pd.Series(self._system.given("day_ahead_price"), self._starts).combine_first(
            self._published("day_ahead_price")
        )
        rows = self._beside(real, buses["system_price"].mean())
        rows = rows.assign(
            curtailed_mw=(self._system.res_forecast_mw - renewables_mw).clip(lower=0), battery_mw=battery_mw
        )
        return rows.dropna(subset=["actual", "zygos"]).round(2)
