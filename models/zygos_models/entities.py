"""Who takes part in the market, and their declared characteristics.

An `Entity` is what has a market schedule and is settled. It runs as one of its `Unit`s: most have exactly one, a
multi-shaft plant has one per configuration, and a dual-fuel plant one per fuel.

Power is in the entity's own direction: output for a generator, consumption for a pump, a load or an export, the
reduction for a load portfolio, net output for a battery. `Entity.sign` turns it into an injection.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from zygos_models.errors import InputError

RES_UNIT_KINDS = ("pv", "wind", "small_hydro", "controllable_res")
DISPATCHABLE_KINDS = (
    "thermal",
    "hydro",
    "pumping",
    "battery",
    "res_portfolio",
    "controllable_res_portfolio",
    "load_portfolio",
)
PASSIVE_KINDS = ("other_res", "other_load", "losses", "import", "export")
KINDS = DISPATCHABLE_KINDS + PASSIVE_KINDS + RES_UNIT_KINDS
CONSUMING_KINDS = ("pumping", "other_load", "losses", "export")

THERMAL_STATES = ("hot", "warm", "cold")
UP_PRODUCTS = ("fcr_up", "afrr_up", "mfrr_up")
DOWN_PRODUCTS = ("fcr_down", "afrr_down", "mfrr_down")
PRODUCTS = UP_PRODUCTS + DOWN_PRODUCTS
AFRR_RAMPS = ("afrr_ramp_up", "afrr_ramp_down")
"""Requirements in MW a minute, on the entities that are awarded aFRR."""
DEFAULT_ZONE = "GR"
_STEP_H = 0.25
"""The length of a declared soak or shut-down step."""
_SAME_MW = 1e-6


def periods_in(hours: float, period_h: float) -> int:
    """The whole periods that cover `hours`."""
    return max(math.ceil(hours / period_h - 1e-9), 0)


@dataclass(frozen=True)
class StartProfile:
    """A start-up: `sync_h` at 0 MW, then one soak step a quarter-hour.

    The last step is at most Pmin (E-180/2025, section 2.1.1). If it is Pmin, it is the unit's first committed period.
    Otherwise the period after it is.
    """

    sync_h: float = 0.0
    soak_mw: tuple[float, ...] = ()
    cost_eur: float = 0.0
    """On top of the unit's `start_cost_eur`."""

    def output_mw(self, period_h: float) -> tuple[float, ...]:
        """Output per period. A period longer than a quarter-hour takes the step that ends it."""
        stride = max(round(period_h / _STEP_H), 1)
        from_the_last = self.soak_mw[::-stride]
        return (0.0,) * periods_in(self.sync_h, period_h) + from_the_last[::-1]


