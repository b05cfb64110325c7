"""One row of the settlement, worked through. Each line names its rule, or says that it is assumed."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import pandas as pd

from zygos.market.entities import records
from zygos.tables.frames import Tables
from zygos_models.entities import CONSUMING_KINDS
from zygos_models.rules_by_date import RulesInForce
from zygos_models.settlement.energy import DECLARING_KINDS

RULEBOOK = "[Balancing Market Rulebook, chapters 19–20]"
DECISION = "[RAAEY decision E-180/2025, section 3.1]"
ASSUMED = "[assumption]"
ACCOUNTS = {1: "losses", 2: "balancing capacity", 3: "neutrality"}


def place(given: dict[str, Any]) -> str:
    """Where a row of an input table came from."""
    row = f", row {given['source_row']}" if "source_row" in given else ""
    return f"({given['origin']}: {given['source']}{row})"


class Trace(ABC):
    """Each public method gives the lines of one section. A blank figure is absent from `row`."""

    def __init__(self, tables: Tables, entity: str, period: int, rules: RulesInForce) -> None:
        self._tables, self._entity, self._period, self._rules = tables, entity, period, rules
        self.row = self._of("settlement")

    def _rows(self, table: str) -> pd.DataFrame:
        rows = self._tables[table]
        rows = rows[rows["period"] == self._period] if "period" in rows else rows[rows["start"] == self.row["start"]]
        return rows[rows["entity"] == self._entity] if "entity" in rows else rows

    def _of(self, table: str) -> dict[str, Any]:
        return dict(next(iter(records(self._rows(table))), {}))

    def _amount(self, mwh: str, price: str, eur: str) -> str:
        row = self.row
        if eur not in row:
            return "Not settled: there is no price"
        return f"Amount = {row[mwh]} × {row.get(price, 0)} = {row[eur]} €"

    def inputs(self) -> Iterator[str]:
        """The schedule, the meter, the instruction, the reference load and any flag."""
        for symbol, table, figure in (
            ("MS, market schedule", "schedules", "market_schedule_mwh"),
            ("MQ, meter", "meters", "meter_mwh"),
        ):
            if given := self._of(table):
                yield f"{symbol}: {given['mw']:g} MW × 0.25 h = {self.row[figure]} MWh {place(given)}"
            else:
                yield f"{symbol}: none is given"
        yield from self._instruction()
        if load := self._of("reference_load"):
            days = f"; days {load['days_used']}" if "days_used" in load else ""
            yield (
                f"BL, reference load: {self.row.get('baseline_mwh', 'no')} MWh by {load.get('method', 'any method')} "
                f"({load['reason']}{days}) [RAAEY decision E-21/2026, sections 3 and 4]"
            )
        elif "baseline_mwh" in self.row:
            yield (
                f"BL, reference load: {self.row['baseline_mwh']} MWh, the meter with any aFRR put back, "
                f"as there is no event {ASSUMED}"
            )
        if flag := self._of("infeasibility"):
            violations = self._tables["violation"].set_index(["entity", "violation"])
            effect = flag["effect"].replace("_purpose", "-purpose energy")
            yield f"Flagged {flag['check']}: {violations.loc[(self._entity, flag['violation']), 'message']}"
            yield f"So the instruction less MS counts as {effect} {DECISION}"

    def energy(self) -> Iterator[str]:
        """mFRR, aFRR and energy for other purposes."""
        row = self.row
        if row.get("mfrr_mwh"):
            way = "up" if row["mfrr_mwh"] > 0 else "down"
            yield f"mFRR = instruction − MS = {row['mfrr_mwh']} MWh {RULEBOOK}"
            if "mfrr_price" in row:
                yield self._mfrr_price(way)
            if "mfrr_price" not in row and "mfrr_eur" in row:
                yield f"With no {way}ward clearing price it is paid as bid: {row['mfrr_eur']} € {ASSUMED}"
            else:
                yield self._amount("mfrr_mwh", "mfrr_price", "mfrr_eur")
        if row.get("afrr_mwh"):
            base = "its declared aFRR baseline" if row["kind"] in DECLARING_KINDS else "the instruction"
            choice = "higher" if row["afrr_mwh"] > 0 else "lower"
            yield f"aFRR = {row['afrr_mwh']} MWh, by which the meter differs from {base} under AGC {DECISION}"
            yield f"Its price is the {choice} of its own offer and the mFRR or cross-border aFRR price {ASSUMED}"
            yield self._amount("afrr_mwh", "afrr_price", "afrr_eur")
        if row.get("other_mwh"):
            paid = f"{row['other_eur']} €" if "other_eur" in row else "not settled, as there is no offer"
            yield f"Other-purpose energy of {row['other_mwh']} MWh is paid as bid: {paid} {RULEBOOK}"

    def imbalance(self) -> Iterator[str]:
        """The final imbalance, its price and its amount."""
        row = self.row
        if "final_imbalance_mwh" not in row:
            yield f"Not settled: {row.get('missing', 'the event has no reference load')}"
            return
        formulas = ("MS − MQ", "−X") if row["kind"] in CONSUMING_KINDS else ("MQ − MS", "−X")
        before, adjustment = ("BL − MQ", "−MS − X") if row["kind"] == "load_portfolio" else formulas
        yield f"X, all activated energy = {row['mfrr_mwh'] + row['afrr_mwh'] + row['other_mwh']} MWh"
        yield (
            f"Imbalance = {before} = {row['imbalance_mwh']}; "
            f"adjustment = {adjustment} = {row['adjustment_mwh']}; final = {row['final_imbalance_mwh']} MWh {ASSUMED}"
        )
        yield from self._imbalance_price()
        yield self._amount("final_imbalance_mwh", "imbalance_price", "imbalance_eur")

    @abstractmethod
    def capacity(self) -> Iterator[str]:
        """The awards, and how much of them was supplied."""

    @abstractmethod
    def uplift(self) -> Iterator[str]:
        """The entity's share of each account."""

    @abstractmethod
    def _instruction(self) -> Iterator[str]: ...

    @abstractmethod
    def _mfrr_price(self, way: str) -> str: ...

    @abstractmethod
    def _imbalance_price(self) -> Iterator[str]: ...
