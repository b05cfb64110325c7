"""One entity's settlement in one period, traced to its inputs, formulas and rules."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import pandas as pd
from psycopg2.extensions import connection as Connection

from zygos.market.entities import records
from zygos.settings import Settings
from zygos.steps.records import DayResults, is_stale
from zygos.store.records import current_records
from zygos.store.runs import stored_day
from zygos.tables.frames import Tables
from zygos_models.entities import CONSUMING_KINDS, PRODUCTS
from zygos_models.errors import InputError
from zygos_models.rules_by_date import RulesInForce
from zygos_models.settlement.amounts import AMOUNTS

RULEBOOK = "[Balancing Market Rulebook, chapters 19–20]"
DECISION = "[RAAEY decision E-180/2025, section 3.1]"
ASSUMED = "[assumption]"
_ACCOUNTS = ("losses", "balancing capacity", "neutrality")


def explain(connection: Connection, day: date, entity: str, period: int) -> str:
    """The `explanation` of a stored day."""
    with connection, connection.cursor() as cursor:
        current = current_records(cursor, day)
    if "settlement" not in current:
        raise InputError(f"{day} has not been settled; `zygos run` does that")
    record = current["settlement"]
    if is_stale(record, current):
        raise InputError(f"an earlier step of {day} has been run again since its settlement; run the day to its end")
    return explanation(stored_day(connection, day), entity, period)


def explanation(results: DayResults, entity: str, period: int) -> str:
    """Plain text, in which every step of the working names its rule, or says that it is assumed."""
    day, tables, record = results.day, results.tables, results.current["settlement"]
    settlement = tables["settlement"]
    if entity not in set(settlement["entity"]):
        raise InputError(
            f"{entity!r} is not settled on {day}; choose from {', '.join(sorted(set(settlement['entity'])))}"
        )
    if period not in set(settlement["period"]):
        raise InputError(f"{day} has periods 1 to {settlement['period'].max()}, not {period}")
    trace = _Trace(tables, entity, period, Settings.parse(record.settings).rules_on(day))
    row = trace.row
    lines = [
        (
            f"{entity} ({row['kind']}, provider {row['provider']}), {day} period {period}, "
            f"from {row['start']:%Y-%m-%dT%H:%MZ}"
        ),
        f"Version {row['version']}, run {record.id}, on {row['basis']} inputs. Not IPTO's official settlement.",
        "Upward is positive, and a positive amount is a credit.",
    ]
    sections = {
        "Inputs": trace.inputs,
        "Balancing energy": trace.energy,
        "Imbalance": trace.imbalance,
        "Capacity": trace.capacity,
        "Uplift": trace.uplift,
    }
    for heading, section in sections.items():
        if body := list(section()):
            lines += ["", heading, *(f"  {line}" for line in body)]
    terms = " + ".join(str(row[name]) for name in AMOUNTS if row.get(name)).replace("+ -", "− ") or "0.00"
    return "\n".join([*lines, "", f"Total = {terms} = {row['total_eur']} €"])


class _Trace:
    def __init__(self, tables: Tables, entity: str, period: int, rules: RulesInForce) -> None:
        self._rules = rules
        self._tables, self._entity, self._period = tables, entity, period
        self.row = self._of("settlement")

    def _rows(self, table: str) -> pd.DataFrame:
        rows = self._tables[table]
        rows = rows[rows["period"] == self._period] if "period" in rows else rows[rows["start"] == self.row["start"]]
        return rows[rows["entity"] == self._entity] if "entity" in rows else rows

    def _of(self, table: str) -> dict[str, Any]:
        return dict(next(iter(records(self._rows(table))), {}))

    def inputs(self) -> Iterator[str]:
        for symbol, table, figure in (
            ("MS, market schedule", "schedules", "market_schedule_mwh"),
            ("MQ, meter", "meters", "meter_mwh"),
        ):
            given = self._of(table)
            where = f"{given['source']}, row {given['source_row']}" if "source_row" in given else given["source"]
            yield f"{symbol}: {given['mw']:g} MW × 0.25 h = {self.row[figure]} MWh ({given['origin']}: {where})"
        if dispatch := self._of("rtbm_dispatch"):
            yield f"RTBM base point: {dispatch['dispatch_mw']:g} MW of net injection, in phase {dispatch['phase']}"
            for step in records(self._rows("rtbm_step")):
                way = f"{step['direction'].capitalize()}ward"
                yield f"{way} step {step['step']}: {step['cleared_mw']:g} MW at {step['price']:g} €/MWh"
            if dispatch["direct_mw"]:
                yield f"Direct activations add {dispatch['direct_mw']:g} MW over the period"
            if dispatch["uninstructed_mw"]:
                yield f"An outage or a test changes MS by {dispatch['uninstructed_mw']:g} MW, uninstructed {ASSUMED}"
            if "other_purpose" in dispatch:
                yield f"Its activation is not for balancing: {dispatch['other_purpose']} {ASSUMED}"
        if load := self._of("reference_load"):
            days = f"; days {load['days_used']}" if "days_used" in load else ""
            yield (
                f"BL, reference load: {self.row.get('baseline_mwh', 'no')} MWh by {load['method']} "
                f"({load['reason']}{days}) [RAAEY decision E-21/2026, sections 3 and 4]"
            )
        elif "baseline_mwh" in self.row:
            yield (
                f"BL, reference load: {self.row['baseline_mwh']} MWh, the meter with any aFRR put back, "
                f"as there is no event {ASSUMED}"
            )
        if flag := self._of("infeasibility"):
            violations = self._tables["violation"].set_index(["entity", "violation"])
            yield f"Flagged {flag['check']}: {violations.loc[(self._entity, flag['violation']), 'message']}"
            yield (
                f"So the instruction less MS counts as {flag['effect'].replace('_purpose', '-purpose energy')} "
                f"{DECISION}"
            )

    def energy(self) -> Iterator[str]:
        row = self.row
        if row["mfrr_mwh"]:
            way = "up" if row["mfrr_mwh"] > 0 else "down"
            yield f"mFRR = instruction − MS = {row['mfrr_mwh']} MWh {RULEBOOK}; the instruction is the RTBM's {ASSUMED}"
            if "mfrr_price" in row:
                prices = self._rows("rtbm_price")
                zone = prices.loc[(prices[f"{way}_price"] - float(row["mfrr_price"])).abs().idxmin()]
                yield (
                    f"Its price is the zone's {RULEBOOK}: the {'dearest' if way == 'up' else 'cheapest'} step "
                    f"activated {way}ward, {zone[f'{way}_set_by']}'s step {zone[f'{way}_step']} {ASSUMED}"
                )
                yield f"Amount = {row['mfrr_mwh']} × {row['mfrr_price']} = {row['mfrr_eur']} €"
            else:
                yield f"With no {way}ward clearing price it is paid as bid: {row['mfrr_eur']} € {ASSUMED}"
        if row["afrr_mwh"]:
            base = (
                "its declared aFRR baseline"
                if row["kind"].endswith("_portfolio") and row["kind"] != "controllable_res_portfolio"
                else "the instruction"
            )
            choice = "higher" if row["afrr_mwh"] > 0 else "lower"
            yield f"aFRR = {row['afrr_mwh']} MWh, by which the meter differs from {base} under AGC {DECISION}"
            yield (
                f"Its price is the {choice} of its own offer and the mFRR price, or a cross-border aFRR price {ASSUMED}"
            )
            yield f"Amount = {row['afrr_mwh']} × {row.get('afrr_price', 0)} = {row['afrr_eur']} €"
        if row["other_mwh"]:
            yield f"Other-purpose energy of {row['other_mwh']} MWh is paid as bid: {row['other_eur']} € {RULEBOOK}"

    def imbalance(self) -> Iterator[str]:
        row, system = self.row, self._of("imbalance_price")
        if "final_imbalance_mwh" not in row:
            yield "Not settled: the event has no reference load"
            return
        formulas = ("MS − MQ", "−X") if row["kind"] in CONSUMING_KINDS else ("MQ − MS", "−X")
        before, adjustment = ("BL − MQ", "−MS − X") if row["kind"] == "load_portfolio" else formulas
        yield f"X, all activated energy = {row['mfrr_mwh'] + row['afrr_mwh'] + row['other_mwh']} MWh"
        yield (
            f"Imbalance = {before} = {row['imbalance_mwh']}; "
            f"adjustment = {adjustment} = {row['adjustment_mwh']}; final = {row['final_imbalance_mwh']} MWh {ASSUMED}"
        )
        names = {"mfrr_price": "mFRR", "afrr_price": "weighted aFRR", "voaa_up": "VoAA up", "voaa_down": "VoAA down"}
        terms = ", ".join(f"{name} {system[column]}" for column, name in names.items() if column in system) or "nothing"
        rules = {
            "short": f"highest of {terms} {RULEBOOK}",
            "long": f"lowest of {terms} {RULEBOOK}",
            "balanced": f"mean of {terms} {ASSUMED}",
        }
        yield from self._state(system)
        yield f"Price = the {rules[system['system_state']]}"
        if "imbalance_eur" in row:
            yield (
                f"Amount = {row['final_imbalance_mwh']} × {row.get('imbalance_price', 0)} = "
                f"{row['imbalance_eur']} € {ASSUMED}"
            )
        else:
            yield "Not settled: there is no price"

    def _state(self, system: dict[str, Any]) -> Iterator[str]:
        """Why the system is short, long or balanced, by the rules of that day."""
        rules, state, short_mw = self._rules, system["system_state"], system["system_imbalance_mw"]
        band = f"against a band of {rules.imbalance_band_mw:g}" if rules.imbalance_band_mw else "and there is no band"
        if "state_from" not in system:
            yield f"The system is {state} at {short_mw} MW. It was settled before rules had dates; run the day again"
            return
        if system["state_from"] == "curtailment":
            citation = rules.entry("curtailment_prices_long").citation
            yield f"Renewables are curtailed, so the system counts as long, whatever its {short_mw} MW {citation}"
        else:
            published = system["state_from"] == "system_deviation"
            measure = "IPTO's system deviation" if published else f"Net activated energy {ASSUMED}"
            citation = rules.entry("imbalance_band_mw").citation
            yield f"{measure} is {short_mw} MW {band}: the system is {state} {citation}"
        if "afrr_price" in system:
            ways = "both directions" if rules.picasso else "that direction"
            yield f"The aFRR price is weighted over {ways} {rules.entry('picasso').citation}"

    def capacity(self) -> Iterator[str]:
        isp = self._of("isp_schedule")
        if awards := [f"{product} {isp[f'{product}_mw']:g} MW" for product in PRODUCTS if isp.get(f"{product}_mw")]:
            yield (
                f"Awards of {isp['isp_run']}: {', '.join(awards)}, "
                f"worth {isp['capacity_eur_per_h']:.2f} € an hour as bid {ASSUMED}"
            )
            yield f"Supplied = the awards × the share of the period available = {self.row['capacity_mw']} MW {RULEBOOK}"
            yield f"Amount = their worth × that share × 0.25 h = {self.row['capacity_eur']} €"

    def uplift(self) -> Iterator[str]:
        for account, name in zip(records(self._rows("uplift")), _ACCOUNTS, strict=True):
            if not (amount := self.row[f"uplift_{account['account']}_eur"]):
                continue
            if self.row["kind"] == "losses":
                yield (
                    f"Account 1 refunds the cost of the losses, on the exchange and as imbalance: {amount} € {ASSUMED}"
                )
            else:
                share = (
                    f"{-account['cost_eur']} € × {self.row['meter_mwh']} ÷ {account['offtake_mwh']} MWh of "
                    "metered offtake"
                )
                yield (
                    f"Account {account['account']}, {name}: "
                    f"{share} = {amount} € {RULEBOOK if account['account'] == 1 else ASSUMED}"
                )