@dataclass(frozen=True)
class Unit:
    """The declared characteristics of a unit, or of one configuration of a plant."""

    name: str
    pmax_mw: float
    pmin_mw: float = 0.0
    ramp_up_mw_per_min: float = math.inf
    ramp_down_mw_per_min: float = math.inf
    min_up_h: float = 0.0
    min_down_h: float = 0.0
    max_up_h: float = math.inf
    max_activations: int | None = None
    hot_to_warm_h: float = math.inf
    hot_to_cold_h: float = math.inf
    desync_h: float = 0.0
    starts: Mapping[str, StartProfile] = field(default_factory=dict)
    reserve_mw: Mapping[str, float] = field(default_factory=dict)
    no_load_cost_eur_per_h: float = 0.0
    start_cost_eur: float = 0.0
    agc_min_mw: float = 0.0
    agc_max_mw: float = math.inf
    agc_ramp_mw_per_min: float = math.inf
    alternative_fuel: bool = False
    """This is a dual-fuel unit on its second fuel."""
    start_limit_mw: float | None = None
    """Without soak steps, the highest output in the first period. By default one period's ramp, or Pmin."""
    stop_limit_mw: float | None = None
    """Without a descent, the same for the last period."""
    shut_down_mw: tuple[float, ...] = ()
    """The declared shut-down: a step a quarter-hour, falling from Pmin. It sets `desync_h`, if that is not given."""

    def __post_init__(self) -> None:
        if self.shut_down_mw and not self.desync_h:
            object.__setattr__(self, "desync_h", len(self.shut_down_mw) * _STEP_H)
        if problem := self._contradiction():
            raise InputError(f"{self.name}: {problem}")

    def _contradiction(self) -> str | None:
        """The first way in which the declaration contradicts itself, if any."""
        if not 0 <= self.pmin_mw <= self.pmax_mw:
            return f"pmin_mw ({self.pmin_mw:g}) must lie between 0 and pmax_mw ({self.pmax_mw:g})"
        if min(self.ramp_up_mw_per_min, self.ramp_down_mw_per_min, self.agc_ramp_mw_per_min) <= 0:
            return "ramp rates must be above 0"
        if self.agc_min_mw > min(self.agc_max_mw, self.pmax_mw):
            return f"agc_min_mw ({self.agc_min_mw:g}) is above agc_max_mw or pmax_mw"
        if self.min_up_h > self.max_up_h:
            return f"min_up_h ({self.min_up_h:g}) is above max_up_h ({self.max_up_h:g})"
        if self.hot_to_warm_h > self.hot_to_cold_h:
            return f"hot_to_warm_h ({self.hot_to_warm_h:g}) is above hot_to_cold_h ({self.hot_to_cold_h:g})"
        if self.desync_h > 0 and self.pmin_mw == 0:
            return "desync_h describes a descent from pmin_mw, which is 0"
        for state, start in self.starts.items():
            soak = start.soak_mw
            if soak and soak[-1] > self.pmin_mw + _SAME_MW:
                return f"the {state} soak steps end at {soak[-1]:g} MW, above pmin_mw ({self.pmin_mw:g})"
            if any(step <= 0 for step in soak) or any(step >= self.pmin_mw for step in soak[:-1]):
                return f"the {state} soak steps must lie above 0, and may reach pmin_mw only with the last"
        return self._shut_down_contradiction() if self.shut_down_mw else None

    def _shut_down_contradiction(self) -> str | None:
        """A shut-down begins in the last committed period (E-180/2025, annex 1, definition 8)."""
        steps_mw = self.shut_down_mw
        if abs(steps_mw[0] - self.pmin_mw) > _SAME_MW:
            return f"the shut-down steps begin at {steps_mw[0]:g} MW, not at pmin_mw ({self.pmin_mw:g})"
        if any(later >= earlier for earlier, later in pairwise((*steps_mw, 0.0))):
            return "each shut-down step must lie below the one before, and above 0"
        if periods_in(self.desync_h, _STEP_H) != len(steps_mw):
            return f"the shut-down steps last {len(steps_mw) * _STEP_H:g} h, but desync_h is {self.desync_h:g}"
        return None

    def soaks_to_pmin(self, start: StartProfile) -> bool:
        """Whether the last step of `start` is the first committed period. Otherwise the period after `start` is."""
        return bool(start.soak_mw) and start.soak_mw[-1] >= self.pmin_mw - _SAME_MW

    def start(self, state: str) -> StartProfile:
        """The start-up from a thermal state. An undeclared one is that of the nearest state, the colder first."""
        at = THERMAL_STATES.index(state)
        as_cold_or_colder, warmer = THERMAL_STATES[at:], reversed(THERMAL_STATES[:at])
        for nearest in (*as_cold_or_colder, *warmer):
            if nearest in self.starts:
                return self.starts[nearest]
        return StartProfile()

    def thermal_state(self, off_h: float) -> str:
        """The state after `off_h` hours off: hot below `hot_to_warm_h`, warm below `hot_to_cold_h`, then cold."""
        if off_h < min(self.hot_to_warm_h, self.hot_to_cold_h) - 1e-9:
            return "hot"
        return "warm" if off_h < self.hot_to_cold_h - 1e-9 else "cold"

    def descent_mw(self, period_h: float) -> tuple[float, ...]:
        """The shut-down's output per period, from Pmin: the declared steps, or else a straight line.

        Over d periods the line is Pmin·d/d, Pmin·(d−1)/d, …, Pmin/d. A period longer than a quarter-hour takes the
        declared step that begins it.
        """
        if self.shut_down_mw:
            return self.shut_down_mw[:: max(round(period_h / _STEP_H), 1)]
        steps = periods_in(self.desync_h, period_h)
        return tuple(self.pmin_mw * (steps - done) / steps for done in range(steps))


