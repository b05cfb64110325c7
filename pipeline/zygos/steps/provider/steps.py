"""The steps of a provider's day that are not those of the whole market. `zygos.steps.day` puts them in order."""

from dataclasses import replace

import pandas as pd

from zygos.market.periods import describe
from zygos.steps.baselines import step as baselines
from zygos.steps.contract import Given, Outcome
from zygos.steps.ingest.alone import require_valid
from zygos.steps.ingest.step import Ingested
from zygos.steps.provider.flags import check_day, flags_of, some
from zygos.steps.provider.ledger import Ledger, findings_in
from zygos.steps.provider.positions import own_positions
from zygos.steps.provider.prices import earlier_prices
from zygos.steps.settlement.versions import versioned
from zygos.tables.frames import by_index, on_periods
from zygos.tables.settlement import FIGURES
from zygos.validation.checks import Finding
from zygos_models import calendar
from zygos_models.baselines.quality import PASS_MARK
from zygos_models.entities import DISPATCHABLE_KINDS, PRODUCTS
from zygos_models.reconciliation.causes import differences
from zygos_models.settlement.money import decimals, rounded, with_decimals
from zygos_models.settlement.published import at_published_prices
from zygos_models.settlement.quantities import delivery
from zygos_models.settlement.remarks import assumed_figures, missing_inputs

ATTENTION = "needs attention: "
"""How a note begins of which a site's owner is notified."""
_DIFFERENCE = ["period", "entity", "figure", "difference"]


def ingest(given: Given, ledger: Ledger) -> Ingested:
    """The day's input tables. If its own rows are faulty they are handed on as they are, for validation to record."""
    tables = ledger.as_given(given.day)
    if not (_blocks(ledger.findings) and _blocks(findings_in(tables))):
        require_valid(ledger.findings)
        ledger.require_rows(given.day)
        tables = ledger.day(given.day)
    settings = given.settings.model_copy(update={"allow_modelled": False})
    return Ingested(dict(tables), ledger.notes, settings=settings, files=ledger.files)


def _blocks(findings: list[Finding]) -> bool:
    return any(finding.blocks for finding in findings)


def qf(given: Given) -> Outcome:
    """The day's quality factors, as in the market, with a note of each that fails."""
    outcome = baselines.qf(given)
    daily = outcome.tables["qf_daily"]
    failing = [
        f"{ATTENTION}{row.entity} has a failing QF of {row.qf:.3f}, against a pass mark of {PASS_MARK}"
        for row in daily[daily["qf"] < PASS_MARK].itertuples()
    ]
    return replace(outcome, notes=[*outcome.notes, *failing])


def feasibility(given: Given) -> Outcome:
    """Flag the periods in which one of the provider's schedules cannot be followed."""
    if given.day < given.settings.feasibility.in_force_from:
        return Outcome()
    return flags_of(check_day(given.tables, given.day, given.settings.feasibility), given.tables, given.day)


def settlement(given: Given) -> Outcome:
    """Settle at the published prices. A result that differs from the last one is a new version."""
    outcome = unversioned_settlement(given)
    versions = versioned(outcome.tables["settlement"], given.replaced, given.run_id)
    return Outcome({**outcome.tables, **versions}, outcome.notes, passes_on_basis=False)


def unversioned_settlement(given: Given) -> Outcome:
    """`settlement` and `settlement_detail`, with a note of each kind of blank."""
    day = given.day
    positions = own_positions(given.tables, day, given.settings.rules_on(day))
    rows = at_published_prices(positions)
    rows = rows.assign(assumed=assumed_figures(rows, simulated=False), missing=missing_inputs(positions, rows))
    supplied_mw = rounded(positions[[f"{product}_mw" for product in PRODUCTS]], 3)
    detail = rows[["t", "entity"]].join([delivery(positions, rows), supplied_mw])[rows["kind"].isin(DISPATCHABLE_KINDS)]
    tables = {"settlement": rows, "settlement_detail": detail}
    notes = [
        f"{missing}, for {some(sorted(set(own['entity'])))} in {describe(own['t'] + 1)}; what needs it is blank"
        for missing, own in rows.groupby("missing")
    ]
    without_offer = (rows["afrr_mwh"] > 0) & positions["afrr_up_offer"].isna()
    without_offer |= (rows["afrr_mwh"] < 0) & positions["afrr_down_offer"].isna()
    if names := sorted(set(rows.loc[without_offer & rows["afrr_eur"].notna(), "entity"])):
        notes.append(f"no energy offer for {some(names)}, so aFRR is at the market's price, the least that it can get")
    return Outcome({name: on_periods(with_decimals(frame), day) for name, frame in tables.items()}, notes)


def reconcile(given: Given) -> Outcome:
    """Each difference between `received_statements` and the settlement, with its cause.

    A difference is `new` unless the step's last result for the day had it too.
    """
    day, stated = given.day, by_index(given.tables["received_statements"])
    if stated.empty:
        return Outcome()
    rules = given.settings.rules_on(day)
    positions = own_positions(given.tables, day, rules)
    figures = [figure.name for figure in FIGURES if stated[figure.name].notna().any()]
    received = positions[["t", "entity"]].merge(stated, how="left")[figures]
    earlier = earlier_prices(given.tables["earlier_prices"], calendar.period_starts(day), rules)
    found, compared = differences(positions, received, earlier)

    notes = []
    if uncompared := int(stated[figures].notna().to_numpy().sum()) - compared:
        notes.append(f"{uncompared} received figures are not compared, as Zygos has no figure for them")
    if found.empty:
        return Outcome(notes=notes)
    found = on_periods(pd.concat([_exact(own, figure) for figure, own in found.groupby("figure")]).sort_index(), day)
    known = pd.MultiIndex.from_frame(given.replaced["statement_difference"][_DIFFERENCE])
    found["new"] = ~pd.MultiIndex.from_frame(found[_DIFFERENCE]).isin(known)
    if given.run_id and len(new := found[found["new"]]):
        causes = ", ".join(f"{cause} ({count})" for cause, count in new["cause"].value_counts().sort_index().items())
        notes.append(f"{ATTENTION}{len(new)} new differences from the received statement: {causes}")
    return Outcome({"statement_difference": found}, notes)


def _exact(rows: pd.DataFrame, figure: str) -> pd.DataFrame:
    return rows.assign(**{side: decimals(rows[side], figure) for side in ("received", "computed", "difference")})
