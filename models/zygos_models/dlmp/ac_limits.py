"""The losses and limits of an AC feeder, as tangents that are added until the LP agrees with the AC power flow.

    losses >= those of the power flow
    min_voltage <= voltage[bus] <= max_voltage
    |power at either end of a line| <= rating

Losses, voltage drop and the load on a line are convex in the injections, so their tangents are valid everywhere, and
together they are the usual convex relaxation of the branch-flow model. That relaxation is not exact where it pays to
invent losses: at a price of zero or less, or against an upper voltage limit. There a single tangent is held, and moved
with the solution. So the result is always a true power flow, but its optimum may then be only local.

With reserve, the limits also hold when all its flows towards the root are activated, and when all away from it are.
Voltage is monotone in the flows, so every partial activation lies between those two.
"""

from collections import defaultdict
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy import sparse

from zygos_models.dlmp.branch_flow import Feeder, State
from zygos_models.dlmp.lines import AT_A_TIME
from zygos_models.dlmp.network import Mask, Numbers
from zygos_models.dlmp.rows import NONE, BusRows, Cause, Entries, Injection, Rows, worst_of_each
from zygos_models.dlmp.settings import ENERGY, REACTIVE, WAYS
from zygos_models.errors import InputError
from zygos_models.market import Array
from zygos_models.solver.growing import GrowingLp

_TOLERANCE = 2e-6
"""Of the square of a voltage, in pu, and the least on a line, in MVA."""
_RATING_TOLERANCE, _LOSS_TOLERANCE = 1e-5, 2e-5
"""As shares. A tangent's slope, and so a price, is right to about the root of these."""
_LEAST_LOSS_MW = 5e-7
_NO_PRICE = 1e-6
_BACKING_OFF, _MOST_BACKING_OFF = 0.85, 60


class Limit(IntEnum):
    """The kinds of limit. Each is of a bus, or of the line that feeds it."""

    LOW_VOLTAGE = 0
    HIGH_VOLTAGE = 1
    RATING = 2


class Activation(NamedTuple):
    """The reserve flows of one direction that run towards the root (+1) or away from it (−1)."""

    direction: str
    towards_root: int


class _Point(NamedTuple):
    """A power flow in some periods, with the injections at which it was found."""

    t: Numbers
    state: State
    net: dict[str, Array]
    activated: Mask
    """The lines whose reserve flow counts."""
    whole: Mask
    """By period: false where the LP's injections had no power flow, so that these are a part of them."""


class _Tangents(NamedTuple):
    """Those of one activation that are in the LP."""

    row: Numbers
    kind: Numbers
    place: Numbers
    t: Numbers
    scale: Array
    """The limit's own units in one of the row's."""

    def at(self, places: Numbers) -> "_Tangents":
        return _Tangents._make(each[places] for each in self)