@dataclass(frozen=True)
class Transition:
    """A change of configuration. Its length depends on the thermal state of the target."""

    source: str
    target: str
    hours: Mapping[str, float]


@dataclass(frozen=True)
class Storage:
    """A battery's store. The round-trip loss is taken on charging."""

    capacity_mwh: float
    charge_mw: float
    efficiency: float = 1.0

    def change_mwh(self, output_mw: float, period_h: float) -> float:
        """What a period at `output_mw` adds to the store: −output × hours, times the efficiency if it charges."""
        return -output_mw * period_h * (self.efficiency if output_mw < 0 else 1.0)

    def output_mw(self, change_mwh: float, period_h: float) -> float:
        """The net output over a period that changes the store by `change_mwh`."""
        return -change_mwh / period_h / (self.efficiency if change_mwh > 0 else 1.0)

    def holds(self, mwh: float) -> float:
        """`mwh`, or else empty or full."""
        return min(max(mwh, 0.0), self.capacity_mwh)


@dataclass(frozen=True)
class Entity:
    """What has a market schedule and is settled, with the units as which it can run."""

    name: str
    kind: str
    units: tuple[Unit, ...] = ()
    transitions: tuple[Transition, ...] = ()
    zone: str = DEFAULT_ZONE
    provider: str | None = None
    bus: str | None = None
    storage: Storage | None = None
    pumps_for: str | None = None
    contracted: bool = False
    """Outside the market, and called only when the ISP cannot be met without it."""

    def __post_init__(self) -> None:
        if self.kind in DISPATCHABLE_KINDS and not self.units:
            raise InputError(f"{self.name}: a {self.kind} entity needs pmax_mw")
        if self.kind == "battery" and self.storage is None:
            raise InputError(f"{self.name}: a battery needs storage_mwh")
        names = {unit.name for unit in self.units}
        for move in self.transitions:
            if move.source == move.target or not {move.source, move.target} <= names:
                raise InputError(
                    f"{self.name}: the transition from {move.source} to {move.target} "
                    "must join two different configurations of this plant"
                )
        alternatives = sum(unit.alternative_fuel for unit in self.units)
        if alternatives and (alternatives, len(self.units), self.transitions) != (1, 2, ()):
            raise InputError(f"{self.name}: a dual-fuel plant has two rows, one for each fuel, and no transitions")
        if len(self.units) > 1 and any(unit.pmin_mw <= 0 for unit in self.units):
            raise InputError(f"{self.name}: every configuration of a plant needs a pmin_mw above 0")

    @property
    def sign(self) -> int:
        """Injection per MW in the entity's own direction."""
        return -1 if self.kind in CONSUMING_KINDS else 1

    @property
    def dual_fuel(self) -> bool:
        """Whether its two units are one machine on two fuels."""
        return any(unit.alternative_fuel for unit in self.units)

    @property
    def offer_range_mw(self) -> dict[str, tuple[float, float]]:
        """For each unit, the net injections that its energy offers must span."""
        low_mw = -self.storage.charge_mw if self.storage else 0.0
        return {u.name: (low_mw, u.pmax_mw) if self.sign > 0 else (-u.pmax_mw, 0.0) for u in self.units}

    @property
    def pmax_mw(self) -> float:
        """The maximum of its largest unit."""
        return max((unit.pmax_mw for unit in self.units), default=0.0)

    def agc_rate(self, unit: Unit, *, up: bool) -> float:
        """MW a minute by which the injection can move under AGC."""
        own = unit.ramp_up_mw_per_min if up == (self.sign > 0) else unit.ramp_down_mw_per_min
        return min(own, unit.agc_ramp_mw_per_min)

    def unit(self, name: str) -> Unit:
        """Its unit or configuration of that name."""
        return next(unit for unit in self.units if unit.name == name)
