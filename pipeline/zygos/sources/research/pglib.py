"""A pglib-uc case: JSON with hourly demand, a spinning reserve requirement, and thermal and renewable units."""

import math
from itertools import pairwise

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat, PositiveInt, ValidationError

from zygos.sources.text.document import Document
from zygos_models.entities import THERMAL_STATES, Entity, StartProfile, Unit
from zygos_models.errors import InputError
from zygos_models.initial import InitialState
from zygos_models.market import Participant
from zygos_models.offers import EnergyOffer, Step
from zygos_models.pglib.case import CommitmentCase, Renewable, StartCost

_TOLERANCE_MW = 1e-6
_LEAST_RAMP_MW = 1e-8
"""An hour. It stands for a ramp of 0, which a unit of the market cannot declare."""


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _Point(_Part):
    mw: NonNegativeFloat
    cost: float


class _Start(_Part):
    lag: NonNegativeFloat
    cost: float


class _Thermal(_Part):
    must_run: bool
    power_output_minimum: NonNegativeFloat
    power_output_maximum: NonNegativeFloat
    ramp_up_limit: NonNegativeFloat
    ramp_down_limit: NonNegativeFloat
    ramp_startup_limit: NonNegativeFloat
    ramp_shutdown_limit: NonNegativeFloat
    time_up_minimum: NonNegativeFloat
    time_down_minimum: NonNegativeFloat
    power_output_t0: NonNegativeFloat
    unit_on_t0: bool
    time_up_t0: NonNegativeFloat
    time_down_t0: NonNegativeFloat
    startup: list[_Start] = Field(min_length=1)
    piecewise_production: list[_Point] = Field(min_length=1)

    @property
    def cannot_start(self) -> bool:
        return self.ramp_startup_limit < self.power_output_minimum - _TOLERANCE_MW

    @property
    def cannot_stop(self) -> bool:
        return self.ramp_shutdown_limit < self.power_output_minimum - _TOLERANCE_MW

    @property
    def has_thermal_states(self) -> bool:
        """Whether its starts are at most three, dearer the colder, with a cost for every possible time off."""
        rising = all(a.lag < b.lag and a.cost <= b.cost for a, b in pairwise(self.startup))
        covered = len(self.startup) == 1 or self.startup[0].lag <= max(self.time_down_minimum, 1)
        return len(self.startup) <= len(THERMAL_STATES) and rising and covered


class _Renewable(_Part):
    power_output_minimum: list[float]
    power_output_maximum: list[float]


class _Case(_Part):
    time_periods: PositiveInt
    demand: list[float]
    reserves: list[NonNegativeFloat]
    thermal_generators: dict[str, _Thermal]
    renewable_generators: dict[str, _Renewable] = Field(default_factory=dict)


def read_pglib(document: Document) -> CommitmentCase:
    """The case in a JSON file. An error names the field or the unit that is wrong."""
    try:
        case = _Case.model_validate_json(document.text)
    except ValidationError as error:
        problems = [f"{'.'.join(map(str, found['loc']))}: {found['msg']}".lstrip(": ") for found in error.errors()[:3]]
        raise document.error(f"not a pglib-uc case: {'; '.join(problems)}") from None
    series = {"demand": case.demand, "reserves": case.reserves}
    series |= {f"{name}.{field}": values for name, unit in case.renewable_generators.items() for field, values in unit}
    for name, values in series.items():
        if len(values) != case.time_periods:
            raise document.error(f"{name} has {len(values)} values for {case.time_periods} periods")
    renewable_mw = {
        name: Renewable(np.array(unit.power_output_minimum), np.array(unit.power_output_maximum))
        for name, unit in case.renewable_generators.items()
    }
    for name, (low_mw, high_mw) in renewable_mw.items():
        if name in case.thermal_generators or (low_mw > high_mw).any():
            raise document.error(f"{name}: its minimum is above its maximum, or a thermal unit has the same name")
    units = case.thermal_generators
    for name, thermal in units.items():
        if cause := _contradiction(thermal):
            raise document.error(f"{name}: {cause}")
        if thermal.unit_on_t0 and thermal.power_output_t0 > thermal.power_output_maximum + _TOLERANCE_MW:
            document.notes.append(
                f"{name}: power_output_t0 is above its maximum, which pglib-uc forbids; it ramps down"
            )
    try:
        participants = tuple(_participant(name, unit, case.time_periods) for name, unit in units.items())
    except InputError as error:
        raise document.error(str(error)) from None
    return CommitmentCase(
        thermal=participants,
        must_run=frozenset(name for name, unit in units.items() if unit.must_run),
        stop_limit_mw={name: unit.ramp_shutdown_limit for name, unit in units.items()},
        renewable_mw=renewable_mw,
        demand_mw=np.array(case.demand),
        reserve_mw=np.array(case.reserves),
        start_costs={
            name: [StartCost(start.lag, start.cost) for start in unit.startup]
            for name, unit in units.items()
            if not unit.has_thermal_states
        },
        cannot_start=frozenset(name for name, unit in units.items() if unit.cannot_start),
        cannot_stop=frozenset(name for name, unit in units.items() if unit.cannot_stop),
    )