class AcLimits:
    """One feeder's tangents."""

    def __init__(self, feeder: Feeder, lp: GrowingLp, rows: BusRows, reserves: tuple[str, ...], section: Numbers):
        self.feeder, self._lp, self._rows, self._section = feeder, lp, rows, np.abs(section[feeder.lines])
        self._buses, self._periods = rows.demand_mw.shape
        self._activations = [None, *(Activation(direction, way) for direction in reserves for way in (1, -1))]
        self._losses = np.zeros(0, int)
        """By period, the column of the losses, which are taken at the root."""
        self._loss_rows: dict[int, list[int]] = defaultdict(list)
        self._pinned = np.zeros(self._periods, bool)
        none = np.zeros(0, int)
        self._tangents = dict.fromkeys(self._activations, _Tangents(none, none, none, none, np.zeros(0)))
        self._settled_at: Array | None = None
        """The injections of the periods that needed nothing when they were last looked at."""

    def points(self, net: dict[str, Array], periods: Numbers) -> Iterator[tuple[Activation | None, _Point]]:
        """The power flow as dispatched, and then with each activation, in those periods in which it has any flow."""
        feeder = self.feeder
        own = {product: each[feeder.buses][:, periods] for product, each in net.items()}
        for activation in self._activations:
            called_mw, activated = np.zeros(own[ENERGY].shape), np.zeros(own[ENERGY].shape, bool)
            cases = np.arange(len(periods))
            if activation is not None:
                exports_mw = feeder.exports(WAYS[activation.direction] * own[activation.direction])
                activated = activation.towards_root * exports_mw > -1e-9
                called_mw = feeder.injections(activated * exports_mw)
                has_tangent = np.isin(periods, self._tangents[activation].t)
                cases = np.flatnonzero((np.abs(called_mw).max(axis=0) > 1e-7) | has_tangent)
            if len(cases):
                state, share = self._power_flow((own[ENERGY] + called_mw)[:, cases], own[REACTIVE][:, cases])
                at = {product: share * each[:, cases] for product, each in own.items()}
                yield activation, _Point(periods[cases], state, at, activated[:, cases], share == 1)

    def _power_flow(self, net_mw: Array, net_mvar: Array) -> tuple[State, Array]:
        """Where the voltage would collapse, a share of the injections that is just short of it gives the tangents."""
        share = np.ones(net_mw.shape[1])
        for _ in range(_MOST_BACKING_OFF):
            state, solved = self.feeder.solve(share * net_mw, share * net_mvar)
            if solved.all():
                return state, share
            share[~solved] *= _BACKING_OFF
        raise self.collapse()

    def collapse(self) -> InputError:
        """The error for a load that the feeder cannot carry."""
        return InputError(
            f"the feeder of bus {self.feeder.name} has no AC power flow, as its voltage collapses; "
            "check that its impedances are per unit on 100 MVA, and its min_voltage_pu"
        )

    def excess(self, state: State) -> Array:
        """How far each limit is broken, as kinds by buses by cases."""
        feeder, voltage = self.feeder, state.voltage_squared
        load_mva = np.maximum(*map(np.abs, feeder.terminals(state)))
        return np.array([feeder.min_pu**2 - voltage, voltage - feeder.max_pu**2, load_mva - feeder.rating_mva])

    def add_tangents(self, net: dict[str, Array], energy_price: Array, leniency: float, *, moving: bool) -> None:
        """Add tangents wherever the LP and the power flow disagree. While `moving`, stale ones are replaced.

        `leniency` multiplies the tolerance on losses.
        """
        injections = np.vstack([each[self.feeder.buses] for each in net.values()] + [self._booked_mw()])
        # Periods in which nothing has moved since they were found to agree need no power flow.
        changed = np.ones(self._periods, bool)
        if self._settled_at is not None:
            changed = ~(np.abs(injections - self._settled_at) < 1e-9).all(axis=0)
            injections[:, ~changed] = self._settled_at[:, ~changed]
        duals, given_way = self._rows.duals(), self._rows.given_way()
        broken_anyway = np.zeros((len(Limit), len(self.feeder.buses), self._periods), bool)
        for activation, point in self.points(net, np.flatnonzero(changed)) if changed.any() else ():
            if activation is None:
                root_price = energy_price[self.feeder.root]
                injections[:, self._add_loss_tangents(point, root_price, leniency, moving)] = np.nan
            wanted = self._wanted(activation, point, duals if moving else 0 * duals, given_way, broken_anyway)
            if wanted.any():
                self._add_limit_tangents(activation, point, *np.nonzero(wanted))
                injections[:, point.t[wanted.any(axis=(0, 1))]] = np.nan
        self._settled_at = injections

    def _booked_mw(self) -> Array:
        return self._lp.values[self._losses] if len(self._losses) else np.full(self._periods, np.nan)

    def _add_loss_tangents(self, point: _Point, root_price: Array, leniency: float, moving: bool) -> Numbers:
        """`losses >= tangent`; or, where the LP has invented some, `losses = tangent` alone. Gives their periods."""
        feeder, true_mw, booked_mw = self.feeder, self.feeder.losses_mw(point.state), self._booked_mw()[point.t]
        if not len(self._losses):
            taken = Injection(ENERGY, np.arange(self._periods), np.full(self._periods, feeder.root), -1.0)
            self._losses = self._rows.new_columns(np.zeros(self._periods), [taken], low=-np.inf)
        tolerance_mw = leniency * np.maximum(_LOSS_TOLERANCE * np.abs(true_mw), _LEAST_LOSS_MW)
        cases = np.flatnonzero(~(np.abs(booked_mw - true_mw) <= tolerance_mw) & (point.whole | np.isnan(booked_mw)))
        t, true_mw, invented = point.t[cases], true_mw[cases], (booked_mw > true_mw)[cases]
        if not len(t):
            return t
        pinned = invented | ((root_price[t] < _NO_PRICE) & (self._pinned[t] | np.isnan(booked_mw[cases])))
        pinned |= self._pinned[t] & (not moving)
        stale = [row for each in t[pinned | self._pinned[t]].tolist() for row in self._loss_rows.pop(each, [])]
        self._rows.retire(np.array(stale, int))
        self._pinned[t] = pinned
        each = np.ones((len(feeder.buses), len(t)))
        direct = State(0 * each, 0 * each, feeder.r * each, feeder.shunt_mw * each)
        weights, level = self._linearised(None, point, cases, direct)
        booked = Entries(np.arange(len(t)), self._losses[t], -np.ones(len(t)))
        low = np.where(pinned, level - true_mw, -np.inf)
        rows = self._rows.new_rows(Rows(t, self._by_bus(weights), level - true_mw, Cause.LOSSES, low, others=booked))
        for period, row in zip(t.tolist(), rows.tolist(), strict=True):
            self._loss_rows[period].append(row)
        return t

    def _wanted(
        self, activation: Activation | None, point: _Point, duals: Array, given_way: Array, broken_anyway: Mask
    ) -> Mask:
        """The limits that need a new tangent, as kinds by buses by cases. It retires those that have gone stale."""
        rating_mva = np.nan_to_num(self.feeder.rating_mva, posinf=0)
        tolerance = np.full((len(Limit), len(rating_mva), 1), _TOLERANCE)
        tolerance[Limit.RATING] += _RATING_TOLERANCE * rating_mva
        excess, tangents = self.excess(point.state), self._tangents[activation]
        here = np.flatnonzero(np.isin(tangents.t, point.t[point.whole]))
        row, kind, place, t, scale = tangents.at(here)
        case, conceded = np.searchsorted(point.t, t), given_way[row] * scale
        # A tangent that binds although its limit has room lies above a function that is not convex.
        stale = (np.abs(duals[row]) > _NO_PRICE) & (excess[kind, place, case] < conceded - tolerance[kind, place, 0])
        self._rows.retire(row[stale])
        self._tangents[activation] = tangents.at(np.delete(np.arange(len(tangents.t)), here[stale]))

        allowed = np.zeros(excess.shape)
        np.maximum.at(allowed, (kind, place, case), conceded)
        broken = (excess > allowed + tolerance) & ~broken_anyway[:, :, point.t]
        if activation is None:
            broken_anyway[:, :, point.t] = excess > tolerance
        wanted = self._leading(broken, excess)
        wanted[kind[stale], place[stale], case[stale]] = True
        return wanted

    def _leading(self, broken: Mask, excess: Array) -> Mask:
        """The worst of each section's broken limits, and of those the worst few. The rest mostly follow."""
        kind, place, case = np.nonzero(broken)
        badness = excess[broken]
        worst = worst_of_each([case, kind, self._section[place]], badness)
        kind, place, case, badness = kind[worst], place[worst], case[worst], badness[worst]
        is_line = kind == Limit.RATING
        badness[is_line] /= np.maximum(self.feeder.rating_mva[place[is_line], 0], _TOLERANCE)
        leading = np.zeros(broken.shape, bool)
        for among, most in ((np.flatnonzero(is_line), AT_A_TIME), (np.flatnonzero(~is_line), 3)):
            worst = among[worst_of_each([case[among], kind[among]], badness[among], most)]
            leading[kind[worst], place[worst], case[worst]] = True
        return leading

    def _add_limit_tangents(
        self, activation: Activation | None, point: _Point, kind: Numbers, place: Numbers, cases: Numbers
    ) -> None:
        """`excess here + gradient × (injections - those here) <= 0`, scaled so that it is in MW."""
        feeder, own, is_line = self.feeder, (place, np.arange(len(place))), kind == Limit.RATING
        near, far = (end[place, cases] for end in feeder.terminals(point.state))
        at_far_end = np.abs(far) > np.abs(near)
        heading = is_line * np.exp(1j * np.angle(np.where(at_far_end, far, near)))
        direct = State._make(np.zeros((len(State._fields), len(feeder.buses), len(place))))
        direct.p_mw[own], direct.q_mvar[own] = heading.real, heading.imag
        direct.current_squared[own] = at_far_end * -(
            heading.real * feeder.r[place, 0] + heading.imag * feeder.x[place, 0]
        )
        direct.voltage_squared[own] = 1.0 * (kind == Limit.HIGH_VOLTAGE) - (kind == Limit.LOW_VOLTAGE)
        weights, level = self._linearised(activation, point, cases, direct)
        steepest = np.abs([weights[ENERGY], weights[REACTIVE]]).max(axis=(0, 1))
        scale = np.where(is_line | (steepest < 1e-9), 1.0, steepest)
        limits = Rows(
            t=point.t[cases],
            weights=self._by_bus({product: each / scale for product, each in weights.items()}),
            high=(level - self.excess(point.state)[kind, place, cases]) / scale,
            cause=np.where(is_line, Cause.DN_CONGESTION, Cause.VOLTAGE),
            line=np.where(is_line, feeder.lines[place], NONE),
        )
        new = _Tangents(self._rows.new_limits(limits), kind, place, limits.t, scale)
        both = zip(self._tangents[activation], new, strict=True)
        self._tangents[activation] = _Tangents._make(map(np.concatenate, both))

    def _linearised(
        self, activation: Activation | None, point: _Point, cases: Numbers, direct: State
    ) -> tuple[dict[str, Array], Array]:
        """A function's gradient by each product's injections, and that times the injections at the point."""
        by_mw, by_mvar = self.feeder.gradient(point.state.at(cases), direct)
        weights = {ENERGY: by_mw, REACTIVE: by_mvar}
        if activation is not None:
            activated = self.feeder.only_through(point.activated[:, cases], by_mw)
            weights[activation.direction] = WAYS[activation.direction] * activated
        return weights, np.sum([each * point.net[p][:, cases] for p, each in weights.items()], axis=(0, 1))

    def _by_bus(self, weights: dict[str, Array]) -> dict[str, sparse.csr_array]:
        """From the feeder's buses by rows, to rows by the grid's buses."""
        found = {}
        for product, each in weights.items():
            place, row = np.nonzero(np.abs(each) > 1e-9)
            shape = each.shape[1], self._buses
            found[product] = sparse.csr_array((each[place, row], (row, self.feeder.buses[place])), shape=shape)
        return found

    def inexact(self) -> Mask:
        """By period: whether the last solve rests on a tangent that is not valid everywhere."""
        duals, found = self._rows.duals(), np.zeros(self._periods, bool)
        for t in np.flatnonzero(self._pinned).tolist():
            found[t] = (duals[self._loss_rows[t]] > _NO_PRICE).any()
        for tangents in self._tangents.values():
            found[tangents.t[(tangents.kind == Limit.HIGH_VOLTAGE) & (np.abs(duals[tangents.row]) > _NO_PRICE)]] = True
        return found
