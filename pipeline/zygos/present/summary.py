"""The summary of a day: what needs attention, the results in a few lines, and what they rest on."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from zygos.market.entities import fuel_of
from zygos.market.periods import describe
from zygos.present.labels import words
from zygos.present.provisional import why_provisional
from zygos.present.steps import real_time_slacks, solver_outcome, stopped_at
from zygos.steps.records import DayResults, Record
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables
from zygos.tables.spec import CARRIED_OVER, MODELLED
from zygos_models import calendar
from zygos_models.baselines.quality import PASS_MARK
from zygos_models.settlement.uplift import UPLIFT_AMOUNTS

AMOUNT_PARTS = {
    "mFRR": ["mfrr_eur"],
    "aFRR": ["afrr_eur"],
    "other purposes": ["other_eur"],
    "capacity": ["capacity_eur"],
    "imbalance": ["imbalance_eur"],
    "uplift": list(UPLIFT_AMOUNTS),
}
Section = tuple[str, list[tuple[str, str]]]
"""A heading, and its lines, each with a label."""


def summarise(day_results: DayResults) -> list[Section]:
    """The summary of a day that has been run as far as the real-time market, or further."""
    day, current, tables = day_results.day, day_results.current, day_results.tables
    if "rtbm" not in current:
        return [("Needs attention", [("", f"another run of {day} has begun; see `zygos status`")])]
    sections = [
        (f"Dispatch day {day}, {calendar.period_count(day)} periods", results(tables, current, day)),
        ("Needs attention", list(attention(tables, current))),
        ("Rests on", list(basis(tables, current["ingest"], day))),
    ]
    return [section for section in sections if section[1]]


def results(tables: Tables, current: dict[str, Record], day: date) -> list[tuple[str, str]]:
    """The headline figures of the steps that are up to date, each with a label."""
    lines = [*_schedule(tables, day), *(_real_time(tables) if "rtbm" in current else ())]
    if "settlement" in current:
        lines += [*_afrr(tables), *_nodal(tables), *_baselines(tables), *_settlement(tables)]
    return lines


def _gwh(mw: pd.Series) -> str:
    return f"{mw.sum() * calendar.PERIOD_H / 1000:,.1f}"


def _span(prices: pd.Series) -> str:
    prices = prices.dropna().astype(float)
    return f"{prices.min():.2f} to {prices.max():.2f}, mean {prices.mean():.2f}" if len(prices) else "none"


def _schedule(tables: Tables, day: date) -> Iterator[tuple[str, str]]:
    balance = tables["isp_balance"]
    supply = {"scheduled entities": "scheduled_mw", "other RES": "res_mw", "net imports": "net_import_mw"}
    parts = ", ".join(f"{name} {_gwh(balance[column])}" for name, column in supply.items())
    yield "ISP", f"load and losses of {_gwh(balance['load_mw'] + balance['losses_mw'])} GWh, met by {parts}"
    if len(tables["isp_run"]) > 1:
        yield (
            "",
            "binding: "
            + "; ".join(f"{run} in {describe(rows['period'])}" for run, rows in balance.groupby("isp_run", sort=False)),
        )
    group = fuel_of(tables["entities"], day)
    dispatch, scada = tables["rtbm_dispatch"], tables["unit_scada"]
    by_group = dispatch.groupby(dispatch["entity"].map(group))["dispatch_mw"]
    if len(dispatch):
        yield "Dispatch", "GWh: " + ", ".join(f"{name} {_gwh(mw)}" for name, mw in by_group)
    scada = scada[(scada["start"] >= calendar.day_start(day)) & scada["entity"].isin(dispatch["entity"])]
    if len(scada):
        measured = scada.groupby(scada["entity"].map(group))["scada_mwh"].sum() / 1000
        yield (
            "SCADA",
            ", ".join(f"{name} {gwh:.1f}" for name, gwh in measured.items())
            + f" GWh measured in {scada['start'].nunique()} hours",
        )


def _afrr(tables: Tables) -> Iterator[tuple[str, str]]:
    afrr, cycles = tables["afrr_dispatch"], tables["afrr_cycle"]
    signals = f"{cycles['measured'].mean():.0%} measured" if cycles["measured"].any() else "simulated"
    ace = f"ACE {(cycles['ace_mw'] ** 2).mean() ** 0.5:.0f} MW RMS, {signals}"
    yield "aFRR", f"{_gwh(afrr['up_mw'])} GWh up and {_gwh(afrr['down_mw'])} down, modelled; {ace}"


def _real_time(tables: Tables) -> Iterator[tuple[str, str]]:
    dispatch, last = tables["rtbm_dispatch"], tables["rtbm_price"]["period"].max()
    from_scada = dispatch["started_from"].isin(["scada", "bad_quality", "no_reading"]).any()
    yield "RTBM", f"{describe(range(1, last + 1))}, from {'SCADA' if from_scada else 'its own instructions'}"
    for way in ("up", "down"):
        yield (
            f"mFRR {way}",
            f"{_gwh(tables['rtbm_dispatch'][f'{way}_mw'])} GWh at {_span(tables['rtbm_price'][f'{way}_price'])} €/MWh",
        )


def _nodal(tables: Tables) -> Iterator[tuple[str, str]]:
    prices = tables["dlmp"]
    if len(prices):
        yield "DLMPs", f"{prices['bus'].nunique()} buses; energy {_span(prices['energy_price'])} €/MWh"
        yield "", f"reserve {_span(prices['reserve_price'])} €/MW·h"


def _baselines(tables: Tables) -> Iterator[tuple[str, str]]:
    loads, quality = tables["reference_load"], tables["qf_daily"].dropna(subset="qf")
    methods = ", ".join(sorted(set(loads["method"])))
    events = f"{len(loads)} event periods of {loads['entity'].nunique()} entities ({methods})"
    yield "Reference load", events if len(loads) else "no events"
    yield (
        "QF",
        f"{len(quality)} portfolios, {quality['qf'].min():.3f} to {quality['qf'].max():.3f}"
        if len(quality)
        else "no signals",
    )


def _settlement(tables: Tables) -> Iterator[tuple[str, str]]:
    amounts = tables["settlement"]
    sums = {name: sum(amounts[column].dropna().sum() for column in columns) for name, columns in AMOUNT_PARTS.items()}
    credited = ", ".join(f"{name} {eur:,.2f}" for name, eur in sums.items() if eur)
    yield "Settlement", f"version {amounts['version'].max()}, € credited: {credited or 'nothing'}"
    yield (
        "",
        f"imbalance price {_span(tables['imbalance_price']['imbalance_price'])} €/MWh; not IPTO's official settlement",
    )


def attention(tables: Tables, current: dict[str, Record]) -> Iterator[tuple[str, str]]:
    """What the day awaits, slacks, flags, failing quality factors and the steps' notes, those on data last."""
    yield from (("Provisional", reason) for reason in why_provisional(tables["system"], current["ingest"]))
    yield from (("RTBM", line) for line in real_time_slacks(tables["rtbm_slack"]))
    for entity, rows in tables["infeasibility"].groupby("entity"):
        yield (
            "Infeasible",
            f"{entity}: {', '.join(map(words, rows['check'].unique()))} in {describe(rows['period'])} (see violation)",
        )
    unserved = tables["dlmp"][tables["dlmp"]["unserved_mw"].abs() > 0.001]
    if len(unserved):
        yield "DLMPs", f"load shed or surplus at {unserved['bus'].nunique()} buses in {describe(unserved['period'])}"
    for entity, qf in tables["qf_daily"][["entity", "qf"]].itertuples(index=False):
        if not qf >= PASS_MARK:
            yield (
                "QF",
                f"{entity} has no usable sample" if pd.isna(qf) else f"{entity} is at {qf:.3f}, below {PASS_MARK}",
            )
    for record in sorted(current.values(), key=lambda record: record.step in ("ingest", "validate")):
        yield from ((record.step, note) for note in record.notes)
        if record.step == "isp":  # An earlier run that is still published counts too.
            for run in tables["isp_run"].query("status != 'optimal'").itertuples():
                stopped = f"{words(run.isp_run)} {stopped_at(run.status)}, gap {run.gap:.2%}"
                yield "isp", stopped + "; a rerun may differ" * (run.status == "time_limit")
        elif record.solver_status == "time_limit":
            yield record.step, f"{solver_outcome(record)}; a rerun may differ"


def basis(tables: Tables, ingest: Record, day: date) -> Iterator[tuple[str, str]]:
    """The files that were supplied, what was carried over, and what was modelled."""
    for i, name in enumerate(sorted(ingest.inputs)):
        yield "" if i else "Supplied", name
    if not ingest.inputs:
        yield "Supplied", "nothing: this day is generated, and no figure above describes the real market"
    sources = tables["initial_conditions"]["source"]
    for source in sources[sources.str.startswith(tuple(CARRIED_OVER.values()))].unique():
        yield "Carried over", f"initial conditions from {source}"
    modelled = [what for name in INPUT_TABLES for what in _modelled_parts(name, tables[name], day)]
    yield "Modelled", ", ".join(modelled) or "nothing"


def _modelled_parts(name: str, rows: pd.DataFrame, day: date) -> Iterator[str]:
    made = rows["origin"] == MODELLED
    if name != "system":
        yield from [name if made.all() else f"part of {name}"] * bool(made.any())
        return
    for series, group in rows[made].groupby("series"):
        periods = (group["start"] - calendar.day_start(day)) // calendar.PERIOD + 1
        yield series if periods.nunique() == calendar.period_count(day) else f"{series} in {describe(periods)}"
