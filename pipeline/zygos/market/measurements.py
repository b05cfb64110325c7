"""What a zone's measurements say of its net demand, from when they say it, and whose own moves they hold.

Equation 27 of IPTO's aFRR and mFRR manual balances the load and the renewables that cannot be dispatched. Measured load
and renewables also hold what portfolios were scheduled or told to do, which has to be put back.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from zygos.market.system import SystemSeries, zone_series
from zygos.tables.frames import Tables
from zygos.tables.spec import SUPPLIED
from zygos_models.market import Array, Participant
from zygos_models.rtbm.case import Shown


class Seen(NamedTuple):
    """A measurement's difference from the forecast, as net demand, and the portfolios' moves that are in it."""

    error_mw: float = 0.0
    shown: tuple[Shown, ...] = ()


class _Gauge:
    """One measured quantity. Arrays are by period, and NaN where it is not measured."""

    def __init__(
        self, error_mw: Array, over: list[range], unmoved_mw: Mapping[str, Array], least_mw: Array | None = None
    ) -> None:
        self.error_mw, self.over = error_mw, over
        self._unmoved_mw, self._least_mw = unmoved_mw, least_mw

    def last_before(self, t: int) -> range:
        """The periods of the latest measurement that has ended when period `t` begins; none if there is none."""
        ended = (self.over[k] for k in reversed(range(t)) if self.over[k].stop <= t)
        return next((periods for periods in ended if not np.isnan(self.error_mw[periods]).any()), range(0))

    def seen(self, periods: range, *, real: bool = True) -> Seen:
        """Over the periods of one measurement. One that is not `real` was modelled, with no portfolio in it."""
        if not periods:
            return Seen()
        least_mw = -math.inf if self._least_mw is None else float(self._least_mw[periods].mean())
        shown = (Shown(periods, self._unmoved_mw, least_mw),) if self._unmoved_mw and real else ()
        return Seen(float(self.error_mw[periods].mean()), shown)


class Measurements:
    """One zone's. `portfolios` are those whose moves they hold."""

    def __init__(self, series: SystemSeries, portfolios: Sequence[Participant]) -> None:
        self._series, nothing = series, np.zeros(series.periods)
        loads = {p.name: nothing for p in portfolios if p.entity.kind == "load_portfolio"}
        renewables = {p.name: sum(p.available_mw.values(), nothing) for p in portfolios if p.name not in loads}
        # Where the portfolios are all the renewables there are, they were curtailed by no more than was measured.
        available_mw = sum(renewables.values(), nothing)
        measured_cut_mw = np.minimum(series.res_actual_mw - available_mw, 0.0)
        least_mw = np.where(series.res_forecast_mw <= available_mw + 1e-6, measured_cut_mw, -math.inf)
        self._residual = _Gauge(
            series.given("residual_load_actual") - series.fixed_mw - series.residual_forecast_mw,
            series.measured_over("residual_load_actual"),
            loads | renewables,
        )
        load_error_mw = series.given("load_actual") - series.load_forecast_mw
        self._load = _Gauge(load_error_mw, series.measured_over("load_actual"), loads)
        res_error_mw = series.res_forecast_mw - series.res_actual_mw
        self._res = _Gauge(res_error_mw, series.measured_over("wind_actual", "solar_actual"), renewables, least_mw)
        import_error_mw = series.optional("net_import_schedule") - series.net_import_actual_mw
        self._imports = _Gauge(import_error_mw, series.measured_over("net_import_actual"), {})

    def residual_before(self, t: int) -> Seen:
        """Load less renewables, as last measured before period `t`. An hour's mean is known only at its end."""
        residual, load, res = (gauge.last_before(t) for gauge in (self._residual, self._load, self._res))
        if residual.stop >= load.stop or (residual and not res):
            return self._seen_as_residual(residual)
        of_load, of_res = self._load.seen(load), self._res.seen(res)
        return Seen(of_load.error_mw + of_res.error_mw, of_load.shown + of_res.shown)

    def imports_before(self, t: int) -> float:
        """By how much net imports fell short of their schedule, as last measured before period `t`."""
        return self._imports.seen(self._imports.last_before(t)).error_mw

    def own_moves_mw(self, output_mw: Mapping[str, Array], *, renewables_only: bool = False) -> Array:
        """What to add to each period's measured net demand, given the portfolios' output.

        With `renewables_only`, just the part that is in a measurement of the renewables themselves.
        """

        def shown(t: int) -> tuple[Shown, ...]:
            of_res = () if np.isnan(self._res.error_mw[t]) else self._res.seen(self._res.over[t]).shown
            if renewables_only:
                return of_res
            if not np.isnan(self._residual.error_mw[t]):
                return self._seen_as_residual(self._residual.over[t]).shown
            return self._load.seen(self._load.over[t]).shown + of_res

        return np.array(
            [sum(each.moved_mw(output_mw) for each in shown(t)) for t in range(self._series.periods)], float
        )

    def _seen_as_residual(self, periods: range) -> Seen:
        return self._residual.seen(periods, real=not self._series.is_modelled("residual_load_actual", periods))


def measurements(tables: Tables, day: date, members: Iterable[Participant]) -> dict[str, Measurements]:
    """By zone. A portfolio whose offers are modelled was never really moved, so no measurement holds it."""
    offers = tables["energy_offers"]
    real = set(offers.loc[offers["origin"] == SUPPLIED, "entity"])
    portfolios = [p for p in members if p.entity.kind in ("load_portfolio", "res_portfolio") and p.name in real]
    return {
        zone: Measurements(series, [p for p in portfolios if p.entity.zone == zone])
        for zone, series in zone_series(tables, day).items()
    }
