"""What may have made a statement differ. Each guess is the settlement as it would then have been."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from zygos_models.calendar import PERIOD_H
from zygos_models.reconciliation.agreement import CENT, KWH, agree
from zygos_models.settlement.money import cents, kwh
from zygos_models.settlement.published import PRICES, at_published_prices

METER = "another meter value"
REVISION = "an earlier revision of the price"
SHIFT = "a shifted hour"
FLAG = "a flag"
SIGN = "a sign"
ASSUMED = "an assumed rule"
UNEXPLAINED = "unexplained"
HOUR = 4
"""In periods."""
_TENTH_OF_A_MW = 0.1 * PERIOD_H
_ODDS = 20
"""A lone amount is put down to the meter only if chance would do as well less than once in so many times."""


class Guess(NamedTuple):
    """A cause, the sentence that says what happened, and the figures that it gives."""

    cause: str
    working: str | pd.Series
    figures: pd.DataFrame


class Change(NamedTuple):
    """A guess that is still to be settled."""

    cause: str
    working: str | pd.Series
    positions: pd.DataFrame


def settled(changes: list[Change]) -> list[Guess]:
    """All at once, which is much quicker than one by one."""
    rows = at_published_prices(pd.concat([change.positions for change in changes], ignore_index=True))
    ends = np.cumsum([len(change.positions) for change in changes])
    return [
        Guess(change.cause, change.working, rows[end - len(change.positions) : end].set_axis(change.positions.index))
        for change, end in zip(changes, ends, strict=True)
    ]


def stated_meter(positions: pd.DataFrame, received: pd.DataFrame) -> Iterator[Change]:
    """The statement's own reading, where it gives one."""
    if "meter_mwh" in received:
        yield _at_meter(positions, received.meter_mwh.fillna(positions.meter_mw * PERIOD_H), "has")


def _at_meter(positions: pd.DataFrame, mwh: pd.Series, verb: str) -> Change:
    own_mwh = kwh(positions.meter_mw * PERIOD_H)
    working = [
        f"The statement {verb} a meter of {theirs:.3f} MWh, and yours is {own:.3f}."
        for theirs, own in zip(mwh, own_mwh, strict=True)
    ]
    return Change(METER, pd.Series(working, index=positions.index), positions.assign(meter_mw=mwh / PERIOD_H))


def implied_meters(positions: pd.DataFrame, received: pd.DataFrame) -> Iterator[Guess]:
    """At the prices as they are published, and at those prices to the cent, as a statement may have them."""
    to_the_cent = positions.assign(**cents(positions[list(PRICES)]))
    for priced in (positions, to_the_cent)[: 1 if to_the_cent.equals(positions) else 2]:
        yield _implied_meter(priced, at_published_prices(priced), received)


def _implied_meter(positions: pd.DataFrame, computed: pd.DataFrame, received: pd.DataFrame) -> Guess:
    """The reading that the statement's other figures imply, where it gives none, at the prices of `positions`.

    Some reading fits any one amount. So a lone amount counts only if a round reading reproduces it to the cent: whole
    kWh at a high price, and otherwise tenths of a MW.
    """
    figures, differences = received.columns, received - computed[received.columns]
    one_mwh_more = at_published_prices(positions.assign(meter_mw=positions.meter_mw + 1 / PERIOD_H))
    slopes = (one_mwh_more[figures] - computed[figures]).where(differences.notna()).fillna(0.0)
    slopes.loc[:, figures.str.endswith("_price")] = 0.0
    # An energy gives the reading to the kWh, and an amount the more closely the higher its price.
    precision = slopes.abs() / np.where(figures.str.endswith("_eur"), CENT, KWH)
    best = np.arange(len(slopes)), precision.to_numpy().argmax(axis=1)
    slope = pd.Series(slopes.to_numpy()[best], index=slopes.index).replace(0.0, np.nan)
    implied_mwh = computed.meter_mwh + differences.to_numpy()[best] / slope

    # The total repeats the other amounts, and is no second witness.
    witnesses = (slopes.drop(columns="total_eur", errors="ignore") != 0).sum(axis=1)
    lone = (witnesses <= 1) & figures.str.endswith("_eur")[best[1]]
    step_mwh = pd.Series(KWH, index=slope.index).mask(lone & (slope.abs() * KWH < _ODDS * CENT), _TENTH_OF_A_MW)
    reading_mwh = kwh((implied_mwh / step_mwh).round() * step_mwh)
    (guess,) = settled([_at_meter(positions, reading_mwh.where(reading_mwh.abs() < 1e5), "implies")])
    exact = (agree(received, guess.figures, CENT / 2) | (slopes == 0)).all(axis=1)
    telling = ~lone | (exact & (slope.abs() * step_mwh >= _ODDS * CENT))
    unstated = received.reindex(columns=["meter_mwh"]).meter_mwh.isna()
    return guess._replace(figures=guess.figures.where(telling & unstated, axis=0))


