"""N-1: the flows must stay within the emergency ratings after the loss of any one transmission line.

    ±(flow[k] + LODF[k, lost] * flow[lost]) <= emergency rating[k]

The security is preventive: nothing is dispatched anew after the outage. A limit is added only once it is broken.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from zygos_models.dlmp.lines import AT_A_TIME, TOLERANCE_MW, LineLimits
from zygos_models.dlmp.network import Network, Numbers, some_of
from zygos_models.dlmp.rows import BusRows, Rows, worst_of_each
from zygos_models.dlmp.settings import ENERGY
from zygos_models.market import Array

_OUTAGES_AT_ONCE = 128
_MOST_FACTORS_KEPT = 30_000_000


class Outcomes(NamedTuple):
    """Flows after outages, each on a `line`, after the loss of another, in a period."""

    line: Numbers
    lost: Numbers
    t: Numbers
    lodf: Array
    flow_mw: Array

    def at(self, places: Numbers) -> "Outcomes":
        """Some of them."""
        return Outcomes._make(each[places] for each in self)


class Contingencies:
    """Finds the outages after which a solution would overload a line, and adds the worst of those limits."""

    def __init__(self, network: Network, rows: BusRows, lines: LineLimits) -> None:
        self._network, self._rows, self._lines = network, rows, lines
        self.rating_mw = np.array([k.limit_mw if k.emergency_mw is None else k.emergency_mw for k in network.lines])
        meshed = np.sort(np.concatenate([np.zeros(0, int), *network.meshes]))
        transmission = np.flatnonzero(network.feeder_of_line < 0)
        self._outages, self._radial = np.intersect1d(transmission, meshed), np.setdiff1d(transmission, meshed)
        self._monitored = meshed[np.isfinite(self.rating_mw[meshed])]
        self._kept: dict[int, Array] = {}
        self._added = np.zeros(0, int)

    def notes(self) -> list[str]:
        """What the user should know was left out."""
        names = some_of([self._network.lines[k].name for k in self._radial])
        return [f"N-1 leaves out the radial lines, whose loss would split the grid: {names}"] if names else []

    def _lodf(self) -> Iterator[tuple[Numbers, Array]]:
        """The outages a few at a time, with their factors on the monitored lines."""
        for first in range(0, len(self._outages), _OUTAGES_AT_ONCE):
            lost = self._outages[first : first + _OUTAGES_AT_ONCE]
            lodf = self._kept[first] if first in self._kept else self._network.lodf(lost)[self._monitored]
            if (first + len(lost)) * len(self._monitored) <= _MOST_FACTORS_KEPT:
                self._kept[first] = lodf
            yield lost, lodf

    def _beyond(self, flow_mw: Array, margin_mw: float) -> Iterator[Outcomes]:
        """The flows after an outage that exceed the emergency rating by more than a margin."""
        peak_mw, allowed_mw = np.abs(flow_mw).max(axis=1), self.rating_mw + margin_mw
        room_mw = (allowed_mw - peak_mw)[self._monitored, None]
        for outages, factors in self._lodf():
            # Nearly every pair is screened out, as even the two lines' peaks together would fit.
            k, j = np.nonzero((np.abs(factors) * peak_mw[outages] > room_mw) & (np.abs(factors) > 1e-9))
            line, lost, lodf = self._monitored[k], outages[j], factors[k, j]
            after_mw = flow_mw[line] + lodf[:, None] * flow_mw[lost]
            pair, t = np.nonzero((np.abs(after_mw) > allowed_mw[line, None]) & (line != lost)[:, None])
            yield Outcomes(line[pair], lost[pair], t, lodf[pair], after_mw[pair, t])

    def _keys(self, outcomes: Outcomes) -> Numbers:
        count = len(self._network.lines)
        return ((outcomes.t * count + outcomes.line) * count + outcomes.lost) * 2 + (outcomes.flow_mw > 0)

    def _worst_for_each_line(self, flow_mw: Array, margin_mw: float, skipped: Numbers) -> Outcomes:
        numbers, figures = np.zeros(0, int), np.zeros(0)
        worst = Outcomes(numbers, numbers, numbers, figures, figures)
        for found in self._beyond(flow_mw, margin_mw):
            new = found.at(np.flatnonzero(~np.isin(self._keys(found), skipped)))
            both = Outcomes._make(map(np.concatenate, zip(worst, new, strict=True)))
            worst = both.at(worst_of_each([both.t, both.line], np.abs(both.flow_mw)))
        return worst

    def add_broken(self, flow_mw: Array) -> None:
        """Add the limits that these flows break the most."""
        broken = self._worst_for_each_line(flow_mw, TOLERANCE_MW, self._added)
        share = np.abs(broken.flow_mw) / np.maximum(self.rating_mw[broken.line], TOLERANCE_MW)
        broken = broken.at(worst_of_each([broken.t], share, AT_A_TIME))
        if not len(broken.line):
            return
        self._added = np.append(self._added, self._keys(broken))
        line, lost, t, lodf, after_mw = broken
        side, circulating_mw = np.sign(after_mw), self._network.circulating_mw
        factors = self._lines.factors(line) + sparse.diags_array(lodf) @ self._lines.factors(lost)
        room_mw = self.rating_mw[line] - side * (circulating_mw[line] + lodf * circulating_mw[lost])
        weights = {ENERGY: sparse.diags_array(side) @ factors}
        self._rows.new_limits(Rows(t, weights, room_mw, self._lines.cause[line], line=line, outage=lost))

    def binding(self, flow_mw: Array) -> Outcomes:
        """For each line and period in which an outage would fill the line: the worst such outage."""
        return self._worst_for_each_line(flow_mw, -10 * TOLERANCE_MW, np.zeros(0, int))
