"""All participants on one model, with the one rule that ties two of them together."""

from collections.abc import Sequence

import pyomo.environ as pyo

from zygos_models.commitment.dispatch import Dispatch
from zygos_models.commitment.plant import Rules
from zygos_models.market import Participant
from zygos_models.solver import Expr, total
from zygos_models.solver.building import without_gc


class Fleet:
    """A `Dispatch` for each participant, by name, each on its own block of `model`."""

    @without_gc
    def __init__(self, model: pyo.ConcreteModel, participants: Sequence[Participant], rules: Rules) -> None:
        model.entity = pyo.Block(range(len(participants)))
        self.dispatches = {p.name: Dispatch(model.entity[i], p, rules) for i, p in enumerate(participants)}
        self._enabled: dict[tuple[str, int], Expr] = {}
        self._generate_or_pump(model)

    def enabled(self, entity: str, t: int) -> Expr:
        """0 for the side of a pumped-storage plant that is not in use, and otherwise 1."""
        return self._enabled.get((entity, t), 1)

    def timelines(self) -> list[list[Expr]]:
        """Each unit's on/off variables in order of time, which guide the search."""
        return [line for dispatch in self.dispatches.values() for line in dispatch.timelines()]

    def energy_cost_eur(self) -> Expr:
        """The cost of all energy as bid, relative to the market schedules."""
        return total(dispatch.energy_cost_eur for dispatch in self.dispatches.values())

    def commitment_cost_eur(self) -> Expr:
        """All no-load and start-up costs."""
        return total(dispatch.commitment_cost_eur() for dispatch in self.dispatches.values())

    def _generate_or_pump(self, model: pyo.ConcreteModel) -> None:
        """Article 59 §4c(xiii): a pumped-storage plant generates or pumps in a period, never both.

        pump[t] <= its maximum * pumping[t],    turbine[t] <= its maximum * (1 - pumping[t])

        The same holds for each cheaper step and its width. That changes no optimum, and tightens the relaxation.
        """
        model.pumping = pyo.VarList(domain=pyo.Binary)
        model.generate_or_pump = pyo.ConstraintList()
        for pump in self.dispatches.values():
            turbine = self.dispatches.get(pump.participant.entity.pumps_for or "")
            if turbine is None:
                continue
            for t in range(pump.participant.periods):
                if not (_most_mw(pump, t) and _most_mw(turbine, t)):
                    continue
                pumping = model.pumping.add()
                for side, enabled in ((pump, pumping), (turbine, 1 - pumping)):
                    model.generate_or_pump.add(side.output_mw[t] <= _most_mw(side, t) * enabled)
                    for step in (step for span in side.ranges[t].values() for step in span.steps[:-1]):
                        model.generate_or_pump.add(step.mw <= (step.to_mw - step.from_mw) * enabled)
                    self._enabled[side.participant.name, t] = enabled


def _most_mw(dispatch: Dispatch, t: int) -> float:
    """The highest output that an entity could have: free, held by a profile, or under test."""
    if dispatch.participant.fixed:
        return max(dispatch.output_mw[t], 0.0)
    free_mw = [span.high_mw for span in dispatch.ranges[t].values()]
    return max([*free_mw, *(pin.mw for pin, _ in dispatch.pins(t))], default=0.0)