def earlier_revisions(positions: pd.DataFrame, earlier: Mapping[str, pd.DataFrame]) -> Iterator[Change]:
    """`earlier` has the `PRICES` of each superseded file, by period index."""
    for source, prices in earlier.items():
        then = prices.reindex(positions.t).set_axis(positions.index)
        yield Change(REVISION, f"The prices of {source} give the received figure.", positions.assign(**then))


def other_flags(positions: pd.DataFrame) -> Iterator[Change]:
    """The period flagged where it is not, or the reverse; and likewise for the purpose of its instruction."""
    is_flagged, for_other = positions.flag.notna(), positions.other_purpose.notna()
    working = {
        True: "It is settled as if the schedule were feasible, but the checks flag it.",
        False: "It is settled as if the schedule were flagged infeasible, but the checks do not flag it.",
    }
    toggled = positions.assign(flag=is_flagged.map({False: "flagged"}), effect="imbalance")
    yield Change(FLAG, is_flagged.map(working), toggled)
    working = {
        True: "The instruction is settled as balancing energy, and yours is marked for another purpose.",
        False: "The instruction is settled as energy for another purpose than balancing, as bid.",
    }
    toggled = positions.assign(flag=None, other_purpose=for_other.map({False: "other"}))
    yield Change(FLAG, for_other.map(working), toggled)


def an_hour_off(frame: pd.DataFrame, positions: pd.DataFrame, periods: int) -> pd.DataFrame:
    """The rows of `frame` for the same entity so many periods on. `positions` are the whole day's."""
    return frame.groupby(positions.entity).shift(-periods)


def shifted_inputs(day: pd.DataFrame, rows: pd.Index) -> Iterator[Change]:
    """The prices alone, or the meter alone, taken from an hour away. `day` has all of the day's positions."""
    for periods, when in ((HOUR, "later"), (-HOUR, "earlier")):
        for what, columns in (("prices", list(PRICES)), ("meter", ["meter_mw"])):
            shifted = an_hour_off(day[columns], day, periods).loc[rows]
            yield Change(SHIFT, f"It is settled with the {what} of an hour {when}.", day.loc[rows].assign(**shifted))


def other_readings(positions: pd.DataFrame) -> Iterator[Change]:
    """Other ways to read the rules that Zygos assumes."""
    at_market = positions.assign(afrr_up_offer=np.nan, afrr_down_offer=np.nan)
    yield Change(ASSUMED, "aFRR is priced at the market's price, whatever the entity's own offer.", at_market)
    at_offer = positions.assign(afrr_up_price=positions.afrr_up_offer, afrr_down_price=positions.afrr_down_offer)
    yield Change(ASSUMED, "aFRR is priced at the entity's own offer, whatever the market's price.", at_offer)

    is_load, is_res = positions.kind == "load_portfolio", positions.kind == "res_portfolio"
    as_increase = positions.assign(schedule_mw=positions.schedule_mw.mask(is_load, -positions.schedule_mw))
    yield Change(ASSUMED, "The load portfolio's schedule is taken as a rise of consumption.", as_increase)
    reference_mw = positions.baseline_mw.where(is_res).fillna(positions.schedule_mw)
    from_reference = positions.assign(schedule_mw=reference_mw)
    yield Change(ASSUMED, "The portfolio's imbalance is measured from its reference load.", from_reference)

    moved = positions.activated_mw != 0
    activated_mw = positions.activated_mw + (positions.schedule_mw - reference_mw).where(moved, 0.0)
    working = "The portfolio's mFRR is its instruction less its reference load, and not less its schedule."
    yield Change(ASSUMED, working, positions.assign(activated_mw=activated_mw))

    no_uplift = positions.assign(kind=positions.kind.replace({"pumping": "export"}))
    yield Change(ASSUMED, "Pumping is not counted as offtake, and pays no uplift.", no_uplift)
    charging = (positions.kind == "battery") & (positions.meter_mw < 0)
    upward = np.where(charging, -1, 1)
    as_pump = positions.assign(
        kind=positions.kind.mask(charging, "pumping"),
        meter_mw=upward * positions.meter_mw,
        schedule_mw=upward * positions.schedule_mw,
    )
    yield Change(ASSUMED, "A battery's charging is counted as offtake, and pays uplift.", as_pump)
