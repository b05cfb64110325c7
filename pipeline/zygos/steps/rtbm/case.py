"""The day as the real-time market gets to know it. `tables` includes the ISP's results and the flags."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from zygos.market.entities import Row
from zygos.market.happenings import direct_activations, in_minutes, outages, scada_readings, span_of
from zygos.market.measurements import Measurements, Seen, measurements
from zygos.market.participants import market_day
from zygos.market.system import SystemSeries, zone_series
from zygos.settings import Settings
from zygos.steps.isp.runs import binding_rows
from zygos.tables.frames import Tables, by_index
from zygos_models.errors import InputError
from zygos_models.offer_rules import limits_on
from zygos_models.offers import Step
from zygos_models.rtbm.case import GenericConstraint, Order, Reading, RealTimeDay
from zygos_models.rtbm.gate import Replacement, Submission, accept_offers


def real_time_day(tables: Tables, day: date, settings: Settings) -> tuple[RealTimeDay, list[Replacement]]:
    """The day's case, and a record of each real-time offer that another had to replace."""
    market, runs = market_day(tables, day), tables["isp_run"]
    offers, replacements = accept_offers(
        market.participants,
        _submissions(tables["real_time_offers"], day),
        limits_on(day, settings.offer_limits),
        settings.enforced_on(day),
    )
    measured = measurements(tables, day, market.participants)
    expected = {zone: _expected(series, measured[zone]) for zone, series in zone_series(tables, day).items()}
    return RealTimeDay(
        market=market,
        # A run that covers part of the day counts as published just before its first period.
        isp={
            int(first) - 1: by_index(binding_rows(tables["isp_run_schedule"], runs[runs["first_period"] <= first]))
            for first in sorted(set(runs["first_period"]))
        },
        error_mw={zone: np.array([seen.error_mw for seen in by_run]) for zone, by_run in expected.items()},
        shown={zone: [seen.shown for seen in by_run] for zone, by_run in expected.items()},
        flagged=set(by_index(tables["infeasibility"])[["entity", "t"]].itertuples(index=False, name=None)),
        offers=offers,
        outages=outages(tables, day),
        orders=[
            Order(row["entity"], row["instruction"], span_of(row), row.get("mw", math.nan))
            for row in in_minutes(tables["operator_orders"], day)
        ],
        direct=direct_activations(tables, day),
        constraints=list(_constraints(tables["generic_constraints"], day)),
        readings=_readings(tables["scada_snapshots"], day, settings.rtbm.start_from),
        backing_h=settings.isp.battery_backing_h,
        tie_seed=settings.isp.seed,
    ), replacements


def _expected(series: SystemSeries, measured: Measurements) -> list[Seen]:
    """How far above the day-ahead forecast each run expects the net demand to be.

    A period's own measurement comes too late for its run. Without a short-term forecast, the last error persists.
    """
    short_term_mw = series.given("residual_load_short_term") - series.fixed_mw
    expected = []
    for t, error_mw in enumerate((short_term_mw - series.residual_forecast_mw).tolist()):
        residual = measured.residual_before(t) if math.isnan(error_mw) else Seen(error_mw)
        expected.append(Seen(residual.error_mw + measured.imports_before(t), residual.shown))
    return expected


def _grouped(rows: list[Row], *columns: str) -> list[list[Row]]:
    groups: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for row in rows:
        groups[tuple(map(row.get, columns))].append(row)
    return list(groups.values())


def _submissions(offers: pd.DataFrame, day: date) -> Iterator[Submission]:
    rows = in_minutes(offers.sort_values("from_mw"), day)
    for steps in _grouped(rows, "market", "entity", "direction", "period", "submitted"):
        first = steps[0]
        yield Submission(
            market=first["market"],
            unit=first["entity"],
            direction=first["direction"],
            t=first["period"] - 1 if "period" in first else None,
            steps=tuple(Step(s["from_mw"], s["to_mw"], s["price_eur_per_mwh"], s.get("min_mw", 0.0)) for s in steps),
            at_min=first.get("submitted", -math.inf),
            places=tuple(f"{step['source']}, row {step.get('source_row')}" for step in steps),
        )


def _constraints(rows: pd.DataFrame, day: date) -> Iterator[GenericConstraint]:
    for members in _grouped(in_minutes(rows, day), "name", "start"):
        first, weights = members[0], {row["entity"]: row.get("weight", 1.0) for row in members}
        yield GenericConstraint(
            first["name"], weights, first["sense"], first["bound"], span_of(first), first.get("measure", "output")
        )


def _readings(snapshots: pd.DataFrame, day: date, start_from: str | None) -> dict[str, list[Reading]] | None:
    """Each entity's SCADA readings, or None for a day that runs closed-loop."""
    if start_from == "scada" and snapshots.empty:
        raise InputError(f'rtbm.start_from is "scada", but there are no scada_snapshots for {day}')
    return None if start_from == "instruction" or snapshots.empty else scada_readings(snapshots, day)
