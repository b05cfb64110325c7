"""Each difference between a received statement and a day's own settlement, with its cause."""

from collections.abc import Mapping

import pandas as pd

from zygos_models.reconciliation import guesses
from zygos_models.reconciliation.agreement import agree, allowance
from zygos_models.reconciliation.guesses import ASSUMED, HOUR, SHIFT, SIGN, UNEXPLAINED, Guess
from zygos_models.settlement.money import amount, cents, rounded
from zygos_models.settlement.published import at_published_prices

COLUMNS = ["t", "entity", "figure", "received", "computed", "difference", "cause", "working"]


def differences(
    positions: pd.DataFrame, received: pd.DataFrame, earlier: Mapping[str, pd.DataFrame]
) -> tuple[pd.DataFrame, int]:
    """A row for each figure that differs by more than rounding, as received less computed; and how many were compared.

    `positions` are one whole day's, in order of period, with the published prices. `received` has the same index, and
    a column for each figure. A figure that is blank on either side is not compared. `earlier` has the prices of each
    superseded file.
    """
    computed = at_published_prices(positions)
    day = _Day(positions, computed, received.where(computed[received.columns].notna()))
    compared = int(day.received.notna().to_numpy().sum())
    if day.rows.empty:
        return pd.DataFrame(columns=COLUMNS), compared
    own, theirs = positions.loc[day.rows], day.received.loc[day.rows]
    shifts = [*day.shifted_statements(), *guesses.settled(list(guesses.shifted_inputs(positions, day.rows)))]
    changes = [*guesses.stated_meter(own, theirs), *guesses.earlier_revisions(own, earlier), *guesses.other_flags(own)]
    strong = [day.other_signs(), *guesses.settled([*changes, *guesses.other_readings(own)]), day.unadjusted()]
    weak = [*map(day.unless_all_zero, shifts), *guesses.implied_meters(own, theirs)]

    for shift in shifts:
        day.explain_whole_days(shift)
    day.explain_emptied_periods()
    for guess in (*strong, *weak):
        day.explain(guess, whole_rows=True)
    for guess in strong:
        day.explain(guess, whole_rows=False)
    day.explain_by_assumed_prices()
    return day.table(), compared