def _contradiction(unit: _Thermal) -> str | None:
    """Why the unit has no schedule at all, whatever the demand."""
    before_mw, pmin_mw, pmax_mw = unit.power_output_t0, unit.power_output_minimum, unit.power_output_maximum
    if unit.unit_on_t0:
        if before_mw - unit.ramp_down_limit > pmax_mw + _TOLERANCE_MW:
            return f"from power_output_t0 ({before_mw:g}), ramp_down_limit cannot reach its maximum of {pmax_mw:g} MW"
        if before_mw + unit.ramp_up_limit < pmin_mw - _TOLERANCE_MW:
            return f"from power_output_t0 ({before_mw:g}), ramp_up_limit cannot reach its minimum of {pmin_mw:g} MW"
    elif unit.must_run and unit.time_down_t0 < unit.time_down_minimum:
        hours = f"{unit.time_down_t0:g} of the {unit.time_down_minimum:g} hours"
        return f"must_run is set, but it has been off for only {hours} of its time_down_minimum"
    elif unit.must_run and unit.cannot_start:
        return "must_run is set, but it is off, and its ramp_startup_limit is below its minimum output"
    return None


def _participant(name: str, given: _Thermal, periods: int) -> Participant:
    """A thermal unit as the commitment model takes it. Its start-up costs become the thermal states."""
    pmin_mw, pmax_mw, points = given.power_output_minimum, given.power_output_maximum, given.piecewise_production
    spans = math.isclose(points[0].mw, pmin_mw, abs_tol=1e-4) and math.isclose(points[-1].mw, pmax_mw, abs_tol=1e-4)
    if not spans or any(a.mw > b.mw for a, b in pairwise(points)):
        raise InputError(f"{name}: piecewise_production must rise from the minimum to the maximum output")
    starts = given.startup if given.has_thermal_states else []
    warm_h, cold_h, *_ = [*(start.lag for start in starts[1:]), math.inf, math.inf]
    unit = Unit(
        name=name,
        pmax_mw=pmax_mw,
        pmin_mw=pmin_mw,
        ramp_up_mw_per_min=max(given.ramp_up_limit, _LEAST_RAMP_MW) / 60,
        ramp_down_mw_per_min=max(given.ramp_down_limit, _LEAST_RAMP_MW) / 60,
        min_up_h=given.time_up_minimum,
        min_down_h=given.time_down_minimum,
        hot_to_warm_h=warm_h,
        hot_to_cold_h=cold_h,
        starts={state: StartProfile(cost_eur=start.cost) for state, start in zip(THERMAL_STATES, starts, strict=False)},
        no_load_cost_eur_per_h=points[0].cost,
        # The benchmark ramps the output above the minimum, so the ramps also bind as a unit starts and stops.
        start_limit_mw=min(max(given.ramp_startup_limit, pmin_mw), pmin_mw + given.ramp_up_limit, pmax_mw),
        stop_limit_mw=min(max(given.ramp_shutdown_limit, pmin_mw), pmin_mw + given.ramp_down_limit, pmax_mw),
    )
    steps = (
        Step(0.0, pmin_mw, 0.0),
        *(Step(a.mw, b.mw, (b.cost - a.cost) / (b.mw - a.mw)) for a, b in pairwise(points) if b.mw > a.mw),
    )
    initial = (
        InitialState(given.power_output_t0, given.time_up_t0, "on")
        if given.unit_on_t0
        else InitialState(0.0, given.time_down_t0)
    )
    return Participant(
        entity=Entity(name, "thermal", (unit,)),
        schedule_mw=np.zeros(periods),
        available_mw={name: np.full(periods, pmax_mw)},
        available_min_mw={name: np.full(periods, pmin_mw)},
        mandatory_mw=np.zeros(periods),
        initial={name: initial},
        energy_offers={name: [EnergyOffer(steps, steps)] * periods},
    )
