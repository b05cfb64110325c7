"""The working of a settlement of the whole market, whose instructions and prices are Zygos's own."""

from collections.abc import Iterator
from typing import Any

from zygos.market.entities import records
from zygos.present.traces.trace import ACCOUNTS, ASSUMED, RULEBOOK, Trace
from zygos_models.entities import PRODUCTS


class MarketTrace(Trace):
    """From the tables of a whole day."""

    def _instruction(self) -> Iterator[str]:
        if dispatch := self._of("rtbm_dispatch"):
            yield f"RTBM base point: {dispatch['dispatch_mw']:g} MW of net injection, in phase {dispatch['phase']}"
            yield f"That is taken as the instruction {ASSUMED}"
            for step in records(self._rows("rtbm_step")):
                way = f"{step['direction'].capitalize()}ward"
                yield f"{way} step {step['step']}: {step['cleared_mw']:g} MW at {step['price']:g} €/MWh"
            if dispatch["direct_mw"]:
                yield f"Direct activations add {dispatch['direct_mw']:g} MW over the period"
            if dispatch["uninstructed_mw"]:
                yield f"An outage or a test changes MS by {dispatch['uninstructed_mw']:g} MW, uninstructed {ASSUMED}"
            if "other_purpose" in dispatch:
                yield f"Its activation is not for balancing: {dispatch['other_purpose']} {ASSUMED}"

    def _mfrr_price(self, way: str) -> str:
        prices = self._rows("rtbm_price")
        zone = prices.loc[(prices[f"{way}_price"] - float(self.row["mfrr_price"])).abs().idxmin()]
        return (
            f"Its price is the zone's {RULEBOOK}: the {'dearest' if way == 'up' else 'cheapest'} step "
            f"activated {way}ward, {zone[f'{way}_set_by']}'s step {zone[f'{way}_step']} {ASSUMED}"
        )

    def _imbalance_price(self) -> Iterator[str]:
        system = self._of("imbalance_price")
        names = {"mfrr_price": "mFRR", "afrr_price": "weighted aFRR", "voaa_up": "VoAA up", "voaa_down": "VoAA down"}
        terms = ", ".join(f"{name} {system[column]}" for column, name in names.items() if column in system) or "nothing"
        rules = {
            "short": f"highest of {terms} {RULEBOOK}",
            "long": f"lowest of {terms} {RULEBOOK}",
            "balanced": f"mean of {terms} {ASSUMED}",
        }
        yield from self._state(system)
        yield f"Price = the {rules[system['system_state']]}"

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
        """Those of the binding ISP."""
        isp = self._of("isp_schedule")
        if awards := [f"{product} {isp[f'{product}_mw']:g} MW" for product in PRODUCTS if isp.get(f"{product}_mw")]:
            yield (
                f"Awards of {isp['isp_run']}: {', '.join(awards)}, "
                f"worth {isp['capacity_eur_per_h']:.2f} € an hour as bid {ASSUMED}"
            )
            yield f"Supplied = the awards × the share of the period available = {self.row['capacity_mw']} MW {RULEBOOK}"
            yield f"Amount = their worth × that share × 0.25 h = {self.row['capacity_eur']} €"

    def uplift(self) -> Iterator[str]:
        """By metered offtake."""
        for account, name in zip(records(self._rows("uplift")), ACCOUNTS.values(), strict=True):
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