class _Day:
    """The comparison of one day, to which causes are added. A difference keeps the first that it is given."""

    def __init__(self, positions: pd.DataFrame, computed: pd.DataFrame, received: pd.DataFrame) -> None:
        self._positions, self._computed, self.received = positions, computed, received
        allowed = allowance(computed, positions, received.columns)
        differs = received.notna() & ~agree(received, computed, allowed)
        self.rows = differs.index[differs.any(axis=1)]
        """Those in which something differs."""
        self._all_allowed, self._differs = allowed, differs.loc[self.rows]
        self._cause = pd.DataFrame(UNEXPLAINED, index=self.rows, columns=received.columns)
        self._working = pd.DataFrame("No cause that Zygos tries gives it.", index=self.rows, columns=received.columns)

    def _reproduced(self, guess: Guess) -> pd.DataFrame:
        rows = guess.figures.index
        allowed = allowance(guess.figures, self._positions.loc[rows], self.received.columns)
        return agree(self.received.loc[rows], guess.figures, allowed)

    def _whole(self, reproduced: pd.DataFrame) -> pd.Series:
        return (reproduced | self.received.loc[reproduced.index].isna()).all(axis=1)

    def _give(self, where: pd.DataFrame, cause: str, working: str | pd.Series) -> None:
        new = where & self._differs & (self._cause == UNEXPLAINED)
        if new.any(axis=None):
            self._cause = self._cause.mask(new, cause)
            self._working = self._working.mask(new, pd.Series(working, index=self.rows), axis=0)

    def _in_rows(self, rows: pd.Series) -> pd.DataFrame:
        return self._differs.where(rows, False, axis=0)

    def explain(self, guess: Guess, *, whole_rows: bool) -> None:
        """Give the cause to what the guess reproduces; with `whole_rows`, only where it reproduces the entire row."""
        reproduced = self._reproduced(guess).loc[self.rows]
        self._give(self._in_rows(self._whole(reproduced)) if whole_rows else reproduced, guess.cause, guess.working)

    def explain_whole_days(self, shift: Guess) -> None:
        """A clock that is an hour off shows all day: it puts right most of an entity's differences, and spoils little.

        It then also accounts for the first or last hour, whose counterpart lies in another day.
        """
        entity, t, differing = self._positions.entity, self._positions.t, self._positions.index.isin(self.rows)
        fits = self._whole(self._reproduced(shift)).reindex(entity.index, fill_value=True)
        at_edge = (t < HOUR) | (t > t.max() - HOUR)

        def count(rows: pd.Series) -> pd.Series:
            return rows.groupby(entity).transform("sum")

        mended, not_mended = count(fits & differing), count(~fits & ~at_edge)
        established = (mended >= 2) & (mended > 2 * not_mended)
        self._give(self._in_rows((established & (fits | at_edge)).loc[self.rows]), SHIFT, shift.working)

    def explain_emptied_periods(self) -> None:
        """A figure that the statement has an hour away is missing from its own period for the same reason."""
        unexpected = self.received.where(self._differs.reindex(self.received.index, fill_value=False))
        for periods, when in ((HOUR, "later"), (-HOUR, "earlier")):
            there = guesses.an_hour_off(unexpected, self._positions, periods)
            moved = agree(there, self._computed, self._all_allowed) & (self.received == 0)
            self._give(moved.loc[self.rows], SHIFT, f"The statement has this figure an hour {when}.")

    def shifted_statements(self) -> list[Guess]:
        """Every figure, as computed for an hour later or earlier."""
        return [
            Guess(
                SHIFT,
                f"The statement has here what is computed for an hour {when}, as on another clock.",
                guesses.an_hour_off(self._computed, self._positions, periods),
            )
            for periods, when in ((HOUR, "later"), (-HOUR, "earlier"))
        ]

    def unless_all_zero(self, guess: Guess) -> Guess:
        """Most periods have zeros, so to find some an hour away shows nothing."""
        telling = (self._differs & (self.received.loc[self.rows] != 0)).any(axis=1)
        return guess._replace(figures=guess.figures.loc[self.rows].where(telling, axis=0))

    def other_signs(self) -> Guess:
        """Each figure that differs, negated."""
        computed = self._computed.loc[self.rows]
        flipped = computed[self.received.columns].mask(self._differs, lambda figures: -figures)
        return Guess(
            SIGN, "The sign is the opposite. Here upward is positive, and so is a credit.", computed.assign(**flipped)
        )

    def unadjusted(self) -> Guess:
        """The imbalance settled before its adjustment."""
        rows = self._computed.loc[self.rows]
        eur = amount(rows.imbalance_mwh, rows.imbalance_price)
        total_eur = cents(rows.total_eur - rows.imbalance_eur + eur)
        figures = rows.assign(final_imbalance_mwh=rows.imbalance_mwh, imbalance_eur=eur, total_eur=total_eur)
        return Guess(ASSUMED, "The imbalance is not adjusted for the energy that was activated.", figures)

    def explain_by_assumed_prices(self) -> None:
        """What is left of the figures whose price Zygos can only assume, unless their quantity differs too."""
        rows = self._computed.loc[self.rows]
        for figures, quantity, applies, rule in (
            (["afrr_price", "afrr_eur"], "afrr_mwh", True, "aFRR gets the better of the market's price and its offer"),
            (["capacity_eur"], "capacity_mw", True, "capacity is paid as bid"),
            (["mfrr_eur"], "mfrr_mwh", rows.mfrr_price.isna(), "mFRR without a clearing price is paid as bid"),
        ):
            same_quantity = ~self._differs.reindex(columns=[quantity], fill_value=False)[quantity]
            where = self._in_rows(same_quantity & (rows[quantity] != 0) & applies) & self._differs.columns.isin(figures)
            self._give(where, ASSUMED, f"Zygos assumes that {rule}, and the statement prices it otherwise.")
        self._explain_totals()

    def _explain_totals(self) -> None:
        """A total that differs by what one of its amounts does has that amount's cause."""
        if "total_eur" not in self.received:
            return
        gaps = (self.received - self._computed[self.received.columns]).loc[self.rows]
        for name in gaps.columns[gaps.columns.str.endswith("_eur")].drop("total_eur"):
            same = (gaps[name] - gaps.total_eur).abs() <= self._all_allowed.total_eur.loc[self.rows]
            new = same & self._differs[name] & (self._cause.total_eur == UNEXPLAINED)
            self._cause.loc[new, "total_eur"] = self._cause[name]
            self._working.loc[new, "total_eur"] = self._working[name]

    def table(self) -> pd.DataFrame:
        """The `COLUMNS`."""
        sides = {
            "received": self.received.loc[self.rows],
            "computed": self._computed.loc[self.rows, self.received.columns],
            "cause": self._cause,
            "working": self._working,
        }
        found = pd.DataFrame({name: side.stack() for name, side in sides.items()})[self._differs.stack()]
        found = found.rename_axis(["row", "figure"]).reset_index("figure").join(self._positions[["t", "entity"]])
        return found.assign(difference=rounded(found.received - found.computed, 8))[COLUMNS].reset_index(drop=True)
