"""The workbook and the page that a provider attaches to an objection: totals, the differences, and their working."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd

from zygos.market.entities import records
from zygos.present.formats import write_workbook
from zygos.present.pages.html import render
from zygos.present.saving import saving
from zygos.tables.frames import Tables
from zygos_models.settlement.amounts import AMOUNTS
from zygos_models.settlement.money import cents

PRINTED = ["day", "period", "entity", "figure", "received", "computed", "difference", "cause"]
LARGEST = 20
"""How many differences the page works through in full."""
_ROW = ["day", "period", "entity"]
_PRODUCTS = {
    "mfrr_eur": ("mfrr_mwh", "mfrr_price"),
    "afrr_eur": ("afrr_mwh", "afrr_price"),
    "imbalance_eur": ("final_imbalance_mwh", "imbalance_price"),
}


def compared_totals(tables: Tables) -> pd.DataFrame:
    """By entity and amount: the sums received and computed, over the periods of a day in which there are both."""
    amounts = [*AMOUNTS, "total_eur"]
    received = tables["received_statements"].melt(_ROW, amounts, "figure", "received").dropna(subset="received")
    computed = tables["settlement"].melt(_ROW, list(received["figure"].unique()) or amounts, "figure", "computed")
    both = received.merge(computed.astype({"computed": float})).dropna(subset="computed")
    return both.groupby(["entity", "figure"], as_index=False)[["received", "computed"]].sum()


def worked_differences(tables: Tables) -> pd.DataFrame:
    """A day's differences. The working of each begins with how Zygos's own figure comes about."""
    found = tables["statement_difference"]
    rows = records(found[_ROW].merge(tables["settlement"], how="left"))
    own = [_own_working(row, figure) for row, figure in zip(rows, found["figure"], strict=True)]
    return found.assign(working=[f"{ours} {cause}" for ours, cause in zip(own, found["working"], strict=True)])


def _own_working(row: Any, figure: str) -> str:
    if figure in _PRODUCTS and _PRODUCTS[figure][1] in row:
        mwh, price = _PRODUCTS[figure]
        how = f"{row[mwh]} MWh × {row[price]} €/MWh"
    elif figure == "total_eur":
        how = " + ".join(f"{name} {row[name]}" for name in AMOUNTS if row.get(name)) or "no amount"
    elif figure.startswith("uplift"):
        how = f"the account's published rate on the offtake of a meter of {row.get('meter_mwh')} MWh"
    else:
        names = ("market_schedule_mwh", "meter_mwh", "baseline_mwh", "mfrr_mwh", "afrr_mwh", "other_mwh", "capacity_mw")
        how = ", ".join(f"{name} {row[name]}" for name in names if row.get(name) and name != figure) or "the inputs"
    assumed = ", by a rule that is assumed" * (figure in row.get("assumed", "").split())
    return f"Computed {row[figure]} from {how}{assumed}."


@dataclass(frozen=True)
class Objection:
    """The comparison of some days."""

    days: Sequence[date]
    differences: pd.DataFrame
    """As `worked_differences` gives them."""
    compared: pd.DataFrame
    """The `compared_totals` of each day."""
    notes: Sequence[str]
    explain: Callable[[date, str, int], str]
    """The whole working of one entity in one period."""

    def printed(self) -> pd.DataFrame:
        """The differences without their working, in order of time."""
        return self.differences[PRINTED]

    def totals(self) -> pd.DataFrame:
        """By entity and amount. The difference here includes what rounding accounts for."""
        sums = self.compared.groupby(["entity", "figure"], as_index=False).sum()
        sums["difference"] = sums["received"] - sums["computed"]
        return sums.assign(**cents(sums[["received", "computed", "difference"]]))

    def by_cause(self) -> pd.DataFrame:
        """The count of differing figures, and the euros. A total counts only where none of its amounts differs."""
        rows, is_amount = self.differences, self.differences["figure"].isin(AMOUNTS)
        itemised = is_amount.groupby([rows[name] for name in _ROW]).transform("any")
        counts = is_amount | ((rows["figure"] == "total_eur") & ~itemised)
        eur = rows["difference"].where(counts, Decimal("0.00")).groupby(rows["cause"])
        return pd.DataFrame({"figures": eur.size(), "difference_eur": eur.sum()}).reset_index()

    def by_size(self) -> pd.DataFrame:
        """The largest amounts first, and then the other figures."""
        rows = self.differences
        order = rows.assign(is_eur=rows["figure"].str.endswith("_eur"), size=rows["difference"].astype(float).abs())
        return order.sort_values(["is_eur", "size"], ascending=False, kind="stable")[[*PRINTED, "working", "basis"]]

    def page_values(self) -> dict[str, Any]:
        """What the template `differences.html` shows."""
        largest = self.by_size().head(LARGEST).to_dict("records")
        for row in sorted(largest, key=lambda row: row["day"]):
            row["trace"] = self.explain(row["day"], row["entity"], row["period"])
        tables = {"totals": self.totals().to_dict("records"), "causes": self.by_cause().to_dict("records")}
        return {**tables, "largest": largest, "count": len(self.differences), "notes": self.notes}

    def save(self, out: Path) -> list[Path]:
        """Write both files: into a folder, or under the name given if it ends in .xlsx or .html."""
        named = out if out.suffix.lower() in (".xlsx", ".html") else out / "objection.xlsx"
        workbook, page = named.with_suffix(".xlsx"), named.with_suffix(".html")
        when = f"{self.days[0]}{f' to {self.days[-1]}' * (len(self.days) > 1)}"
        about = [f"Received less computed, for {when}. Computed by Zygos; not IPTO's official settlement.", *self.notes]
        sheets = {"totals": self.totals(), "causes": self.by_cause(), "differences": self.by_size()}
        with saving(workbook) as first, saving(page) as second, first.open("wb") as file:
            write_workbook({**sheets, "notes": pd.DataFrame({"note": about})}, file)
            text = render("objection", title=f"Differences from the statement of {when}", **self.page_values())
            second.write_text(text, encoding="utf-8")
        return [workbook, page]
