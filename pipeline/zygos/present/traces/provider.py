"""The working of a provider's own settlement, whose instructions are its own and whose prices are published."""

from collections.abc import Iterator
from typing import Any

from zygos.market.entities import records
from zygos.present.traces.trace import ACCOUNTS, ASSUMED, RULEBOOK, Trace, place
from zygos_models.entities import DEFAULT_ZONE, PRODUCTS
from zygos_models.settlement.imbalance_price import system_state


class ProviderTrace(Trace):
    """From the tables of a provider's day."""

    def _published(self, series: str) -> dict[str, Any]:
        """The zone's own row, or else the country's."""
        rows, start = self._tables["system"], self.row["start"]
        rows = rows[(rows["series"] == series) & (rows["start"] <= start) & (start < rows["end"])]
        entities = self._tables["entities"]
        own = entities.loc[entities["plant"].fillna(entities["entity"]) == self._entity, "zone"].fillna(DEFAULT_ZONE)
        by_zone = {row.get("zone", DEFAULT_ZONE): dict(row) for row in records(rows)}
        return by_zone.get(own.iloc[0]) or by_zone.get(DEFAULT_ZONE, {})

    def _instruction(self) -> Iterator[str]:
        if told := self._of("instructions"):
            purpose = ", for another purpose than balancing" * (told.get("purpose") == "other")
            yield f"Instruction: {told['instructed_mw']:g} MW{purpose} {place(told)}"
            if "flag" not in self.row and (outside := self._uninstructed_mwh()):
                yield f"An outage or a derating takes {outside} MWh of MS, which is imbalance {ASSUMED}"
        elif self._of("settlement_detail"):
            yield "There was no instruction"

    def _uninstructed_mwh(self) -> Any:
        row, detail = self.row, self._of("settlement_detail")
        if "instruction_mwh" not in detail:
            return 0
        return abs(detail["instruction_mwh"] - row["market_schedule_mwh"]) - abs(row["mfrr_mwh"] + row["other_mwh"])

    def _mfrr_price(self, way: str) -> str:
        price = self._published(f"published_mfrr_{way}_price")
        return f"Its price is the published {way}ward one {RULEBOOK} {place(price)}"

    def _imbalance_price(self) -> Iterator[str]:
        if not (price := self._published("published_imbalance_price")):
            return
        yield f"Price = {self.row['imbalance_price']} €/MWh, as published {place(price)}"
        stated = self._published("system_deviation")
        if deviation := stated or self._published("system_imbalance"):
            curtailed = bool(self._published("curtailment_flag").get("value")) and self._rules.curtailment_prices_long
            rule = self._rules.entry("curtailment_prices_long" if curtailed else "imbalance_band_mw")
            state = system_state(deviation["value"], curtailed, self._rules)
            what = "IPTO's system deviation" if stated else "The net activated energy"
            why = f"{what} is {deviation['value']:g} MW{', and renewables are curtailed' * curtailed}"
            yield f"{why}, so it is the price of a {state} system {rule.citation}"

    def capacity(self) -> Iterator[str]:
        """Of each product."""
        row, detail = self.row, self._of("settlement_detail")
        if not row["capacity_mw"]:
            return
        products = (
            ", ".join(f"{p} {detail[f'{p}_mw']}" for p in PRODUCTS if detail.get(f"{p}_mw")) or "no product named"
        )
        supplied = f"{row['capacity_mw']} MW ({products})"
        yield f"Supplied = each award × the share of the period available = {supplied} {RULEBOOK}"
        if "capacity_eur" in row:
            yield f"Amount = that, as bid, × 0.25 h = {row['capacity_eur']} € {ASSUMED}"
        else:
            yield "Not settled: an award has no price, and no capacity offer"

    def uplift(self) -> Iterator[str]:
        """At the published rates."""
        for account, name in ACCOUNTS.items():
            eur, rate = self.row.get(f"uplift_{account}_eur"), self._published(f"uplift_rate_{account}")
            if eur is None:
                yield f"Account {account}, {name}: not settled"
            elif eur and self.row["kind"] == "losses":
                yield f"Account 1 refunds the cost of the losses, on the exchange and as imbalance: {eur} € {ASSUMED}"
            elif eur:
                share = f"−{self.row['meter_mwh']} MWh of metered offtake × {rate['value']:.10g} €/MWh {place(rate)}"
                yield f"Account {account}, {name}: {share} = {eur} € {RULEBOOK if account == 1 else ASSUMED}"
