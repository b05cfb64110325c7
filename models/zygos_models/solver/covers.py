"""Cuts that say that a need cannot be met by units that are only partly on.

A relaxation meets 165 MW of reserve from a unit that is 0.6 on, and pays for only 0.6 of its minimum output. Suppose
that some sources give all that they can, and leave `rest`. Each other source then counts either with its MW, or with a
weight for being on:

    sum of (mw, or weight * on) >= needed

In the simplest cut, `needed` is the rest, and no unit weighs more than that. The others round the rest up to whole
units of one size (mixed-integer rounding). Every whole solution keeps to them all, so a bound with them is still one of
the whole problem. HiGHS finds such cuts too, but among thousands of others, and many times slower.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from zygos_models.market import Array
from zygos_models.solver.expressions import Expr
from zygos_models.solver.matrix import Matrix

_MOST_SATURATED = 7
"""Sources. Every subset of so many is tried as those that give all that they can."""
_LEAST_BREACH_MW, _LEAST_BREACH_SHARE = 0.1, 0.02
_DUST = 1e-6


class Source(NamedTuple):
    """`0 <= mw <= most_mw * on`, where `on` is 0 or 1 in every solution."""

    mw: Expr
    most_mw: float
    on: Expr = 1


class Need(NamedTuple):
    """A constraint of the model: the sources together give at least `mw`."""

    mw: float
    sources: Sequence[Source]


class Cuts(NamedTuple):
    """`coefficients @ columns >= low`."""

    coefficients: sparse.csr_array
    low: Array


class _Cut(NamedTuple):
    """Of one need, with an entry for each of its sources."""

    breach_mw: float
    needed_mw: float
    of_mw: Array
    of_on: Array


class Covers:
    """A model's needs, in the columns of its matrix."""

    def __init__(self, matrix: Matrix, needs: Sequence[Need]) -> None:
        sources = [source for need in needs for source in need.sources]
        self._mw, self._mw_constants = matrix.in_columns([source.mw for source in sources])
        self._on, self._on_constants = matrix.in_columns([source.on for source in sources])
        self._most_mw = np.array([source.most_mw for source in sources])
        ends = np.cumsum([len(need.sources) for need in needs]).tolist()
        self._needs = [(need.mw, slice(end - len(need.sources), end)) for need, end in zip(needs, ends, strict=True)]

    def broken_by(self, solution: Array) -> Cuts | None:
        """For each need, the cut that a solution of the relaxation breaks the most."""
        mw, on = self._mw @ solution + self._mw_constants, self._on @ solution + self._on_constants
        rows, low = [], []
        for needed_mw, own in self._needs:
            cuts = _broken_cuts(needed_mw, mw[own], on[own], self._most_mw[own])
            if cut := max(cuts, key=lambda each: round(each.breach_mw, 6), default=None):
                of_mw, of_on = sparse.csr_array([cut.of_mw]), sparse.csr_array([cut.of_on])
                rows.append(of_mw @ self._mw[own] + of_on @ self._on[own])
                low.append(cut.needed_mw - cut.of_mw @ self._mw_constants[own] - cut.of_on @ self._on_constants[own])
        return Cuts(sparse.vstack(rows, format="csr"), np.array(low)) if rows else None


def _broken_cuts(needed_mw: float, mw: Array, on: Array, most_mw: Array) -> Iterator[_Cut]:
    """The best cut for the size of each source that gives some, and last, as the weakest of equals, the simplest."""
    if not ((mw > _DUST) & (on < 1 - _DUST)).any():
        return
    fullest = np.argsort(-mw / most_mw, kind="stable")[: min((mw > _DUST).sum(), _MOST_SATURATED)]
    is_saturated = np.zeros((2 ** len(fullest), len(mw)), bool)
    is_saturated[:, fullest] = (np.arange(len(is_saturated))[:, None] >> np.arange(len(fullest))) & 1
    rest_mw = needed_mw - is_saturated @ most_mw
    counts, rest_mw = ~is_saturated[rest_mw > _DUST], rest_mw[rest_mw > _DUST, None]
    for size_mw in (*np.unique(most_mw[mw > _DUST]), rest_mw) if len(rest_mw) else ():
        weights, rounded_mw = _rounded(np.minimum(most_mw, rest_mw), rest_mw, size_mw)
        by_on = (weights * on <= mw + _DUST) & (weights < most_mw)
        breach_mw = rounded_mw[:, 0] - (counts * np.where(by_on, weights * on, mw)).sum(axis=1)
        best = np.argmax(breach_mw)
        if breach_mw[best] > max(_LEAST_BREACH_MW, _LEAST_BREACH_SHARE * rounded_mw[best, 0]):
            of_mw, of_on = 1.0 * (counts & ~by_on)[best], (weights * (counts & by_on))[best]
            yield _Cut(breach_mw[best], rounded_mw[best, 0], of_mw, of_on)


def _rounded(most_mw: Array, rest_mw: Array, size_mw: Array) -> tuple[Array, Array]:
    """The weights and the right side of `most @ on + mw >= rest`, rounded to whole units of a size.

    The last of the units that the rest takes is needed only for `last`, so that is all that being without one costs.
    """
    units = np.ceil(rest_mw / size_mw - _DUST).clip(min=1)
    last_mw = np.minimum(rest_mw - size_mw * (units - 1), size_mw)
    whole, part_mw = np.divmod(most_mw, size_mw)
    return last_mw * whole + np.minimum(last_mw, part_mw), last_mw * units
